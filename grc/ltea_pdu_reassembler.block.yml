id: ltea_pdu_reassembler
label: PDU Reassembler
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
-   label: tb
    domain: stream
    dtype: byte
    multiplicity: ${ codewords }

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: lost
    domain: message
    optional: true

asserts:
- ${ 1 <= codewords <= 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pdu_reassembler(
            cell=${cell},
            codewords=${codewords},
        )

documentation: |-
    Turns transport blocks back into the PDUs that the Downlink MAC was given, in order. A PDU \
    with a missing part is not delivered, but named on the port lost.

file_format: 1
