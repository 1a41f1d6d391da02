id: ltea_cyclic_shift_allocator
label: Cyclic Shift Allocator
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grants
    label: Grants
    dtype: raw
    default: '[ltea.UplinkGrant()]'
-   id: mode
    label: Mode
    dtype: string
    default: shift
    options: [lte, shift, cover_first, shift_and_cover, shift_and_pairs]
    option_labels: [LTE table, Shift, OCC first, Shift and OCC, Shift and OCC by pairs]
-   id: priority
    label: Separate first
    dtype: string
    default: users
    options: [users, layers]
    option_labels: [The UEs, The layers]
    hide: ${ 'all' if mode == 'lte' else 'none' }
-   id: cs_min
    label: Separation that suffices
    dtype: int
    default: '6'
    hide: ${ 'all' if mode == 'lte' else 'part' }
-   id: scope
    label: An increment for
    dtype: string
    default: area
    options: [area, cell, ue]
    option_labels: [All cells, Each cell, Each UE]
    hide: ${ 'all' if mode == 'lte' else 'part' }
-   id: comb
    label: Comb
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: dci
    label: Only shifts that a DCI holds
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if mode == 'lte' else 'part' }
-   id: delta
    label: 'Increment (0: by the rule)'
    dtype: int
    default: '0'
    hide: part

inputs:
-   id: requests
    domain: message
    optional: true
-   id: grants
    domain: message
    optional: true

outputs:
-   id: plan
    domain: message
    optional: true

asserts:
- ${ 1 <= cs_min <= 11 }
- ${ 0 <= delta <= 11 }
- ${ 1 <= len(grants) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.cyclic_shift_allocator(
            cell=${cell},
            grants=${grants},
            mode=${mode},
            priority=${priority},
            cs_min=${cs_min},
            scope=${scope},
            comb=${comb},
            dci=${dci},
            delta=${delta},
        )
    callbacks:
    - set_grants(${grants})

documentation: |-
    Plans the DM-RS of all UEs of a cell, or of cells with joint reception (CoMP), and refuses a \
    plan in which two collide. Connect "requests" and "plan" to every one of those UEs, or \
    to the Uplink DCI Generator. New grants reach them all in the same subframe.

file_format: 1
