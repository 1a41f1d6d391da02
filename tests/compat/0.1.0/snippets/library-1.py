import numpy as np
from gnuradio import ltea
from gnuradio.ltea import phy

cell, grant, tti = ltea.Cell(25), ltea.Grant(layers=4, mcs=12), 1
sizes = [word["tbs"] // 8 for word in phy.pdsch_plan(cell, grant, tti)["codewords"]]
payloads = [np.random.bytes(size) for size in sizes]

ports = phy.pdsch_transmit(cell, grant, tti, payloads)
sent = phy.ofdm_modulate(cell, phy.precode(cell, grant, tti, ports, antennas=4))
grids = phy.ofdm_demodulate(cell, phy.Fading(cell, 4, 4, "EVA5", snr_db=30).execute(sent))

assert phy.PdschReceiver(cell, antennas=4).receive(grant, tti, grids) == payloads
assert phy.estimate_channel(cell, grant, tti, grids)["channel"].shape == (4, 4, 14, 300)
