id: ltea_scheduler
label: Scheduler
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

inputs:
-   id: pdus
    domain: message
    multiplicity: ${ len(grants) }
    optional: true

outputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }

asserts:
- ${ 0 <= subframes <= 10**15 }
- ${ 1 <= len(grants) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.scheduler(
            cell=${cell},
            grants=${grants},
            subframes=${subframes},
            until_sent=${until_sent},
        )
    callbacks:
    - set_grants(${grants})

documentation: |-
    Serves each UE with its grant in every subframe, and fills the transport blocks with the PDUs \
    from that UE's port, or with padding. In subframes 0 and 5 it leaves the centre of the band \
    free.

    It ends after the given subframes, or never if that is 0. With "Only while PDUs wait" it sends \
    nothing but PDUs, and ends when their sources have ended.

file_format: 1
