"""Every entry of the subframe tag, spoilt in every way, costs at most its own subframe."""

import numpy as np
import pmt
import pytest
from flowgraphs import run
from gnuradio import blocks, gr, ltea

CELL, CSI = ltea.Cell(6, crs_ports=2), ltea.CsiConfig("crs", period=2, offset=0)
UPLINK, UES = ltea.UplinkGrant(mcs=2, n_prb=1), [ltea.PucchUe("2a")]
WRONG = [None, True, -1, 0, 2**31, 10**18, np.nan, 1e30, "x", [], [1, 2, 3], [{}], {"x": 1}]


def filled(vector, fill):
    if pmt.is_u8vector(vector):
        data = pmt.u8vector_elements(vector)
        return pmt.init_u8vector(len(data), data[:4] + [fill] * (len(data) - 4))
    return pmt.make_f32vector(pmt.length(vector), {0x7F: np.inf, 1: -1, 0xFF: np.nan}[fill])


def spoilt(value, depth=0):
    """The value with itself, or one thing within it, made wrong."""
    yield from map(pmt.to_pmt, WRONG if depth < 2 else WRONG[2:7:2])
    if pmt.is_u8vector(value) or pmt.is_f32vector(value):
        yield from (filled(value, fill) for fill in (0x7F, 1, 0xFF))
    elif pmt.is_vector(value) and pmt.length(value):
        yield from (pmt.make_vector(1, inner) for inner in spoilt(pmt.vector_ref(value, 0), depth))
    elif pmt.is_dict(value) and not pmt.is_null(value):
        keys = pmt.dict_keys(value)
        for key in (pmt.nth(i, keys) for i in range(pmt.length(keys))):
            yield pmt.dict_delete(value, key)
            for inner in spoilt(pmt.dict_ref(value, key, pmt.PMT_NIL), depth + 1):
                yield pmt.dict_add(value, key, inner)


def downlink(graph):
    """The blocks that make a stream of each kind."""
    mac, allocator = ltea.downlink_mac(CELL, [ltea.Grant(mcs=0)], 2), ltea.pilot_allocator(CELL)
    grids, receiver = ltea.pdsch_transmitter(CELL, 2, False), ltea.pdsch_receiver(CELL, 2)
    despreader, estimator = ltea.occ_despreader(CELL, 2), ltea.channel_estimator(CELL, 2)
    csi, ack = ltea.csi_estimator(CELL, CSI, 2), ltea.ack_generator(CELL)
    graph.connect(
        mac, allocator, grids, despreader, estimator, blocks.null_sink(8 * CELL.estimate_length(2))
    )
    graph.connect(grids, receiver, ack)
    graph.connect(grids, csi)
    return dict(
        schedule=allocator,
        grids=grids,
        despread=despreader,
        estimate=estimator,
        tb=receiver,
        ack=ack,
        csi=csi,
    )


def uplink(graph):
    mac, modulator = ltea.uplink_mac(CELL, UPLINK, 2), ltea.pusch_modulator(CELL, UPLINK)
    grid, detector = ltea.uplink_dmrs_generator(CELL), ltea.pusch_detector(CELL, [UPLINK])
    fields = ltea.pucch_allocator(CELL, UES)
    graph.connect(mac, modulator, grid, detector, blocks.null_sink(8))
    for port in range(2):
        graph.connect(blocks.vector_source_s([1, 1]), (fields, port), blocks.null_sink(2))
    return dict(plan=mac, uplink=grid, symbols=detector, fields=fields)


@pytest.fixture(scope="module")
def streams():
    """By kind: the item size, and the bytes and the tags of subframe 1."""
    graph = gr.top_block()
    sources, sinks = {**downlink(graph), **uplink(graph)}, {}
    for kind, source in sources.items():
        size = source.output_signature().sizeof_stream_item(0)
        sinks[kind] = size, blocks.vector_sink_b(size, 4)
        graph.connect(source, sinks[kind][1])
    run(graph)
    found = {}
    for kind, (size, sink) in sinks.items():
        start = max(tag.offset for tag in sink.tags())
        tags = {str(tag.key): tag.value for tag in sink.tags() if tag.offset == start}
        found[kind] = size, np.array(sink.data()[start * size :], np.uint8), tags
    return found


