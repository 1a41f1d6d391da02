id: ltea_downlink_receiver
label: Downlink Receiver
category: '[LTE-A]/Downlink Receiver'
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
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
    hide: ${ 'none' if ue is None else 'all' }
-   id: max_layers
    label: Most layers
    dtype: int
    default: '1'
-   id: standing
    label: Standing grant
    dtype: raw
    default: 'None'
    hide: ${ 'part' if ue is None else 'all' }
-   id: first_tti
    label: First TTI
    dtype: int
    default: '0'
    hide: ${ 'part' if sample_rate is None else 'all' }
-   id: max_iterations
    label: Turbo iterations
    dtype: int
    default: '8'
    hide: part
-   id: reassemble
    label: Reassemble PDUs
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: csi
    label: CSI settings
    dtype: raw
    default: 'None'
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '4'
    hide: part
-   id: ue
    label: 'UE, to read PDCCH'
    dtype: raw
    default: 'None'
-   id: sample_rate
    label: 'Rate, to synchronise'
    dtype: raw
    default: 'None'
-   id: threads
    label: Decoder threads
    dtype: int
    default: '1'
    hide: part
-   id: receiver
    label: Receiver
    dtype: string
    default: mmse
    options: [mmse, irc, sic, irc-sic]
    option_labels: [MMSE, IRC, SIC, IRC and SIC]
    hide: part
-   id: estimator
    label: Own estimator
    dtype: raw
    default: None
    hide: part
-   id: detector
    label: Own detector
    dtype: raw
    default: None
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }
-   id: reported
    domain: message
    optional: true

outputs:
-   label: ack
    domain: stream
    dtype: short
    optional: true
-   label: layer
    domain: stream
    dtype: complex
    multiplicity: ${ max_layers }
    optional: true
-   label: csi
    domain: stream
    dtype: short
    optional: true
    hide: ${ csi is None }
-   id: pdus
    domain: message
    optional: true
-   id: lost
    domain: message
    optional: true
-   id: blocks
    domain: message
    optional: true
-   id: measurements
    domain: message
    optional: true
-   id: csi
    domain: message
    optional: true
    hide: ${ csi is None }
-   id: control
    domain: message
    optional: true
    hide: ${ ue is None }
-   id: state
    domain: message
    optional: true
    hide: ${ sample_rate is None }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= rnti <= 65535 }
- ${ 1 <= max_layers <= 8 }
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= max_iterations <= 64 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 1 <= threads <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.downlink_receiver(
            cell=${cell},
            antennas=${antennas},
            rnti=${rnti},
            max_layers=${max_layers},
            standing=${standing},
            first_tti=${first_tti},
            max_iterations=${max_iterations},
            reassemble=${reassemble},
            csi=${csi},
            max_transmissions=${max_transmissions},
            ue=${ue},
            sample_rate=${sample_rate},
            threads=${threads},
            receiver=${receiver},
            estimator=${estimator},
            detector=${detector},
        )

documentation: |-
    The whole receiver of one UE: samples to PDUs. With a rate it finds the cell by itself, and \
    with a UE it reads its grants from PDCCH.

    Without them, the samples start with a subframe, and the grant comes in the tag that the \
    transmitter puts on them. For samples without tags, give a standing grant and the first TTI \
    (10 x frame number + subframe).

    "ack" and "csi" feed a Feedback Transmitter, and the layer outputs feed a constellation sink. \
    Switch reassembly off for transport blocks that the Downlink MAC did not fill.

    "reported" takes the UE's PMI reports from its feedback block, for a DCI 2 that refers to them.

    IRC also rejects other cells, and SIC cancels a decoded codeword.

    An own estimator or detector is a function, such as ltea.algorithms.zero_forcing or one from a \
    Python Module block.

file_format: 1
