import time

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, collect, feed, run, tag
from gnuradio import blocks, gr, ltea, pdu
from gnuradio.ltea import phy
from gnuradio.ltea.hier.wiring import connect_ports


class Downlink:
    def __init__(self, cell, grants, tx=2, rx=2, channel="EPA5", snr_db=35, **options):
        self.graph = gr.top_block()
        self.transmitter = ltea.downlink_transmitter(cell, grants, tx, **options)
        self.receivers = [ltea.downlink_receiver(cell, rx, grant.rnti) for grant in grants]
        for seed, receiver in enumerate(self.receivers):
            self.channel = ltea.fading_channel(cell, tx, rx, channel, snr_db, seed=seed)
            connect_ports(self.graph, tx, self.transmitter, self.channel)
            connect_ports(self.graph, rx, self.channel, receiver)
        self.pdus = [Messages(self.graph, receiver, "pdus") for receiver in self.receivers]

    def carry(self, *pdus_by_user):
        for user, pdus in enumerate(pdus_by_user):
            for data in pdus:
                self.transmitter.send(data, user)
        self.transmitter.close()
        run(self.graph)
        return [[data for _, data in found.pdus()] for found in self.pdus]


def pdus_of(rng, *sizes):
    return [rng.bytes(size) for size in sizes]


@pytest.mark.parametrize(
    "n_prb, layers",
    [(6, 1), (15, 2), (25, 3), (50, 4), (75, 2), (100, 2), (15, 5), (6, 6), (15, 7), (25, 8)],
)
def test_the_users_bytes_come_out_the_same_and_nothing_is_printed(rng, capfd, n_prb, layers):
    antennas = 2 if layers <= 2 else 8
    cell = ltea.Cell(n_prb, 77, crs_ports=2, csi_rs_ports=antennas, csi_rs_subframe_config=1)
    sent = pdus_of(rng, 1, 0, 100, 40000, 7, 1500)
    link = Downlink(cell, [ltea.Grant(layers=layers, mcs=6)], antennas, antennas, until_sent=True)
    assert link.carry(sent) == [sent]
    assert capfd.readouterr() == ("", "")


def test_256qam_with_a_limited_soft_buffer(rng):
    grant = ltea.Grant(layers=2, mcs=(24, 20), qam256=True, soft_buffer_bits=40000)
    sent = pdus_of(rng, 30000)
    assert Downlink(ltea.Cell(), [grant], channel="awgn", until_sent=True).carry(sent) == [sent]


@pytest.mark.parametrize(
    "table, layers",
    [
        ("lte", [1, 1]),
        ("joint14", [1, 1]),
        ("joint15", [2, 2]),
        ("joint14", [1, 2, 1]),
        ("joint15", [1] * 4),
    ],
)
def test_mu_users_each_get_their_own_data(rng, table, layers):
    grants = [ltea.Grant(200 + user, count, mcs=8) for user, count in enumerate(layers)]
    sent = [pdus_of(rng, 3000, 500 * user) for user in range(len(layers))]
    link = Downlink(ltea.Cell(15, pilot_table=table), grants, 4, 4, until_sent=True)
    measurements = Messages(link.graph, link.receivers[0], "measurements")
    assert link.carry(*sent) == sent
    assert len(measurements.dictionaries()[0]["partners"]) == sum(layers[1:])


def test_users_side_by_side_in_frequency(rng):
    grants = [ltea.Grant(1, 2, prbs=range(0, 25, 2)), ltea.Grant(2, 1, prbs=range(1, 25, 2))]
    sent = [pdus_of(rng, 4000), pdus_of(rng, 2000)]
    assert Downlink(ltea.Cell(), grants, until_sent=True).carry(*sent) == sent


def test_the_run_ends_when_every_pdu_source_has(rng):
    link = Downlink(ltea.Cell(), [ltea.Grant(1), ltea.Grant(2)], 2, 4, until_sent=True)
    sent = [pdus_of(rng, 100), pdus_of(rng, *[100] * 200)]
    for user, pdus in enumerate(sent):
        to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
        source = blocks.vector_source_b(list(b"".join(pdus)))
        link.graph.connect(source, blocks.stream_to_tagged_stream(1, 1, 100, "packet_len"), to_pdus)
        link.graph.msg_connect(to_pdus, "pdus", link.transmitter, f"pdus{user}")
    run(link.graph)
    assert [[data for _, data in found.pdus()] for found in link.pdus] == sent


