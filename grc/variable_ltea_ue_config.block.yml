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
    options: ['1', '2', '3', '4', '5', '6', '7', '8', '9', 'None']
    option_labels: ['1', '2', '3', '4', '5', '6', '7', '8', '9', Try each]
-   id: qam256
    label: '256QAM table'
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: category
    label: UE category
    dtype: raw
    default: 'None'
    options: ['None', '1', '2', '3', '4', '5', '6', '7', '8']
    option_labels: [Unlimited, '1', '2', '3', '4', '5', '6', '7', '8']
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
-   id: cycled_ports
    label: Cycled ports
    dtype: int
    default: '0'
    options: ['0', '2', '4', '8']
    hide: part
-   id: subset
    label: 'Cycled (rank, PMI) subset'
    dtype: raw
    default: 'None'
    hide: part
-   id: aperiodic_srs
    label: SRS request in DCIs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.UeConfig, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.UeConfig(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    What higher layers tell a UE, so that it can read its grants from PDCCH. Only the Cell Monitor \
    can try each mode. The category sets the soft buffer, unless its bits are given.

file_format: 1
