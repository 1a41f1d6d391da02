id: ltea_pucch_ack_modulator
label: PUCCH ACK Modulator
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
-   label: ack
    domain: stream
    dtype: short

outputs:
-   label: grid
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(max(ue.antennas for ue in ues)) }

asserts:
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= len(ues) <= 4096 }
- ${ all(ue.format in ('1', '1a', '1b') for ue in ues) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_ack_modulator(
            cell=${cell},
            ues=${ues},
            first_tti=${first_tti},
        )

documentation: |-
    Formats 1, 1a and 1b. The cell sets hopping, the mixed block and the shortened subframes.

    Each stream has one short for each UE in each subframe, in the order of the list. An ACK field \
    is 1 for ACK, 0 for NACK and -1 for DTX; with two bits the first is the higher. A CQI field \
    holds its bits the same way.

file_format: 1
