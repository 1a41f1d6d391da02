id: ltea_plain_pucch_ack_modulator
label: PUCCH ACK Modulator (plain)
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
    default: 1a
    options: ['1', 1a, 1b, '3']
-   id: bits
    label: Bits
    dtype: int
    default: '4'
    hide: ${ 'none' if format == '3' else 'all' }
-   id: scheme
    label: PUCCH scheme
    dtype: raw
    default: '"lte"'
    hide: part
-   id: delta_shift
    label: Shift step
    dtype: int
    default: '2'
    hide: part
-   id: cell_id
    label: Sequence (cell ID)
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: ack
    domain: stream
    dtype: short

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ len(resources) > 0 }
- ${ 1 <= delta_shift <= 3 }
- ${ 0 <= cell_id <= 503 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_ack_modulator(
            resources=${resources},
            format=${format},
            bits=${bits},
            scheme=${scheme},
            delta_shift=${delta_shift},
            cell_id=${cell_id},
        )

documentation: |-
    Takes a short for each of the Resources in turn, and gives their sum on one PRB pair: 168 \
    values, which are 14 symbols of 12 subcarriers. An ACK field is 0 or 1 in format 1a, and 0 to \
    3 in 1b. With -1 a UE is silent.

file_format: 1
