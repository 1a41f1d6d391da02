id: ltea_pucch_transmitter
label: PUCCH Transmitter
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

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ max(ue.antennas for ue in ues) }

asserts:
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= len(ues) <= 4096 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_transmitter(
            cell=${cell},
            ues=${ues},
            first_tti=${first_tti},
        )

documentation: |-
    A PUCCH modulator and the SC-FDMA modulator in one. It has two outputs if a UE has SORTD.

    Each stream has one short for each UE in each subframe, in the order of the list. An ACK field \
    is 1 for ACK, 0 for NACK and -1 for DTX; with two bits the first is the higher. A CQI field \
    holds its bits the same way.

    If no UE's format has an ACK, the CQI fields take the first port, and the second stays open.

file_format: 1
