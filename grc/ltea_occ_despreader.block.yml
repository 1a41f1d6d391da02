id: ltea_occ_despreader
label: OCC Despreader
category: '[LTE-A]/Downlink Receiver'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: standing
    label: Standing grant
    dtype: raw
    default: 'None'
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

outputs:
-   label: dmrs
    domain: stream
    dtype: complex
    vlen: ${ cell.despread_length(antennas) }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= rnti <= 65535 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.occ_despreader(
            cell=${cell},
            antennas=${antennas},
            rnti=${rnti},
            standing=${standing},
        )

documentation: |-
    Finds the UE's grant, decodes its pilot index, and despreads its own DM-RS ports and those \
    that a co-scheduled UE may hold. The standing grant serves subframes whose tag lists no \
    grants.

    An item holds [8 ports][antennas][2 slots][3 x PRBs] raw channel values.

file_format: 1
