id: eppm_ml_decoder
label: EPPM ML Decoder
category: '[EPPM]'
flags: [python]

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: 'eppm.Code(11, 5, 2)'
- id: taps
  label: Taps
  dtype: real_vector
  default: '[1.0]'
- id: cursor
  label: Cursor (tap index)
  dtype: int
  default: '0'
  hide: part
- id: signal
  label: Signal (photoelectrons)
  dtype: real
  default: '16'
- id: background
  label: Background (photoelectrons)
  dtype: real
  default: '4'
- id: permutation
  label: Permutation
  dtype: raw
  default: 'None'
- id: pulse
  label: Pulse
  dtype: raw
  default: 'None'
- id: survivors
  label: Survivors
  dtype: int
  default: '1'

inputs:
- label: counts
  domain: stream
  dtype: float

outputs:
- label: sym
  domain: stream
  dtype: int

asserts:
- ${ isinstance(scheme, eppm.Scheme) }
- ${ scheme.size <= 262144 }
- ${ 1 <= len(taps) <= 4096 }
- ${ all(0 <= tap < float("inf") for tap in taps) }
- ${ 0 <= cursor < len(taps) }
- ${ max(taps) > 0 }
- ${ signal > 0 }
- ${ background >= 0 }
- ${ permutation is None or sorted(permutation) == list(range(scheme.length)) }
- ${ pulse is None or (1 <= len(pulse) <= 1024 and min(pulse) >= 0 and max(pulse) > 0) }
- ${ 1 <= survivors <= 256 }

templates:
  imports: from gnuradio import eppm
  make: |-
    eppm.ml_decoder(${scheme}, ${taps}, ${signal}, ${background}, ${permutation}, ${pulse},
        ${cursor}, survivors=${survivors})
  callbacks:
  - set_signal(${signal})
  - set_background(${background})

documentation: |-
  Picks the likeliest symbol under Poisson noise, and feeds back the echoes of its earlier
  decisions. Connect it straight to the channel: it takes the place of the Deoverlapper and
  the Deinterleaver too.

  Scheme: the id of an EPPM Code, Multilevel or Baseline block. Use the same one at both ends.
  Taps, Cursor, Signal, Background: those of the channel. From physical units, use
  eppm.channel_taps() and eppm.photoelectrons(). The signal includes the Overlapper's gain.
  Permutation, Pulse: those of the transmitter, or None.
  Survivors: decision histories kept. More than 1 lets a symbol's own echoes count too.

file_format: 1
