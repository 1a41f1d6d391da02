"""PRACH and SRS through the fading channel. tests/c has the cases without fading."""

import math

import numpy as np
import pytest
from gnuradio import ltea
from gnuradio.ltea import phy


def through(cell, channel, grids):
    return phy.ofdm_demodulate(cell, channel.execute(phy.ofdm_modulate(cell, grids, "up")), "up")


@pytest.mark.parametrize("n_prb, range_km", [(6, 14), (25, 25), (75, 60), (100, 100)])
def test_a_preamble_is_found_in_a_frame_of_noise(n_prb, range_km):
    cell = ltea.Cell(n_prb, 301)
    config = phy.prach_for_range(cell, range_km)
    sent = phy.prach_generate(cell, config, 41)
    subframe = sent.size // phy.prach_plan(config)["subframes"]
    late = int(2 * range_km / 299792.458 * 1e3 * subframe)
    samples = np.random.default_rng(1).normal(0, 1, (2, 10 * subframe, 2)) @ [1, 1j]
    samples[:, subframe + late :][:, : sent.size] += sent
    (found,) = phy.PrachDetector(cell, config, 2).detect(50, samples)
    assert (found["tti"], found["preamble"]) == (51, 41)
    assert found["delay"] == pytest.approx(late / subframe / 1e3, abs=0.1e-6)
    assert found["snr_db"] == pytest.approx(-3, abs=1)


@pytest.mark.parametrize("antennas", [1, 8])
def test_fading_without_noise_gives_no_second_preamble(antennas):
    cell = ltea.Cell(6)
    config = phy.prach_for_range(cell, 1)
    channel = phy.Fading(cell, 1, antennas, "ETU70", math.inf, direction="up", seed=2)
    detector = phy.PrachDetector(cell, config, antennas)
    for preamble in range(64):
        heard = channel.execute([phy.prach_generate(cell, config, preamble)])
        assert [one["preamble"] for one in detector.detect(1, heard)] == [preamble]
        channel.skip(9)


@pytest.mark.parametrize(
    "ports, model, snr", [(1, "ETU5", 10), (2, "EPA5", 5), (2, "EVA5", 25), (4, "EPA5", 20)]
)
def test_the_sinr_from_srs_is_that_of_the_true_channel(ports, model, snr):
    cell, common, ue = ltea.Cell(25), ltea.SrsCommon(), ltea.SrsConfig(ports)
    channel = phy.Fading(cell, ports, ports, model, snr, direction="up", seed=3)
    estimator, errors = phy.SrsEstimator(cell, common, [ue], ports), []
    for _ in range(30):
        (heard,) = estimator.estimate(
            0, through(cell, channel, phy.srs_generate(cell, common, ue, 0))
        )
        rank = min(ports, 2)
        h = (
            channel.response()[:, :, -1, :288].T
            @ phy.uplink_codebook(ports, rank)[heard["pmi"][rank - 1]]
        )
        gram = h.conj().transpose(0, 2, 1) @ h * 10 ** (snr / 10)
        mse = np.linalg.inv(np.eye(rank) + gram).diagonal(0, 1, 2).real.mean(axis=0)
        errors.extend(heard["sinr_db"][rank - 1] - 10 * np.log10(1 / mse - 1))
        channel.skip(100)
    assert abs(np.mean(errors)) < 0.5 and np.std(errors) < 1


@pytest.mark.parametrize(
    "ports, snr, layers", [(2, 0, (1, 1.5)), (2, 28, (1.7, 2)), (4, 22, (2.5, 4))]
)
def test_pusch_gets_through_with_what_srs_chose(ports, snr, layers):
    cell, common, ue = ltea.Cell(15), ltea.SrsCommon(), ltea.SrsConfig(ports)
    channel = phy.Fading(cell, ports, ports, "EPA5", snr, direction="up", seed=4)
    estimator, receiver = phy.SrsEstimator(cell, common, [ue], ports), phy.PuschReceiver(
        cell, ports
    )
    ranks, decoded = [], []
    for _ in range(40):
        estimator.estimate(0, through(cell, channel, phy.srs_generate(cell, common, ue, 0)))
        grant = estimator.choose(0, ltea.UplinkGrant(n_prb=12, prb_start=1), offset_db=-1)
        sent = [bytes(word["tbs"] // 8) for word in phy.pusch_plan(cell, grant)["codewords"]]
        grids = through(cell, channel, phy.pusch_transmit(cell, grant, 1, sent))
        (result,) = receiver.receive([grant], 1, grids)
        decoded.extend(block is not None for block in result["blocks"])
        ranks.append(grant.layers)
        channel.skip(100)
    assert np.mean(decoded) >= 0.85
    assert layers[0] <= np.mean(ranks) <= layers[1]


def test_a_ue_that_is_not_due_has_no_result():
    ues = [ltea.SrsConfig(config_index=7), ltea.SrsConfig(config_index=8)]
    estimator = phy.SrsEstimator(ltea.Cell(), ltea.SrsCommon(), ues)
    first, second = estimator.estimate(11, np.zeros((1, *ltea.Cell().grid_shape)))
    assert first is None and not second["present"]
    with pytest.raises(ValueError, match="no SRS of this UE has been received"):
        estimator.choose(1, ltea.UplinkGrant())


def test_bad_values_are_named():
    with pytest.raises(ValueError, match="root_index is 838; it must be 0 to 837"):
        ltea.PrachConfig(root_index=838)
    with pytest.raises(ValueError, match="ports is 3"):
        ltea.SrsConfig(3)
    with pytest.raises(ValueError, match="frequency_offset is 4; it must be 0 to 0"):
        phy.prach_generate(ltea.Cell(6), ltea.PrachConfig(frequency_offset=4), 0)
    with pytest.raises(ValueError, match="whole subframes of 1920"):
        phy.PrachDetector(ltea.Cell(6), ltea.PrachConfig()).detect(0, np.zeros((1, 2000)))
