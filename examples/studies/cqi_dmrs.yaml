# One UE's report of 10 bits. The presets differ in where the two DM-RS lie among seven symbols.
title: CQI DM-RS spacing and channel estimate over Doppler
simulate: pucch
batch: 500
stop: {errors: 300, max_subframes: 10000}
settings:
  cell: {n_prb: 6}
  format: 2
  cqi_bits: 10
  channel: EVA
  snr: -1
  silent: 0
  false_alarm: 0.5
axes:
  dmrs:
    - {label: DM-RS at 2 and 4, cell.pucch_scheme: cqi_spaced}
    - {label: DM-RS at 2 and 5, cell.pucch_scheme: cqi_spaced_2}
    - {label: DM-RS at 1 and 5, cell.pucch_scheme: cqi_spaced_3}
  estimator: [average, interpolate, joint]
  doppler: [5, 300, 600, 900, 1200]
plot: {x: doppler, y: cqi_error, panels: estimator}
