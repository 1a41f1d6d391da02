import functools
import itertools

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, feed, monitor, run, tag
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, Grant, UeConfig, phy
from gnuradio.ltea.sim import waveforms
from reference import noise
from scipy import fft

CELL = Cell(15, 301, crs_ports=2)
RATE = CELL.sample_rate


@functools.cache
def signal(cell=CELL, subframes=100, channel="awgn", antennas=1, mcs=20):
    """Not to be changed in place."""
    grant = Grant(mcs=mcs, mode=min(cell.crs_ports, 2), cfi=2)
    fading = phy.Fading(cell, cell.crs_ports, antennas, channel, np.inf, seed=cell.cell_id)
    sent = itertools.islice(waveforms.downlink(cell, [grant], cell.crs_ports, 0), subframes)
    return np.concatenate([fading.execute(samples) for samples in sent], axis=1)


def impair(rng, samples, old_rate, rate, offset_hz=0, ppm=0, snr_db=30, dc=0):
    """Resamples exactly, through the spectrum of the whole signal."""
    length = round(samples.shape[1] * rate / old_rate * (1 + 1e-6 * ppm))
    spectrum, half = fft.fft(samples), min(length, samples.shape[1]) // 2
    wider = np.zeros((len(samples), length), np.complex64)
    wider[:, :half], wider[:, -half:] = spectrum[:, :half], spectrum[:, -half:]
    turn = np.exp(2j * np.pi * offset_hz * np.arange(length) / rate)
    clean = fft.ifft(wider) * np.sqrt(length / samples.shape[1]) * turn
    return clean + noise(rng, clean.shape, 10 ** (-snr_db / 10)) + dc


def blocks_of(events):
    return {(e["sfn"], e["subframe"]): bytes(e["bytes"]) for e in events["pdsch"] if e["crc_ok"]}


@functools.cache
def truth():
    blocks = blocks_of(monitor(signal(), RATE, [UeConfig(mode=2)]))
    assert len(blocks) == 100
    return blocks


@pytest.mark.parametrize(
    "rate, offset_hz, ppm",
    [
        (3.84e6, 100e3, -100),
        (3.84e6, -100e3, -100),
        (3e6, 37e3, 100),
        (5e6, -7.5e3, 0),
        (19.2e6, 52e3, 40),
        (23.04e6, 0, 0),
    ],
)
def test_any_rate_with_a_carrier_and_a_clock_of_its_own(rng, rate, offset_hz, ppm):
    samples = impair(rng, signal(), RATE, rate, offset_hz, ppm, dc=0.5)[:, round(rate * 0.0033) :]
    events = monitor(samples, rate, [UeConfig(mode=2)])
    assert [cell["pci"] for cell in events["cell"]] == [301] and not events["lost"]
    assert events["quality"][-1]["cfo_hz"] == pytest.approx(offset_hz * (1 + 1e-6 * ppm), abs=20)
    assert events["quality"][-1]["clock_ppm"] == pytest.approx(ppm, abs=2)
    assert blocks_of(events) == {key: data for key, data in truth().items() if key >= (0, 4)}


def test_64qam_at_20_mhz_survives_100_ppm_at_19_2_msps(rng):
    cell = Cell(100, 7)
    samples = impair(rng, signal(cell, 40, mcs=25), cell.sample_rate, 19.2e6, 60e3, 100)
    assert len(blocks_of(monitor(samples, 19.2e6, [UeConfig(mode=1)]))) == 40


@pytest.mark.parametrize("cp", ["normal", "extended"])
@pytest.mark.parametrize("ports, antennas", [(1, 1), (2, 2), (4, 8)])
def test_the_centre_of_one_frame_gives_the_mib(rng, cp, ports, antennas):
    cell = Cell(50, 17 * ports, cp, ports)
    samples = impair(
        rng, signal(cell, 20, "EVA70", antennas), cell.sample_rate, 1.92e6, -45e3, snr_db=8
    )
    events = monitor(samples[:, 8000:27200], 1.92e6)
    assert [(c["pci"], c["cp"], c["covered"]) for c in events["cell"]] == [(17 * ports, cp, False)]
    assert [(m["sfn"], m["n_prb"], m["crs_ports"]) for m in events["mib"]] == [(1, 50, ports)]


@pytest.mark.parametrize("other, shift", [(302, 0), (304, 0), (310, 12345)])
def test_overlapping_cells_are_listed_with_their_power(rng, other, shift):
    weaker = np.roll(signal(Cell(15, other, crs_ports=2), 40), shift) * 10 ** (-3 / 20)
    events = monitor(impair(rng, signal()[:, : weaker.size] + weaker, RATE, RATE, 20e3), RATE)
    first, second = events["cell"]
    assert (first["pci"], second["pci"]) == (301, other)
    assert first["power_db"] - second["power_db"] == pytest.approx(3, abs=1.5)


@pytest.mark.parametrize("config", [0, 5])
def test_a_tdd_cell_is_followed_by_monitor_and_receiver(rng, config):
    cell = Cell(15, 253, crs_ports=2, duplex="tdd", ul_dl_config=config, special_subframe=7)
    samples = impair(rng, signal(cell, 60, mcs=10), RATE, RATE, -141e3, 112, snr_db=20)
    events = monitor(samples, RATE)
    assert [(c["pci"], c["duplex"]) for c in events["cell"]] == [(253, "TDD")]
    assert [mib["sfn"] for mib in events["mib"]] == list(range(6))
    assert events["quality"][-1]["clock_ppm"] == pytest.approx(112, abs=2)
    good, states, losses = receive(samples, cell=cell)
    assert set(states) == {"locked"} and losses == 0
    downlink = {0: {0, 1, 5, 6}, 5: {0, 1, 3, 4, 5, 6, 7, 8, 9}}[config]
    assert {subframe for (frame, subframe), _ in good if frame == 3} == downlink


