id: ltea_plain_pucch_cqi_modulator
label: PUCCH CQI Modulator (plain)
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

inputs:
-   label: ack/cqi
    domain: stream
    dtype: short
-   label: cqi
    domain: stream
    dtype: short
    hide: ${ format == '2' }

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
        ltea.pucch_cqi_modulator(
            resources=${resources},
            format=${format},
            bits=${bits},
            scheme=${scheme},
            delta_shift=${delta_shift},
            cell_id=${cell_id},
        )

documentation: |-
    Takes a short for each of the Resources in turn, and gives their sum on one PRB pair: 168 \
    values, which are 14 symbols of 12 subcarriers. A CQI field is a number of so many Bits. \
    Formats 2a and 2b carry an ACK field beside it, which then takes the first port. With -1 a UE \
    is silent.

file_format: 1
