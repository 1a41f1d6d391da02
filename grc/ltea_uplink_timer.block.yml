id: ltea_uplink_timer
label: Uplink Timer
category: '[LTE-A]/Air Interface'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: advance
    label: Advance in samples
    dtype: int
    default: '0'

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: out
    domain: stream
    dtype: complex

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_timer(
            cell=${cell},
            advance=${advance},
        )

documentation: |-
    Goes after the Feedback Transmitter of a UE that synchronises by itself. Output sample n \
    belongs to the time of received sample n, and zeros fill the time without a lock.

file_format: 1
