id: ltea_plain_dmrs_generator
label: DMRS Generator (plain)
category: '[LTE-A]/Plain Streams'
flags: [python]

parameters:
-   id: covers
    label: Covers
    dtype: raw
    default: '[[1, 1], [1, -1]]'
-   id: c_init
    label: Sequence seed (c_init)
    dtype: int
    default: '1'
-   id: period
    label: Period (covers)
    dtype: int
    default: '300'
    hide: part

outputs:
-   label: port
    domain: stream
    dtype: complex
    multiplicity: ${ len(covers) }
    optional: true

asserts:
- ${ len(set(map(len, covers))) == 1 }
- ${ all(map(any, covers)) }
- ${ 0 <= c_init < 2**31 }
- ${ 1 <= period }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.dmrs_generator(
            covers=${covers},
            c_init=${c_init},
            period=${period},
        )

documentation: |-
    A reference signal for each row of Covers: LTE's QPSK sequence (TS 36.211 6.10.3.1) times \
    that orthogonal cover code. It repeats after Period lengths of the cover.

    A row of ones gives the bare sequence. Multiply what is received by its conjugate, and the \
    plain OCC Despreader then gives each port's channel.

file_format: 1