def test_lost_pdus_are_counted_and_named_and_the_rest_are_right(rng, capfd):
    sent = pdus_of(rng, *[300] * 200)
    link = Downlink(ltea.Cell(6), [ltea.Grant(mcs=16)], 1, 1, "EPA70", 14, subframes=500)
    link.carry(sent)
    received = {meta["number"]: data for meta, data in link.pdus[0].pdus()}
    lost = sorted(set(range(200)) - set(received))
    assert 10 < len(lost) < 190 and link.receivers[0].statistics()["lost_pdus"] == len(lost)
    assert all(data == sent[number] for number, data in received.items())
    assert f"PDU {lost[0]} is lost" in "".join(capfd.readouterr())


def test_acks_follow_the_crc_four_subframes_later():
    link = Downlink(
        ltea.Cell(6), [ltea.Grant(layers=2, mcs=(0, 25))], channel="awgn", snr_db=8, subframes=7
    )
    (acks,) = collect(link.graph, link.receivers[0], [0], blocks.vector_sink_s)
    run(link.graph)
    assert acks.data() == [ltea.DTX, 2, 2, 2, 2, ltea.DTX, 2]
    assert [pmt.to_python(t.value)["tti"] for t in acks.tags()] == list(range(4, 11))


def test_grants_and_snr_change_while_running():
    link = Downlink(ltea.Cell(6), [ltea.Grant()], channel="awgn", max_layers=2)

    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition(link.receivers[0].statistics()):
            assert time.monotonic() < deadline
            time.sleep(0.01)

    link.graph.start()
    try:
        wait_for(lambda totals: totals["grants"] > 0)
        link.transmitter.set_grants([ltea.Grant(layers=2)])
        wait_for(lambda totals: totals["layers"] > totals["grants"] + 10)
        assert link.receivers[0].statistics()["block_errors"] == 0
        link.channel.set_snr(-10)
        wait_for(lambda totals: totals["block_errors"] > 0)
    finally:
        link.graph.stop()
        link.graph.wait()


def recorded(cell, grant, subframes):
    graph = gr.top_block()
    transmitter = ltea.downlink_transmitter(cell, [grant], 2, subframes)
    transmitter.send(b"over the air")
    sinks = collect(graph, transmitter, (0, 1))
    run(graph)
    return np.array([sink.data() for sink in sinks]), sinks[0].tags()


def test_the_tag_on_the_air_tells_only_what_a_dci_would():
    _, tags = recorded(ltea.Cell(6), ltea.Grant(precoder=[0.6, 0.8j]), 2)
    (grant,) = pmt.to_python(tags[1].value)["grants"]
    assert grant["pilot_index"] == 0 and not {"pmi", "precoder", "shared_layers"} & set(grant)


def test_the_blocks_send_what_the_numpy_functions_do():
    cell, grant = ltea.Cell(15, 3, crs_ports=2), ltea.Grant(layers=2, pmi=1)
    grids = phy.ofdm_demodulate(cell, recorded(cell, grant, 2)[0][:, cell.subframe_samples :])
    payloads = phy.PdschReceiver(cell, 2).receive(grant, 1, grids)
    expected = phy.precode(cell, grant, 1, phy.pdsch_transmit(cell, grant, 1, payloads), 2)
    assert np.allclose(grids, expected + phy.crs(cell, 1) + phy.control(cell, 1, 1), atol=1e-4)


def test_untagged_samples_need_only_a_standing_grant_and_a_cut_end_is_reported(capfd):
    cell, grant = ltea.Cell(100), ltea.Grant(layers=2)
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(cell, 2, standing=grant)
    feed(graph, recorded(cell, grant, 3)[0][:, :-100], receiver)
    pdus = Messages(graph, receiver, "pdus")
    run(graph)
    assert [data for _, data in pdus.pdus()] == [b"over the air"]
    assert receiver.statistics()["blocks"] == 4 and receiver.statistics()["block_errors"] == 0
    assert "of a subframe's 30720 items" in "".join(capfd.readouterr())


