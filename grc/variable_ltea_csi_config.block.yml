id: variable_ltea_csi_config
label: CSI Settings
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: source
    label: Measured on
    dtype: string
    default: csi_rs
    options: [csi_rs, crs]
    option_labels: [CSI-RS, CRS]
-   id: mapping
    label: A CQI for
    dtype: int
    default: '1'
    options: ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '10']
    option_labels: [One codeword, "LTE's codewords", Each layer, Own 1, Own 2, Own 3, Own 4, Own 5, Own 6, Own 7, Own 8]
-   id: rotation
    label: Rotation
    dtype: int
    default: '0'
    hide: ${ 'part' if mapping == 2 else 'all' }
-   id: max_rank
    label: Highest rank
    dtype: int
    default: '8'
    hide: part
-   id: criterion
    label: Rank criterion
    dtype: string
    default: throughput
    options: [throughput, capacity, information]
    hide: part
-   id: cycling
    label: 'Cycle, with no PMI'
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: subset
    label: '(Rank, PMI) subset'
    dtype: raw
    default: 'None'
    hide: part
-   id: scale
    label: CQI scale
    dtype: string
    default: lte
    options: [lte, lte256, linear]
    hide: part
-   id: period
    label: Period
    dtype: int
    default: '5'
    category: Reports
-   id: offset
    label: Offset
    dtype: int
    default: '1'
    hide: part
    category: Reports
-   id: differential
    label: Differential CQIs
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Reports
-   id: joint_rank
    label: RI with the CQI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Reports
-   id: rank_interval
    label: Reports for each RI
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8', '16', '32']
    hide: ${ 'all' if joint_rank else 'part' }
    category: Reports
-   id: subbands
    label: Sub-band CQIs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Reports

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.CsiConfig, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.CsiConfig(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    What a UE measures and how it reports. The defaults are LTE's periodic mode 1-1; with cycling \
    they are mode 1-0. A report of more than 13 bits goes on in the next subframes.

file_format: 1
