id: ltea_uplink_transmitter
label: Uplink Transmitter
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grant
    label: Grant
    dtype: raw
    default: ltea.UplinkGrant()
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
-   id: dci
    label: Follow DCIs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: srs_common
    label: SRS of the cell
    dtype: raw
    default: ltea.SrsCommon()
    hide: part
-   id: srs
    label: SRS
    dtype: raw
    default: None
    hide: part

inputs:
-   label: uci
    domain: stream
    dtype: byte
    hide: ${ not grant.uci_bits }
-   id: pdus
    domain: message
    optional: true
-   id: feedback
    domain: message
    optional: true
    hide: ${ dci }
-   id: plan
    domain: message
    optional: true
    hide: ${ dci }
-   id: control
    domain: message
    optional: true
    hide: ${ not dci }

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ grant.antennas }
-   id: requests
    domain: message
    optional: true
-   id: failures
    domain: message
    optional: true

asserts:
- ${ 0 <= subframes <= 10**15 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 0 <= feedback_timeout <= 3600 }
- ${ not (dci and until_sent) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_transmitter(
            cell=${cell},
            grant=${grant},
            subframes=${subframes},
            until_sent=${until_sent},
            max_transmissions=${max_transmissions},
            feedback_timeout=${feedback_timeout},
            dci=${dci},
            srs_common=${srs_common},
            srs=${srs},
        )

documentation: |-
    One UE's whole transmitter: PDUs of bytes to the samples of each antenna port. If the grant \
    has control fields, "uci" has a byte for each of their bits in every subframe: ACK, RI, then \
    CQI. 255 stands for none.

    It ends after the given subframes, or never if that is 0. With "Only while PDUs wait" it sends \
    nothing but PDUs, and ends when their sources have ended.

    For HARQ, connect "feedback" to the Uplink Receiver. To share PRBs with other UEs, connect \
    "requests" and "plan" to a Cyclic Shift Allocator or an Uplink Scheduler.

    With "Follow DCIs" it sends only what the base station asks for on PDCCH, retransmissions \
    too. Connect "control" to that port of a Control Decoder or a Downlink Receiver. The grant is \
    then what higher layers have configured.

    An SRS is an ltea.SrsConfig. Its subframes must be among the cell's shortened ones.

file_format: 1
