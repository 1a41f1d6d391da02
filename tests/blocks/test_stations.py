"""ltea.enb and ltea.ue in flowgraphs."""

import json
import tempfile

import numpy as np
import pytest
from checkout import ltea as command
from flowgraphs import Messages, collect, feed, run
from gnuradio import blocks, gr, ltea
from stations import addresses, until

RATE = 1.92e6
SUBFRAME = 1920


def alone(end, source=None):
    """A flowgraph in which an end with one antenna hears nothing, and what it sends."""
    graph = gr.top_block()
    graph.connect(source or blocks.null_source(gr.sizeof_gr_complex), end)
    return graph, collect(graph, end, [0])[0]


def test_a_base_station_ends_after_its_subframes_and_has_sent_a_cell_that_leads_its_input():
    enb = ltea.enb(6, 301, subframes=100)
    graph, sent = alone(enb)
    run(graph)
    samples = np.array(sent.data(), np.complex64)
    assert enb.statistics()["subframes"] == 100
    assert 102 * SUBFRAME <= len(samples) <= 107 * SUBFRAME and abs(samples).max() <= 1

    graph, monitor = gr.top_block(), ltea.cell_monitor(RATE)
    feed(graph, [samples], monitor)
    events = Messages(graph, monitor, "events")
    run(graph)
    found = {(e["type"], e["pci"], e.get("crc_ok")) for e in events.dictionaries()}
    assert {("cell", 301, None), ("pdsch", 301, True)} <= found


@pytest.mark.parametrize("make", [lambda: ltea.enb(6), lambda: ltea.ue(RATE)], ids=["enb", "ue"])
def test_an_end_sends_before_it_has_received_and_ends_with_its_input(make):
    graph, sent = alone(make(), blocks.vector_source_c([]))
    run(graph)
    assert len(sent.data()) >= SUBFRAME


def test_datagrams_wait_a_second_for_a_connection_and_every_one_is_counted():
    counts = []
    for subframes in (900, 1100):
        enb = ltea.enb(6, users=2, subframes=subframes)
        for data, user in [(b"a", 0), (b"b", 1), (b"", 0), (bytes(8189), 1)]:
            enb.send(data, user)
        graph, _ = alone(enb)
        run(graph)
        totals = enb.statistics()
        counts.append((totals["waiting_datagrams"], totals["dl"]["dropped"], enb.dropped()))
    assert counts == [(2, 2, 2), (0, 4, 4)]


def test_the_queue_of_pdus_is_bounded():
    ue = ltea.ue(RATE, subframes=1)
    for _ in range(2200):
        ue.send(bytes(8000))
    run(alone(ue)[0])
    totals = ue.statistics()
    assert 15 < totals["waiting_datagrams"] * 8000 / 2**20 <= 16
    assert totals["waiting_datagrams"] + totals["ul"]["dropped"] == 2200


def on_radios(folder, enb, ue):
    """A flowgraph for each, with two antennas downwards and one upwards."""
    graphs = [gr.top_block(), gr.top_block()]
    down, up = addresses(folder, "down", 2), addresses(folder, "up", 1)
    for graph, end, tx, rx in zip(graphs, (enb, ue), (down, up), (up, down)):
        radio = ltea.zmq_radio(tx, rx, RATE)
        source, sink = ltea.radio_source(radio), ltea.radio_sink(radio)
        for antenna in range(len(rx)):
            graph.connect((source, antenna), (end, antenna))
        for antenna in range(len(tx)):
            graph.connect((end, antenna), (sink, antenna))
    return graphs


