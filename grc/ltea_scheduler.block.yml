id: ltea_scheduler
label: Scheduler
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8']
-   id: ue_antennas
    label: UE antennas
    dtype: int
    default: '1'
    hide: part
-   id: mcs
    label: Fixed MCS
    dtype: raw
    default: 'None'
    hide: part
-   id: mcs_rule
    label: MCS rule
    dtype: string
    default: curves
    options: [curves, thresholds]
    option_labels: [BLER curves, Thresholds]
-   id: bler_target
    label: BLER target
    dtype: real
    default: '0.1'
-   id: outer_loop
    label: Outer loop
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: multi_user
    label: MU pairing
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: keep_rank
    label: Keep the reported rank
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: joint_index
    label: Joint layers and MCS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: data_mapping
    label: Data mapping
    dtype: int
    default: '1'
    options: ['0', '1', '3', '4', '5', '6', '7', '8', '9', '10']
    option_labels: [One codeword, "LTE's codewords", Own 1, Own 2, Own 3, Own 4, Own 5, Own 6, Own 7, Own 8]
    hide: part
-   id: report_mapping
    label: Report mapping
    dtype: raw
    default: 'None'
    options: ['None', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '10']
    option_labels: [As set up, One codeword, "LTE's codewords", Each layer, Own 1, Own 2, Own 3, Own 4, Own 5, Own 6, Own 7, Own 8]
    hide: part
-   id: pilot_rules
    label: Pilot rules
    dtype: raw
    default: ltea.PilotRules()
    hide: part
-   id: always_pair
    label: Pair even where it loses
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: overlap
    label: Share of a co-scheduled UE's PRBs
    dtype: real
    default: '1'
    hide: part
-   id: non_orthogonal
    label: Non-orthogonal MU
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   id: requests
    domain: message
    optional: true

outputs:
-   id: grants
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= ue_antennas <= 8 }
- ${ 0.001 <= bler_target <= 0.5 }
- ${ 0 <= data_mapping <= 10 and data_mapping != 2 }
- ${ 0.01 <= overlap <= 1 }
- ${ mcs is None or 0 <= mcs <= 28 }
- ${ report_mapping is None or min(data_mapping, 1) <= report_mapping <= 10 or data_mapping > 2 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.scheduler(
            cell=${cell},
            antennas=${antennas},
            ue_antennas=${ue_antennas},
            mcs=${mcs},
            mcs_rule=${mcs_rule},
            bler_target=${bler_target},
            outer_loop=${outer_loop},
            multi_user=${multi_user},
            keep_rank=${keep_rank},
            joint_index=${joint_index},
            data_mapping=${data_mapping},
            report_mapping=${report_mapping},
            pilot_rules=${pilot_rules},
            always_pair=${always_pair},
            overlap=${overlap},
            non_orthogonal=${non_orthogonal},
        )
    callbacks:
    - set_mappings(${data_mapping}, ${report_mapping})

documentation: |-
    Answers each request of the Downlink Transmitter with grants. From the UEs' reports it chooses \
    the layers, the precoder and the MCS, for one UE or for up to four together, in proportional \
    fairness. Each UE keeps the mode of its standing grant. Give it the transmitter's pilot rules, \
    and the same choice of non-orthogonal MU.

    The outer loop steers each UE's SNR by its ACKs until it meets the BLER target. Both mappings \
    can change while running.

file_format: 1
