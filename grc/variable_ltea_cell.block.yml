id: variable_ltea_cell
label: Cell
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: n_prb
    label: PRBs
    dtype: int
    default: '25'
    options: ['6', '15', '25', '50', '75', '100']
    option_labels: ['6 (1.4 MHz)', '15 (3 MHz)', '25 (5 MHz)', '50 (10 MHz)', '75 (15 MHz)', '100 (20 MHz)']
-   id: cell_id
    label: Cell ID
    dtype: int
    default: '0'
-   id: cp
    label: Cyclic prefix
    dtype: string
    default: normal
    options: [normal, extended]
    hide: part
-   id: crs_ports
    label: CRS ports
    dtype: int
    default: '1'
    options: ['1', '2', '4']
-   id: phich_duration
    label: PHICH duration
    dtype: string
    default: normal
    options: [normal, extended]
    hide: part
    category: Control
-   id: phich_ng
    label: PHICH groups
    dtype: string
    default: '1/6'
    options: ['1/6', '1/2', '1', '2']
    hide: part
    category: Control
-   id: p_b
    label: P_B
    dtype: raw
    default: 'None'
    options: ['None', '0', '1', '2', '3']
    option_labels: [Equal power, '0', '1', '2', '3']
    hide: part
    category: Control
-   id: harq_delay
    label: HARQ delay (subframes)
    dtype: raw
    default: 'None'
    hide: part
    category: Control
-   id: pilot_table
    label: Pilot table
    dtype: string
    default: lte
    options: [lte, joint14, joint15, joint14_balanced, joint15_balanced, joint24, joint14_scid, joint15_scid, joint14_balanced_scid, joint15_balanced_scid, first_and_count, each_layer, first_only]
    category: DM-RS
-   id: pilot_layout
    label: DM-RS layout
    dtype: string
    default: lte
    options: [lte, walsh, sparse, dft, separate]
    hide: part
    category: DM-RS
-   id: prb_bundling
    label: PRB bundling
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: DM-RS
-   id: csi_rs_ports
    label: CSI-RS ports
    dtype: int
    default: '0'
    options: ['0', '1', '2', '4', '8']
    hide: part
    category: CSI-RS
-   id: csi_rs_config
    label: Configuration
    dtype: int
    default: '0'
    hide: ${ 'part' if csi_rs_ports else 'all' }
    category: CSI-RS
-   id: csi_rs_subframe_config
    label: Subframe configuration
    dtype: int
    default: '0'
    hide: ${ 'part' if csi_rs_ports else 'all' }
    category: CSI-RS
-   id: zp_csi_rs_bitmap
    label: Zero-power bitmap
    dtype: int
    default: '0'
    hide: part
    category: CSI-RS
-   id: zp_csi_rs_subframe_config
    label: Zero-power subframes
    dtype: int
    default: '0'
    hide: ${ 'part' if zp_csi_rs_bitmap else 'all' }
    category: CSI-RS
-   id: pucch_delta_shift
    label: PUCCH shift spacing
    dtype: int
    default: '2'
    options: ['1', '2', '3']
    hide: part
    category: Uplink
-   id: pucch_n_cs1
    label: ACK shifts in mixed PRB
    dtype: int
    default: '0'
    hide: part
    category: Uplink
-   id: pucch_n_rb2
    label: CQI PRBs
    dtype: int
    default: '1'
    hide: part
    category: Uplink
-   id: group_hopping
    label: Group hopping
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Uplink
-   id: sequence_hopping
    label: Sequence hopping
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Uplink
-   id: delta_ss
    label: Group offset
    dtype: int
    default: '0'
    hide: part
    category: Uplink
-   id: cyclic_shift
    label: Cyclic shift index
    dtype: int
    default: '0'
    hide: part
    category: Uplink
-   id: pusch_hopping_offset
    label: PUSCH hopping offset
    dtype: int
    default: '0'
    hide: part
    category: Uplink
-   id: pusch_subbands
    label: PUSCH sub-bands
    dtype: int
    default: '1'
    options: ['1', '2', '3', '4']
    hide: part
    category: Uplink
-   id: shortened_subframes
    label: Shortened subframes
    dtype: int_vector
    default: '[]'
    hide: part
    category: Uplink
-   id: pucch_scheme
    label: PUCCH preset
    dtype: string
    default: lte
    options: [lte, ack18, ack12, ack18_extended, cqi_spaced, cqi_spaced_2, cqi_spaced_3, cqi_two_pilots, cqi_one_pilot, cqi_one_pilot_3]
    hide: part
    category: Uplink
-   id: layer_mapping
    label: Layer mapping
    dtype: raw
    default: "'lte'"
    hide: part
    category: Own scheme
-   id: scheme_file
    label: Scheme file
    dtype: file_open
    default: ''
    hide: part
    category: Own scheme
-   id: schemes
    label: Schemes
    dtype: raw
    default: '[]'
    hide: part
    category: Own scheme
-   id: joint_mcs
    label: Joint layers and MCS in DCI 2C
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Control
-   id: duplex
    label: Duplex
    dtype: string
    default: fdd
    options: [fdd, tdd]
    option_labels: [FDD, TDD]
    hide: ${ 'part' if duplex == 'fdd' else 'none' }
    category: Frame
-   id: ul_dl_config
    label: UL-DL configuration (TDD)
    dtype: int
    default: '0'
    options: ['0', '1', '2', '3', '4', '5', '6']
    hide: ${ 'part' if duplex == 'fdd' else 'none' }
    category: Frame
-   id: special_subframe
    label: Special subframe (TDD)
    dtype: int
    default: '0'
    options: ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9']
    hide: part
    category: Frame
-   id: mbsfn_subframes
    label: MBSFN subframes
    dtype: raw
    default: '[]'
    hide: part
    category: Frame

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.Cell, locals()).with_scheme(scheme_file, *schemes) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.Cell(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment', 'scheme_file', 'schemes'):
            ${name}=${text},
        % endif
        % endfor
        ).with_scheme(${scheme_file}, *${schemes})

documentation: |-
    A cell. Give its ID as the Cell of every LTE-A block. Its sample rate is ID.sample_rate.

    The pilot table says what a grant's pilot index means: lte is the table of DCI format 2C, and \
    joint14 and joint15 also have room for four MU layers on orthogonal DM-RS ports. With _scid \
    they have each row on both n_SCID, for non-orthogonal MU. The last three are the explicit forms.

    Of a TDD cell, the downlink in open loop is built. Leave both of its configurations at 0 in \
    FDD. MBSFN subframes are those of every frame, such as [3, 8], or a list for each of the \
    frames that repeat, such as [[3], [], [], []]. Only mode 9 sends in them.

    The HARQ delay is the time from a transmission to its ACK, and from that to the \
    retransmission. None is the standard's, and more leaves a slow host time.

    Under Own scheme, the layer mapping is 'lte', or splits such as ['3+1']. An \
    ltea.LayerMapping also has further tables, and lists those that a DCI names. For the rest, \
    choose a YAML or CSV file, or list the IDs of PUCCH Scheme and Explicit Signalling blocks, \
    or Python values such as ltea.PilotLayout(...). They replace the presets.

file_format: 1
