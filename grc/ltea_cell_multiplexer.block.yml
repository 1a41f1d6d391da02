id: ltea_cell_multiplexer
label: Cell Multiplexer
category: '[LTE-A]/Downlink Transmitter'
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
-   id: users
    label: UEs
    dtype: int
    default: '1'

inputs:
-   label: ue
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
    multiplicity: ${ users }

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= users <= 16 }
- ${ cell.crs_ports <= antennas and cell.csi_rs_ports <= antennas }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.cell_multiplexer(
            cell=${cell},
            antennas=${antennas},
            users=${users},
        )

documentation: |-
    Sums the UEs' grids, and adds CRS and CSI-RS with port p on antenna p. Of the grants, it \
    passes on only what a DCI would tell a UE.

file_format: 1
