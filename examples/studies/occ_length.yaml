# The table joint14 has P1 P2 with OCC length 2 in row 1, and with length 4 in row 12. Each panel's SNR
# is about 2 dB above what the true channel needs for 10 % BLER, so that a worse estimate shows.
title: OCC length and OCC set over Doppler
simulate: pdsch
stop: {errors: 200, max_subframes: 500}
settings:
  cell: {n_prb: 15, pilot_table: joint14}
  grant: {layers: 2, mcs: 16}
  tx: 4
  rx: 4
  channel: EVA
  estimation_error: no
axes:
  occs:
    - {label: true channel, true_channel: yes}
    - {label: lte, cell.pilot_layout: lte}
    - {label: walsh, cell.pilot_layout: walsh}
    - {label: dft, cell.pilot_layout: dft}
    - label: sparse, at the same energy
      cell.pilot_layout:
        - [1.4142, 0, 1.4142, 0]
        - [0, 1.4142, 0, 1.4142]
        - [1.4142, 0, -1.4142, 0]
        - [0, 1.4142, 0, -1.4142]
  use:
    - {label: "two ports, OCC length 2, 9 dB", grant.pilot_index: 1, snr: 9}
    - {label: "two ports, OCC length 4, 9 dB", grant.pilot_index: 12, snr: 9}
    - {label: "four ports of two UEs, OCC length 4, 18 dB", users: 2, snr: 18}
  doppler: [5, 70, 150, 225, 300, 450, 600]
plot: {x: doppler, y: [throughput_mbps], panels: use}
