id: ltea_uplink_scheduler
label: Uplink Scheduler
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
-   id: adapt_layers
    label: Adapt the layers
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: adapt_mcs
    label: Adapt the MCS
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: bler_target
    label: BLER target
    dtype: real
    default: '0.1'
-   id: mode
    label: Mode
    dtype: string
    default: shift
    options: [lte, shift, cover_first, shift_and_cover, shift_and_pairs, keep]
    option_labels: [LTE table, Shift, OCC first, Shift and OCC, Shift and OCC by pairs, As in the grants]

inputs:
-   id: requests
    domain: message
    optional: true
-   id: measurements
    domain: message
    optional: true
-   id: feedback
    domain: message
    optional: true

outputs:
-   id: plan
    domain: message
    optional: true

asserts:
- ${ 0.001 <= bler_target <= 0.5 }
- ${ 1 <= len(grants) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_scheduler(
            cell=${cell},
            grants=${grants},
            adapt_layers=${adapt_layers},
            adapt_mcs=${adapt_mcs},
            bler_target=${bler_target},
            mode=${mode},
        )

documentation: |-
    Takes the place of the Cyclic Shift Allocator, and adapts each UE to the "measurements" and \
    "feedback" of the Uplink Receiver. The layers of a grant are the most that its UE gets. \
    Rank and PMI follow the SRS, if both ends have one. Without it, ranks are tried in turn.

    Before an Uplink DCI Generator, plan the grants' DM-RS once and keep them, since no DCI can \
    change an increment.

file_format: 1
