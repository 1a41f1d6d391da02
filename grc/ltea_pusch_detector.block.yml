id: ltea_pusch_detector
label: PUSCH Detector
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grants
    label: Grants
    dtype: raw
    default: '[ltea.UplinkGrant()]'
-   id: antennas
    label: Antennas of each cell
    dtype: int_vector
    default: '[1]'
-   id: standing
    label: Grants stand without tags
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: srs_common
    label: SRS of the cell
    dtype: raw
    default: ltea.SrsCommon()
    hide: part
-   id: srs
    label: SRS of each UE
    dtype: raw
    default: '[]'
    hide: part

inputs:
-   label: cell
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas[0]) }
    multiplicity: ${ len(antennas) }
-   id: granted
    domain: message
    optional: true

outputs:
-   label: ue
    domain: stream
    dtype: complex
    multiplicity: ${ len(grants) }
-   id: measurements
    domain: message
    optional: true

asserts:
- ${ 1 <= len(grants) <= 16 }
- ${ 1 <= sum(antennas) <= 8 }
- ${ len(set(antennas)) == 1 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pusch_detector(
            cell=${cell},
            grants=${grants},
            antennas=${antennas},
            standing=${standing},
            srs_common=${srs_common},
            srs=${srs},
        )

documentation: |-
    Separates UEs and layers by cyclic shift, OCC and comb, corrects each UE's delay and frequency \
    offset, and detects them together against the measured interference. An output has one UE's \
    symbols, layer after layer.

    An SRS is an ltea.SrsConfig. Its subframes must be among the cell's shortened ones.

file_format: 1
