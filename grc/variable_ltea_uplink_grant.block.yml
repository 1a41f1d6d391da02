id: variable_ltea_uplink_grant
label: Uplink Grant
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
    options: ['1', '2', '3', '4']
-   id: mcs
    label: MCS
    dtype: raw
    default: '10'
-   id: n_prb
    label: PRBs
    dtype: int
    default: '6'
-   id: prb_start
    label: First PRB
    dtype: int
    default: '0'
    hide: part
-   id: ports
    label: Antenna ports
    dtype: raw
    default: 'None'
    options: ['None', '1', '2', '4']
    option_labels: [Fewest, '1', '2', '4']
    hide: part
-   id: diversity
    label: Transmit diversity
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: pmi
    label: PMI
    dtype: int
    default: '0'
    hide: part
-   id: hopping
    label: Hopping
    dtype: string
    default: none
    options: [none, half, quarter, minus_quarter, pattern]
    hide: part
-   id: serving_cell
    label: Serving cell
    dtype: raw
    default: 'None'
    hide: part
-   id: shift_mode
    label: Shifts
    dtype: string
    default: lte
    options: [lte, shift, cover_first, shift_and_cover, shift_and_pairs]
    option_labels: [LTE table, Shift, OCC first, Shift and OCC, Shift and OCC by pairs]
    hide: part
    category: DM-RS
-   id: cs_field
    label: Cyclic shift field
    dtype: int
    default: '0'
    hide: part
    category: DM-RS
-   id: occ
    label: OCC on one port
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if shift_mode == 'lte' else 'all' }
    category: DM-RS
-   id: first_shift
    label: First shift
    dtype: raw
    default: 'None'
    hide: ${ 'all' if shift_mode == 'lte' else 'part' }
    category: DM-RS
-   id: delta
    label: Increment
    dtype: int
    default: '3'
    hide: ${ 'all' if shift_mode == 'lte' else 'part' }
    category: DM-RS
-   id: comb
    label: Comb
    dtype: string
    default: none
    options: [none, even, odd]
    hide: part
    category: DM-RS
-   id: serving_shift
    label: Serving cell's n1, from the Cell's
    dtype: int
    default: '0'
    hide: part
    category: DM-RS
-   id: per_antenna
    label: DM-RS for each port
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: DM-RS
-   id: data
    label: With data
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: Control
-   id: ack_bits
    label: ACK bits
    dtype: int
    default: '0'
    hide: part
    category: Control
-   id: ack_offset
    label: ACK offset index
    dtype: int
    default: '9'
    hide: ${ 'part' if ack_bits else 'all' }
    category: Control
-   id: ri_bits
    label: RI bits
    dtype: int
    default: '0'
    hide: part
    category: Control
-   id: ri_offset
    label: RI offset index
    dtype: int
    default: '6'
    hide: ${ 'part' if ri_bits else 'all' }
    category: Control
-   id: cqi_bits
    label: CQI bits
    dtype: int
    default: '0'
    hide: part
    category: Control
-   id: cqi_offset
    label: CQI offset index
    dtype: int
    default: '6'
    hide: ${ 'part' if cqi_bits else 'all' }
    category: Control
-   id: least_cqi_bits
    label: CQI bits at rank 1
    dtype: int
    default: '0'
    hide: ${ 'all' if data else 'part' }
    category: Control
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
-   id: qam64
    label: '64QAM'
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
    category: More

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.UplinkGrant, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.UplinkGrant(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    One UE's transmission on PUSCH. The number of PRBs is a product of 2, 3 and 5. A Cyclic Shift \
    Allocator replaces the shifts, the increment and the comb.

file_format: 1
