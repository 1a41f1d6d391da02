from gnuradio import ltea

cell = ltea.Cell(pilot_table="joint15")
first, second = ltea.phy.allocate_pilots(cell, [ltea.Grant(1, layers=2), ltea.Grant(2, layers=1)])
assert (first.pilot_index, second.pilot_index) == (13, 11)
row = cell.decode_pilots(11)
assert (row.pilots, row.occ, row.partners) == ((5,), 4, (1, 2, 6))
