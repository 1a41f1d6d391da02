id: variable_ltea_zmq_radio
label: ZeroMQ Radio
category: '[LTE-A]/Radios'
flags: [show_id, python]

parameters:
-   id: tx
    label: Transmit addresses
    dtype: raw
    default: "['tcp://127.0.0.1:2000']"
-   id: rx
    label: Receive addresses
    dtype: raw
    default: "['tcp://127.0.0.1:2001']"
-   id: rate
    label: Sample rate
    dtype: real
    default: 7.68e6
-   id: absent
    label: An absent peer
    dtype: string
    default: wait
    options: [wait, zeros]
    option_labels: [Stops time, Is silence]
    hide: part

# The radio is opened when the flowgraph runs, and not while it is drawn.
value: ${ 0 }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.zmq_radio(
            tx=${tx},
            rx=${rx},
            rate=${rate},
            absent=${absent},
        )

documentation: |-
    The ZeroMQ radio of srsRAN 4G, with one address for each antenna and direction. It binds the \
    transmit addresses and connects to the others. Give its ID to a Radio Source and a Radio Sink.

file_format: 1
