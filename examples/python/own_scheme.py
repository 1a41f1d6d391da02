"""A new DM-RS scheme, and a link that uses it. Run it with ./run python."""

from gnuradio import gr, ltea

# DM-RS near the subframe's middle, with complex OCCs; all four layers share one CDM group.
layout = ltea.PilotLayout(
    covers=[[1, 1j, 1, 1j], [1, -1j, 1, -1j], [1, 1j, -1, -1j], [1, -1j, -1, 1j]],
    subcarriers=[[2, 6, 10], [0, 4, 8]],
    symbols=[5, 6, 9, 10],
)
table = ltea.PilotTable([ltea.PilotRow([1, 2], "A", 2), ltea.PilotRow([1, 2, 5, 6], "A", 4)])
cell = ltea.Cell(15, pilot_layout=layout, pilot_table=table)

transmitter = ltea.downlink_transmitter(cell, [ltea.Grant(layers=4, cfi=2)], 4, 100, pdcch=True)
channel = ltea.fading_channel(cell, 4, 4, "EPA5", snr_db=30)
receiver = ltea.downlink_receiver(cell, 4, ue=ltea.UeConfig())  # it learns all from one DCI bit

graph = gr.top_block()
for antenna in range(4):
    graph.connect((transmitter, antenna), (channel, antenna), (receiver, antenna))
graph.run()
totals = receiver.statistics()
print(f"{totals['block_errors']} of {totals['blocks']} blocks failed")
