# Two UEs of two layers. The channels' rms delay spreads are 0, 43, 357 and 991 ns.
title: Uplink estimation error over delay spread
simulate: pusch
batch: 30
stop: {max_subframes: 150}
settings:
  cell: {n_prb: 15}
  grant: {layers: 2, n_prb: 12, mcs: 10}
  users: 2
  rx: 4
  snr: 20
axes:
  plan:
    - {label: "UEs first, increment 1", priority: users, cs_min: 1}
    - {label: "UEs first, increment 2", priority: users, cs_min: 2}
    - {label: "UEs first, widest", priority: users}
    - {label: "layers first, widest", priority: layers}
  shift_mode: [shift, cover_first, shift_and_cover]
  channel: [flat5, EPA5, EVA5, ETU5]
plot: {x: channel, y: estimation_error_db, panels: shift_mode}
