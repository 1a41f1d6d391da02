id: ltea_mmse_detector
label: MMSE Detector
category: '[LTE-A]/Downlink Receiver'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: time_points
    label: Time points
    dtype: int
    default: '2'
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ cell.estimate_length(antennas, time_points) }

outputs:
-   label: layer
    domain: stream
    dtype: complex
    multiplicity: ${ layers }
-   label: sinr
    domain: stream
    dtype: float
    multiplicity: ${ layers }
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= layers <= 8 }
- ${ 1 <= time_points <= 14 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.mmse_detector(
            cell=${cell},
            antennas=${antennas},
            layers=${layers},
            time_points=${time_points},
        )

documentation: |-
    Separates up to 8 layers on up to 8 antennas, and rejects the layers of co-scheduled UEs. It \
    gives unbiased symbols and a linear SINR for each. Layers that a grant leaves unused carry \
    zeros.

    Change "Time points" only for a channel estimator of your own.

file_format: 1
