id: ltea_recording_source
label: Recording Source
category: '[LTE-A]/Air Interface'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
    default: ''
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
-   id: sample_rate
    label: Sample rate (0 = the file's)
    dtype: real
    default: '0'
-   id: format
    label: Format
    dtype: enum
    default: "''"
    options: ["''", "'cf32'", "'ci16'", "'ci8'", "'cu8'", "'cf64'", "'ci32'", "'cu16'", "'cf32_be'", "'ci16_be'"]
    option_labels: [The file's, cf32, ci16, ci8, cu8, cf64, ci32, cu16, cf32 big-endian, ci16 big-endian]
    hide: part
-   id: offset
    label: Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if offset else 'part' }
-   id: skip
    label: Skip (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if skip else 'part' }
-   id: seconds
    label: Length (s, 0 = all)
    dtype: real
    default: '0'
    hide: ${ 'none' if seconds else 'part' }
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: swap_iq
    label: Swap I and Q
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: correct
    label: Correct by a cell search
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: dataset
    label: Variable or recording
    dtype: string
    default: ''
    hide: part

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ sample_rate >= 0 }
- ${ skip >= 0 }
- ${ seconds >= 0 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.recording_source(
            path=${path},
            antennas=${antennas},
            sample_rate=${sample_rate},
            format=${format},
            offset=${offset},
            skip=${skip},
            seconds=${seconds},
            repeat=${repeat},
            swap_iq=${swap_iq},
            correct=${correct},
            dataset=${dataset},
        )

documentation: |-
    Plays SigMF, WAV, SDRangel's .sdriq, NumPy, MATLAB, text, the files of the File Meta Sink, or \
    raw samples, as fast as they are taken. For the file's rate in other blocks, give a Variable \
    the value ltea.recording_rate(FILE).

    The offset is moved to the centre. Swapped I and Q, and a wrong extension, are corrected where \
    that finds an LTE cell. The tags rx_time, rx_rate and rx_freq mark the start, each gap and each \
    change of frequency.

file_format: 1
