id: ltea_dlsch_encoder
label: DL-SCH Encoder
category: '[LTE-A]/Downlink Transmitter'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: codewords
    label: Codewords
    dtype: int
    default: '1'
    options: ['1', '2']

inputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }

outputs:
-   label: bits
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }

asserts:
- ${ 1 <= rnti <= 65535 }
- ${ 1 <= codewords <= 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.dlsch_encoder(
            cell=${cell},
            rnti=${rnti},
            codewords=${codewords},
        )

documentation: |-
    Takes one UE's transport blocks from the schedule, and applies CRCs, segmentation, the turbo \
    code and rate matching. The output is a tagged stream of unpacked bits for each codeword.

file_format: 1
