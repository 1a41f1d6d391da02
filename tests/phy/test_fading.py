import numpy as np
import pytest
from gnuradio import ltea
from gnuradio.ltea import phy
from reference import db, noise, power
from scipy import special, stats

NARROW = ltea.Cell(6)


def gains(tx, rx, channel, seed, correlation="low", direction="down"):
    """One draw of a flat channel's matrix (rx, tx)."""
    fading = phy.Fading(NARROW, tx, rx, channel, np.inf, correlation, direction, seed)
    return fading.execute(np.eye(tx, NARROW.subframe_samples))[:, :tx]


def test_noise_is_white_gaussian_of_the_stated_power():
    cell = ltea.Cell(100)
    samples = phy.Fading(cell, 1, 8, "awgn", 7).execute(np.zeros((1, cell.subframe_samples)))
    parts = samples.view(np.float32).ravel() / np.sqrt(10**-0.7 / 2)
    assert stats.kstest(parts, "norm").pvalue > 0.01
    assert np.mean(np.abs(parts) > 3.7) == pytest.approx(2 * stats.norm.sf(3.7), rel=0.3)
    assert np.abs(np.corrcoef(samples) - np.eye(8)).max() < 0.03


@pytest.mark.parametrize("tx, rx", [(1, 1), (2, 2), (2, 3), (8, 8)])
def test_awgn_has_orthogonal_columns_of_unit_gain(tx, rx):
    matrix = gains(tx, rx, "awgn", 0)
    assert np.allclose(matrix.conj().T @ matrix, rx * np.eye(tx), atol=1e-5)


@pytest.mark.parametrize("doppler", [70, 300, 2000])
def test_gains_are_rayleigh_with_the_classical_spectrum(doppler):
    fading = phy.Fading(NARROW, 1, 8, f"flat{doppler}", np.inf)
    ones = np.ones((1, NARROW.subframe_samples))
    step = 96000 // doppler
    series = np.hstack([fading.execute(ones) for _ in range(150000 // doppler)])[:, ::step]
    lags = np.arange(1, 30)
    measured = [np.mean(series[:, lag:] * series[:, :-lag].conj()) for lag in lags]
    assert np.allclose(measured, special.j0(2 * np.pi * doppler * lags * step / 1.92e6), atol=0.06)
    assert np.mean(np.abs(series) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.15)


@pytest.mark.parametrize("model, spread_ns", [("EPA", 43), ("EVA", 357), ("ETU", 991)])
@pytest.mark.parametrize("n_prb", [6, 25])
def test_delay_spread_and_mean_gain(model, spread_ns, n_prb):
    cell = ltea.Cell(n_prb)
    impulse = np.eye(1, cell.subframe_samples, 20)
    draws = [
        phy.Fading(cell, 1, 8, f"{model}0", np.inf, seed=seed).execute(impulse)
        for seed in range(150)
    ]
    response = np.fft.fft(np.vstack(draws)[:, : cell.fft_size])[:, : 6 * n_prb]
    assert power(response) == pytest.approx(1, rel=0.06)
    # Near zero, the correlation over frequency falls with the square of the spread.
    lower, upper = response[:, :-1].astype(complex), response[:, 1:].astype(complex)
    coherence = np.abs(np.mean(upper * lower.conj())) ** 2 / power(lower) / power(upper)
    assert 1e9 * np.sqrt(1 - coherence) / (2 * np.pi * 15e3) == pytest.approx(spread_ns, rel=0.08)


@pytest.mark.parametrize(
    "level, direction, at_tx, at_rx",
    [
        ("low", "down", 0, 0),
        ("medium", "down", 0.3, 0.9),
        ("medium", "up", 0.3, 0.9),
        ("high", "up", 0.9, 0.9),
    ],
)
def test_antenna_correlation(level, direction, at_tx, at_rx):
    draws = np.array([gains(4, 2, "flat0", seed, level, direction).ravel() for seed in range(2000)])
    distance = np.subtract.outer(range(4), range(4)) / 3
    expected = np.kron([[1, at_rx], [at_rx, 1]], float(at_tx) ** (distance**2))
    assert np.allclose(draws.T @ draws.conj() / len(draws), expected, atol=0.08)


def test_cross_polarised_correlation():
    draws = np.array([gains(2, 2, "flat0", seed, "xpol_high").T.ravel() for seed in range(2000)])
    gamma = [[1, 0, -0.3, 0], [0, 1, 0, 0.3], [-0.3, 0, 1, 0], [0, 0.3, 0, 1]]
    assert np.allclose(draws.T @ draws.conj() / len(draws), gamma, atol=0.08)


def test_the_seed_fixes_channel_and_noise_on_both_simd_paths(rng):
    samples = noise(rng, (2, NARROW.subframe_samples))

    def received(seed):
        return phy.Fading(NARROW, 2, 2, "ETU300", 10, seed=seed).execute(samples)

    first = received(3)
    assert np.array_equal(received(3), first)
    assert db(power(received(4) - first)) > -3
    phy.select_simd("generic")
    assert np.allclose(received(3), first, atol=1e-5)
