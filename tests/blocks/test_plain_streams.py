"""The blocks without a cell, between stock blocks and against NumPy."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import phy

LENGTHS = [1, 7, 9, 20011]
STOCK = {
    np.complex64: (blocks.vector_source_c, blocks.vector_sink_c),
    np.float32: (blocks.vector_source_f, blocks.vector_sink_f),
    np.int16: (blocks.vector_source_s, blocks.vector_sink_s),
}
DFT_3 = np.exp(2j * np.pi * np.outer(range(3), range(3)) / 3)
COVERS = [[[1, 1], [1, -1]], DFT_3, [[2, 0, 1j, 0, 0], [0, 1, 0, -3, 0]], [[1j]]]


def noise(seed, *shape):
    parts = np.random.default_rng(seed).normal(size=(*shape, 2)) / np.sqrt(2)
    return parts.astype(np.float32).view(np.complex64)[..., 0]


def sinks_of(block, inputs, kinds, tags=()):
    """Each input is [items][values], or one value to an item."""
    graph, sinks = gr.top_block(), []
    for i, data in enumerate(inputs):
        width = data[0].size
        source = STOCK[data.dtype.type][0](data.ravel().tolist(), False, width, tags)
        graph.connect(source, (block, i))
    for i, kind in enumerate(kinds):
        width = block.output_signature().sizeof_stream_item(i) // np.dtype(kind).itemsize
        sinks.append(STOCK[kind][1](width))
        graph.connect((block, i), sinks[-1])
    graph.run()
    return sinks


def through(block, inputs, kinds):
    return [np.array(sink.data()) for sink in sinks_of(block, inputs, kinds)]


def check_detector(antennas, layers, count):
    h, y = noise(1, count, antennas, layers), noise(2, count, antennas)
    block = ltea.mmse_detector(antennas=antennas, layers=layers, noise_power=0.3)
    symbols, sinr = through(block, [y, h], [np.complex64, np.float32])
    h_h = h.conj().swapaxes(1, 2).astype(complex)
    inverse = np.linalg.inv(h_h @ h + 0.3 * np.eye(layers))
    error = 0.3 * np.einsum("nii->ni", inverse).real
    expected = (inverse @ h_h @ y[..., None])[..., 0] / (1 - error)
    weight = (1 - error).ravel()  # a layer that is hardly heard is all rounding
    assert symbols * weight == pytest.approx(expected.ravel() * weight, rel=2e-3, abs=2e-4)
    assert sinr == pytest.approx((1 / error - 1).ravel(), rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("antennas", range(1, 9))
def test_the_detector_is_the_mmse_formula_at_every_size(each_simd, antennas):
    for layers in range(1, 9):
        check_detector(antennas, layers, 37)


@pytest.mark.parametrize("count", LENGTHS)
def test_the_detector_takes_any_length(count):
    check_detector(3, 2, count)


def test_the_detector_follows_its_noise_power_and_needs_no_sinr_port():
    one = np.ones((5, 1), np.complex64)
    block = ltea.mmse_detector(1, 1, noise_power=1)
    block.set_noise_power(0.25)
    assert through(block, [one, one], [np.complex64, np.float32])[1] == pytest.approx([4] * 5)
    block = ltea.mmse_detector(1, 1, noise_power=1)
    assert through(block, [3 * one, 2 * one], [np.complex64])[0] == pytest.approx([1.5] * 5)


def test_without_noise_the_detector_is_zero_forcing():
    h, x = noise(1, 50, 4, 2), noise(2, 50, 2)
    block = ltea.mmse_detector(antennas=4, layers=2, noise_power=0)
    (symbols,) = through(block, [(h @ x[..., None])[..., 0], h], [np.complex64])
    assert symbols == pytest.approx(x.ravel(), abs=1e-3)


@pytest.mark.parametrize("covers, count", [*zip(COVERS, LENGTHS), (DFT_3, 20011)])
def test_spreading_and_despreading_are_their_formulas(each_simd, covers, count):
    matrix = np.array(covers, complex)
    values, chips = noise(1, len(matrix), count), noise(2, count, matrix.shape[1])
    (spread,) = through(ltea.occ_spreader(covers=covers), values, [np.complex64])
    np.testing.assert_allclose(spread, (values.T @ matrix).ravel(), atol=1e-5)
    despread = through(ltea.occ_despreader(covers), [chips.ravel()], [np.complex64] * len(matrix))
    expected = matrix.conj() @ chips.T / (abs(matrix) ** 2).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(despread, expected, atol=1e-5)


def test_chips_that_fill_no_cover_are_counted():
    block = ltea.occ_despreader(covers=DFT_3)
    assert len(through(block, [noise(1, 11)], [np.complex64])[0]) == 3
    assert block.dropped() == 1


def test_tags_keep_their_place_and_a_packet_its_length():
    tags = [
        gr.python_to_tag((offset, pmt.intern(key), pmt.from_long(6), pmt.PMT_F))
        for offset, key in ((0, "packet_len"), (3, "mark"), (6, "packet_len"))
    ]

    def tags_of(block, inputs):
        (sink,) = sinks_of(block, inputs, [np.complex64], tags)
        return sorted({(t.offset, str(t.key), pmt.to_long(t.value)) for t in sink.tags()})

    spread = [(0, "packet_len", 18), (9, "mark", 6), (18, "packet_len", 18)]
    assert tags_of(ltea.occ_spreader(DFT_3), noise(1, 3, 12)) == spread
    despread = [(0, "packet_len", 2), (1, "mark", 6), (2, "packet_len", 2)]
    assert tags_of(ltea.occ_despreader(DFT_3), noise(1, 1, 12)) == despread


def gold(c_init, count):
    """TS 36.211 7.2."""
    x1, x2 = [1] + [0] * 30, [c_init >> i & 1 for i in range(31)]
    for n in range(1600 + count):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return (np.array(x1) ^ x2)[1600 : 1600 + count]


def test_the_generator_gives_the_gold_sequence_under_each_cover():
    graph, generator = gr.top_block(), ltea.dmrs_generator(covers=DFT_3, c_init=77, period=11)
    sinks = [blocks.vector_sink_c() for _ in DFT_3]
    for port, sink in enumerate(sinks):
        graph.connect((generator, port), blocks.head(gr.sizeof_gr_complex, 50001), sink)
    graph.run()
    sequence = (1 - 2 * gold(77, 66).reshape(-1, 2)) @ [1, 1j] / np.sqrt(2)
    for cover, sink in zip(DFT_3, sinks):
        expected = np.resize(sequence * np.tile(cover, 11), 50001)
        np.testing.assert_allclose(sink.data(), expected, atol=1e-6)


def answers(block, *requests):
    graph, sink = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "allocations", sink, "store")
    for request in requests:
        block._post(pmt.intern("requests"), request)
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.run()
    return [pmt.to_python(sink.get_message(i)) for i in range(sink.num_messages())]


def test_the_allocator_gives_the_ports_of_dci_2c():
    """TS 36.212 table 5.3.3.1.5C-1."""
    forms = pmt.to_pmt([4]), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(1, [4]))
    for answer in answers(ltea.pilot_allocator(table="lte"), *forms):
        (ue,) = answer["ues"]
        assert (list(ue["ports"]), ue["index"], ue["occ_length"]) == ([7, 8, 9, 10], 8 + 3, 2)


def test_the_allocator_keeps_ues_orthogonal_and_says_why_it_cannot():
    block = ltea.pilot_allocator(table="joint15")
    good, bad = answers(block, pmt.to_pmt({"layers": [2, 1, 1], "id": 5}), pmt.to_pmt([2, 2, 2]))
    assert good["id"] == 5 and [len(ue["ports"]) for ue in good["ues"]] == [2, 1, 1]
    pilots = np.array(
        [
            np.kron(np.eye(2)[group], cover)
            for ue in good["ues"]
            for group, cover in zip(ue["cdm_groups"], ue["covers"])
        ]
    )
    np.testing.assert_allclose(pilots @ pilots.conj().T, 4 * np.eye(4))
    assert "layers" in bad["cause"] and "ues" not in bad and block.dropped() == 1


def test_the_pucch_modulator_is_linear_in_the_symbols_of_format_1b():
    """TS 36.211 table 5.4.1-1: the data symbols turn with the bits, and the DM-RS stand still."""
    block = ltea.pucch_ack_modulator(resources=[5], format="1b", cell_id=33)
    (pairs,) = through(block, [np.int16([0, 1, 2, 3, -1])], [np.complex64])
    cell, ue = ltea.Cell(6, 33, pucch_n_rb2=0), ltea.PucchUe("1b", 5)
    grid = phy.pucch_modulate(cell, ue, 0, 0).reshape(14, 72)
    first = np.concatenate([grid[:7, :12], grid[7:, 60:]])
    data = np.tile([1, 1, 0, 0, 0, 1, 1], 2)[:, None]
    expected = [first * np.where(data, symbol, 1) for symbol in (1, -1j, 1j, -1)] + [0 * first]
    np.testing.assert_allclose(pairs.reshape(5, 14, 12), expected, atol=1e-6)
    assert abs(first) == pytest.approx(np.ones((14, 12)))


@pytest.mark.parametrize(
    "kind, settings, values",
    [
        ("ack", {"resources": range(18), "format": "1b"}, [4]),
        ("ack", {"resources": range(12), "scheme": "ack12"}, [2]),
        ("ack", {"resources": [0, 3], "format": "3", "bits": 9}, [512]),
        ("cqi", {"resources": [0, 4, 8], "bits": 11}, [2048]),
        ("cqi", {"resources": [1], "format": "2b"}, [4, 16]),
    ],
)
def test_pucch_fields_cross_an_unknown_channel(kind, settings, values):
    random, count = np.random.default_rng(1), 31 * len(settings["resources"])
    sent = [random.integers(0, top, count, np.int16) for top in values]
    modulator = getattr(ltea, f"pucch_{kind}_modulator")(**settings)
    (pairs,) = through(modulator, sent, [np.complex64])
    gains = np.exp(2j * np.pi * random.random((2, 62))).repeat(84, axis=1)
    heard = (gains * pairs + 0.7 * noise(2, 2, len(pairs))).astype(np.complex64)
    demodulator = getattr(ltea, f"pucch_{kind}_demodulator")(**settings, antennas=2)
    np.testing.assert_array_equal(through(demodulator, heard, [np.int16] * len(sent)), sent)


@pytest.mark.parametrize("cell", [ltea.Cell(6, cp="extended"), ltea.Cell(25), ltea.Cell(100)])
def test_grids_become_symbols_and_back_without_a_warning(cell, capfd):
    size = 2 * 12 * cell.n_prb * (14 if cell.cp == "normal" else 12)
    grids = noise(1, 3, cell.grid_length(2))
    symbols = through(ltea.grid_to_symbols(cell, 2), [grids], [np.complex64] * 2)
    np.testing.assert_array_equal(
        symbols, grids[:, :size].reshape(3, 2, -1).swapaxes(0, 1).reshape(2, -1)
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c(cell.grid_length(2))
    there, back = ltea.grid_to_symbols(cell, 2), ltea.symbols_to_grid(cell, 2)
    ltea_source = blocks.vector_source_c(grids.ravel(), False, cell.grid_length(2))
    graph.connect(ltea_source, there, back, sink)
    graph.connect((there, 1), (back, 1))
    graph.run()
    np.testing.assert_array_equal(np.reshape(sink.data(), grids.shape)[:, :size], grids[:, :size])
    assert "allocate_buffer" not in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: ltea.occ_spreader([]), "the number of covers is 0; it must be 1 to 256"),
        (lambda: ltea.occ_spreader([1, -1]), "a row of numbers for each cover"),
        (lambda: ltea.occ_despreader([[1, 1], [1]]), "the length of cover 1 is 1; it must be 2"),
        (lambda: ltea.occ_despreader([[1, 1], [0, 0]]), "cover 1 is all 0"),
        (lambda: ltea.dmrs_generator([[np.nan]]), "cover 0 is not finite"),
        (lambda: ltea.dmrs_generator([[1]], c_init=-1), "c_init is -1"),
        (lambda: ltea.mmse_detector(1, 1, noise_power=-1), "noise_power is -1"),
        (lambda: ltea.mmse_detector(antennas=9, layers=1, noise_power=1), "antennas is 9"),
        (lambda: ltea.mmse_detector().set_noise_power(1), "from the estimator"),
        (lambda: ltea.pilot_allocator(table="x"), "pilot_table is 'x'"),
        (lambda: ltea.pucch_ack_modulator(resources=[18]), "resource 18 lies beyond the one PRB"),
        (lambda: ltea.pucch_ack_demodulator(resources=[1, 1]), "resource"),
        (lambda: ltea.pucch_cqi_modulator(resources=[0], format="1a"), "2, 2a or 2b for CQI"),
    ],
)
def test_a_bad_argument_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
