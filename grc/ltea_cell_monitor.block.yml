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
-   id: uplink_antennas
    label: Uplink antennas
    dtype: int
    default: '0'
    hide: part
-   id: load
    label: Report load
    dtype: bool
    default: 'False'
    hide: part
-   id: measure
    label: Measure EVM and channel
    dtype: bool
    default: 'False'
    hide: part
-   id: cancel
    label: Cancel stronger cells
    dtype: bool
    default: 'True'
    hide: part
-   id: max_offset_hz
    label: Largest carrier offset
    dtype: real
    default: '200e3'
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }
-   label: uplink
    domain: stream
    dtype: complex
    multiplicity: ${ uplink_antennas }
    hide: ${ uplink_antennas == 0 }

outputs:
-   id: events
    domain: message
    optional: true

asserts:
- ${ 1.2e6 <= sample_rate <= 125e6 }
- ${ 1 <= antennas <= 8 }
- ${ 0 <= uplink_antennas <= 8 }
- ${ 1 <= max_offset_hz <= 300e3 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.cell_monitor(
            sample_rate=${sample_rate},
            antennas=${antennas},
            ues=${ues},
            settings=${settings},
            uplink_antennas=${uplink_antennas},
            load=${load},
            measure=${measure},
            cancel=${cancel},
            max_offset_hz=${max_offset_hz},
        )

documentation: |-
    Finds every cell in its samples, and decodes what the rate allows: the MIB, system \
    information, and the blocks of the listed UEs. Of the settings it takes only what no MIB \
    tells, such as the pilot table. Where cells overlap, the stronger ones are subtracted before \
    a weaker one is read. The uplink's inputs must be aligned with the downlink's, sample by sample.

file_format: 1
