id: ltea_pucch_allocator
label: PUCCH Allocator
category: '[LTE-A]/Uplink Control'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ues
    label: UEs
    dtype: raw
    default: '[ltea.PucchUe()]'
-   id: spread
    label: Keep UEs apart
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: first_tti
    label: First TTI
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: ack/cqi
    domain: stream
    dtype: short
-   label: cqi
    domain: stream
    dtype: short
    optional: ${ not any(ue.has_ack for ue in ues) }
    hide: ${ not any(ue.has_cqi for ue in ues) }
-   id: active
    domain: message
    optional: true

outputs:
-   label: ack/cqi
    domain: stream
    dtype: short
-   label: cqi
    domain: stream
    dtype: short
    optional: ${ not any(ue.has_ack for ue in ues) }
    hide: ${ not any(ue.has_cqi for ue in ues) }

asserts:
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= len(ues) <= 4096 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_allocator(
            cell=${cell},
            ues=${ues},
            spread=${spread},
            first_tti=${first_tti},
        )

documentation: |-
    Gives each UE a cyclic shift and OCCs of its own, in as few PRBs as can be. The fields pass \
    through with the resources in their tag, which the PUCCH modulators and demodulators follow. A \
    dictionary with "rntis" on the message port leaves resources to those UEs alone.

    If no UE's format has an ACK, the CQI fields take the first port, and the second stays open.

file_format: 1
