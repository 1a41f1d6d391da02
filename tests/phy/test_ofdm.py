import numpy as np
import pytest
import reference
from gnuradio import ltea
from gnuradio.ltea import phy


@pytest.mark.parametrize(
    "n_prb, rate", [(6, 1.92), (15, 3.84), (25, 7.68), (50, 15.36), (75, 23.04), (100, 30.72)]
)
def test_every_bandwidth_has_its_rate_and_a_unitary_transform(rng, n_prb, rate):
    cell = ltea.Cell(n_prb)
    assert cell.sample_rate == pytest.approx(rate * 1e6)
    samples = reference.noise(rng, (2, cell.subframe_samples))
    for direction in ("down", "up"):
        grids = phy.ofdm_demodulate(cell, samples, direction)
        assert reference.power(grids) == pytest.approx(1, rel=0.06)
        again = phy.ofdm_demodulate(cell, phy.ofdm_modulate(cell, grids, direction), direction)
        assert np.allclose(again, grids, atol=1e-4)


@pytest.mark.parametrize("cp", ["normal", "extended"])
@pytest.mark.parametrize("direction", ["down", "up"])
def test_samples_follow_the_formula(rng, cp, direction):
    cell = ltea.Cell(15, cp=cp)
    grid = reference.noise(rng, cell.grid_shape)
    expected = reference.ofdm(grid, cell.fft_size, direction == "up")
    assert np.allclose(phy.ofdm_modulate(cell, [grid], direction)[0], expected, atol=1e-4)


@pytest.mark.parametrize("delay", [-10, 26])
def test_timing_within_the_prefix_only_turns_the_subcarriers(rng, delay):
    cell = ltea.Cell(25)
    grid = reference.noise(rng, (1, *cell.grid_shape))
    samples = np.roll(phy.ofdm_modulate(cell, grid, "up"), delay)
    turn = np.exp(-2j * np.pi * delay * (np.arange(300) - 149.5) / 512)
    assert np.allclose(phy.ofdm_demodulate(cell, samples, "up", advance=10), grid * turn, atol=1e-4)
