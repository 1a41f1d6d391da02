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
-   id: mu
    label: MU-MIMO
    category: Scheduling
    dtype: string
    default: auto
    options: [auto, always, never]
    hide: part
-   id: bler_target
    label: BLER target
    category: Scheduling
    dtype: real
    default: '0.1'
    hide: part
-   id: mcs_rule
    label: MCS rule
    category: Scheduling
    dtype: string
    default: curves
    options: [curves, thresholds]
    hide: part
-   id: scheme
    label: Scheme file
    category: DM-RS
    dtype: file_open
    default: ''
    hide: part
-   id: pilot_table
    label: Pilot table
    category: DM-RS
    dtype: string
    default: lte
    options: [lte, joint14, joint15, joint14_balanced, joint15_balanced, joint24, first_and_count, each_layer, first_only]
    hide: part
-   id: pilot_layout
    label: DM-RS layout
    category: DM-RS
    dtype: string
    default: lte
    options: [lte, walsh, sparse, dft, separate]
    hide: part
-   id: agreed_use
    label: Agreed use
    category: DM-RS
    dtype: string
    default: none
    options: [none, a2, a4, b2, b4, ab2, ab4]
    hide: part
-   id: signal_cover
    label: Signal the OCC
    category: DM-RS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: preset_layers
    label: Preset layers
    category: DM-RS
    dtype: raw
    default: 'None'
    hide: part
-   id: same_overhead
    label: Same overhead in SU and MU
    category: DM-RS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: su_group
    label: CDM group in SU
    category: DM-RS
    dtype: string
    default: any
    options: [any, A, B]
    hide: part
-   id: mu_group
    label: CDM group in MU
    category: DM-RS
    dtype: string
    default: any
    options: [any, A, B]
    hide: part
-   id: keep_use
    label: Keep the use in HARQ
    category: DM-RS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: non_orthogonal
    label: Non-orthogonal MU
    category: DM-RS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: overlap
    label: Overlap in MU
    category: DM-RS
    dtype: real
    default: '1.0'
    hide: part
-   id: pucch_scheme
    label: PUCCH preset
    category: PUCCH
    dtype: string
    default: lte
    options: [lte, ack18, ack12, ack18_extended, cqi_spaced, cqi_spaced_2, cqi_spaced_3, cqi_two_pilots, cqi_one_pilot, cqi_one_pilot_3]
    hide: part
-   id: pucch_cqi
    label: CQI preset beside it
    category: PUCCH
    dtype: string
    default: lte
    options: [lte, cqi_spaced, cqi_spaced_2, cqi_spaced_3, cqi_two_pilots, cqi_one_pilot, cqi_one_pilot_3]
    hide: part
-   id: pucch_shifts
    label: Cyclic shifts
    category: PUCCH
    dtype: int
    default: '6'
    hide: part
-   id: pucch_base
    label: Base sequence
    category: PUCCH
    dtype: string
    default: lte
    options: [lte, zadoff_chu]
    hide: part
-   id: pucch_root
    label: Zadoff-Chu root
    category: PUCCH
    dtype: int
    default: '1'
    hide: part
-   id: pucch_hopping
    label: Shift hopping
    category: PUCCH
    dtype: string
    default: symbol
    options: [symbol, slot, none]
    hide: part
-   id: joint_ack
    label: Code ACK with CQI
    category: PUCCH
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: dft_spread
    label: DFT spreading
    category: PUCCH
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: ack_resource
    label: ACK resource
    category: PUCCH
    dtype: string
    default: cce
    options: [cce, configured]
    hide: part
-   id: sortd
    label: Two ports (SORTD)
    category: PUCCH
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: pucch_estimator
    label: Estimator
    category: PUCCH
    dtype: string
    default: joint
    options: [joint, average, interpolate]
    hide: part
-   id: pucch_search
    label: Search all shifts
    category: PUCCH
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: data_mapping
    label: Data mapping
    category: Layers and CSI
    dtype: string
    default: lte
    options: [lte, one-codeword, auto, own1, own2, own3, own4, own5, own6, own7, own8]
    hide: part
-   id: report
    label: Report
    category: Layers and CSI
    dtype: string
    default: lte
    options: [lte, per-layer, one-codeword, no-pmi, subbands, own1, own2, own3, own4, own5, own6, own7, own8]
    hide: part
-   id: rotation
    label: Rotation
    category: Layers and CSI
    dtype: int
    default: '0'
    hide: part
