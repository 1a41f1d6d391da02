id: ltea_ue
label: UE
category: '[LTE-A]/Radios'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '7.68e6'
-   id: tx_antennas
    label: Transmit antennas
    dtype: int
    default: '1'
    options: ['1', '2', '4']
-   id: rx_antennas
    label: Receive antennas
    dtype: int
    default: '1'
-   id: category
    label: UE category
    dtype: raw
    default: 'None'
    options: ['None', '1', '2', '3', '4', '5', '6', '7', '8']
    option_labels: [By antennas, '1', '2', '3', '4', '5', '6', '7', '8']
    hide: part
-   id: receiver
    label: Receiver
    dtype: string
    default: mmse
    options: [mmse, irc, sic, irc-sic]
    option_labels: [MMSE, IRC, SIC, IRC and SIC]
    hide: part
-   id: identity
    label: Identity
    dtype: raw
    default: '""'
    hide: part
-   id: carrier_ratio
    label: Uplink over downlink carrier
    dtype: real
    default: '1'
    hide: part
-   id: back_off_db
    label: Back-off (dB)
    dtype: real
    default: '15'
    hide: part
-   id: subframes
    label: Subframes
    dtype: int
    default: '0'
    hide: part
-   id: verbose
    label: Print status
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: udp
    label: UDP ports
    category: Data
    dtype: raw
    default: '[]'
    hide: ${ 'none' if udp else 'part' }
-   id: tun
    label: TUN device
    category: Data
    dtype: string
    default: ''
    hide: ${ 'none' if tun else 'part' }
-   id: tun_address
    label: TUN address
    category: Data
    dtype: string
    default: ''
    hide: part
-   id: pcap
    label: Capture file
    category: Data
    dtype: file_save
    default: ''
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ rx_antennas }
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ tx_antennas }
-   id: pdus
    domain: message
    optional: true
-   id: events
    domain: message
    optional: true
-   id: status
    domain: message
    optional: true
-   id: mac
    domain: message
    optional: true

asserts:
- ${ sample_rate > 0 }
- ${ tx_antennas in (1, 2, 4) }
- ${ 1 <= rx_antennas <= 8 }
- ${ 1 <= back_off_db <= 60 }
- ${ not (udp and tun) }
- ${ subframes >= 0 }
- ${ 1 <= threads <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.ue(
            sample_rate=${sample_rate},
            tx_antennas=${tx_antennas},
            rx_antennas=${rx_antennas},
            category=${category},
            identity=${identity},
            carrier_ratio=${carrier_ratio},
            back_off_db=${back_off_db},
            subframes=${subframes},
            verbose=${verbose},
            threads=${threads},
            udp=${udp},
            tun=${tun},
            tun_address=${tun_address},
            pcap=${pcap},
            receiver=${receiver},
        )

documentation: |-
    A whole UE between a radio's source and its sink. It finds a cell, connects, and connects \
    again after an outage. It is told nothing of the cell, but the sample rate must cover it.

    Sample n of the inputs and of the outputs is the same instant, and the streams have no gaps. \
    Radio Source and Radio Sink see to that.

    Datagrams pass as PDUs, and through one UDP pair such as [(5002, 5003)] or a TUN device, as in \
    Base Station. UEs of one cell need different identities. Give a number of 40 bits, or a text, \
    which is hashed together with the host's name and the UDP or TUN settings.

file_format: 1
