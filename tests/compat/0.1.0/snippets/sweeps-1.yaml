title: Two layers in EVA70
simulate: pdsch
stop: {errors: 100, max_subframes: 2000}
settings:
  cell: {n_prb: 25}
  grant: {layers: 2}
  channel: EVA70
axes:
  grant.mcs: [5, 15]
  snr: {from: 0, to: 20, step: 2}
