id: ltea_ack_generator
label: ACK Generator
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
-   id: delay
    label: Delay in subframes
    dtype: raw
    default: 'None'
    hide: part

inputs:
-   label: tb
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }

outputs:
-   label: ack
    domain: stream
    dtype: short

asserts:
- ${ 1 <= codewords <= 2 }
- ${ delay is None or 0 <= delay <= 100 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.ack_generator(
            cell=${cell},
            codewords=${codewords},
            delay=${delay},
        )

documentation: |-
    Turns CRC results into an ACK field for a PUCCH modulator: a bit for each codeword, the first \
    highest, or -1 (DTX) in a subframe with no grant. A delay of None is the cell's.

file_format: 1
