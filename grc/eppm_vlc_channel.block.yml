id: eppm_vlc_channel
label: EPPM VLC Channel
category: '[EPPM]'
flags: [python]

parameters:
- id: slot_rate
  label: Slot rate (slot/s)
  dtype: real
  default: '635.9e6'
- id: peak_power
  label: Peak power (W)
  dtype: real
  default: '0.22e-6'
- id: background_power
  label: Background (W)
  dtype: real
  default: '0.1e-6'
- id: room
  label: Room
  dtype: enum
  default: 'paths'
  options: [paths, file]
  option_labels: [LOS and NLOS paths, Response file]
  hide: part
- id: los
  label: LOS gain
  dtype: real
  default: '1.0'
  hide: ${ 'part' if room == 'paths' else 'all' }
- id: nlos
  label: NLOS gain
  dtype: real
  default: '0.0'
  hide: ${ 'all' if room != 'paths' else 'none' if nlos else 'part' }
- id: delay
  label: NLOS delay (s)
  dtype: real
  default: '5e-9'
  hide: ${ 'all' if room != 'paths' else 'none' if nlos else 'part' }
- id: spread
  label: NLOS spread (s)
  dtype: real
  default: '1e-9'
  hide: ${ 'all' if room != 'paths' else 'none' if nlos else 'part' }
- id: cir
  label: Response file
  dtype: file_open
  default: ''
  hide: ${ 'none' if room == 'file' else 'all' }
- id: led_model
  label: LED
  dtype: enum
  default: 'ideal'
  options: [ideal, bessel, first-order]
  option_labels: [Ideal, Sixth-order Bessel, First order]
  hide: ${ 'part' if led_model == 'ideal' else 'none' }
  category: Devices
- id: led_bandwidth
  label: LED bandwidth (Hz)
  dtype: real
  default: '20e6'
  hide: ${ 'none' if led_model != 'ideal' else 'all' }
  category: Devices
- id: wavelength
  label: Wavelength (m)
  dtype: real
  default: '650e-9'
  hide: part
  category: Devices
- id: efficiency
  label: Quantum efficiency
  dtype: real
  default: '0.7'
  hide: part
  category: Devices
- id: noise
  label: Noise
  dtype: bool
  default: 'True'
  hide: ${ 'part' if noise else 'none' }
  category: Devices
- id: receiver_noise
  label: Receiver noise (photoelectrons RMS)
  dtype: real
  default: '0'
  hide: ${ 'none' if receiver_noise else 'part' }
  category: Devices
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
  category: Devices

inputs:
- label: light
  domain: stream
  dtype: float

outputs:
- label: counts
  domain: stream
  dtype: float

asserts:
- ${ slot_rate > 0 }
- ${ peak_power >= 0 }
- ${ background_power >= 0 }
- ${ los >= 0 }
- ${ nlos >= 0 }
- ${ delay >= 0 }
- ${ spread >= 0 }
- ${ room != 'paths' or nlos == 0 or (delay + 6 * spread) * slot_rate <= 4096 }
- ${ room != 'file' or len(cir) > 0 }
- ${ led_bandwidth > 0 }
- ${ 1e-8 <= wavelength <= 1e-3 }
- ${ 0 <= efficiency <= 1 }
- ${ receiver_noise >= 0 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import eppm
  make: |-
    eppm.vlc_channel(${slot_rate}, ${peak_power}, ${background_power},
    % if room == 'file':
        cir=${cir},
    % else:
        los=${los}, nlos=${nlos}, delay=${delay}, spread=${spread},
    % endif
    % if led_model != 'ideal':
        led_bandwidth=${led_bandwidth}, led_model='${led_model}',
    % endif
        wavelength=${wavelength}, efficiency=${efficiency},
        receiver_noise=${receiver_noise}, noise=${noise}, seed=${seed})
  callbacks:
  - set_peak_power(${peak_power})
  - set_background_power(${background_power})
  - set_noise(${noise})
  - set_receiver_noise(${receiver_noise})

documentation: |-
  A lamp, a room and a photon-counting detector, in physical units. The defaults are the
  paper's link: (11,5,2) at 200 Mbit/s.

  Peak power: received from a slot at 1.0, over a path of gain 1.
  Room: a line of sight (gain 0 blocks it) and a Gaussian echo, whose spread is its standard
  deviation. Or a response file, 802.11bb .mat or two-column text, which gives the shape at a
  gain of 1.
  LED bandwidth: where the LED is 3 dB down.
  Noise: off gives the mean counts.
  Receiver noise: Gaussian, added to each slot's count.

  The powers and the noise can change while it runs.

file_format: 1
