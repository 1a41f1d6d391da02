id: variable_ltea_explicit_signalling
label: Explicit Signalling
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: form
    label: Form
    dtype: string
    default: first_and_count
    options: [first_and_count, each_layer, first_only]
    option_labels: [First port and layer count, A port for each layer, First port alone]
-   id: with_use
    label: Signal CDM groups and OCC length
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: with_cover
    label: Signal an OCC
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: groups
    label: Agreed CDM groups
    dtype: string
    default: AB
    options: [A, B, AB]
    hide: ${ 'all' if with_use else 'none' }
-   id: occ
    label: Agreed OCC length
    dtype: int
    default: '4'
    options: ['2', '4']
    hide: ${ 'all' if with_use else 'none' }
-   id: layers
    label: Preset layers
    dtype: int
    default: '1'
    hide: ${ 'none' if form == 'first_only' else 'all' }
-   id: with_scid
    label: Signal n_SCID
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.ExplicitSignalling, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.ExplicitSignalling(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    In place of a table, the pilot index holds fields. List its ID under the Cell's Own scheme.

file_format: 1
