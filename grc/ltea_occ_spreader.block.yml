id: ltea_occ_spreader
label: OCC Spreader
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: covers
    label: Covers
    dtype: raw
    default: '[[1, 1], [1, -1]]'

inputs:
-   label: value
    domain: stream
    dtype: complex
    multiplicity: ${ len(covers) }

outputs:
-   label: chips
    domain: stream
    dtype: complex

asserts:
- ${ len(set(map(len, covers))) == 1 }
- ${ all(map(any, covers)) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.occ_spreader(
            covers=${covers},
        )

documentation: |-
    Spreads each input by its row of Covers, an orthogonal cover code (OCC), and sums them. Each \
    value becomes as many chips as a row is long.

    The rows may be complex, and may hold zeros. The plain OCC Despreader takes them apart again.

file_format: 1
