id: variable_ltea_soapy_radio
label: SoapySDR Radio
category: '[LTE-A]/Radios'
flags: [show_id, python]

parameters:
-   id: device
    label: Device
    dtype: string
    default: driver=lime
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
-   id: rx_frequency
    label: Receive carrier (Hz)
    dtype: real
    default: 2560e6
-   id: tx_frequency
    label: Transmit carrier (Hz)
    dtype: real
    default: 2680e6
-   id: rx_gain
    label: Receive gain (dB)
    dtype: real
    default: '20'
-   id: tx_gain
    label: Transmit gain (dB)
    dtype: real
    default: '20'
-   id: agc
    label: AGC
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: rx_antenna
    label: Receive connector
    dtype: string
    default: ''
    hide: part
-   id: tx_antenna
    label: Transmit connector
    dtype: string
    default: ''
    hide: part
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: clock_source
    label: Clock source
    dtype: string
    default: ''
    hide: part
-   id: time_source
    label: Time source
    dtype: string
    default: ''
    hide: part
-   id: stream_args
    label: Stream arguments
    dtype: string
    default: ''
    hide: part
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
        self.${id} = ${id} = ltea.soapy_radio(
            device=${device},
            rate=${rate},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas},
            rx_frequency=${rx_frequency},
            tx_frequency=${tx_frequency},
            rx_gain=${rx_gain},
            tx_gain=${tx_gain},
            agc=${agc},
            rx_antenna=${rx_antenna},
            tx_antenna=${tx_antenna},
            bandwidth=${bandwidth},
            clock_source=${clock_source},
            time_source=${time_source},
            stream_args=${stream_args},
            tx_delay_us=${tx_delay_us},
            timeout=${timeout},
        )

documentation: |-
    A full-duplex SoapySDR device that transmits by its time stamps. Give its ID to a Radio \
    Source and a Radio Sink. What is left empty or 0 stays as the driver has it.

    Transmitting needs a cable with attenuators, or a licence.

file_format: 1
