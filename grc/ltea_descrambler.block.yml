id: ltea_descrambler
label: Descrambler
category: '[LTE-A]/Downlink Receiver'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: codewords
    label: Codewords
    dtype: int
    default: '1'
    options: ['1', '2']

inputs:
-   label: soft
    domain: stream
    dtype: float
    multiplicity: ${ codewords }

outputs:
-   label: soft
    domain: stream
    dtype: float
    multiplicity: ${ codewords }

asserts:
- ${ 1 <= codewords <= 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.descrambler(
            cell=${cell},
            codewords=${codewords},
        )

documentation: |-
    Undoes the Scrambler on LLRs.

file_format: 1
