# The closed loop. Each UE reports the given rank, and the scheduler may serve fewer layers.
title: A CQI for each layer against LTE's two
simulate: link
batch: 300
stop: {errors: 100000, max_subframes: 2400}
settings: {prb: 15, tx: 4, rx: 4, mcs: auto, fewer_layers: yes, channel: EPA5, feedback: ideal}
axes:
  report: [lte, per-layer]
  layers: [3, 4]
  use:
    - {label: SU, users: 1}
    - {label: MU of three UEs, users: 3}
  snr: [5, 15, 25]
plot: {y: throughput_mbps, panels: use}
