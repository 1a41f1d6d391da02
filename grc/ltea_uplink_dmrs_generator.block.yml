id: ltea_uplink_dmrs_generator
label: Uplink DMRS Generator
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: ports
    label: Antenna ports
    dtype: int
    default: '1'
    options: ['1', '2', '4']
-   id: srs_common
    label: SRS of the cell
    dtype: raw
    default: ltea.SrsCommon()
    hide: part
-   id: srs
    label: SRS
    dtype: raw
    default: None
    hide: part

inputs:
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(ports) }

outputs:
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(ports) }

asserts:
- ${ 1 <= ports <= 4 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_dmrs_generator(
            cell=${cell},
            ports=${ports},
            srs_common=${srs_common},
            srs=${srs},
        )

documentation: |-
    Adds a UE's DM-RS, with the cyclic shifts, OCCs and comb of the grant in the tag.

    An SRS is an ltea.SrsConfig. Its subframes must be among the cell's shortened ones.

file_format: 1
