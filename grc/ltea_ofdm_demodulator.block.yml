id: ltea_ofdm_demodulator
label: OFDM / SC-FDMA Demodulator
category: '[LTE-A]/Air Interface'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: direction
    label: Direction
    dtype: string
    default: down
    options: [down, up]
    option_labels: [Downlink, Uplink]
-   id: first_tti
    label: First TTI
    dtype: int
    default: '0'
    hide: part
-   id: advance
    label: Window advance
    dtype: int
    default: '-1'
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 0 <= first_tti <= 10**15 }
- ${ direction in ('down', 'up') }
- ${ -1 <= advance <= cell.fft_size * (144 if cell.cp == 'normal' else 512) // 2048 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.ofdm_demodulator(
            cell=${cell},
            antennas=${antennas},
            direction=${direction},
            first_tti=${first_tti},
            advance=${advance},
        )

documentation: |-
    Turns samples, starting with a subframe, into resource grids. Samples without tags are \
    numbered from the first TTI (10 x frame number + subframe).

    The advance is how many samples early a signal may be; -1 chooses a few.

file_format: 1
