id: eppm_correlation_decoder
label: EPPM Correlation Decoder
category: '[EPPM]'
flags: [python]

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: 'eppm.Code(11, 5, 2)'
- id: signal
  label: Signal (photoelectrons)
  dtype: real
  default: '1.0'
  hide: ${ 'part' if type(scheme).__name__ in ('Code', 'VPPM') else 'none' }
- id: background
  label: Background (photoelectrons)
  dtype: real
  default: '0.0'
  hide: ${ 'part' if type(scheme).__name__ in ('Code', 'VPPM') else 'none' }

inputs:
- label: slots
  domain: stream
  dtype: float

outputs:
- label: sym
  domain: stream
  dtype: int
- label: z
  domain: stream
  dtype: float
  vlen: ${ getattr(scheme, 'length', 1) }
  optional: true

asserts:
- ${ isinstance(scheme, eppm.Scheme) }
- ${ signal > 0 }
- ${ background >= 0 }

templates:
  imports: from gnuradio import eppm
  make: eppm.correlation_decoder(${scheme}, ${signal}, ${background})
  callbacks:
  - set_signal(${signal})
  - set_background(${background})

documentation: |-
  The paper's receiver: it picks the symbol that correlates best with the slots. The optional
  output z gives the correlations, one vector a symbol.

  Scheme: the id of an EPPM Code, Multilevel or Baseline block. Use the same one at both ends.
  Signal, Background: a slot sent at x arrives at signal * x + background. Only multilevel
  EPPM, OOK and PAM need them.

file_format: 1
