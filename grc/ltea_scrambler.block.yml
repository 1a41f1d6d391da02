id: ltea_scrambler
label: Scrambler
category: '[LTE-A]/Downlink Transmitter'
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
-   label: bits
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }

outputs:
-   label: bits
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }

asserts:
- ${ 1 <= codewords <= 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.scrambler(
            cell=${cell},
            codewords=${codewords},
        )

documentation: |-
    Scrambles each codeword with the sequence of its UE, cell and subframe.

file_format: 1
