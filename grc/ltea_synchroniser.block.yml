id: ltea_synchroniser
label: Synchroniser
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
-   id: sample_rate
    label: Sample rate
    dtype: raw
    default: 'None'

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
-   id: state
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ sample_rate is None or 1.2e6 <= sample_rate <= 125e6 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.synchroniser(
            cell=${cell},
            antennas=${antennas},
            sample_rate=${sample_rate},
        )

documentation: |-
    Finds the cell within 200 kHz and 150 ppm, in samples that start anywhere and have any rate \
    that covers it, and gives its grids. After lost samples it searches again. A rate of None is \
    the cell's own.

file_format: 1
