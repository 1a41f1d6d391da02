from gnuradio import ltea
from gnuradio.ltea import PucchUe, phy

cell = ltea.Cell(pucch_scheme=ltea.PucchScheme("ack18", "cqi_spaced", hopping="slot"))
ues = phy.allocate_pucch(cell, [PucchUe("2")] * 2 + [PucchUe("1a")] * 13)
assert [phy.pucch_place(cell, ue)["block"] for ue in ues] == [0] * 14 + [1]
