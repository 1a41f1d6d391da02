id: ltea_qam_demapper
label: QAM Demapper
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
-   label: cw
    domain: stream
    dtype: complex
    multiplicity: ${ codewords }
-   label: sinr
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
        ltea.qam_demapper(
            cell=${cell},
            codewords=${codewords},
        )

documentation: |-
    Forms max-log LLRs from symbols and their SINRs. A positive value means 1.

file_format: 1
