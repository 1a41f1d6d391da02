id: ltea_pilot_allocator
label: Pilot Allocator
category: '[LTE-A]/Downlink Transmitter'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: non_orthogonal
    label: Non-orthogonal MU
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: rules
    label: Pilot rules
    dtype: raw
    default: ltea.PilotRules()
    hide: part

inputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }

outputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pilot_allocator(
            cell=${cell},
            non_orthogonal=${non_orthogonal},
            rules=${rules},
        )

documentation: |-
    Gives each grant an index into the cell's pilot table, so that no DM-RS ports collide. Grants \
    that share PRBs become MU: at most 4 UEs, 2 layers each and 4 in all.

    Non-orthogonal MU lets UEs share a port with different n_SCID when nothing else fits. The OCC \
    Despreader decodes the index on the UE's side.

file_format: 1
