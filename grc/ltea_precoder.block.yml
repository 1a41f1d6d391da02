id: ltea_precoder
label: Precoder
category: '[LTE-A]/Downlink Transmitter'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'

inputs:
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(layers) }

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

asserts:
- ${ 1 <= layers <= 8 }
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.precoder(
            cell=${cell},
            layers=${layers},
            antennas=${antennas},
        )

documentation: |-
    Turns a UE's ports into antennas, with the grant's matrix or PMI. Without either, it cycles \
    through the codebook, or gives MU layers orthogonal beams. A data RE has power 1 over all \
    antennas and UEs.

file_format: 1
