title: Two layers of 16QAM in EVA70
simulate: pdsch
batch: 40
stop: {errors: 100, max_subframes: 400}
settings:
  cell: {n_prb: 15}
  grant: {layers: 2, mcs: 14}
  channel: EVA70
axes:
  snr: {from: 8, to: 24, step: 4}
plot: {y: [bler, estimation_error_db]}
