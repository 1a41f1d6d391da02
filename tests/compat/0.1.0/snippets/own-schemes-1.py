from gnuradio import ltea

cell = ltea.Cell(25).with_scheme("examples/schemes/compact.yaml")
assert cell.decode_pilots(4).pilots == (1, 2, 5, 6)

cell = ltea.Cell(pilot_layout="dft", pilot_table=[("P1 P5", "A", 2), ("P1..P4", "AB", 4)])
assert cell.decode_pilots(0).pilots == (1, 5)