@pytest.mark.parametrize("rate", [RATE, 5e6])
@pytest.mark.parametrize("trouble", ["tone", "spurs", "impulses", "noise at DC", "all"])
def test_system_information_is_read_through(rng, rate, trouble):
    samples = impair(rng, signal(), RATE, rate, 180e3, -150, snr_db=10)
    n, level = np.arange(samples.shape[1]), np.std(samples)
    if trouble in ("tone", "all"):
        samples += level * 10**0.5 * np.exp(2j * np.pi * n * 301e3 / rate)
    if trouble in ("spurs", "all"):
        samples += level / 3 * sum(np.exp(2j * np.pi * n * k * 401e3 / rate) for k in range(-2, 3))
    if trouble in ("impulses", "all"):
        samples += level * noise(rng, samples.shape, 1000) * (n % 1500 < 20)
    if trouble in ("noise at DC", "all"):
        low = fft.fft(noise(rng, len(n))) / (1 + 1j * fft.fftfreq(len(n), 1 / rate) / 3e3)
        samples += level * 20 * fft.ifft(low)
    events = monitor(samples, rate)
    assert [cell["pci"] for cell in events["cell"]] == [301] and not events["lost"]
    assert len(events["mib"]) == 10
    assert set(blocks_of(events)) >= {(frame, 5) for frame in (2, 4, 6, 8)}


@pytest.mark.parametrize("kind", ["noise", "tone", "zeros", "nan", "one sample"])
def test_there_is_no_cell_in(rng, kind):
    n = np.arange(400000)
    samples = {
        "noise": noise(rng, len(n)),
        "tone": np.exp(0.3j * n),
        "zeros": 0j * n,
        "nan": np.nan * n + 0j,
        "one sample": [1j],
    }
    assert not monitor([samples[kind]], 1.92e6)


def receive(samples, tags=(), cell=CELL):
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(cell, ue=UeConfig(mode=2), sample_rate=RATE, reassemble=False)
    feed(graph, samples, receiver, tags)
    blocks, states = Messages(graph, receiver, "blocks"), Messages(graph, receiver, "state")
    run(graph)
    good = [(divmod(meta["tti"], 10), data) for meta, data in blocks.pdus() if meta["crc_ok"]]
    return good, [message["state"] for message in states.dictionaries()], receiver.front.dropped()


# A sixth and a third of a symbol, a symbol, a slot, a subframe, half a frame and whole frames.
CUTS = [
    1,
    2,
    5,
    11,
    19,
    21,
    22,
    30,
    43,
    64,
    85,
    128,
    171,
    213,
    256,
    274,
    1920,
    3840,
    19200,
    38400,
    38443,
    76800,
    100000,
]


@pytest.mark.parametrize("cut", CUTS)
def test_after_a_cut_it_locks_again_and_no_wrong_block_is_good(rng, cut):
    at = 31 * 3840 + 1000
    samples = np.delete(signal() + noise(rng, signal().shape, 1e-3), np.s_[at : at + cut], axis=1)
    good, _, losses = receive(samples)
    assert losses <= 1
    assert {data for _, data in good} <= set(truth().values())
    assert good[-23:-1] == [item for item in truth().items() if item[0] != (8, 5)][-23:-1]
    found = blocks_of(monitor(samples, RATE, [UeConfig(mode=2)]))
    assert set(found.values()) <= set(truth().values())
    assert all(found[key] == truth()[key] for key in list(truth())[-23:-1])


@pytest.mark.parametrize("sixths", [3, 4, 5])
def test_a_wide_cell_is_not_followed_through_a_fraction_of_its_symbols(sixths):
    cell, at = Cell(50), 650000
    samples = np.delete(signal(cell, 80, mcs=5), np.s_[at : at + round(1024 * sixths / 6)], axis=1)
    events = monitor(samples, cell.sample_rate, [UeConfig(mode=1)])
    assert len(events["lost"]) == 1 and {(7, n) for n in range(10)} <= set(blocks_of(events))


def test_an_rx_time_tag_tells_of_a_cut_at_once():
    at, cut = 31 * 3840, 5 * 3840 - 100
    times = [tag(offset, "rx_time", pmt.to_pmt((0, 0.0))) for offset in (0, at)]
    for entry, seconds in zip(times, (0, (at + cut) / RATE)):
        entry.value = pmt.make_tuple(pmt.from_uint64(1700000000), pmt.from_double(seconds))
    good, states, losses = receive(np.delete(signal(), np.s_[at : at + cut], axis=1), times)
    assert (states[:3], losses) == (["locked", "lost", "locked"], 1)
    assert {(2, 9), (3, 6)} <= {key for key, _ in good}


def test_the_receiver_locks_to_a_cell_that_only_a_long_search_finds(rng):
    samples = impair(rng, signal(subframes=480), RATE, RATE, 190e3, 140, snr_db=-11)
    _, states, losses = receive(samples)
    assert states[-1] == "locked" and losses == 0


def test_a_cell_that_differs_from_the_configured_one_is_not_followed():
    good, states, _ = receive(signal(Cell(15, 301), 40))
    assert not good and set(states) == {"searching"}
