id: ltea_rx_time_sink
label: RX Time Sink
category: '[LTE-A]/Radios'
flags: [python]

parameters:
-   id: radio
    label: Radio
    dtype: raw
    default: None
-   id: antennas
    label: Receive antennas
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
    make: ltea.rx_time_sink(${radio}, antennas=${antennas})

documentation: |-
    Goes after a USRP Source, and gives its samples and rx_time tags to a Tagged Radio.

file_format: 1
