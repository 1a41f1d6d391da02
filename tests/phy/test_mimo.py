import itertools

import numpy as np
import pytest
import reference
from gnuradio.ltea import phy
from reference import noise


@pytest.mark.parametrize("q_m", [2, 4, 6, 8])
def test_qam_and_its_max_log_ratios(rng, each_simd, q_m):
    labels = np.array(list(itertools.product((0, 1), repeat=q_m)))
    points = reference.qam(labels, q_m)
    assert np.allclose(phy.qam_map(labels.ravel(), q_m), points, atol=1e-6)

    symbols, sinr = noise(rng, 101, 1.5), rng.uniform(0, 50, 101)
    distances = np.abs(symbols[:, None] - points) ** 2 * sinr[:, None]
    ratios = [distances[:, bit == 0].min(1) - distances[:, bit == 1].min(1) for bit in labels.T]
    assert np.allclose(phy.qam_demap(symbols, sinr, q_m), np.transpose(ratios).ravel(), atol=1e-3)


@pytest.mark.parametrize("antennas, streams", itertools.product(range(1, 9), repeat=2))
def test_detector_agrees_with_double_precision(rng, each_simd, antennas, streams):
    for layers, noise_power, count in ((streams, 0.01, 203), (-(-streams // 2), 1.0, 5)):
        channel = noise(rng, (streams, antennas, count)).astype(np.complex64)
        sent = noise(rng, (streams, count))
        received = np.einsum("san,sn->an", channel, sent) + noise(
            rng, (antennas, count), noise_power
        )
        symbols, sinr = phy.mmse_detect(received, channel, noise_power, streams - layers)
        expected_symbols, expected_sinr = reference.mmse(received, channel, noise_power, layers)
        assert np.allclose(symbols, expected_symbols, rtol=2e-3, atol=2e-3)
        assert np.allclose(sinr, expected_sinr, rtol=2e-3)


def test_reported_sinr_is_the_true_one_and_symbols_are_unbiased(rng):
    channel = np.repeat(noise(rng, (4, 3, 1)), 40000, axis=2)
    sent = noise(rng, (4, 40000))
    received = np.einsum("san,sn->an", channel, sent) + noise(rng, (3, 40000), 0.1)
    symbols, sinr = phy.mmse_detect(received, channel, 0.1, co_scheduled=2)
    assert np.allclose(np.mean(symbols * sent[:2].conj(), axis=1), 1, atol=0.03)
    assert np.allclose(1 / np.mean(np.abs(symbols - sent[:2]) ** 2, axis=1), sinr[:, 0], rtol=0.03)


@pytest.mark.parametrize("antennas, layers", itertools.product((1, 2, 3, 4, 8), repeat=2))
@pytest.mark.parametrize("noise_power", [0, 1e-30, 1e-3])
def test_singular_channels_stay_finite(rng, each_simd, antennas, layers, noise_power):
    rank_one = noise(rng, (layers, 1, 16)) * noise(rng, (1, antennas, 16))
    received = noise(rng, (antennas, 16))
    for channel in (rank_one, np.ones_like(rank_one), 1e-25 * rank_one, 1e25 * rank_one):
        symbols, sinr = phy.mmse_detect(received, channel, noise_power)
        assert np.isfinite(symbols).all() and np.isfinite(sinr).all() and (sinr >= 0).all()
    for value in (0, np.nan, np.inf):
        channel = noise(rng, rank_one.shape)
        channel[:, :, 5] = value
        symbols, sinr = phy.mmse_detect(received, channel, noise_power)
        assert not symbols[:, 5].any() and not sinr[:, 5].any() and sinr[:, 4].all()


def test_layers_on_one_channel_are_known_to_be_useless():
    _, sinr = phy.mmse_detect(np.ones((2, 8)), np.ones((2, 2, 8)), 1e-9)
    assert np.allclose(sinr, 1, rtol=0.3)


@pytest.mark.parametrize(
    "antennas, sizes", [(2, [4, 3]), (4, [16] * 4), (8, [256, 256, 64, 32, 4, 4, 4, 1])]
)
def test_codebook_columns_are_orthogonal_and_entries_distinct(antennas, sizes):
    for layers, size in enumerate(sizes, 1):
        matrices = phy.codebook(antennas, layers)
        assert matrices.shape == (size, antennas, layers)
        assert np.allclose(
            matrices.conj().transpose(0, 2, 1) @ matrices, np.eye(layers) / layers, atol=1e-6
        )
    assert (
        len(np.unique(np.round(phy.codebook(antennas, 1), 3) + 0, axis=0))
        == {2: 4, 4: 16, 8: 128}[antennas]
    )


def test_codebook_entries_of_the_standard():
    assert np.allclose(phy.codebook(2, 1)[2].ravel() * np.sqrt(2), [1, 1j], atol=1e-6)
    assert np.allclose(phy.codebook(2, 2)[2] * 2, [[1, 1], [1j, -1j]], atol=1e-6)
    assert np.allclose(phy.codebook(4, 1)[1].ravel() * 2, [1, 1j, -1, -1j], atol=1e-6)
    beam = np.exp(2j * np.pi * 7 * np.arange(4) / 32)
    assert np.allclose(
        phy.codebook(8, 1)[16 * 3 + 5].ravel() * np.sqrt(8), [*beam, *1j * beam], atol=1e-6
    )
