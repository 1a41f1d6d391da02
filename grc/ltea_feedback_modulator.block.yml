id: ltea_feedback_modulator
label: Feedback Modulator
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
-   label: grid
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(1) }
-   id: reported
    domain: message
    optional: true

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.feedback_modulator(
            cell=${cell},
            ue=${ue},
            csi=${csi},
        )

documentation: |-
    Sends a UE's ACK on PUCCH format 1a or 1b, or with the part of a CSI report that is due on \
    format 2, 2a or 2b.

    "reported" tells the UE's receiver of each PMI that goes out on PUSCH.

file_format: 1
