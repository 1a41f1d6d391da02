"""What is delivered plus what is counted lost equals what was sent, in order."""

import struct
import time

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, feed, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import phy
from gnuradio.ltea.hier.wiring import connect_ports

CELL = ltea.Cell(15, crs_ports=2)


class Eraser(gr.sync_block):
    """Blanks the control region in some subframes, and most of the data in others."""

    def __init__(self, control, data):
        super().__init__("eraser", [np.complex64], [np.complex64])
        self.control, self.data = control, data

    def work(self, inputs, outputs):
        tti, place = np.divmod(self.nitems_read(0) + np.arange(len(inputs[0])), 3840)
        blank = np.where(place < 3840 // 7, self.control[tti], self.data[tti] & (place > 1500))
        outputs[0][:] = np.where(blank, 0, inputs[0])
        return len(outputs[0])


class Relay(gr.basic_block):
    def __init__(self, change):
        super().__init__("relay", None, None)
        self.change = change
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, message):
        self.message_port_pub(pmt.intern("out"), pmt.to_pmt(self.change(pmt.to_python(message))))


def lossy_link(seed, missed=0, erased=0, lost=0, lied=0, fallback=0, transmissions=4):
    """Each loss is a chance for each subframe. The last 120 subframes have none."""
    rng, count = np.random.default_rng(seed), 400
    control, data, dtx, lies, falls = rng.random((5, count + 4)) < np.c_[
        [missed, erased, lost, lied, fallback]
    ] * (np.arange(count + 4) < count - 120)
    choices = rng.integers(0, 2, (count, 3)).tolist()

    def schedule(request):
        two, swap, fast = choices[request["tti"]]
        grant = {"mode": 4, "pmi": 1, "layers": 1 + two, "swap": bool(two and swap)}
        if falls[request["tti"]]:
            grant = {"mode": 2, "fallback_from": 4}
        return {"tti": request["tti"], "grants": [{**grant, "cfi": 2, "mcs": 5 + 3 * fast}]}

    def spoil(message):
        tti, (ue,) = message["tti"], message["ues"]
        acks = [True, True] if lies[tti] else [] if dtx[tti] else ue["acks"]
        return {"tti": tti, "ues": [{"rnti": 100, "acks": acks}]}

    graph, grants = gr.top_block(), [ltea.Grant(mode=2, cfi=2)]
    sender = ltea.downlink_transmitter(
        CELL, grants, 2, count, False, 2, False, transmissions, 60, True
    )
    channel, uplink = ltea.fading_channel(CELL, 2, 2, "awgn", 25), ltea.ideal_feedback()
    ue = ltea.UeConfig(mode=4)
    receiver = ltea.downlink_receiver(CELL, 2, ue=ue, max_transmissions=transmissions)
    erasers, scheduler, liar = (
        [Eraser(control, data) for _ in range(2)],
        Relay(schedule),
        Relay(spoil),
    )
    for antenna, eraser in enumerate(erasers):
        graph.connect((sender, antenna), eraser, (channel, antenna), (receiver, antenna))
    graph.connect(receiver, uplink)
    graph.msg_connect(uplink, "feedback", liar, "in")
    graph.msg_connect(liar, "out", sender, "feedback")
    graph.msg_connect(sender, "requests", scheduler, "in")
    graph.msg_connect(scheduler, "out", sender, "grants")
    pdus, losses = Messages(graph, receiver, "pdus"), Messages(graph, receiver, "lost")
    sent = [rng.bytes(size) for size in rng.integers(0, 600, 180)]
    for pdu in sent:
        sender.send(pdu)
    run(graph)

    found = [(meta["number"], data) for meta, data in pdus.pdus()]
    gone = [message["number"] for message in losses.dictionaries()]
    assert found == [(number, pdu) for number, pdu in enumerate(sent) if number not in gone]
    assert gone == sorted(set(gone)) and len(found) + len(gone) == len(sent)
    assert receiver.statistics()["lost_pdus"] == len(gone)
    return len(gone), sender.statistics()


@pytest.mark.parametrize("loss", ["missed", "erased", "lost"])
def test_harq_makes_up_for_the_losses_of_one_channel(loss):
    gone, sent = lossy_link(1, **{loss: 0.2}, transmissions=12)
    assert gone == 0 and sent["retransmissions"] > 50


@pytest.mark.parametrize("seed", range(4))
def test_under_all_losses_together_every_pdu_is_delivered_or_counted(seed):
    gone, _ = lossy_link(seed, 0.05 + 0.1 * seed, 0.2, 0.1, 0.1, 0.2)
    assert 0 < gone < 120


def segment(pdu, number, data, last=True):
    return struct.pack(">3H", pdu % 65536, number, len(data) + 0x8000 * last) + data


def reassembled(transport_blocks, size=40):
    """One block in each subframe, on a grant without HARQ, from samples that have no tags."""
    cell, grant = ltea.Cell(6), ltea.Grant(mode=1, mcs=2, tbs=8 * size)
    enb, air = phy.EnbDl(cell, channels=["pdsch", "reference"]), phy.Fading(cell, 1, 1, "awgn", 30)
    samples = [
        air.execute(enb.transmit(tti, [grant], {100: [block.ljust(size, b"\0")]}))
        for tti, block in enumerate(transport_blocks)
    ]
    graph, receiver = gr.top_block(), ltea.downlink_receiver(cell, standing=grant)
    feed(graph, np.hstack(samples), receiver)
    pdus, lost = Messages(graph, receiver, "pdus"), Messages(graph, receiver, "lost")
    run(graph)
    numbers = [message["number"] for message in lost.dictionaries()]
    return [data for _, data in pdus.pdus()], numbers, receiver.statistics()["lost_pdus"]