class Repeat(gr.sync_block):
    """One subframe's items over and over, with the tags of its input."""

    def __init__(self, size, data):
        super().__init__("repeat", [np.uint8], [(np.uint8, (size,))])
        self.items = data.reshape(-1, size)

    def work(self, inputs, outputs):
        places = self.nitems_read(0) + np.arange(len(outputs[0]))
        outputs[0][:] = self.items[places % len(self.items)].reshape(outputs[0].shape)
        return len(outputs[0])


READERS = {
    "pilot_allocator": (lambda: ltea.pilot_allocator(CELL), ["schedule"]),
    "dlsch_encoder": (lambda: ltea.dlsch_encoder(CELL), ["schedule"]),
    "pdsch_transmitter": (lambda: ltea.pdsch_transmitter(CELL, 2), ["schedule"]),
    "frame_generator": (lambda: ltea.frame_generator(CELL, 2), ["grids"]),
    "cell_multiplexer": (lambda: ltea.cell_multiplexer(CELL, 2), ["grids"]),
    "pdsch_receiver": (lambda: ltea.pdsch_receiver(CELL, 2), ["grids"]),
    "occ_despreader": (lambda: ltea.occ_despreader(CELL, 2), ["grids"]),
    "csi_estimator": (lambda: ltea.csi_estimator(CELL, CSI, 2), ["grids"]),
    "channel_estimator": (lambda: ltea.channel_estimator(CELL, 2), ["despread"]),
    "mmse_detector": (lambda: ltea.mmse_detector(CELL, 2), ["grids", "estimate"]),
    "ack_generator": (lambda: ltea.ack_generator(CELL), ["tb"]),
    "pdu_reassembler": (lambda: ltea.pdu_reassembler(CELL), ["tb"]),
    "ack to feedback_modulator": (lambda: ltea.feedback_modulator(CELL), ["ack"]),
    "feedback_modulator": (lambda: ltea.feedback_modulator(CELL, csi=CSI), ["ack", "csi"]),
    "ideal_feedback": (lambda: ltea.ideal_feedback(with_csi=True), ["ack", "csi"]),
    "link_meter": (lambda: ltea.link_meter(), ["ack", "csi"]),
    "pusch_modulator": (lambda: ltea.pusch_modulator(CELL, UPLINK), ["plan"]),
    "pusch_detector": (lambda: ltea.pusch_detector(CELL, [UPLINK]), ["uplink"]),
    "pusch_decoder": (lambda: ltea.pusch_decoder(CELL, UPLINK), ["symbols"]),
    "pucch_cqi_modulator": (lambda: ltea.pucch_cqi_modulator(CELL, UES), ["fields", "fields"]),
}


@pytest.mark.parametrize("name", READERS)
def test_a_spoilt_tag_is_counted_and_the_stream_goes_on(streams, name):
    make, kinds = READERS[name]
    graph, block, sources = gr.top_block(), make(), []
    good = streams[kinds[-1]][2]["subframe"]
    values = [*spoilt(good), good]
    for port, kind in enumerate(kinds):
        size, data, tags = streams[kind]
        items = len(data) // size
        placed = [
            gr.python_to_tag({"offset": i * items, "key": pmt.intern(key), "value": value})
            for i, wrong in enumerate(values if port == len(kinds) - 1 else [])
            for key, value in {**tags, "subframe": wrong}.items()
        ]
        sources.append(Repeat(size, data))
        marks = blocks.vector_source_b([0] * items * len(values), tags=placed)
        graph.connect(marks, sources[-1], (block, port))
    outputs = block.to_basic_block().output_signature()
    for port in range(outputs.min_streams()):
        graph.connect((block, port), blocks.null_sink(outputs.sizeof_stream_item(port)))
    run(graph)
    assert 0 < block.dropped() < 2 * len(values)
    assert block.nitems_read(len(kinds) - 1) == items * len(values)
