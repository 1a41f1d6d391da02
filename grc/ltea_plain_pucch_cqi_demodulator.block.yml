id: ltea_plain_pucch_cqi_demodulator
label: PUCCH CQI Demodulator (plain)
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: resources
    label: Resources
    dtype: int_vector
    default: '[0]'
-   id: format
    label: Format
    dtype: string
    default: '2'
    options: ['2', 2a, 2b]
-   id: bits
    label: Bits
    dtype: int
    default: '4'
-   id: scheme
    label: PUCCH scheme
    dtype: raw
    default: '"lte"'
    hide: part
-   id: delta_shift
    label: Shift step
    dtype: int
    default: '2'
    hide: all
-   id: cell_id
    label: Sequence (cell ID)
    dtype: int
    default: '0'
    hide: part
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: false_alarm
    label: False alarms
    dtype: real
    default: '0.01'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: ack/cqi
    domain: stream
    dtype: short
-   label: cqi
    domain: stream
    dtype: short
    hide: ${ format == '2' }

asserts:
- ${ len(resources) > 0 }
- ${ 1 <= delta_shift <= 3 }
- ${ 0 <= cell_id <= 503 }
- ${ 1 <= antennas <= 8 }
- ${ 1e-9 <= false_alarm <= 0.5 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_cqi_demodulator(
            resources=${resources},
            format=${format},
            bits=${bits},
            scheme=${scheme},
            delta_shift=${delta_shift},
            cell_id=${cell_id},
            antennas=${antennas},
            false_alarm=${false_alarm},
        )

documentation: |-
    Undoes the plain modulator that has the same settings. From each 168 values it gives a short \
    for each of the Resources, or -1 where nothing was heard.

    It estimates each UE's channel and the noise by itself.

file_format: 1
