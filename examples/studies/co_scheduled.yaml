# Two UEs of one layer each share the band, on random precoders that differ.
title: MU detection with and without the co-scheduled UE's channel
simulate: pdsch
stop: {errors: 200, max_subframes: 1000}
settings:
  cell: {n_prb: 25}
  grant: {mcs: 12}
  users: 2
  tx: 4
  channel: EVA5
  precoding: random
  estimation_error: no
axes:
  rx: [2, 4]
  other_ue:
    - {label: other UE rejected, reject_partners: yes}
    - {label: other UE taken as noise, reject_partners: no}
  snr: {from: 0, to: 24, step: 3}
plot: {y: [bler, throughput_mbps]}
