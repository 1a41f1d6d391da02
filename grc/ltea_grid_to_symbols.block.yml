id: ltea_grid_to_symbols
label: Grid to Symbols
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: planes
    label: Antennas or ports
    dtype: int
    default: '1'

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(planes) }

outputs:
-   label: symbols
    domain: stream
    dtype: complex
    vlen: ${ 12 * cell.n_prb }
    multiplicity: ${ planes }

asserts:
- ${ 1 <= planes <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.grid_to_symbols(
            cell=${cell},
            planes=${planes},
        )

documentation: |-
    Turns this module's grids into a stream for each antenna or port, with one vector for each \
    OFDM symbol, lowest subcarrier first. The first symbol of each subframe keeps the tag \
    "subframe".

file_format: 1
