id: ltea_downlink_transmitter
label: Downlink Transmitter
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
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8']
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
-   id: max_layers
    label: Most layers
    dtype: raw
    default: 'None'
    hide: part
-   id: non_orthogonal
    label: Non-orthogonal MU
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
-   id: pdcch
    label: Grants on PDCCH
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: pilot_rules
    label: Pilot rules
    dtype: raw
    default: ltea.PilotRules()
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
-   id: control
    domain: message
    optional: true

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }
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
- ${ 1 <= antennas <= 8 }
- ${ 0 <= subframes <= 10**15 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 0 <= feedback_timeout <= 3600 }
- ${ 1 <= len(grants) <= 16 }
- ${ max_layers is None or 1 <= max_layers <= 8 }
- ${ all(1 <= grant.layers <= antennas for grant in grants) }
- ${ cell.crs_ports <= antennas and cell.csi_rs_ports <= antennas }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.downlink_transmitter(
            cell=${cell},
            grants=${grants},
            antennas=${antennas},
            subframes=${subframes},
            until_sent=${until_sent},
            max_layers=${max_layers},
            non_orthogonal=${non_orthogonal},
            max_transmissions=${max_transmissions},
            feedback_timeout=${feedback_timeout},
            pdcch=${pdcch},
            pilot_rules=${pilot_rules},
        )
    callbacks:
    - set_grants(${grants})

documentation: |-
    The whole transmitter: PDUs of bytes to the samples of each antenna. Each grant is one UE with \
    a PDU port of its own. Grants that share resource blocks become MU-MIMO.

    It ends after the given subframes, or never if that is 0. With "Only while PDUs wait" it sends \
    nothing but PDUs, and ends when their sources have ended.

    For HARQ, connect "feedback" and "sent" to a Feedback Receiver. To adapt to the channel, also \
    connect "requests" and "grants" to a Scheduler. It waits for each message that is due, so that \
    a simulation is repeatable; with a radio, set the timeout to 0.

    Set "Most layers" to let a grant's layers rise while running.

file_format: 1
