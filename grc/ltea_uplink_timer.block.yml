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
-   id: clocked
    label: Follow received samples
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: in
    domain: stream
    dtype: complex
-   label: rx
    domain: stream
    dtype: complex
    hide: ${ not clocked }
-   id: state
    domain: message
    optional: true
    hide: ${ not clocked }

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
            clocked=${clocked},
        )

documentation: |-
    Goes after the Feedback Transmitter of a UE that synchronises by itself. Output sample n \
    belongs to the time of received sample n, and zeros fill the time without a lock.

    For a radio, let it follow the received samples of one antenna, and give it the receiver's \
    state. It then sends zeros from the start, and turns rx_time tags into tx_time tags.

file_format: 1
