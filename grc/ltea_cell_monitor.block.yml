id: ltea_cell_monitor
label: Cell Monitor
category: '[LTE-A]/Air Interface'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '1.92e6'
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: ues
    label: UEs
    dtype: raw
    default: '[]'
-   id: settings
    label: Higher-layer settings
    dtype: raw
    default: ltea.Cell()
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   id: events
    domain: message
    optional: true

asserts:
- ${ 1.2e6 <= sample_rate <= 125e6 }
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.cell_monitor(
            sample_rate=${sample_rate},
            antennas=${antennas},
            ues=${ues},
            settings=${settings},
        )

documentation: |-
    Finds every cell in its samples, and decodes what the rate allows: the MIB, system \
    information, and the blocks of the listed UEs. Of the settings it takes only what no MIB \
    tells, such as the pilot table.

file_format: 1
