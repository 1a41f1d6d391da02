"""A chain of the single blocks makes the grids that the whole-subframe block makes."""

import numpy as np
import pytest
from flowgraphs import run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea.hier.wiring import connect_ports

CELL = ltea.Cell(15, 3, crs_ports=4, csi_rs_ports=4, csi_rs_config=1, csi_rs_subframe_config=1)
GRANTS = [
    ltea.Grant(mode=2, mcs=4),
    ltea.Grant(mode=3, layers=2, mcs=12),
    ltea.Grant(mode=4, layers=3, pmi=5, mcs=9, swap=True),
    ltea.Grant(mode=9, layers=1, mcs=20, prbs=range(4)),
    ltea.Grant(mode=9, layers=4, mcs=15),
]


@pytest.mark.parametrize("grant", GRANTS, ids=lambda grant: f"{grant.mode}-{grant.layers}")
def test_the_chain_and_the_whole_subframe_agree(rng, grant):
    graph, layers = gr.top_block(), 4
    mac, allocator = ltea.downlink_mac(CELL, [grant], 11), ltea.pilot_allocator(CELL)
    mac.send(rng.bytes(20000))
    encoder, layer_mapper = ltea.dlsch_encoder(CELL, 100, 2), ltea.layer_mapper("2+2", cell=CELL)
    mapper, multiplexer = ltea.pdsch_mapper(CELL, layers), ltea.cell_multiplexer(CELL, 4, 1)
    graph.connect(mac, allocator, encoder)
    connect_ports(
        graph, 2, encoder, ltea.scrambler(CELL, 2), ltea.qam_mapper(CELL, 2), layer_mapper
    )
    connect_ports(graph, layers, layer_mapper, mapper)
    chain, whole = ltea.frame_generator(CELL, 4, True), ltea.pdsch_transmitter(CELL, 4, True)
    pilots, precoder = ltea.dmrs_generator(CELL, layers), ltea.precoder(CELL, layers, 4)
    graph.connect(mapper, pilots, precoder, multiplexer, chain)
    graph.connect(allocator, whole)
    sinks = []
    for source in (chain, whole):
        sinks.append(blocks.vector_sink_c(source.output_signature().sizeof_stream_item(0) // 8, 16))
        graph.connect(source, sinks[-1])
    run(graph)
    one, other = (np.array(sink.data()) for sink in sinks)
    assert np.count_nonzero(one) > 11 * 14 * 48 and np.allclose(one, other, atol=1e-5)
