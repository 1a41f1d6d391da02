id: ltea_symbols_to_grid
label: Symbols to Grid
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
-   id: first_tti
    label: First subframe
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex
    vlen: ${ 12 * cell.n_prb }
    multiplicity: ${ planes }

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(planes) }

asserts:
- ${ 1 <= planes <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.symbols_to_grid(
            cell=${cell},
            planes=${planes},
            first_tti=${first_tti},
        )

documentation: |-
    Undoes Grid to Symbols. Symbols that have no tag "subframe" are counted from First subframe \
    on.

file_format: 1
