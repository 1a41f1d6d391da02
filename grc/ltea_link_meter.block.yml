id: ltea_link_meter
label: Link Meter
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: window
    label: Window in subframes
    dtype: int
    default: '100'
    hide: part

inputs:
-   label: ack
    domain: stream
    dtype: short
-   label: csi
    domain: stream
    dtype: short

outputs:
-   label: layers
    domain: stream
    dtype: float
-   label: mcs
    domain: stream
    dtype: float
-   label: Mbit/s
    domain: stream
    dtype: float
-   label: cqi
    domain: stream
    dtype: float
    multiplicity: ${ layers }

asserts:
- ${ 1 <= layers <= 8 }
- ${ 1 <= window <= 100000 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.link_meter(
            layers=${layers},
            window=${window},
        )

documentation: |-
    Turns the ACK and CSI outputs of a Downlink Receiver into numbers to plot: the layers in use, \
    the MCS, the throughput, and the CQI of each layer.

file_format: 1
