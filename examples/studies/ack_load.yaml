# UEs of equal mean power on one PRB, each silent a quarter of the time.
title: ACK errors with 1 to 18 UEs
simulate: pucch
batch: 200
stop: {errors: 300, min_subframes: 2000, max_subframes: 10000}
settings:
  cell: {n_prb: 6, pucch_scheme: ack18}
  snr: -6
axes:
  channel: [EPA5, EVA70, ETU300]
  users: [1, 2, 4, 6, 9, 12, 15, 18]
plot: {x: users, y: [missed_ack, false_ack, nack_to_ack]}
