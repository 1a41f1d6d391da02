"""gr-uhd's tags and messages, on blocks that stand in for a USRP's."""

import queue

import numpy as np
import pmt
import pytest
from flowgraphs import collect, run, tag
from gnuradio import blocks, gr, ltea
from gnuradio.ltea.io import devices
from radios import MS, PATIENCE, RATE, End, numbered, wait_for

ORIGIN = 1_700_000_000
"""Seconds, as a GPS clock has them. With their fraction they do not fit in a double."""


def stamp(sample):
    return pmt.make_tuple(pmt.from_uint64(ORIGIN), pmt.from_double(0.25 + sample / RATE))


class Source(gr.sync_block):
    """Gives the pieces that it is handed, and otherwise times out."""

    def __init__(self):
        super().__init__("source", None, [np.complex64] * 2)
        self.pieces = queue.Queue()

    def give(self, first, count, stamped):
        for at in range(first, first + count, MS):
            self.pieces.put((at, min(MS, first + count - at), stamped and at == first))

    def work(self, inputs, outputs):
        if len(outputs[0]) < MS or self.pieces.empty():
            return 0
        first, count, stamped = self.pieces.get()
        if stamped:
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), stamp(first))
        for output, row in zip(outputs, numbered(first, count, 2)):
            output[:count] = row
        return count


class Sink(gr.sync_block):
    """Notes each sample's time as a USRP takes it: from the tx_time at the start of its burst."""

    def __init__(self):
        super().__init__("sink", [np.complex64] * 2, None)
        self.message_port_register_out(pmt.intern("async_msgs"))
        self.bursts = [(None, [])]  # the one without a time, which gr-uhd opens at the start
        self.open = True

    def report(self, event, sample):
        when = pmt.cons(pmt.from_long(ORIGIN), pmt.from_double(0.25 + sample / RATE))
        body = pmt.dict_add(pmt.make_dict(), pmt.intern("time_spec"), when)
        body = pmt.dict_add(body, pmt.intern("event_code"), pmt.list1(pmt.intern(event)))
        self.message_port_pub(pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), body))

    def work(self, inputs, outputs):
        found = self.get_tags_in_window(0, 0, len(inputs[0]))
        tags = {str(t.key): t.value for t in found if t.offset == self.nitems_read(0)}
        later = [t.offset - self.nitems_read(0) for t in found if t.offset > self.nitems_read(0)]
        count = 1 if "tx_eob" in tags else min(later, default=len(inputs[0]))
        if not self.open and "tx_sob" in tags:
            whole, fraction = pmt.to_python(tags["tx_time"])
            self.bursts.append((round((whole - ORIGIN + fraction - 0.25) * RATE), []))
        self.bursts[-1][1].extend(inputs[1][:count])
        self.open = "tx_eob" not in tags
        return count

    def reached(self, index):
        return any(samples and samples[-1].real >= index for _, samples in self.bursts)


def test_bursts_are_timed_by_the_received_samples():
    source, sink, graph = Source(), Sink(), gr.top_block()
    device = ltea.tagged_radio(RATE, 2, 2, tx_delay_us=25, timeout=PATIENCE, real_time=False)
    intake, bursts = ltea.rx_time_sink(device), ltea.tx_time_source(device)
    for antenna in (0, 1):
        graph.connect((source, antenna), (intake, antenna))
        graph.connect((bursts, antenna), (sink, antenna))
    graph.msg_connect(sink, "async_msgs", bursts, "async_msgs")
    end = End(device)
    source.give(0, 10 * MS, stamped=True)
    source.give(20 * MS + 5, 20 * MS - 5, stamped=True)  # after an overflow
    graph.start()
    end.run(30 * MS)
    wait_for(lambda: sink.reached(34 * MS))
    sink.report("burst_ack", 14 * MS)
    sink.report("underflow", 14 * MS)  # of the burst before, which is over
    sink.report("time_error", 31 * MS)
    wait_for(lambda: device.counters()["late_subframes"] == 8)
    received = end.run(40 * MS)
    device.stop()
    wait_for(lambda: len(sink.bursts) > 3 and not sink.open)
    graph.stop()
    graph.wait()

    index = np.arange(40 * MS)
    lost = (index >= 10 * MS) & (index < 20 * MS + 5)
    assert np.array_equal(received, numbered(0, 40 * MS, 2) * ~lost)
    assert sink.bursts[0] == (None, [0]) and not sink.open
    for time, samples in sink.bursts[1:]:
        assert np.array_equal(samples[:-1], numbered(time + 48, len(samples) - 1, 2)[1])
    spans = [((t + 48) // MS, (t + 48 + len(samples)) // MS) for t, samples in sink.bursts[1:]]
    assert spans == [(0, 14), (20, 34), (34, 44)]
    assert device.counters() == {
        "late_subframes": 9,  # 14 to 20, the one that was reported, and where the burst began anew
        "underflows": 1,
        "overflows": 1,
        "lost_samples": 10 * MS + 5,
        "restarts": 0,
    }


def test_a_silent_source_ends_the_flowgraph_with_an_error():
    source, graph = Source(), gr.top_block()
    link = devices.open_tagged(devices.Settings("", RATE, 2, 2, timeout=0.2), source, Sink())
    for antenna in (0, 1):
        graph.connect((link.source, antenna), (link.sink, antenna))
    run(graph, PATIENCE)
    with pytest.raises(OSError, match="the radio has given no samples for 0.2 s"):
        link.check()


def test_a_malformed_tag_is_counted_and_a_source_may_end():
    tags = [tag(0, "rx_time", stamp(0)), tag(5, "rx_time", pmt.PMT_T), tag(9, "rx_time", stamp(12))]
    device, graph = ltea.tagged_radio(RATE, timeout=PATIENCE), gr.top_block()
    intake = ltea.rx_time_sink(device)
    graph.connect(blocks.vector_source_c([1] * 11, tags=tags), intake)
    sinks = collect(graph, ltea.radio_source(device), [0])
    run(graph, PATIENCE)
    assert sinks[0].data() == [1] * 9 + [0] * 3 + [1] * 2
    assert (intake.dropped(), device.failure()) == (1, "")
