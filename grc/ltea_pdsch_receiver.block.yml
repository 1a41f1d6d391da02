id: ltea_pdsch_receiver
label: PDSCH Receiver
category: '[LTE-A]/Downlink Receiver'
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
-   id: rnti
    label: RNTI
    dtype: int
    default: '100'
    hide: ${ 'none' if ue is None else 'all' }
-   id: layers
    label: Layers
    dtype: int
    default: '1'
-   id: standing
    label: Standing grant
    dtype: raw
    default: 'None'
    hide: ${ 'part' if ue is None else 'all' }
-   id: ue
    label: 'UE, to read PDCCH'
    dtype: raw
    default: 'None'
-   id: max_iterations
    label: Turbo iterations
    dtype: int
    default: '8'
    hide: part
-   id: max_transmissions
    label: HARQ transmissions
    dtype: int
    default: '4'
    hide: part
-   id: threads
    label: Decoder threads
    dtype: int
    default: '1'
    hide: part
-   id: receiver
    label: Receiver
    dtype: string
    default: mmse
    options: [mmse, irc, sic, irc-sic]
    option_labels: [MMSE, IRC, SIC, IRC and SIC]
    hide: part

inputs:
-   label: grids
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(antennas) }
-   id: reported
    domain: message
    optional: true

outputs:
-   label: tb
    domain: stream
    dtype: byte
    multiplicity: ${ min(layers, 2) }
    optional: true
-   label: layer
    domain: stream
    dtype: complex
    multiplicity: ${ layers }
    optional: true
-   id: blocks
    domain: message
    optional: true
-   id: measurements
    domain: message
    optional: true
-   id: control
    domain: message
    optional: true
    hide: ${ ue is None }

asserts:
- ${ 1 <= antennas <= 8 }
- ${ 1 <= rnti <= 65535 }
- ${ 1 <= layers <= 8 }
- ${ 1 <= max_iterations <= 64 }
- ${ 1 <= max_transmissions <= 28 }
- ${ 1 <= threads <= 16 }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pdsch_receiver(
            cell=${cell},
            antennas=${antennas},
            rnti=${rnti},
            layers=${layers},
            standing=${standing},
            ue=${ue},
            max_iterations=${max_iterations},
            max_transmissions=${max_transmissions},
            threads=${threads},
            receiver=${receiver},
        )

documentation: |-
    Resource grids to transport blocks: the work of the blocks from the OCC Despreader to the \
    DL-SCH Decoder in one, and with a UE that of the Control Decoder too. It is faster than their \
    chain, which is there for changing a step.

    "reported" takes the UE's PMI reports from its feedback block, for a DCI 2 that refers to them.

    IRC also rejects other cells, and SIC cancels a decoded codeword.

file_format: 1
