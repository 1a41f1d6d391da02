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
    label: Group in SU
    dtype: string
    default: any
    options: [any, A, B]
-   id: mu_group
    label: Group in MU
    dtype: string
    default: any
    options: [any, A, B]
-   id: keep_use
    label: Retransmissions keep their pilot use
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

value: >-
    ${ ltea.PilotRules(same_overhead=same_overhead, su_group=su_group, mu_group=mu_group,
    keep_use=keep_use) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.PilotRules(
            same_overhead=${same_overhead},
            su_group=${su_group},
            mu_group=${mu_group},
            keep_use=${keep_use},
        )

documentation: |-
    Options of the pilot allocator. Give its ID to the Downlink Transmitter or the Pilot \
    Allocator.

file_format: 1