-   id: data_mappings
    label: Data mappings in the DCI
    category: Layers and CSI
    dtype: raw
    default: '()'
    hide: part
-   id: report_mappings
    label: Report mappings in the DCI
    category: Layers and CSI
    dtype: raw
    default: '()'
    hide: part
-   id: joint_mcs
    label: Joint layers and MCS
    category: Layers and CSI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: csi_source
    label: Reference signal
    category: Layers and CSI
    dtype: string
    default: csi_rs
    options: [csi_rs, crs]
    hide: part
-   id: criterion
    label: Rank criterion
    category: Layers and CSI
    dtype: string
    default: throughput
    options: [throughput, capacity, information]
    hide: part
-   id: subset
    label: Codebook subset
    category: Layers and CSI
    dtype: raw
    default: 'None'
    hide: part
-   id: cycling
    label: Precoder cycling
    category: Layers and CSI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: subbands
    label: Sub-band reports
    category: Layers and CSI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: joint_rank
    label: Code RI with CQI
    category: Layers and CSI
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: cqi_scale
    label: CQI scale
    category: Layers and CSI
    dtype: string
    default: lte
    options: [lte, linear]
    hide: part
-   id: cyclic_shift
    label: Cyclic shift n1
    category: Uplink DM-RS
    dtype: int
    default: '0'
    hide: part
-   id: shift_mode
    label: Shift mode
    category: Uplink DM-RS
    dtype: string
    default: lte
    options: [lte, shift, cover_first, shift_and_cover, shift_and_pairs]
    hide: part
-   id: delta
    label: Delta
    category: Uplink DM-RS
    dtype: raw
    default: 'None'
    hide: part
-   id: shift_priority
    label: Keep apart first
    category: Uplink DM-RS
    dtype: string
    default: users
    options: [users, layers]
    hide: part
-   id: cs_min
    label: Separation that suffices
    category: Uplink DM-RS
    dtype: int
    default: '6'
    hide: part
-   id: comb
    label: Comb
    category: Uplink DM-RS
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: uplink_mimo
    label: Uplink MIMO
    category: Uplink DM-RS
    dtype: string
    default: precoded
    options: [precoded, per-antenna, diversity]
    hide: part
-   id: slot_hopping
    label: Slot hopping
    category: Uplink DM-RS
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
            mu=${mu},
            bler_target=${bler_target},
            mcs_rule=${mcs_rule},
            scheme=${scheme},
            pilot_table=${pilot_table},
            pilot_layout=${pilot_layout},
            agreed_use=${agreed_use},
            signal_cover=${signal_cover},
            preset_layers=${preset_layers},
            same_overhead=${same_overhead},
            su_group=${su_group},
            mu_group=${mu_group},
            keep_use=${keep_use},
            non_orthogonal=${non_orthogonal},
            overlap=${overlap},
            pucch_scheme=${pucch_scheme},
            pucch_cqi=${pucch_cqi},
            pucch_shifts=${pucch_shifts},
            pucch_base=${pucch_base},
            pucch_root=${pucch_root},
            pucch_hopping=${pucch_hopping},
            joint_ack=${joint_ack},
            dft_spread=${dft_spread},
            ack_resource=${ack_resource},
            sortd=${sortd},
            pucch_estimator=${pucch_estimator},
            pucch_search=${pucch_search},
            data_mapping=${data_mapping},
            report=${report},
            rotation=${rotation},
            data_mappings=${data_mappings},
            report_mappings=${report_mappings},
            joint_mcs=${joint_mcs},
            csi_source=${csi_source},
            criterion=${criterion},
            subset=${subset},
            cycling=${cycling},
            subbands=${subbands},
            joint_rank=${joint_rank},
            cqi_scale=${cqi_scale},
            cyclic_shift=${cyclic_shift},
            shift_mode=${shift_mode},
            delta=${delta},
            shift_priority=${shift_priority},
            cs_min=${cs_min},
            comb=${comb},
            uplink_mimo=${uplink_mimo},
            slot_hopping=${slot_hopping},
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

    The UEs learn the schemes over the air, and docs/options.md explains each. A scheme file \
    overrules the presets. Pilots, mappings and DCIs other than LTE's, cycling, and MU-MIMO on the \
    downlink need mode 9. The codebook subset lists ranks or (rank, PMI) pairs, such as \
    [1, (2, 1)]. The mappings in the DCI are 2 to 8 names, such as ["lte", "one-codeword"]. A delta \
    of None leaves the increment of the uplink's shifts to the rule.

file_format: 1
