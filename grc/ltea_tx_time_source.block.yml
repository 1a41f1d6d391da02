id: ltea_tx_time_source
label: TX Time Source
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
-   id: async_msgs
    domain: message
    optional: true

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: ltea.tx_time_source(${radio}, antennas=${antennas})

documentation: |-
    Goes before a USRP Sink, and gives it a Tagged Radio's samples with tx_sob, tx_time and \
    tx_eob. Connect that sink's async_msgs to this block's.

file_format: 1
