id: ltea_plain_pilot_allocator
label: Pilot Allocator (plain)
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: table
    label: Signalling table
    dtype: string
    default: lte
    options: [lte, joint14, joint15, joint14_balanced, joint15_balanced, joint24]
-   id: layout
    label: Pilot layout
    dtype: string
    default: lte
    options: [lte, walsh, sparse, dft, separate]
-   id: rules
    label: Pilot rules
    dtype: raw
    default: ltea.PilotRules()
    hide: part

inputs:
-   domain: message
    id: requests

outputs:
-   domain: message
    id: allocations
    optional: true

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pilot_allocator(
            table=${table},
            layout=${layout},
            rules=${rules},
        )

documentation: |-
    A request is a list with the layers of each UE that shares the PRBs, such as pmt.to_pmt([2, \
    1]). The answer lists under "ues" each one's index in the table, DM-RS ports, CDM groups and \
    covers.

    A request that cannot be met is answered with its "cause".

file_format: 1
