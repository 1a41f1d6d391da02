id: ltea_frame_generator
label: Frame Generator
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
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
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
        ltea.frame_generator(
            cell=${cell},
            antennas=${antennas},
            pdcch=${pdcch},
        )

documentation: |-
    Adds PSS, SSS, PBCH and PCFICH after the Cell Multiplexer, and moves the grants from the tag \
    into DCIs. "control" takes further DCIs and PHICHs.

file_format: 1
