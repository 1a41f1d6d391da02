id: ltea_channel_estimator
label: Channel Estimator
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

inputs:
-   label: dmrs
    domain: stream
    dtype: complex
    vlen: ${ cell.despread_length(antennas) }

outputs:
-   label: channel
    domain: stream
    dtype: complex
    vlen: ${ cell.estimate_length(antennas) }
-   id: measurements
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.channel_estimator(
            cell=${cell},
            antennas=${antennas},
        )

documentation: |-
    Estimates noise power, delay spread and Doppler from the despread DM-RS, decides which \
    co-scheduled UEs are present, and interpolates the channel in frequency and time. It \
    smooths across PRGs where the DM-RS show that the precoder goes on.

file_format: 1
