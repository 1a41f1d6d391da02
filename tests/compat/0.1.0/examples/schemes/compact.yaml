# All four parts of a scheme. Each is optional. Try: ltea link --layers 4 --scheme compact.yaml
version: 1
pilot_layout:
  covers:
    - [1, j, 1, j]
    - [1, -j, 1, -j]
    - [1, j, -1, -j]
    - [1, -j, -1, j]
pilot_table:
  - {index: 0, pilots: P1, groups: A, occ: 2, mode: SU MU}
  - {index: 1, pilots: P2, groups: A, occ: 2, mode: MU}
  - {index: 2, pilots: P1 P2, groups: A, occ: 2}
  - {index: 3, pilots: P1 P2 P5, groups: A, occ: 4}
  - {index: 4, pilots: P1 P2 P5 P6, groups: A, occ: 4}
pucch_scheme:
  ack:
    symbols: 7
    pilots: [1, 2, 4, 5]
    pilot_cover: walsh
    data_cover: dft
  cqi: cqi_spaced_3
  base: zadoff_chu
  root: 5
  hopping: slot
layer_mapping:
  data: [2+1, 3+1]
  report: [2+1+1]
