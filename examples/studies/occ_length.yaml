# The table joint14 has P1 P2 with OCC length 2 in row 1, and with length 4 in row 12.
title: OCC length and OCC set over Doppler
simulate: pdsch
stop: {errors: 200, max_subframes: 1000}
settings:
  cell: {n_prb: 15, pilot_table: joint14}
  grant: {layers: 2, mcs: 16}
  tx: 4
  rx: 4
  channel: EVA
  snr: 20
axes:
  cell.pilot_layout: [walsh, sparse, dft]
  use:
    - {label: "two ports, OCC length 2", grant.pilot_index: 1}
    - {label: "two ports, OCC length 4", grant.pilot_index: 12}
    - {label: "four ports of two UEs, OCC length 4", users: 2}
  doppler: [5, 70, 150, 225, 300, 450, 600]
plot: {x: doppler, y: [throughput_mbps, estimation_error_db], panels: use}
