id: variable_ltea_tagged_radio
label: Tagged Radio
category: '[LTE-A]/Radios'
flags: [show_id, python]

parameters:
-   id: rate
    label: Sample rate
    dtype: real
    default: 7.68e6
-   id: rx_antennas
    label: Receive antennas
    dtype: int
    default: '1'
-   id: tx_antennas
    label: Transmit antennas
    dtype: int
    default: '1'
-   id: tx_delay_us
    label: Transmit delay (us)
    dtype: real
    default: '0'
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '3'
    hide: part

# The radio is opened when the flowgraph runs, and not while it is drawn.
value: ${ 0 }

templates:
    imports: from gnuradio import ltea
    var_make: |-
        self.${id} = ${id} = ltea.tagged_radio(
            rate=${rate},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas},
            tx_delay_us=${tx_delay_us},
            timeout=${timeout},
        )

documentation: |-
    A radio made of gr-uhd's blocks. Give its ID to an RX Time Sink after the USRP Source, a TX \
    Time Source before the USRP Sink, a Radio Source and a Radio Sink.

file_format: 1
