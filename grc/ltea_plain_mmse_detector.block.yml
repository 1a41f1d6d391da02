id: ltea_plain_mmse_detector
label: MMSE Detector (plain)
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '2'
-   id: layers
    label: Layers
    dtype: int
    default: '2'
-   id: noise_power
    label: Noise power
    dtype: real
    default: '0.01'

inputs:
-   label: received
    domain: stream
    dtype: complex
    vlen: ${ antennas }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ antennas * layers }
-   domain: message
    id: noise_power
    optional: true

outputs:
-   label: symbols
    domain: stream
    dtype: complex
    vlen: ${ layers }
-   label: sinr
    domain: stream
    dtype: float
    vlen: ${ layers }
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= layers <= 8 }
- ${ noise_power >= 0 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.mmse_detector(
            antennas=${antennas},
            layers=${layers},
            noise_power=${noise_power},
        )
    callbacks:
    - set_noise_power(${noise_power})

documentation: |-
    Solves y = H x + n for each vector y of received values. The channel H comes as a vector too, \
    antenna by antenna: h00, h01, h10, h11 for two layers.

    It gives the unbiased MMSE estimate of x, and each layer's linear SINR. The layers have power \
    1, and Noise power is that of each antenna. With 0 it is zero forcing.

file_format: 1
