id: ltea_feedback_transmitter
label: Feedback Transmitter
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ue
    label: UE
    dtype: raw
    default: ltea.FeedbackUe()
-   id: csi
    label: CSI settings
    dtype: raw
    default: 'None'

inputs:
-   label: ack
    domain: stream
    dtype: short
-   label: csi
    domain: stream
    dtype: short
    hide: ${ csi is None }

outputs:
-   label: ant
    domain: stream
    dtype: complex
-   id: reported
    domain: message
    optional: true

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.feedback_transmitter(
            cell=${cell},
            ue=${ue},
            csi=${csi},
        )

documentation: |-
    A UE's ACKs and CSI reports to uplink samples: the Feedback Modulator and the SC-FDMA \
    modulator in one.

    "reported" tells the UE's receiver of each PMI that goes out on PUSCH.

file_format: 1
