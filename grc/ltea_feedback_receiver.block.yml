id: ltea_feedback_receiver
label: Feedback Receiver
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ues
    label: UEs
    dtype: raw
    default: '[ltea.FeedbackUe()]'
-   id: csi
    label: CSI settings
    dtype: raw
    default: 'None'
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: false_alarm
    label: False-alarm rate
    dtype: real
    default: '0.01'
    hide: part
-   id: estimator
    label: Channel estimate for CQI
    dtype: string
    default: joint
    options: [joint, average, interpolate]
    hide: part
-   id: search
    label: Count the shifts in use
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: first_tti
    label: First TTI, without tags
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }
-   id: sent
    domain: message
    optional: true

outputs:
-   label: ack
    domain: stream
    dtype: short
    optional: true
-   id: feedback
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1e-9 <= false_alarm <= 0.5 }
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= len(ues) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.feedback_receiver(
            cell=${cell},
            ues=${ues},
            csi=${csi},
            antennas=${antennas},
            false_alarm=${false_alarm},
            estimator=${estimator},
            search=${search},
            first_tti=${first_tti},
        )

documentation: |-
    Uplink samples to the UEs' ACKs and CSI reports. Connect "feedback" and "sent" to the Downlink \
    Transmitter. The output has the ACK field of each UE.

file_format: 1
