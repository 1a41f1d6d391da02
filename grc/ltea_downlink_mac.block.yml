id: ltea_downlink_mac
label: Downlink MAC
category: '[LTE-A]/Downlink Transmitter'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grants
    label: Grants
    dtype: raw
    default: '[ltea.Grant()]'
-   id: subframes
    label: Subframes
    dtype: int
    default: '0'
-   id: until_sent
    label: Only while PDUs wait
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '1'
-   id: feedback_timeout
    label: Feedback timeout (s)
    dtype: real
    default: '5'
    hide: part

inputs:
-   id: pdus
    domain: message
    multiplicity: ${ len(grants) }
    optional: true
-   id: feedback
    domain: message
    optional: true
-   id: grants
    domain: message
    optional: true

outputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }
-   id: requests
    domain: message
    optional: true
-   id: sent
    domain: message
    optional: true
-   id: failures
    domain: message
    optional: true

asserts:
- ${ 0 <= subframes <= 10**15 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 0 <= feedback_timeout <= 3600 }
- ${ 1 <= len(grants) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.downlink_mac(
            cell=${cell},
            grants=${grants},
            subframes=${subframes},
            until_sent=${until_sent},
            max_transmissions=${max_transmissions},
            feedback_timeout=${feedback_timeout},
        )
    callbacks:
    - set_grants(${grants})

documentation: |-
    Serves each UE with its grant in every subframe, and fills the transport blocks with the PDUs \
    from that UE's port, or with padding. In subframes 0 and 5 it leaves the centre of the band \
    free.

    It ends after the given subframes, or never if that is 0. With "Only while PDUs wait" it sends \
    nothing but PDUs, and ends when their sources have ended.

    For HARQ, connect "feedback" and "sent" to a Feedback Receiver. To adapt to the channel, also \
    connect "requests" and "grants" to a Scheduler. It waits for each message that is due, so that \
    a simulation is repeatable; with a radio, set the timeout to 0.

file_format: 1
