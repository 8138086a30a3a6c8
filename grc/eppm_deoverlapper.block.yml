id: eppm_deoverlapper
label: EPPM Deoverlapper
category: '[EPPM]'
flags: [python]

parameters:
- id: q
  label: Q (slots)
  dtype: int
  default: '11'
- id: v
  label: Overlap v (slots)
  dtype: int
  default: '3'
- id: pulse
  label: Pulse
  dtype: raw
  default: 'None'
  hide: ${ 'part' if pulse is None else 'none' }
- id: background
  label: Background (photoelectrons)
  dtype: real
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ 1 <= q <= 1024 }
- ${ 1 <= v <= 1024 }
- ${ pulse is None or len(pulse) == v }
- ${ pulse is None or (1 <= len(pulse) <= 1024 and min(pulse) >= 0 and max(pulse) > 0) }
- ${ background >= 0 }

templates:
  imports: from gnuradio import eppm
  make: eppm.deoverlapper(${q}, ${v}, ${pulse}, background=${background})
  callbacks:
  - set_background(${background})

documentation: |-
  Recovers Q slots from Q+v-1 by least squares, for the Correlation Decoder. A wide, smooth
  pulse makes this too noisy: use the ML Decoder for those.

  Q, v, Pulse: as in the Overlapper.
  Background: taken off each slot first. Set it when it is not small beside the signal.

file_format: 1
