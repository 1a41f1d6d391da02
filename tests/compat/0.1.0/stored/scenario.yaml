simulate: pdsch
batch: 4
stop: {errors: 1000, max_subframes: 20}
settings:
  cell: {n_prb: 6, pilot_table: ../examples/schemes/compact.csv}
  grant: {mcs: 12}
  harq: 2
axes: {snr: [2, 8]}
