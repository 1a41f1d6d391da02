import numpy as np
import pytest
from gnuradio import ltea
from gnuradio.ltea import phy
from reference import db, noise, power
from scipy import special

TTI = 1


def pilots_through(rng, cell, index, channel, noise_power):
    """`channel` has the shape (ports, antennas, symbols, subcarriers)."""
    row = cell.decode_pilots(index)
    sent = np.array([phy.dmrs(cell, TTI, port, row.n_scid) for port in row.ports])
    clean = np.sum(channel * sent[:, None], axis=0)
    return clean + noise(rng, clean.shape, noise_power)


def multipath(rng, cell, links, spread_us, doppler_hz=0, delay_us=0):
    """Rayleigh paths spread evenly over the delays, with the classical Doppler spectrum."""
    times = np.arange(14) / 14e3
    values, vectors = np.linalg.eigh(
        special.j0(2 * np.pi * doppler_hz * np.subtract.outer(times, times))
    )
    taps = vectors * np.sqrt(values.clip(0)) @ noise(rng, (*links, 14, 12), 1 / 12)
    delays = (delay_us + np.linspace(0, spread_us, 12)) * 1e-6
    subcarriers = np.arange(cell.grid_shape[1])
    frequencies = 15e3 * (subcarriers + (subcarriers >= 6 * cell.n_prb))  # the grid skips DC
    return taps @ np.exp(-2j * np.pi * np.outer(delays, frequencies))


def estimate(cell, index, grids):
    layers = len(cell.decode_pilots(index).pilots)
    return phy.estimate_channel(cell, ltea.Grant(layers=layers, pilot_index=index), TTI, grids)


@pytest.mark.parametrize("layout", ["lte", "walsh"])
@pytest.mark.parametrize("index", range(15))
def test_despreading_returns_each_ports_own_channel(rng, layout, index):
    cell = ltea.Cell(6, pilot_table="joint15", pilot_layout=layout)
    row = cell.decode_pilots(index)
    held = [pilot - 1 for pilot in row.pilots + row.partners]
    gains = np.zeros((8, 2), complex)
    gains[held] = noise(rng, (len(held), 2))
    all_pilots = np.array([phy.dmrs(cell, TTI, port) for port in cell.decode_pilots(8).ports])
    grant = ltea.Grant(layers=len(row.pilots), pilot_index=index)
    despread = phy.despread(cell, grant, TTI, np.einsum("pa,plk->alk", gains, all_pilots))
    assert np.allclose(despread, gains[:, :, None, None], atol=1e-5)


@pytest.mark.parametrize("n_prb", [6, 25, 50])
@pytest.mark.parametrize("index", [0, 11, 15])
@pytest.mark.parametrize("spread_us, snr_db", [(0.4, 0), (0.4, 30), (2.5, 20)])
def test_error_is_below_that_of_the_raw_dmrs_and_noise_is_measured(
    rng, n_prb, index, spread_us, snr_db
):
    cell, noise_power = ltea.Cell(n_prb), 10 ** (-snr_db / 10)
    layers = len(cell.decode_pilots(index).pilots)
    errors, noises = [], []
    for _ in range(8):
        channel = multipath(rng, cell, (layers, 4), spread_us)
        found = estimate(cell, index, pilots_through(rng, cell, index, channel, noise_power))
        amplitude = 1 if layers <= 2 else np.sqrt(0.5)
        errors.append(power(found["channel"][:layers] / amplitude - channel))
        noises.append(found["noise_power"])
    assert np.mean(errors) < noise_power / 4
    assert abs(db(np.mean(noises) / noise_power)) < 1


def test_prgs_are_kept_apart(rng):
    cell = ltea.Cell(50)
    by_group = np.repeat(noise(rng, (2, 2, 1, 17)), 36, axis=3)[..., :600]
    found = estimate(cell, 8, pilots_through(rng, cell, 8, by_group, 1e-4))
    assert np.abs(found["channel"] - by_group).max() < 0.01


def test_occ_length_2_follows_a_moving_channel(rng):
    cell = ltea.Cell(25)
    channel = multipath(rng, cell, (1, 4), 0.4, doppler_hz=200)
    found = estimate(cell, 0, pilots_through(rng, cell, 0, channel, 1e-4))["channel"][:1]
    held_still = channel[:, :, [5, 6, 12, 13]].mean(axis=2, keepdims=True)
    assert db(power(found - channel) / power(held_still - channel)) < -10


@pytest.mark.parametrize("delay_us", [-2, 4])
def test_a_timing_error_is_measured_and_costs_nothing(rng, delay_us):
    cell = ltea.Cell(25)
    channel = multipath(rng, cell, (1, 2), 0.1, delay_us=delay_us)
    found = estimate(cell, 0, pilots_through(rng, cell, 0, channel, 0.01))
    assert found["delay"] == pytest.approx(delay_us * 1e-6, abs=2e-7)
    assert power(found["channel"][:1] - channel) < 0.01 / 12


@pytest.mark.parametrize("others, expected", [([], []), ([11], [5]), ([10, 14], [2, 5, 6])])
def test_co_scheduled_ues_are_found_when_present(rng, others, expected):
    cell = ltea.Cell(pilot_table="joint15")
    grids = noise(rng, (2, *cell.grid_shape), 0.1)
    for index in [9, *others]:
        links = len(cell.decode_pilots(index).pilots), 2
        grids += pilots_through(rng, cell, index, multipath(rng, cell, links, 1), 0)
    found = estimate(cell, 9, grids)
    assert found["co_scheduled"] == expected and len(found["channel"]) == 1 + len(expected)
