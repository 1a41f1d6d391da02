id: ltea_pucch_ack_demodulator
label: PUCCH ACK Demodulator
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
-   id: estimator
    label: Channel estimate
    dtype: string
    default: joint
    options: [joint, average, interpolate]
    option_labels: [Joint with the message, Slot average, Interpolated]
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

outputs:
-   label: ack
    domain: stream
    dtype: short
    optional: true
-   id: uci
    domain: message
    optional: true
-   id: shifts
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1e-9 <= false_alarm <= 0.5 }
- ${ 1 <= len(ues) <= 4096 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pucch_ack_demodulator(
            cell=${cell},
            ues=${ues},
            antennas=${antennas},
            false_alarm=${false_alarm},
            estimator=${estimator},
        )

documentation: |-
    Finds ACK, NACK or DTX for each UE. All UEs of a PRB are decoded together. The false-alarm \
    rate bounds how often a silent UE is reported as anything but DTX. List the CQI UEs of a mixed \
    block too, so that they are cancelled.

    Each stream has one short for each UE in each subframe, in the order of the list. An ACK field \
    is 1 for ACK, 0 for NACK and -1 for DTX; with two bits the first is the higher. A CQI field \
    holds its bits the same way.

file_format: 1
