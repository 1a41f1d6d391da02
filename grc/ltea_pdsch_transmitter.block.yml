id: ltea_pdsch_transmitter
label: PDSCH Transmitter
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
-   id: pdcch
    label: Grants on PDCCH
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }
-   id: control
    domain: message
    optional: true

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
-   id: sent
    domain: message
    optional: true
    hide: ${ not pdcch }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ cell.crs_ports <= antennas }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pdsch_transmitter(
            cell=${cell},
            antennas=${antennas},
            pdcch=${pdcch},
        )

documentation: |-
    The blocks from the DL-SCH Encoder to the Frame Generator in one, for all UEs, which is \
    faster. "control" takes further DCIs and PHICHs.

file_format: 1
