id: ltea_uplink_receiver
label: Uplink Receiver
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grants
    label: Grants
    dtype: raw
    default: '[ltea.UplinkGrant()]'
-   id: antennas
    label: Antennas of each cell
    dtype: int
    default: '1'
-   id: cells
    label: Cells
    dtype: int
    default: '1'
-   id: standing
    label: Grants stand without tags
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: first_tti
    label: First TTI
    dtype: int
    default: '0'
    hide: part
-   id: max_iterations
    label: Turbo iterations
    dtype: int
    default: '8'
    hide: part
-   id: reassemble
    label: Reassemble PDUs
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '4'
    hide: part
-   id: srs_common
    label: SRS of the cell
    dtype: raw
    default: ltea.SrsCommon()
    hide: part
-   id: srs
    label: SRS of each UE
    dtype: raw
    default: '[]'
    hide: part

inputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: ${ antennas * cells }
-   id: granted
    domain: message
    optional: true

outputs:
-   label: ue
    domain: stream
    dtype: complex
    multiplicity: ${ len(grants) }
    optional: true
-   id: feedback
    domain: message
    optional: true
-   id: measurements
    domain: message
    optional: true
-   id: pdus
    domain: message
    multiplicity: ${ len(grants) }
    optional: true
-   id: lost
    domain: message
    multiplicity: ${ len(grants) }
    optional: true
-   id: blocks
    domain: message
    multiplicity: ${ len(grants) }
    optional: true
-   id: uci
    domain: message
    multiplicity: ${ len(grants) }
    optional: true

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= cells <= 8 }
- ${ 0 <= first_tti <= 10**15 }
- ${ 1 <= max_iterations <= 64 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 1 <= len(grants) <= 16 }
- ${ antennas * cells <= 8 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.uplink_receiver(
            cell=${cell},
            grants=${grants},
            antennas=${antennas},
            cells=${cells},
            standing=${standing},
            first_tti=${first_tti},
            max_iterations=${max_iterations},
            reassemble=${reassemble},
            max_transmissions=${max_transmissions},
            srs_common=${srs_common},
            srs=${srs},
        )

documentation: |-
    The whole receiver of one cell, or of several that detect together: samples, starting with a \
    subframe, to the PDUs of each UE. The grants name the UEs; those of each subframe come on \
    "granted" from an Uplink DCI Generator, or else in the tags that the transmitters put on the samples.

    "feedback" takes the ACKs to the transmitters without loss.

    An SRS is an ltea.SrsConfig. Its subframes must be among the cell's shortened ones.

file_format: 1
