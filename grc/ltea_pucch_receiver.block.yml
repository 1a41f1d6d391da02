id: ltea_pucch_receiver
label: PUCCH Receiver
category: '[LTE-A]/Uplink Control'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ues
    label: UEs
    dtype: raw
    default: '[ltea.PucchUe()]'
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: false_alarm
    label: False-alarm rate
    dtype: real
    default: '0.01'
-   id: first_tti
    label: First TTI
    dtype: int
    default: '0'
    hide: part
-   id: estimator
    label: Channel estimate
    dtype: string
    default: joint
    options: [joint, average, interpolate]
    option_labels: [Joint with the message, Slot average, Interpolated]
    hide: part
-   id: search
    label: Search all shifts
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: ack
    domain: stream
    dtype: short
    optional: true
-   label: cqi
    domain: stream
    dtype: short
    optional: true
-   id: uci
    domain: message
    optional: true
-   id: shifts
    domain: message
    optional: true
    hide: ${ not search }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1e-9 <= false_alarm <= 0.5 }
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= len(ues) <= 4096 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_receiver(
            cell=${cell},
            ues=${ues},
            antennas=${antennas},
            false_alarm=${false_alarm},
            first_tti=${first_tti},
            estimator=${estimator},
            search=${search},
        )

documentation: |-
    The SC-FDMA demodulator and a PUCCH demodulator in one. All UEs of a PRB are decoded together. \
    The false-alarm rate bounds how often a silent UE is reported as anything but DTX.

    Each stream has one short for each UE in each subframe, in the order of the list. An ACK field \
    is 1 for ACK, 0 for NACK and -1 for DTX; with two bits the first is the higher. A CQI field \
    holds its bits the same way.

file_format: 1
