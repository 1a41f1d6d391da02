"""Results and messages have the keys of release 0.1.0 beside today's."""

import numpy as np
from flowgraphs import Messages, run
from gnuradio import gr, ltea
from gnuradio.ltea import phy

CELL = ltea.Cell(15)
GRANTS = [ltea.Grant(100), ltea.Grant(101)]


def test_the_results_of_phy():
    grants = phy.allocate_pilots(CELL, GRANTS)
    plan = phy.pdsch_plan(CELL, grants[0])
    assert plan["elements"] == plan["n_re"]
    grids = np.array([phy.dmrs(CELL, 1, port=7) + phy.dmrs(CELL, 1, port=8)])
    found = phy.estimate_channel(CELL, grants[0], 1, grids)
    assert found["partners"] == found["co_scheduled"] != []
    assert found["strangers"] == found["other_scid"]


def test_the_measurements_of_a_receiver():
    graph, receiver = gr.top_block(), ltea.downlink_receiver(CELL, 2)
    sender = ltea.downlink_transmitter(CELL, GRANTS, 2, subframes=3)
    channel = ltea.fading_channel(CELL, 2, 2, "awgn", 30)
    for antenna in range(2):
        graph.connect((sender, antenna), (channel, antenna), (receiver, antenna))
    measured = Messages(graph, receiver, "measurements")
    run(graph)
    last = measured.dictionaries()[-1]
    assert len(last["partners"]) == len(last["co_scheduled"]) == 1 and len(last["strangers"]) == 0
