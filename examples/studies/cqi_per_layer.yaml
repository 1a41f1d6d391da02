# The closed loop. Each UE chooses its rank, and reports on PUCCH.
title: A CQI for each layer against LTE's two
simulate: link
batch: 400
stop: {errors: 100000, max_subframes: 2000}
settings: {prb: 15, tx: 4, rx: 4, mcs: auto, layers: auto, channel: EPA5, feedback: pucch}
axes:
  report: [lte, per-layer]
  receiver: [mmse, sic]
  use:
    - {label: SU, users: 1}
    - {label: Two UEs that may be paired, users: 2}
  snr: [5, 15, 25]
plot: {y: throughput_mbps, panels: use}
