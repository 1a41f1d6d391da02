id: variable_ltea_pilot_rules
label: Pilot Rules
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: same_overhead
    label: Same overhead in SU and MU
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: su_group
    label: CDM group in SU
    dtype: string
    default: any
    options: [any, A, B]
-   id: mu_group
    label: CDM group in MU
    dtype: string
    default: any
    options: [any, A, B]
-   id: keep_use
    label: Retransmissions keep CDM groups and OCC length
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: prefer_scid
    label: Non-orthogonal MU wherever possible
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.PilotRules, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.PilotRules(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    Options of the pilot allocator. Give its ID to the Downlink Transmitter or the Pilot \
    Allocator.

file_format: 1
