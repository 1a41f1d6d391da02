id: ltea_csi_estimator
label: CSI Estimator
category: '[LTE-A]/Link Adaptation'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: csi
    label: CSI settings
    dtype: raw
    default: "ltea.CsiConfig('crs')"
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
-   id: receiver
    label: Receiver
    dtype: string
    default: mmse
    options: [mmse, irc, sic, irc-sic]
    option_labels: [MMSE, IRC, SIC, IRC and SIC]
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

outputs:
-   label: csi
    domain: stream
    dtype: short
    optional: true
-   id: csi
    domain: message
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= rnti <= 65535 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.csi_estimator(
            cell=${cell},
            csi=${csi},
            antennas=${antennas},
            rnti=${rnti},
            receiver=${receiver},
        )

documentation: |-
    Estimates the channel from CRS or CSI-RS, and chooses rank, precoder and CQIs. The stream \
    carries the first CQI, with the whole measurement in its tag for a Feedback Modulator. The \
    message has every layer's SINR too.

    The CQIs predict the UE's receiver, so choose the same as there.

file_format: 1