def whole(pdu, data):
    return segment(pdu, 0, data) + segment(pdu + 1, 0, b"", False)


def test_a_foreign_block_counts_once_and_loses_no_pdu(rng):
    chance = segment(30000, 17, rng.bytes(34), False)
    foreign = [rng.bytes(40) for _ in range(60)] + [chance, b"\x3d\x01\x1f" + bytes(range(9))]
    assert reassembled([whole(0, b"a"), *foreign, whole(1, b"b")]) == ([b"a", b"b"], [], 62)


def test_a_long_outage_is_counted_pdu_by_pdu():
    found, lost, _ = reassembled([whole(0, b"a"), whole(500, b"b")])
    assert (found, lost) == ([b"a", b"b"], list(range(1, 500)))


def test_a_transmitter_may_begin_anew():
    once = [whole(0, b"a"), whole(1, b"b")]
    assert reassembled(once * 2) == ([b"a", b"b"] * 2, [], 0)


def test_a_pdu_that_the_end_of_the_samples_cuts_off_is_named():
    assert reassembled([whole(0, b"a"), segment(1, 0, bytes(34), False)]) == ([b"a"], [1], 1)


@pytest.mark.parametrize("make", [ltea.downlink_transmitter, ltea.uplink_transmitter])
def test_pdus_that_do_not_fit_the_queue_are_counted(make):
    graph, sender = gr.top_block(), make(ltea.Cell(6), subframes=1)
    graph.connect(sender, blocks.null_sink(gr.sizeof_gr_complex))
    for _ in range(9):
        sender.send(bytes(10 << 20))
    run(graph)
    assert sender.statistics()["dropped_pdus"] == 3


@pytest.mark.parametrize("mcs, blocks_above", [(10, 0), (28, 4)])
def test_blocks_that_cannot_decode_are_counted(mcs, blocks_above):
    down = ltea.downlink_transmitter(ltea.Cell(6), [ltea.Grant(mcs=mcs, cfi=3)], subframes=5)
    up = ltea.uplink_transmitter(ltea.Cell(6), ltea.UplinkGrant(mcs=mcs, qam64=False), 4)
    for sender in (down, up):
        graph = gr.top_block()
        graph.connect(sender, blocks.null_sink(gr.sizeof_gr_complex))
        run(graph)
        assert sender.statistics()["excess_code_rate"] == blocks_above


def closed_loop(graph):
    cell = ltea.Cell(6)
    sender = ltea.downlink_transmitter(
        cell, [ltea.Grant(mode=1, cfi=3, mcs=2)], 1, 0, False, None, False, 4, 600, True
    )
    receiver, uplink = ltea.downlink_receiver(cell, ue=ltea.UeConfig(mode=1)), ltea.ideal_feedback()
    pieces = blocks.copy(gr.sizeof_gr_complex)
    pieces.set_max_noutput_items(700)
    graph.connect(sender, pieces, ltea.fading_channel(cell, 1, 1, "awgn", 30), receiver)
    graph.connect(receiver, uplink)
    graph.msg_connect(uplink, "feedback", sender, "feedback")
    return receiver


def uplink_of_two(graph):
    cell, grants = ltea.Cell(6), [ltea.UplinkGrant(100 + user, mcs=2) for user in range(2)]
    planner, receiver = ltea.cyclic_shift_allocator(cell, grants), ltea.uplink_receiver(
        cell, grants, 2
    )
    sums = [blocks.add_cc(), blocks.add_cc()]
    for user, grant in enumerate(grants):
        sender = ltea.uplink_transmitter(cell, grant, max_transmissions=4, feedback_timeout=600)
        channel = ltea.fading_channel(cell, 1, 2, "flat0", 40, direction="up", seed=user)
        graph.connect(sender, channel)
        graph.msg_connect(sender, "requests", planner, "requests")
        graph.msg_connect(planner, "plan", sender, "plan")
        graph.msg_connect(receiver, "feedback", sender, "feedback")
        for antenna, adder in enumerate(sums):
            graph.connect((channel, antenna), (adder, user))
    for antenna, adder in enumerate(sums):
        graph.connect(adder, (receiver, antenna))
    return receiver


def synchronised(graph):
    cell = ltea.Cell(6)
    sender = ltea.downlink_transmitter(cell, [ltea.Grant(mode=1, cfi=3, mcs=2)], pdcch=True)
    receiver = ltea.downlink_receiver(cell, ue=ltea.UeConfig(mode=1), sample_rate=cell.sample_rate)
    connect_ports(graph, 1, sender, ltea.fading_channel(cell, 1, 1, "awgn", 30), receiver)
    return receiver


@pytest.mark.parametrize("make", [closed_loop, uplink_of_two, synchronised])
def test_a_link_goes_on_after_lock_and_unlock(make):
    graph = gr.top_block()
    receiver = make(graph)

    def good_share(count):
        first, end = receiver.statistics(), time.monotonic() + 60
        while (now := receiver.statistics())["subframes"] < first["subframes"] + count:
            assert time.monotonic() < end, "the link has stopped"
            time.sleep(0.01)
        good = now["blocks"] - now["block_errors"] - first["blocks"] + first["block_errors"]
        return good / (now["subframes"] - first["subframes"])

    graph.start()
    try:
        for _ in range(4):
            good_share(50)
            assert good_share(100) > 0.9
            graph.lock()
            graph.unlock()
    finally:
        graph.stop()
        graph.wait()
