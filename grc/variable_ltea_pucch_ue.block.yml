id: variable_ltea_pucch_ue
label: PUCCH UE
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: format
    label: Format
    dtype: string
    default: '1a'
    options: ['1', '1a', '1b', '2', '2a', '2b', '3']
-   id: resource
    label: Resource
    dtype: int
    default: '0'
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: cqi_bits
    label: CQI bits
    dtype: int
    default: '4'
    hide: ${ 'none' if format.startswith('2') else 'all' }
-   id: ack_bits
    label: ACK bits
    dtype: int
    default: '4'
    hide: ${ 'none' if format == '3' else 'all' }
-   id: sortd
    label: Two ports (SORTD)
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: second_resource
    label: Second port's resource
    dtype: int
    default: '1'
    hide: ${ 'none' if sortd else 'all' }

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.PucchUe, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.PucchUe(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    One UE on the uplink control channel. Formats 1x, 2x and 3 number their resources separately. \
    The blocks carry up to 15 bits of format 3.

file_format: 1
