id: ltea_dmrs_generator
label: DMRS Generator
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
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(layers) }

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
        ltea.dmrs_generator(
            cell=${cell},
            layers=${layers},
        )

documentation: |-
    Adds each layer's DM-RS to the grid of its port. The grant's pilot index selects the ports (7 \
    to 14), the OCC length and n_SCID.

file_format: 1
