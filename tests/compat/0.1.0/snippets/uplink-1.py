from gnuradio import ltea
from gnuradio.ltea import phy

cell = ltea.Cell(25)
grants = phy.allocate_shifts(cell, [ltea.UplinkGrant(rnti, layers=2) for rnti in (1, 2, 3)])
assert [phy.pusch_plan(cell, grant)["shifts"] for grant in grants] == [[0, 2], [4, 6], [8, 10]]
