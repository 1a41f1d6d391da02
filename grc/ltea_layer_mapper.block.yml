id: ltea_layer_mapper
label: Layer Mapper
category: '[LTE-A]/Downlink Transmitter'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: complex
    options: [complex, float, int, short, byte]
    hide: part
    option_attributes:
        size: [gr.sizeof_gr_complex, gr.sizeof_float, gr.sizeof_int, gr.sizeof_short, gr.sizeof_char]
-   id: mapping
    label: Layers per codeword
    dtype: string
    default: '2'
    options: ['1', '2', '1+1', '3', '1+2', '1+1+1', '4', '2+2', '1+1+1+1', '2+3', '3+3', '3+4', '4+4', '1+1+1+1+1', '1+1+1+1+1+1', '1+1+1+1+1+1+1', '1+1+1+1+1+1+1+1']
-   id: follow
    label: Follow grants
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: rotation
    label: Rotation
    dtype: int
    default: '0'
    hide: ${ 'all' if follow or set(mapping) != set('1+') else 'part' }
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
    hide: ${ 'none' if follow else 'all' }

inputs:
-   label: cw
    domain: stream
    dtype: ${ type }
    multiplicity: ${ mapping.count('+') + 1 }

outputs:
-   label: layer
    domain: stream
    dtype: ${ type }
    multiplicity: ${ sum(map(int, mapping.split('+'))) }

asserts:
- ${ set(mapping) <= set('12345678+ ') and 1 <= sum(map(int, mapping.split('+'))) <= 8 }
- ${ follow or 0 <= rotation <= (mapping.count('+') if set(mapping) == set('1+') else 0) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.layer_mapper(
            mapping=${mapping},
        % if follow():
            cell=${cell},
        % else:
            rotation=${rotation},
        % endif
            item_size=${type.size},
        )

documentation: |-
    Spreads each codeword round-robin over its layers. "1+2" gives the first codeword one layer \
    and the second two. With one layer each, a rotation r puts codeword q on layer q + r.

    It works on plain streams between any blocks. With "Follow grants" it works on tagged streams \
    and takes LTE's mapping for each subframe's grant; the setting then only gives the number of \
    ports.

file_format: 1
