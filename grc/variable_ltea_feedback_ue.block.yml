id: variable_ltea_feedback_ue
label: Feedback UE
category: '[LTE-A]/Settings'
flags: [show_id, python]

parameters:
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: ack_resource
    label: ACK resource
    dtype: int
    default: '0'
-   id: cqi_resource
    label: CQI resource
    dtype: int
    default: '0'

value: >-
    ${ ltea.FeedbackUe(rnti=rnti, ack_resource=ack_resource, cqi_resource=cqi_resource) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.FeedbackUe(
            rnti=${rnti},
            ack_resource=${ack_resource},
            cqi_resource=${cqi_resource},
        )

documentation: |-
    A UE's PUCCH resources. With a CSI report, its ACK goes on the CQI resource.

file_format: 1
