import dataclasses

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, collect, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import UplinkGrant, phy
from gnuradio.ltea.hier.wiring import connect_ports
from gnuradio.ltea.sim.uplink_link import Uplink, UplinkSettings

CELL = ltea.Cell(6)


def single_link(grant, snr_db, antennas=2, **options):
    graph = gr.top_block()
    transmitter = ltea.uplink_transmitter(CELL, grant, feedback_timeout=60, **options)
    channel = ltea.fading_channel(CELL, grant.antennas, antennas, "EVA70", snr_db, direction="up")
    receiver = ltea.uplink_receiver(CELL, [grant], antennas)
    connect_ports(graph, grant.antennas, transmitter, channel)
    connect_ports(graph, antennas, channel, receiver)
    graph.msg_connect(receiver, "feedback", transmitter, "feedback")
    return graph, transmitter, receiver


@pytest.mark.parametrize("snr_db, whole", [(14, True), (2, False)])
def test_a_file_arrives_whole_or_its_gaps_are_named(rng, snr_db, whole):
    graph, transmitter, receiver = single_link(
        UplinkGrant(layers=2, mcs=16), snr_db, until_sent=True, max_transmissions=4
    )
    pdus, lost = Messages(graph, receiver, "pdus"), Messages(graph, receiver, "lost")
    failures = Messages(graph, transmitter, "failures")
    sent = [rng.bytes(100) for _ in range(200)]
    for data in sent:
        transmitter.send(data)
    transmitter.close()
    run(graph)
    numbers = [meta["number"] for meta, _ in pdus.pdus()]
    assert [data for _, data in pdus.pdus()] == [sent[number] for number in sorted(numbers)]
    assert (len(numbers) == 200) == whole == (not failures.dictionaries())
    assert set(range(max(numbers))) <= {*numbers, *(m["number"] for m in lost.dictionaries())}
    assert transmitter.statistics()["retransmissions"] > 10


@pytest.mark.parametrize("data", [True, False])
def test_control_bits_cross_a_flowgraph(rng, data):
    grant = UplinkGrant(mcs=4, data=data, ack_bits=2, ri_bits=1, cqi_bits=20)
    graph, transmitter, receiver = single_link(grant, 20, subframes=10)
    bits = rng.integers(2, size=(10, 23))
    bits[4, :2] = 255
    transmitter.send(rng.bytes(1000))  # padding is all zeros, and so is a NACK
    graph.connect(blocks.vector_source_b(bits.ravel().tolist()), transmitter)
    heard = Messages(graph, receiver, "uci")
    run(graph)
    found = [[*m["ack"], *m["ri"], *m["cqi"]] for m in heard.dictionaries()]
    assert found == [[bit for bit in row if bit <= 1] for row in bits.tolist()]
    assert receiver.statistics()["bits"] == 10 * 408 * data


def test_the_transmitter_blocks_give_the_samples_of_the_library():
    grant = UplinkGrant(layers=3, pmi=7, shift_mode="shift_and_cover")
    graph, transmitter = gr.top_block(), ltea.uplink_transmitter(CELL, grant, 1)
    sinks = collect(graph, transmitter, range(4))
    run(graph)
    grids = phy.ofdm_demodulate(CELL, [sink.data() for sink in sinks], "up")
    (result,) = phy.PuschReceiver(CELL, 4).receive([grant], 0, grids)
    assert np.allclose(grids, phy.pusch_transmit(CELL, grant, 0, result["blocks"]), atol=1e-5)


def area(grants, cells, planned=True):
    """Each cell has two antennas, and each UE reaches all of them."""
    graph = gr.top_block()
    graph.allocator = ltea.cyclic_shift_allocator(CELL, grants)
    graph.receiver = ltea.uplink_receiver(CELL, grants, 2, cells)
    sums = [blocks.add_cc() for _ in range(2 * cells)]
    for user, grant in enumerate(grants):
        transmitter = ltea.uplink_transmitter(CELL, grant, 30, feedback_timeout=60)
        channel = ltea.fading_channel(
            CELL, 2, 2 * cells, "EVA70", np.inf if user else 30, direction="up", seed=user
        )
        connect_ports(graph, 2, transmitter, channel)
        for antenna, adder in enumerate(sums):
            graph.connect((channel, antenna), (adder, user))
        if planned:
            graph.msg_connect(transmitter, "requests", graph.allocator, "requests")
            graph.msg_connect(graph.allocator, "plan", transmitter, "plan")
    for antenna, adder in enumerate(sums):
        graph.connect(adder, (graph.receiver, antenna))
    return graph


THREE = [UplinkGrant(100 + user, 2, 10, serving_cell=user) for user in range(3)]


@pytest.mark.parametrize("cells, errors", [(3, [0]), (1, range(50, 61))])
def test_three_cells_together_decode_what_one_cannot(cells, errors):
    graph = area(THREE, cells)
    measured = Messages(graph, graph.receiver, "measurements")
    run(graph)
    for user in range(3):
        totals = graph.receiver.statistics(user)
        assert totals["blocks"] == 60 and totals["block_errors"] in errors
    assert [ue["rnti"] for ue in measured.dictionaries()[-1]["ues"]] == [100, 101, 102]


def test_ues_without_a_plan_collide_and_are_counted():
    graph = area(THREE, 3, planned=False)
    run(graph)
    assert graph.receiver.detector.dropped() == 30 and graph.receiver.statistics()["bits"] == 0


def test_a_new_plan_reaches_the_ues_and_a_bad_one_is_refused():
    graph = area(THREE, 3)
    graph.allocator.set_grants(
        [dataclasses.replace(grant, layers=1, ports=2) for grant in THREE[:2]]
    )
    with pytest.raises(ValueError, match="collide"):
        graph.allocator.set_grants([UplinkGrant(100, n_prb=4), UplinkGrant(101)])
    graph.allocator._post(pmt.intern("grants"), pmt.from_long(3))
    run(graph)
    assert [graph.receiver.statistics(user)["layers"] for user in range(3)] == [30, 30, 0]
    assert [grant.first_shift for grant in graph.allocator.plan()] == [0, 6]
    assert graph.allocator.dropped() == 1


def link(**settings):
    graph = Uplink(
        UplinkSettings(**{"prb": 6, "tx": 4, "rx": 4, "layers": None, "mcs": None, **settings})
    )
    run(graph)
    return graph.summary()


def test_the_uplink_adapts_to_the_snr():
    low, middle, high = (link(snr=snr, subframes=400) for snr in (0, 12, 24))
    for key in ("throughput_mbps", "mean_layers"):
        assert low[key] < middle[key] < high[key]
    assert all(0.02 < result["bler"] < 0.16 for result in (low, middle, high))


def test_a_seed_fixes_an_adaptive_uplink_of_two_users():
    first, second, other = (link(users=2, snr=10, subframes=80, seed=seed) for seed in (1, 1, 2))
    assert first == second != other
