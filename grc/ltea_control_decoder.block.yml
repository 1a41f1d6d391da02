id: ltea_control_decoder
label: Control Decoder
category: '[LTE-A]/Downlink Receiver'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ue
    label: UE
    dtype: raw
    default: ltea.UeConfig()
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: phich
    label: PHICHs
    dtype: raw
    default: '[]'
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
-   id: reported
    domain: message
    optional: true

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
    optional: true
-   id: control
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.control_decoder(
            cell=${cell},
            ue=${ue},
            antennas=${antennas},
            phich=${phich},
        )

documentation: |-
    Finds the CFI and the UE's DCIs, and passes the grids on with its grant in the tag. PHICHs is \
    a list of (group, sequence) to report on.

    "reported" takes the UE's PMI reports from its feedback block, for a DCI 2 that refers to them.

file_format: 1
