id: ltea_ofdm_modulator
label: OFDM / SC-FDMA Modulator
category: '[LTE-A]/Air Interface'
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
-   id: direction
    label: Direction
    dtype: string
    default: down
    options: [down, up]
    option_labels: [Downlink, Uplink]

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ direction in ('down', 'up') }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.ofdm_modulator(
            cell=${cell},
            antennas=${antennas},
            direction=${direction},
        )

documentation: |-
    Turns resource grids into samples at the cell's rate: OFDM in the downlink, SC-FDMA in the \
    uplink. The transform is unitary.

file_format: 1
