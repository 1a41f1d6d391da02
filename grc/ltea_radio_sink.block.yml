id: ltea_radio_sink
label: Radio Sink
category: '[LTE-A]/Radios'
flags: [python]

parameters:
-   id: radio
    label: Radio
    dtype: raw
    default: None
-   id: antennas
    label: Transmit antennas
    dtype: int
    default: '1'

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: ltea.radio_sink(${radio}, antennas=${antennas})

documentation: |-
    Transmits input sample n at the instant of the Radio Source's sample n, so the input must \
    run ahead of that source. A device's samples that come too late are dropped and counted.

file_format: 1
