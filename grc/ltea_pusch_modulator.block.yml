id: ltea_pusch_modulator
label: PUSCH Modulator
category: '[LTE-A]/Uplink Data'
flags: [python]

parameters:
-   id: cell
    label: Cell
    dtype: raw
    default: ltea.Cell()
-   id: grant
    label: Grant
    dtype: raw
    default: ltea.UplinkGrant()

inputs:
-   label: schedule
    domain: stream
    dtype: byte
    vlen: ${ cell.schedule_length() }
-   label: uci
    domain: stream
    dtype: byte
    hide: ${ not grant.uci_bits }

outputs:
-   label: ports
    domain: stream
    dtype: complex
    vlen: ${ cell.grid_length(grant.antennas) }

templates:
    imports: from gnuradio import ltea
    make: |-
        ltea.pusch_modulator(
            cell=${cell},
            grant=${grant},
        )

documentation: |-
    Codes, multiplexes, scrambles and modulates a UE's transport blocks, spreads them with a DFT, \
    and precodes them. If the grant has control fields, "uci" has a byte for each of their bits in \
    every subframe: ACK, RI, then CQI. 255 stands for none.

file_format: 1
