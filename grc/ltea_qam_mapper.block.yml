id: ltea_qam_mapper
label: QAM Mapper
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
-   label: cw
    domain: stream
    dtype: complex
    multiplicity: ${ codewords }

asserts:
- ${ 1 <= codewords <= 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.qam_mapper(
            cell=${cell},
            codewords=${codewords},
        )

documentation: |-
    Maps each codeword to QPSK, 16QAM, 64QAM or 256QAM, as its MCS says.

file_format: 1
