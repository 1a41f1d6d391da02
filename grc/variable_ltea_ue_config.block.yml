id: variable_ltea_ue_config
label: UE Settings
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: mode
    label: Transmission mode
    dtype: raw
    default: '9'
    options: ['1', '2', '3', '4', '8', '9', 'None']
    option_labels: ['1', '2', '3', '4', '8', '9', Try each]
-   id: qam256
    label: '256QAM table'
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: soft_buffer_bits
    label: Soft buffer bits
    dtype: int
    default: '0'
    hide: part
-   id: uplink_ports
    label: Uplink ports
    dtype: int
    default: '1'
    options: ['1', '2', '4']
    hide: part

value: >-
    ${ ltea.UeConfig(rnti=rnti, mode=mode, qam256=qam256, soft_buffer_bits=soft_buffer_bits,
    uplink_ports=uplink_ports) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.UeConfig(
            rnti=${rnti},
            mode=${mode},
            qam256=${qam256},
            soft_buffer_bits=${soft_buffer_bits},
            uplink_ports=${uplink_ports},
        )

documentation: |-
    What higher layers tell a UE, so that it can read its grants from PDCCH. Only the Cell Monitor \
    can try each mode.

file_format: 1
