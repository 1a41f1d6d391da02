"""uplink_timer when it follows the received samples."""

import numpy as np
import pmt
from flowgraphs import collect, tag
from gnuradio import blocks, gr, ltea
from radios import MS, RATE, wait_for

CELL = ltea.Cell(6)


class Gate(gr.basic_block):
    """Passes samples and tags up to `limit`, and never ends."""

    def __init__(self, limit):
        super().__init__("gate", [np.complex64], [np.complex64])
        self.limit = limit

    def general_work(self, inputs, outputs):
        count = min(len(inputs[0]), len(outputs[0]), self.limit - self.nitems_read(0))
        outputs[0][:count] = inputs[0][:count]
        self.consume(0, count)
        return count


def rx_time(offset, seconds):
    return tag(offset, "rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(seconds)))


def timer_graph(subframe_tags, clock_tags):
    graph, timer = gr.top_block(), ltea.uplink_timer(CELL, advance=10, clocked=True)
    gates = Gate(0), Gate(0)
    for port, tags in enumerate((subframe_tags, clock_tags)):
        source = blocks.vector_source_c([port + 1] * (100 * MS), tags=tags)
        graph.connect(source, gates[port], (timer, port))
    return graph, timer, gates, collect(graph, timer, [0])[0]


def tell(timer, state):
    timer._post(pmt.intern("state"), pmt.to_pmt({"state": state}))
    wait_for(lambda: timer._locked == (state == "locked"))


def test_zeros_lead_the_received_samples_without_a_lock():
    starts = [tag(k * MS, "subframe", pmt.to_pmt({"start": (16.0 + k) * MS})) for k in range(3)]
    graph, timer, (subframes, clock), sink = timer_graph(starts, [])
    graph.start()
    try:
        wait_for(lambda: len(sink.data()) == MS)
        clock.limit = 20 * MS
        wait_for(lambda: len(sink.data()) == 21 * MS)
        tell(timer, "locked")
        clock.limit = 30 * MS
        wait_for(lambda: timer.nitems_read(1) == 30 * MS)
        subframes.limit = 3 * MS  # the first is already late, and the others are waited for
        wait_for(lambda: len(sink.data()) == 23 * MS - 10)
        tell(timer, "lost")
        wait_for(lambda: len(sink.data()) == 31 * MS)
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(np.flatnonzero(sink.data()), np.arange(21 * MS, 23 * MS - 10))
    assert not sink.tags() and timer.dropped() == 0


def test_rx_time_becomes_tx_time_and_an_overflow_starts_a_new_burst():
    stamps = [rx_time(0, 0.5), rx_time(MS, 0.501), rx_time(5 * MS, 0.6)]
    graph, timer, (_, clock), sink = timer_graph([], stamps + [tag(9, "rx_time", pmt.PMT_T)])
    graph.start()
    try:
        for milliseconds in (0, 5, 10):
            clock.limit = milliseconds * MS
            wait_for(lambda: len(sink.data()) == (milliseconds + 1) * MS)
    finally:
        graph.stop()
        graph.wait()
    found = {key: [t for t in sink.tags() if str(t.key) == key] for key in ("tx_eob", "tx_sob")}
    assert [t.offset for t in found["tx_eob"]] == [MS, 6 * MS]
    assert [t.offset for t in found["tx_sob"]] == [MS + 1, 6 * MS + 1]
    times = {t.offset: sum(pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == "tx_time"}
    assert {MS + 1, 6 * MS + 1} <= set(times) and timer.dropped() == 1
    for offset, time in times.items():
        assert abs(time - offset / RATE - (7.5 if offset < 6 * MS else 7.595)) < 1e-9
