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
-   id: prb_start
    label: First PRB of long reports
    dtype: int
    default: '1'
    hide: part
-   id: n_prb
    label: PRBs of long reports
    dtype: int
    default: '4'
    hide: part
-   id: by_cce
    label: Add the first CCE to the ACK resource
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

# Each parameter is passed on as the field of the same name.
value: ${ ltea.config.from_fields(ltea.FeedbackUe, locals()) }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.FeedbackUe(
        % for name, text in context.kwargs.items():
        % if type(text) is type(id) and name not in ('id', 'comment'):
            ${name}=${text},
        % endif
        % endfor
        )

documentation: |-
    A UE's PUCCH resources. With a CSI report, its ACK goes on the CQI resource. A report with \
    sub-bands goes on PUSCH.

    The first CCE is known only where the grants go on PDCCH.

file_format: 1
