id: ltea_plain_occ_despreader
label: OCC Despreader (plain)
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: covers
    label: Covers
    dtype: raw
    default: '[[1, 1], [1, -1]]'

inputs:
-   label: chips
    domain: stream
    dtype: complex

outputs:
-   label: value
    domain: stream
    dtype: complex
    multiplicity: ${ len(covers) }
    optional: true

asserts:
- ${ len(set(map(len, covers))) == 1 }
- ${ all(map(any, covers)) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.occ_despreader(
            covers=${covers},
        )

documentation: |-
    For each row c of Covers, an orthogonal cover code (OCC), it gives c^H y / |c|^2, where y is \
    each run of as many chips as a row is long.

    The outputs are free of one another if the rows are orthogonal and the channel is the same \
    over those chips. Connect them from the first on.

file_format: 1
