id: ltea_pdsch_mapper
label: PDSCH Mapper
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

inputs:
-   label: layer
    domain: stream
    dtype: complex
    multiplicity: ${ layers }

outputs:
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(layers) }

asserts:
- ${ 1 <= layers <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pdsch_mapper(
            cell=${cell},
            layers=${layers},
        )

documentation: |-
    Puts each layer on the resource grid of its port, around the control region, CRS, CSI-RS and \
    the pilot groups in use.

file_format: 1
