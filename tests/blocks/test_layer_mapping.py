import numpy as np
import pmt
import pytest
from flowgraphs import collect, run, tag
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import phy

SPLITS = ["1", "2", "1+1", "3", "1+2", "4", "2+2", "2+3", "3+3", "3+4", "4+4"]
ONE_EACH = [("+".join("1" * layers), turn) for layers in range(3, 9) for turn in (0, 1, layers - 1)]


@pytest.mark.parametrize("mapping, rotation", [(split, 0) for split in SPLITS] + ONE_EACH)
def test_plain_streams_between_stock_blocks(mapping, rotation):
    widths = [int(width) for width in mapping.split("+")]
    codewords = [np.arange(20000 * width) + 1j * q for q, width in enumerate(widths)]
    round_robin = [word[i::width] for word, width in zip(codewords, widths) for i in range(width)]
    expected = np.roll(round_robin, rotation, axis=0)

    graph = gr.top_block()
    mapper, demapper = ltea.layer_mapper(mapping, rotation), ltea.layer_demapper(mapping, rotation)
    for q, word in enumerate(codewords):
        graph.connect(blocks.vector_source_c(word), (mapper, q))
    for layer in range(sum(widths)):
        graph.connect((mapper, layer), (demapper, layer))
    layers = collect(graph, mapper, range(sum(widths)))
    back = collect(graph, demapper, range(len(widths)))
    run(graph)

    assert np.array_equal([sink.data() for sink in layers], expected)
    assert all(np.array_equal(sink.data(), word) for sink, word in zip(back, codewords))
    assert np.array_equal(phy.layer_map(codewords, mapping, rotation), expected)
    assert all(map(np.array_equal, phy.layer_demap(expected, mapping, rotation), codewords))


def test_rotation_puts_codewords_1_2_3_on_layers_2_3_1():
    assert phy.layer_map([[1], [2], [3]], "1+1+1", 1).ravel().tolist() == [3, 1, 2]


def test_tags_follow_their_items_and_lengths_are_rescaled():
    tags = [tag(0, "packet_len", pmt.from_long(12)), tag(7, "mark", pmt.from_long(5))]
    graph = gr.top_block()
    mapper, demapper = (make("3", item_size=4) for make in (ltea.layer_mapper, ltea.layer_demapper))
    graph.connect(blocks.vector_source_f(range(12), tags=tags), mapper)
    for layer in range(3):
        graph.connect((mapper, layer), (demapper, layer))
    sinks = collect(graph, mapper, range(3), blocks.vector_sink_f)
    sinks += collect(graph, demapper, [0], blocks.vector_sink_f)
    run(graph)
    found = [[(t.offset, str(t.key), pmt.to_long(t.value)) for t in sink.tags()] for sink in sinks]
    length = (0, "packet_len", 4)
    assert found == [
        [length],
        [length, (2, "mark", 5)],
        [length],
        [(0, "packet_len", 12), (7, "mark", 5)],
    ]
