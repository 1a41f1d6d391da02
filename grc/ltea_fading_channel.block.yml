id: ltea_fading_channel
label: MIMO Fading Channel
category: '[LTE-A]/Air Interface'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: tx_antennas
    label: Transmit antennas
    dtype: int
    default: '1'
-   id: rx_antennas
    label: Receive antennas
    dtype: int
    default: '1'
-   id: channel
    label: Model
    dtype: string
    default: EPA5
    options: [awgn, flat5, EPA5, EVA5, EVA70, ETU70, ETU300, TDL-A30-5, TDL-C300-70, TDL-D100-70]
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: correlation
    label: Correlation
    dtype: string
    default: low
    options: [low, medium, high, xpol_high]
    hide: ${ 'all' if channel == 'awgn' else 'part' }
-   id: direction
    label: Direction
    dtype: string
    default: down
    options: [down, up]
    option_labels: [Downlink, Uplink]
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: first_column
    label: First column
    dtype: int
    default: '0'
    hide: ${ 'part' if channel == 'awgn' else 'all' }
-   id: first_row
    label: First row
    dtype: int
    default: '0'
    hide: ${ 'part' if channel == 'awgn' else 'all' }
-   id: cfo_hz
    label: Carrier offset (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: phase_noise_hz
    label: Phase noise (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: iq_gain_db
    label: I/Q gain (dB)
    dtype: real
    default: '0'
    hide: part
-   id: iq_phase_deg
    label: I/Q skew (degrees)
    dtype: real
    default: '0'
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ tx_antennas }

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ rx_antennas }

asserts:
- ${ 1 <= tx_antennas <= 8 }
- ${ 1 <= rx_antennas <= 8 }
- ${ channel.upper().rstrip('0123456789. ') in ('AWGN', 'FLAT', 'EPA', 'EVA', 'ETU') or channel.upper().startswith(('TDL', 'TAPS')) }
- ${ -100 <= snr_db <= 300 or snr_db == float('inf') }
- ${ correlation in ('low', 'medium', 'high', 'xpol_high') }
- ${ direction in ('down', 'up') }
- ${ 0 <= first_column <= 1023 }
- ${ 0 <= first_row <= 1023 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.fading_channel(
            cell=${cell},
            tx_antennas=${tx_antennas},
            rx_antennas=${rx_antennas},
            channel=${channel},
            snr_db=${snr_db},
            correlation=${correlation},
            direction=${direction},
            seed=${seed},
            first_column=${first_column},
            first_row=${first_row},
            cfo_hz=${cfo_hz},
            phase_noise_hz=${phase_noise_hz},
            iq_gain_db=${iq_gain_db},
            iq_phase_deg=${iq_phase_deg},
        )
    callbacks:
    - set_snr(${snr_db})
    - set_channel(${channel})

documentation: |-
    The 3GPP channel models with noise. Type any Doppler in Hz after flat, EPA, EVA or ETU. awgn \
    is a fixed matrix of full rank. The same seed gives the same channel and noise.

    TDL-C300-70 is that model of TR 38.901, with a delay spread of 300 ns at 70 Hz. Paths of your \
    own are written as taps 0:0 500:-3 @70, in ns and dB. The model may change while it runs: \
    'EVA' + str(doppler) follows a slider.

    Carrier offset, phase noise (the oscillator's line width) and I/Q imbalance are the receiver's.

    Where several transmitters reach one receiver over awgn, set First column to the number of \
    transmit antennas before this one's. Their columns of the matrix are then orthogonal, as far \
    as the receive antennas allow. First row does the same for several receivers.

    The SNR is per resource element and receive antenna, for a signal of power 1. float("inf") \
    adds no noise.

file_format: 1
