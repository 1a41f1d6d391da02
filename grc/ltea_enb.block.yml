id: ltea_enb
label: Base Station (eNB)
category: '[LTE-A]/Radios'
flags: [python]

parameters:
-   id: n_prb
    label: PRBs
    dtype: int
    default: '25'
    options: ['6', '15', '25', '50', '75', '100']
-   id: cell_id
    label: Cell ID
    dtype: int
    default: '0'
-   id: tx_antennas
    label: Transmit antennas
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8']
-   id: rx_antennas
    label: Receive antennas
    dtype: int
    default: '1'
-   id: mode
    label: Transmission mode
    dtype: raw
    default: 'None'
    options: ['None', '1', '2', '3', '4', '9']
    option_labels: [Automatic, '1', '2', '3', '4', '9']
-   id: sample_rate
    label: Sample rate
    dtype: raw
    default: 'None'
    hide: ${ 'part' if sample_rate is None else 'none' }
-   id: range_km
    label: Range (km)
    dtype: real
    default: '14'
    hide: part
-   id: harq_delay
    label: HARQ delay
    dtype: int
    default: '4'
    hide: ${ 'part' if harq_delay == 4 else 'none' }
-   id: back_off_db
    label: Back-off (dB)
    dtype: real
    default: '15'
    hide: part
-   id: plmn
    label: Network
    dtype: string
    default: 001-01
    hide: part
-   id: band
    label: Band
    dtype: int
    default: '7'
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
-   id: users
    label: Data ports
    category: Data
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
-   id: scheme
    label: Scheme file
    category: Schemes
    dtype: file_open
    default: ''
    hide: part
-   id: pilot_table
    label: Pilot table
    category: Schemes
    dtype: string
    default: lte
    options: [lte, joint14, joint15, joint14_balanced, joint15_balanced, joint24, first_and_count, each_layer, first_only]
    hide: part
-   id: pilot_layout
    label: DM-RS layout
    category: Schemes
    dtype: string
    default: lte
    options: [lte, walsh, sparse, dft, separate]
    hide: part
-   id: pucch_scheme
    label: PUCCH preset
    category: Schemes
    dtype: string
    default: lte
    options: [lte, ack18, ack12, ack18_extended, cqi_spaced, cqi_spaced_2, cqi_spaced_3, cqi_two_pilots, cqi_one_pilot, cqi_one_pilot_3]
    hide: part
-   id: data_mapping
    label: Data mapping
    category: Schemes
    dtype: string
    default: lte
    options: [lte, one-codeword]
    hide: part
-   id: report
    label: Report
    category: Schemes
    dtype: string
    default: lte
    options: [lte, per-layer, one-codeword, no-pmi]
    hide: part
-   id: rotation
    label: Rotation
    category: Schemes
    dtype: int
    default: '0'
    hide: part
-   id: cqi_scale
    label: CQI scale
    category: Schemes
    dtype: string
    default: lte
    options: [lte, linear]
    hide: part
-   id: subset
    label: Codebook subset
    category: Schemes
    dtype: raw
    default: 'None'
    hide: part
-   id: cyclic_shift
    label: Cyclic shift n1
    category: Schemes
    dtype: int
    default: '0'
    hide: part
-   id: shift_mode
    label: Shift mode
    category: Schemes
    dtype: string
    default: lte
    options: [lte, shift, cover_first, shift_and_cover, shift_and_pairs]
    hide: part
-   id: delta
    label: Delta
    category: Schemes
    dtype: raw
    default: 'None'
    hide: part
-   id: comb
    label: Comb
    category: Schemes
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ rx_antennas }
-   id: pdus
    domain: message
    multiplicity: ${ users }
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ tx_antennas }
-   id: pdus
    domain: message
    multiplicity: ${ users }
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
- ${ n_prb in (6, 15, 25, 50, 75, 100) }
- ${ 0 <= cell_id <= 503 }
- ${ tx_antennas in (1, 2, 4, 8) }
- ${ 4 <= harq_delay <= 24 }
- ${ 1 <= band <= 64 }
- ${ 1 <= users <= 8 }
- ${ 1 <= rx_antennas <= 8 }
- ${ 1 <= back_off_db <= 60 }
- ${ not (udp and tun) }
- ${ subframes >= 0 }
- ${ 1 <= threads <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.enb(
            n_prb=${n_prb},
            cell_id=${cell_id},
            tx_antennas=${tx_antennas},
            rx_antennas=${rx_antennas},
            mode=${mode},
            sample_rate=${sample_rate},
            range_km=${range_km},
            harq_delay=${harq_delay},
            back_off_db=${back_off_db},
            plmn=${plmn},
            band=${band},
            subframes=${subframes},
            verbose=${verbose},
            threads=${threads},
            users=${users},
            udp=${udp},
            tun=${tun},
            tun_address=${tun_address},
            pcap=${pcap},
            scheme=${scheme},
            pilot_table=${pilot_table},
            pilot_layout=${pilot_layout},
            pucch_scheme=${pucch_scheme},
            data_mapping=${data_mapping},
            report=${report},
            rotation=${rotation},
            cqi_scale=${cqi_scale},
            subset=${subset},
            cyclic_shift=${cyclic_shift},
            shift_mode=${shift_mode},
            delta=${delta},
            comb=${comb},
        )

documentation: |-
    A whole base station between a radio's source and its sink: an FDD cell that up to eight UEs \
    can join. The link is open: there is no core network, NAS or ciphering.

    Sample n of the inputs and of the outputs is the same instant, and the streams have no gaps. \
    Radio Source and Radio Sink see to that. A sample rate of None is the cell's standard one. A \
    HARQ delay above LTE's 4 subframes gives a slow host more time, but only this module's UEs \
    can follow it.

    Each data port carries one UE's datagrams as PDUs. UDP ports are a list of (IN, OUT) pairs on \
    127.0.0.1, one for each UE, such as [(5000, 5001)]. In their place a TUN device, with an \
    address such as 10.45.0.1/24, carries IP packets. The capture file is for Wireshark, and is \
    overwritten. The flowgraph ends after the given subframes, unless that is 0.

    The UEs learn the schemes over the air. A scheme file overrules the presets. Pilots and \
    mappings other than LTE's, and the report no-pmi, which cycles the precoders, need mode 9. The \
    codebook subset lists ranks or (rank, PMI) pairs, such as [1, (2, 1)]. A delta of None puts \
    each UE's uplink shifts as far apart as they can lie.

file_format: 1
