id: ltea_dlsch_decoder
label: DL-SCH Decoder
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
-   id: max_iterations
    label: Turbo iterations
    dtype: int
    default: '8'
    hide: part
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '4'
    hide: part

inputs:
-   label: soft
    domain: stream
    dtype: float
    multiplicity: ${ codewords }

outputs:
-   label: tb
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }
    optional: true
-   id: blocks
    domain: message
    optional: true

asserts:
- ${ 1 <= codewords <= 2 }
- ${ 1 <= max_iterations <= 64 }
- ${ 1 <= max_transmissions <= 28 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.dlsch_decoder(
            cell=${cell},
            codewords=${codewords},
            max_iterations=${max_iterations},
            max_transmissions=${max_transmissions},
        )

documentation: |-
    Undoes rate matching, combines HARQ transmissions, runs the turbo decoder, and checks the \
    CRCs. Transport blocks leave as tagged streams with the verdict in their tag, and as PDUs.

file_format: 1
