id: ltea_radio_source
label: Radio Source
category: '[LTE-A]/Radios'
flags: [python, throttle]

parameters:
-   id: radio
    label: Radio
    dtype: raw
    default: None
-   id: antennas
    label: Receive antennas
    dtype: int
    default: '1'

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: ltea.radio_source(${radio}, antennas=${antennas})

documentation: |-
    What a radio receives, without gaps: zeros stand in for lost samples. Radio is the ID of a \
    ZeroMQ Radio, a SoapySDR Radio or a Tagged Radio. The stream ends if the radio fails.

file_format: 1
