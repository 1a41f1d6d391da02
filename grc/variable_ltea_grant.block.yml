id: variable_ltea_grant
label: Downlink Grant
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: mcs
    label: MCS
    dtype: raw
    default: '10'
-   id: mode
    label: Transmission mode
    dtype: int
    default: '9'
    options: ['1', '2', '3', '4', '5', '6', '7', '8', '9']
-   id: distributed
    label: Distributed
    dtype: int
    default: '0'
    options: ['0', '1', '2']
    option_labels: ['No', Gap 1, Gap 2]
    hide: ${ 'part' if mode <= 6 else 'all' }
-   id: power_db
    label: Power (dB)
    dtype: raw
    default: 'None'
    hide: ${ 'part' if mode <= 6 else 'all' }
-   id: prbs
    label: PRBs
    dtype: raw
    default: 'None'
    hide: part
-   id: qam256
    label: '256QAM table'
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: cfi
    label: CFI
    dtype: int
    default: '1'
    options: ['1', '2', '3']
    hide: part
-   id: pmi
    label: PMI
    dtype: raw
    default: 'None'
    hide: part
-   id: subband_pmi
    label: Sub-band PMIs
    dtype: raw
    default: 'None'
    hide: ${ 'part' if mode in (4, 6) else 'all' }
-   id: latest_pmi
    label: Refer to the latest PMI
    dtype: int
    default: '0'
    options: ['0', '1', '2']
    option_labels: ['No', 'Yes', Its second column]
    hide: ${ 'part' if mode in (4, 6) else 'all' }
-   id: swap
    label: Swap the codewords
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if mode in (3, 4) else 'all' }
-   id: fallback_from
    label: Fall-back from mode
    dtype: int
    default: '0'
    options: ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9']
    option_labels: [No fall-back, '1', '2', '3', '4', '5', '6', '7', '8', '9']
    hide: ${ 'part' if mode <= 2 else 'all' }
-   id: precoder
    label: Precoder
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: pilot_index
    label: Pilot index
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: multi_user
    label: Always MU
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: More
-   id: codewords
    label: Codewords
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: rv
    label: Redundancy version
    dtype: raw
    default: '0'
    hide: part
    category: More
-   id: tbs
    label: Block size
    dtype: raw
    default: '0'
    hide: part
    category: More
-   id: soft_buffer_bits
    label: Soft buffer bits
    dtype: int
    default: '0'
    hide: part
    category: More
-   id: cycled_ports
    label: Cycled ports
    dtype: int
    default: '0'
    options: ['0', '2', '4', '8']
    hide: part
    category: More
-   id: report_mapping
    label: New CSI mapping
    dtype: raw
    default: 'None'
    options: ['None', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '10']
    option_labels: [Unchanged, One codeword, "LTE's codewords", Each layer, Own 1, Own 2, Own 3, Own 4, Own 5, Own 6, Own 7, Own 8]
    hide: part
    category: More
-   id: subset
    label: 'Cycled (rank, PMI) subset'
    dtype: raw
    default: 'None'
    hide: part
    category: More
-   id: data_mapping
    label: Data mapping
    dtype: raw
    default: 'None'
    hide: part
    category: More

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.Grant, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.Grant(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    One UE's transmission. Modes 7 to 9 use DM-RS, and modes 1 to 6 CRS: one port; SFBC, with \
    FSTD on four ports; large-delay CDD; the PMI; MU-MIMO with a PMI; and the PMI on one layer. \
    MCS, redundancy version and block size take one value, or one for each codeword.

    In modes 4 and 6, a list with a PMI for each sub-band takes the place of the PMI, and the DCI \
    may refer to the UE's latest report. A fall-back is a grant by DCI 1A in mode 1 or 2.

    None means: the whole band; a precoder that cycles through the codebook; the pilot allocator's \
    choice; two codewords from two layers on.

file_format: 1
