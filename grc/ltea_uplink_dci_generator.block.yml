id: ltea_uplink_dci_generator
label: Uplink DCI Generator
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
-   id: subframes
    label: Subframes
    dtype: int
    default: '0'
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '1'
-   id: feedback_timeout
    label: Feedback timeout (s)
    dtype: real
    default: '5'
    hide: part
-   id: cfi
    label: CFI
    dtype: int
    default: '3'
    options: ['1', '2', '3']
    hide: part
-   id: mode
    label: The UEs' downlink mode
    dtype: int
    default: '9'
    options: ['1', '2', '3', '4', '8', '9']
    hide: part

inputs:
-   id: plan
    domain: message
    optional: true
-   id: feedback
    domain: message
    optional: true

outputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }
-   id: granted
    domain: message
    optional: true
-   id: requests
    domain: message
    optional: true
-   id: failures
    domain: message
    optional: true

asserts:
- ${ 1 <= len(grants) <= 16 }
- ${ 0 <= subframes <= 10**15 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 0 <= feedback_timeout <= 3600 }
- ${ 1 <= cfi <= 3 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_dci_generator(
            cell=${cell},
            grants=${grants},
            subframes=${subframes},
            max_transmissions=${max_transmissions},
            feedback_timeout=${feedback_timeout},
            cfi=${cfi},
            mode=${mode},
        )

documentation: |-
    The base station's side of an uplink whose grants cross the air. Its output is a schedule for \
    a PDSCH Transmitter, with a DCI 0 or 4 for each UE. Connect "granted" and "feedback" to the \
    Uplink Receiver, and let each Uplink Transmitter follow DCIs.

    The grants have what higher layers have configured, and serve every subframe unless \
    "requests" and "plan" are connected to a Cyclic Shift Allocator or an Uplink Scheduler.

file_format: 1
