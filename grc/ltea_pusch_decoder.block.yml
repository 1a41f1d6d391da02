id: ltea_pusch_decoder
label: PUSCH Decoder
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grant
    label: Grant
    dtype: raw
    default: ltea.UplinkGrant()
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
-   label: ue
    domain: stream
    dtype: complex

outputs:
-   label: tb
    domain: stream
    dtype: byte
    multiplicity: ${ 2 }
    optional: true
-   label: bits
    domain: stream
    dtype: byte
    optional: true
    hide: ${ not grant.uci_bits }
-   id: blocks
    domain: message
    optional: true
-   id: uci
    domain: message
    optional: true

asserts:
- ${ 1 <= max_iterations <= 64 }
- ${ 1 <= max_transmissions <= 28 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pusch_decoder(
            cell=${cell},
            grant=${grant},
            max_iterations=${max_iterations},
            max_transmissions=${max_transmissions},
        )

documentation: |-
    One UE's symbols to its transport blocks, with HARQ combining, and to its control bits. The \
    transport blocks suit a PDU Reassembler and an ACK Generator with two codewords.

file_format: 1
