# SPDX-License-Identifier: GPL-3.0-or-later
id: eppm_packet_tx
label: EPPM Packet Transmitter
category: '[EPPM]'
flags: [python]

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: None
- id: samples_per_slot
  label: Samples per Slot
  dtype: real
  default: '4'
- id: fec
  label: FEC
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: dimming
  label: Dimming (0.05 to 0.95)
  dtype: raw
  default: None
- id: continuous
  label: Mode
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Burst, Continuous]
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.8'
- id: bias
  label: Bias
  dtype: real
  default: '0'
- id: permutation
  label: Permutation
  dtype: raw
  default: None
  hide: part
- id: overlap
  label: Overlap (slots)
  dtype: int
  default: '1'
  hide: part
- id: padding
  label: Padding (samples)
  dtype: int
  default: '2048'
  hide: part

inputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: dimming
  optional: true

outputs:
- domain: stream
  dtype: float

asserts:
- ${ scheme is None or hasattr(scheme, 'offsets') or hasattr(scheme, 'kind') }
- ${ 2 <= samples_per_slot <= 10000 }
- ${ dimming is None or 0.05 <= round(dimming, 6) <= 0.95 }
- ${ -1 <= bias <= 1 }
- ${ -1 <= round(bias + amplitude, 6) <= 1 }
- ${ permutation is None or sorted(permutation) == list(range(scheme.length if scheme else 11)) }
- ${ 1 <= overlap <= 256 }
- ${ padding >= 0 }

templates:
  imports: from gnuradio import eppm
  make: >-
    eppm.packet_tx(${scheme}, ${samples_per_slot}, fec=${fec}, dimming=${dimming},
    continuous=${continuous}, amplitude=${amplitude}, bias=${bias},
    permutation=${permutation}, overlap=${overlap}, padding=${padding})
  callbacks:
  - set_fec(${fec})
  - set_dimming(${dimming})
  - set_levels(${amplitude}, ${bias})

documentation: |-
  Sends each PDU as a packet of light, for the EPPM Packet Receiver. The defaults suit a sound card at 48 kHz; choose Continuous for one.

  pdus: PDUs of up to 8,191 bytes.
  dimming: a number, or a pair of a name and a number.
  out: Bias + Amplitude x light, with the light from 0 to 1.

  Scheme: a Code or a Multilevel. None is (11,5,2), or a short code that suits the dimming.
  Samples per Slot: any ratio from 2 up. The slot rate is the sample rate over this.
  FEC: a rate-1/2 convolutional code. It halves the data rate and needs far less light.
  Dimming: the mean light as a share of the peak. None is the scheme's own duty.
  Mode: Burst gives samples only for packets, between tx_sob and tx_eob tags. Continuous stays lit between packets, and needs a radio, a sound card or a Throttle to pace it.
  Amplitude, Bias: the output must stay from -1 to 1.
  Permutation: an interleaver. Give the receiver the same one.
  Overlap: the width of each pulse in the payload.
  Padding: dark samples after each burst, which push its tail through a sink's buffer.

  FEC, Dimming, Amplitude and Bias can change while running. They take effect between packets.

file_format: 1