@pytest.mark.parametrize("shift", [-2, 3])
def test_a_tag_that_a_filter_moved_still_counts(shift):
    cell = ltea.Cell(15)
    samples, tags = recorded(cell, ltea.Grant(), 4)
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(cell, 2)
    feed(
        graph,
        np.roll(samples, shift, 1),
        receiver,
        [tag(t.offset + shift, "subframe", t.value) for t in tags[1:]],
    )
    run(graph)
    assert receiver.statistics()["blocks"] == 3 and receiver.statistics()["block_errors"] == 0


@pytest.mark.parametrize(
    "value, reason",
    [
        (5, "it must be a dictionary"),
        ({"tti": -1}, "tti is -1; it must be 0 to"),
        ({"grants": [{"mcs": 99}]}, "mcs is 99; it must be 0 to 28"),
        ({"grants": [{"colour": 1}]}, "no field 'colour'"),
        ({"grants": [{"pilot_index": 7}]}, "reserves"),
        ({"grants": [{"pilot_index": 15, "layers": 8}]}, "the grant has 8 layers"),
    ],
)
def test_a_bad_tag_costs_one_subframe(capfd, value, reason):
    cell = ltea.Cell(15)
    samples, tags = recorded(cell, ltea.Grant(), 4)
    tags[2] = tag(tags[2].offset, "subframe", pmt.to_pmt(value))
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(cell, 2)
    feed(graph, samples, receiver, tags)
    (acks,) = collect(graph, receiver, [0], blocks.vector_sink_s)
    run(graph)
    assert acks.data() == [1, 1, ltea.DTX, 1]
    assert reason in "".join(capfd.readouterr())


def test_a_packet_larger_than_a_stock_buffer_passes_and_wrong_ones_are_dropped(rng):
    cell, grant = ltea.Cell(100), ltea.Grant(mcs=20)
    (word,) = phy.pdsch_plan(cell, grant)["codewords"]
    soft = rng.standard_normal(word["coded_bits"]).astype(np.float32)
    subframe = pmt.dict_add(pmt.to_pmt({"tti": 1}), pmt.intern("grant"), grant.to_pmt())
    packets = {5: 10, 15: len(soft)}  # five stray items, a short packet, then the right one
    tags = [tag(at, "packet_len", pmt.from_long(length)) for at, length in packets.items()]
    tags += [tag(at, "subframe", subframe) for at in packets]
    graph, descrambler = gr.top_block(), ltea.descrambler(cell)
    graph.connect(blocks.vector_source_f([0] * 15 + soft.tolist(), tags=tags), descrambler)
    (sink,) = collect(graph, descrambler, [0], blocks.vector_sink_f)
    run(graph)
    assert descrambler.dropped() == 2
    assert np.array_equal(sink.data(), [0, *phy.descramble(soft, word["c_init"])])


@pytest.mark.parametrize("mode, threads", [(9, 1), (9, 3), (3, 2)])
def test_the_receiver_in_one_block_gives_what_the_chain_does(mode, threads):
    cell, graph = ltea.Cell(50, crs_ports=2), gr.top_block()
    sender = ltea.downlink_transmitter(cell, [ltea.Grant(layers=2, mcs=17, mode=mode)], 2, 40)
    grids = ltea.ofdm_demodulator(cell, 2)
    connect_ports(graph, 2, sender, ltea.fading_channel(cell, 2, 2, "EVA70", 13), grids)
    whole = ltea.pdsch_receiver(cell, 2, layers=2, threads=threads)
    despreader, detector = ltea.occ_despreader(cell, 2), ltea.mmse_detector(cell, 2, 2)
    demapper, decoder = ltea.qam_demapper(cell, 2), ltea.dlsch_decoder(cell, 2)
    graph.connect(grids, whole)
    graph.connect(grids, despreader, ltea.channel_estimator(cell, 2), (detector, 1))
    graph.connect(grids, detector)
    for port in range(4):  # with one layer for each codeword, there is nothing to demap
        graph.connect((detector, port), (demapper, port))
    connect_ports(graph, 2, demapper, ltea.descrambler(cell, 2), decoder)
    found = [Messages(graph, block, "blocks") for block in (whole, decoder)]
    run(graph)
    ours, theirs = ([data for _, data in messages.pdus()] for messages in found)
    assert len(ours) == len(theirs) and 0 < ours.count(b"") < len(ours)
    # On DM-RS the whole receiver estimates again after a failed CRC, and may save that block.
    assert all(a == b or (mode == 9 and b == b"") for a, b in zip(ours, theirs))
