from gnuradio import ltea

cell = ltea.Cell(pilot_table=ltea.ExplicitSignalling(with_use=False, groups="A"))
assert cell.encode_pilots([2, 5], "A", 4) == (2 - 1) + 8 * (2 - 1)
assert cell.decode_pilots(9).partners == (1, 6)
