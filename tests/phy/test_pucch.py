import numpy as np
import pytest
import reference
from flowgraphs import Messages, collect, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import DTX, phy
from reference import noise

CELL = ltea.Cell(6, 150)
GROUP_0 = np.exp(1j * np.pi / 4 * np.array([-1, 1, 3, -3, 3, 3, 1, 1, 3, 1, -3, 3]))


def expected_grid(cell, subframe, prbs, shifts, values):
    """Cell 150 has sequence group 0."""
    bits = reference.gold(cell.cell_id, 8 * 14 * (subframe + 1))[-8 * 14 :]
    hops = bits.reshape(14, 8) @ 2 ** np.arange(8)
    grid = np.zeros(cell.grid_shape, complex)
    for symbol, value in enumerate(values):
        turn = np.exp(2j * np.pi * (hops[symbol] + shifts[symbol // 7]) * np.arange(12) / 12)
        grid[symbol, 12 * prbs[symbol // 7] + np.arange(12)] = value * GROUP_0 * turn
    return grid


def test_format_1b_worked_through_the_standard():
    # Resource 7 at spacing 2: n' is 7 and then 4, with covers 1 and 0 and shifts 3 and 8.
    d, third = 1j, np.exp(2j * np.pi / 3)
    first = [1j * d, -1j * d, 1, third, third**2, 1j * d, -1j * d]
    expected = expected_grid(CELL, 4, (5, 0), (3, 8), first + [d, d, 1, 1, 1, d, d])
    assert np.allclose(
        phy.pucch_modulate(CELL, ltea.PucchUe("1b", 7), 4, ack=0b10), expected, atol=1e-5
    )


def test_format_2a_worked_through_the_standard():
    # a(0) alone gives the all-ones codeword. Resource 2 has the shifts 2 and 9.
    d = reference.qam(1 - reference.gold(4 * 301 * 2**16 + 77, 20), 2)
    values = [value for s in (d[:5], d[5:]) for value in (s[0], 1, *s[1:4], -1, s[4])]
    ours = phy.pucch_modulate(CELL, ltea.PucchUe("2a", 2, 77, 6), 3, ack=1, cqi=0b100000)
    assert np.allclose(ours, expected_grid(CELL, 3, (0, 5), (2, 9), values), atol=1e-5)


def random_fields(rng, ue):
    acks = {"a": 2, "b": 4}.get(ue.format[-1])
    ack = rng.integers(acks) if acks else 1 if ue.has_ack else DTX
    return int(ack), int(rng.integers(2**ue.cqi_bits)) if ue.has_cqi else DTX


def trial(
    rng,
    ues,
    gains_db,
    channel,
    snr_db,
    rounds,
    cell=CELL,
    antennas=2,
    rate=0.01,
    listed=None,
    delay=0,
):
    """How often the UEs in `gains_db` were misheard, and how often the others were heard."""
    listed = listed or len(ues)
    receiver = phy.PucchReceiver(cell, ues[:listed], antennas, rate)
    wrong = np.zeros(listed)
    for tti in range(rounds):
        samples = noise(rng, (antennas, cell.subframe_samples), 10 ** (-snr_db / 10))
        sent = np.full((len(ues), 2), DTX)
        for user, gain_db in gains_db.items():
            sent[user] = random_fields(rng, ues[user])
            grid = phy.pucch_modulate(cell, ues[user], tti, *sent[user]) * 10 ** (gain_db / 20)
            fading = phy.Fading(cell, 1, antennas, channel, np.inf, seed=100 * tti + user)
            samples += np.roll(fading.execute(phy.ofdm_modulate(cell, [grid], "up")), delay, axis=1)
        heard = receiver.receive(tti, phy.ofdm_demodulate(cell, samples, "up"))
        wrong += (heard["ack"] != sent[:listed, 0]) | (heard["cqi"] != sent[:listed, 1])
    active = np.isin(range(listed), list(gains_db))
    return [wrong[group].sum() / max(group.sum(), 1) / rounds for group in (active, ~active)]


def block_of(pucch_format, count):
    return [ltea.PucchUe(pucch_format, resource, 100 + resource) for resource in range(count)]


@pytest.mark.parametrize("antennas", [1, 2, 8])
@pytest.mark.parametrize("rate", [0.1, 0.01])
@pytest.mark.parametrize(
    "pucch_format, count, least", [("1", 18, 0.7), ("1a", 18, 0.7), ("1b", 18, 0.6), ("2", 12, 0.4)]
)
def test_false_alarms_keep_to_the_set_rate(rng, antennas, rate, pucch_format, count, least):
    _, alarms = trial(
        rng,
        block_of(pucch_format, count),
        {},
        "awgn",
        0,
        int(12 / rate),
        antennas=antennas,
        rate=rate,
    )
    assert least * rate <= alarms <= 1.25 * rate


@pytest.mark.parametrize(
    "pucch_format, antennas, channel, required_db",
    [("1a", 2, "ETU300", -5.0), ("1a", 8, "EVA70", -12.1), ("2", 2, "ETU70", -4.4)],
)
def test_a_decibel_better_than_ts_36_104(rng, pucch_format, antennas, channel, required_db):
    missed, _ = trial(
        rng, block_of(pucch_format, 1), {0: 0}, channel, required_db - 1, 2000, antennas=antennas
    )
    assert missed < 0.01


@pytest.mark.parametrize(
    "pucch_format, count, spacing, channel",
    [("1b", 18, 2, "ETU300"), ("1b", 36, 1, "EPA5"), ("2b", 12, 2, "EVA70")],
)
def test_a_full_prb_through_channels_of_their_own(rng, pucch_format, count, spacing, channel):
    cell = ltea.Cell(6, pucch_delta_shift=spacing)
    missed, _ = trial(
        rng, block_of(pucch_format, count), dict.fromkeys(range(count), 0), channel, 10, 30, cell
    )
    assert missed < 0.005


def test_strong_neighbours_neither_hide_a_ue_nor_raise_ghosts(rng):
    missed, alarms = trial(rng, block_of("1a", 18), {2: 0, 1: 20, 3: 20, 8: 20}, "EVA70", 0, 150)
    assert missed < 0.005 and alarms < 0.02


def test_echoes_on_the_next_shift_raise_no_ghosts(rng):
    missed, alarms = trial(
        rng, block_of("2", 12), dict.fromkeys(range(0, 12, 2), 0), "ETU70", 15, 60
    )
    assert missed == 0 and alarms < 0.02


@pytest.mark.parametrize("delay", [-2, 7])
def test_a_timing_error_raises_no_ghosts(rng, delay):
    missed, alarms = trial(rng, block_of("1a", 18), {0: 0}, "awgn", 25, 100, delay=delay)
    assert missed == 0 and alarms < 0.02


@pytest.mark.parametrize("pucch_format, count", [("1a", 18), ("2", 12)])
def test_ues_that_are_not_listed_are_not_taken_for_noise(rng, pucch_format, count):
    gains = {0: 0, **dict.fromkeys(range(1, count, 2), 15)}
    missed, _ = trial(rng, block_of(pucch_format, count), gains, "awgn", 0, 50, listed=1)
    assert missed == 0


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_no_signal_is_dtx(value):
    heard = phy.PucchReceiver(CELL, block_of("2a", 2)).receive(
        0, np.full((1, *CELL.grid_shape), value)
    )
    assert (heard["ack"] == DTX).all() and (heard["cqi"] == DTX).all()


def test_power_and_noise_are_measured(rng):
    ue = ltea.PucchUe()
    grids = 3 * phy.pucch_modulate(CELL, ue, 0, ltea.ACK) + noise(rng, (8, *CELL.grid_shape), 0.5)
    (heard,) = phy.PucchReceiver(CELL, [ue], 8).receive(0, grids)
    assert (heard["power"], heard["noise_power"]) == pytest.approx((9, 0.5), rel=0.1)


def test_the_four_blocks_share_a_mixed_prb(rng):
    cell = ltea.Cell(
        15, 9, pucch_n_cs1=4, pucch_n_rb2=0, group_hopping=True, shortened_subframes=[1, 6]
    )
    ack_ues, cqi_ues = block_of("1b", 6), block_of("2a", 6)
    acks, cqis = rng.integers(-1, 4, (20, 6)), rng.integers(0, 16, (20, 6))
    cqi_acks = rng.integers(0, 2, (20, 6))

    graph = gr.top_block()
    ack_modulator = ltea.pucch_ack_modulator(cell, ack_ues, first_tti=7)
    cqi_modulator = ltea.pucch_cqi_modulator(cell, cqi_ues, first_tti=7)
    for fields, port in (
        (acks, ack_modulator),
        (cqi_acks, cqi_modulator),
        (cqis, (cqi_modulator, 1)),
    ):
        graph.connect(blocks.vector_source_s(fields.ravel().tolist()), port)
    total, to_grids = blocks.add_cc(cell.grid_length()), ltea.ofdm_demodulator(cell, 1, "up")
    graph.connect(
        ack_modulator,
        total,
        ltea.ofdm_modulator(cell, 1, "up"),
        ltea.fading_channel(cell, channel="awgn"),
        to_grids,
    )
    graph.connect(cqi_modulator, (total, 1))
    ack_demodulator = ltea.pucch_ack_demodulator(cell, ack_ues, false_alarm=1e-6)
    cqi_demodulator = ltea.pucch_cqi_demodulator(cell, cqi_ues)
    graph.connect(to_grids, ack_demodulator)
    graph.connect(to_grids, cqi_demodulator)
    sinks = collect(graph, ack_demodulator, [0], blocks.vector_sink_s)
    sinks += collect(graph, cqi_demodulator, [0, 1], blocks.vector_sink_s)
    messages = Messages(graph, cqi_demodulator, "uci")
    run(graph)

    assert np.array_equal(
        [sink.data() for sink in sinks], np.reshape([acks, cqi_acks, cqis], (3, -1))
    )
    last = messages.dictionaries()[-1]
    assert (last["tti"], last["rnti"], last["cqi"]) == (26, 105, cqis[-1, -1])