def test_decode_learns_the_schemes_from_a_recording_and_follows_their_change(rng, tmp_path):
    schemes = {
        "pilot_table": "joint24",
        "pilot_layout": "dft",
        "cycling": True,
        "subset": [(2, 0), (2, 2)],
    }
    enb, ue = ltea.enb(6, 5, 2, 1, **schemes), ltea.ue(RATE, 1, 2)
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        graphs = on_radios(folder, enb, ue)
        sent, arrived = collect(graphs[0], enb, [0, 1]), Messages(graphs[1], ue, "pdus")
        events = Messages(graphs[1], ue, "events")

        def cross():
            total = arrived.store.num_messages() + 30
            for _ in range(30):
                enb.send(rng.bytes(1000))
            until(lambda: arrived.store.num_messages() == total)

        try:
            for graph in graphs:
                graph.start()
            cross()
            tti = enb.change_schemes(
                pilot_table="joint15", cycling=False, subset=[2], joint_mcs=True
            )
            until(lambda: [e["type"] for e in events.dictionaries()].count("config") == 2)
            cross()
        finally:
            for graph in graphs:
                graph.stop()
                graph.wait()
    length = min(len(sink.data()) for sink in sent)
    np.array([sink.data()[:length] for sink in sent], np.complex64).T.tofile(tmp_path / "cell.cf32")
    rnti = arrived.pdus()[0][0]["rnti"]
    done = command(f"decode {tmp_path}/cell.cf32 --rate {RATE} --rx 2 --rnti {rnti} --json")
    found = [json.loads(line) for line in done.stdout.splitlines()]
    assert [e["pilot_table"] for e in found if e["type"] == "schemes"] == ["joint24"]
    first, second = (e for e in found if e["type"] == "config")
    assert (first["mode"], first["cycling"], first["subset"]) == (9, True, "2:0,2:2")
    assert (10 * second["sfn"] + second["subframe"], second["joint_mcs"]) == (tti % 10240, True)
    own = [e for e in found if e["type"] == "pdsch" and e["rnti"] == rnti and e["mode"] == 9]
    assert sum(e["crc_ok"] for e in own) > 0.9 * len(own)
    assert {e["sample"] > second["sample"] for e in own if e["crc_ok"] and e["codeword"]} == {
        False,
        True,
    }


def test_pdus_cross_both_ways_and_finish_releases_the_ue(rng):
    enb, ue = ltea.enb(6, 5, 2, 1), ltea.ue(RATE, 1, 2)
    datagrams = [rng.bytes(size) for size in rng.integers(1, 1000, 40)]
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        graphs = on_radios(folder, enb, ue)
        for data in datagrams:
            enb.send(data)
        graphs[1].msg_connect(ue, "pdus", ue, "pdus")
        echoes, blocks_sent = Messages(graphs[0], enb, "pdus"), Messages(graphs[0], enb, "mac")
        events = Messages(graphs[1], ue, "events")

        def kinds():
            return [event["type"] for event in events.dictionaries()]

        try:
            for graph in graphs:
                graph.start()
            until(lambda: echoes.store.num_messages() == len(datagrams))
            tti = enb.change_schemes(shift_mode="shift", delta=2)
            until(lambda: kinds().count("config") == 2)
            (connection,) = enb.statistics()["connections"]
            enb.finish()
            graphs[0].wait()
            until(lambda: "released" in kinds())
        finally:
            for graph in graphs:
                graph.stop()
                graph.wait()
    assert [data for _, data in echoes.pdus()] == datagrams
    config = [event for event in events.dictionaries() if event["type"] == "config"][-1]
    assert (config["tti"] % 10240, config["delta"]) == (tti % 10240, 2)
    with pytest.raises(ValueError, match="mode is 4; precoder cycling needs mode 9"):
        enb.change_schemes(report="no-pmi")
    assert {header["rnti"] for header, _ in echoes.pdus()} == {connection["rnti"]}
    assert [kind for kind in kinds() if kind in ("cell", "connected")][:2] == ["cell", "connected"]
    directions = {(header["direction"], header["rnti"]) for header, _ in blocks_sent.pdus()}
    assert {
        ("down", 0xFFFF),
        ("down", connection["rnti"]),
        ("up", connection["rnti"]),
    } <= directions
