id: ltea_ideal_feedback
label: Ideal Feedback
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: ues
    label: UEs
    dtype: raw
    default: '[ltea.FeedbackUe()]'
-   id: with_csi
    label: With CSI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: ack
    domain: stream
    dtype: short
    multiplicity: ${ len(ues) }
-   label: csi
    domain: stream
    dtype: short
    multiplicity: ${ len(ues) }
    hide: ${ not with_csi }

outputs:
-   id: feedback
    domain: message
    optional: true

asserts:
- ${ 1 <= len(ues) <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.ideal_feedback(
            ues=${ues},
            with_csi=${with_csi},
        )

documentation: |-
    For comparison only: stands in for the whole uplink, with its delay but with no loss and no \
    quantisation.

file_format: 1
