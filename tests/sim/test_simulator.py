"""The Monte Carlo machinery against theory."""

import concurrent.futures
import dataclasses

import numpy as np
import pytest
from gnuradio import ltea
from gnuradio.ltea import phy
from gnuradio.ltea.sim import metrics
from gnuradio.ltea.sim.downlink_trial import DownlinkTrial
from gnuradio.ltea.sim.trial import Air, Trial
from gnuradio.ltea.sim.uplink_trials import PucchTrial, UplinkTrial
from reference import db, power
from scipy import special, stats


def gray_qam_error_rate(q_m, snr, tail):
    """Of a bit, exactly. `tail(x)` is the mean of Q(sqrt(2 x g)) over the channel's gain g."""
    side = 2 ** (q_m // 2)
    gray = np.arange(side) ^ np.arange(side) >> 1
    total = 0
    for sent in range(side):
        for taken in set(range(side)) - {sent}:
            near = 2 * abs(taken - sent) - 1
            edges = np.array([near, near + 2]) ** 2 * 1.5 * snr / (side**2 - 1)
            chance = tail(edges[0]) - tail(edges[1]) * (0 < taken < side - 1)
            total += chance * bin(gray[sent] ^ gray[taken]).count("1")
    return total / side / (q_m // 2)


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize("q_m, snr_db", [(2, 6), (4, 12), (6, 18)])
@pytest.mark.parametrize("channel", ["awgn", "EVA70"])
def test_uncoded_qam_has_the_error_rate_of_theory(rng, channel, q_m, snr_db, direction):
    cell = ltea.Cell(25)
    air = Air(Trial(cell, 1, channel, snr=snr_db), [1], direction, rng)
    rates = []
    for time in range(0, 37 * (40 if channel == "awgn" else 600), 37):
        bits = rng.integers(0, 2, q_m * 14 * 300, dtype=np.uint8)
        heard = air.carry(time, [phy.qam_map(bits, q_m).reshape(1, 14, 300)])
        equalised = (heard / air.paths[0].response()[0]).ravel()
        rates.append(np.mean((phy.qam_demap(equalised, np.ones(4200), q_m) > 0) != bits))
    tails = {
        "awgn": lambda x: special.erfc(np.sqrt(x)) / 2,
        "EVA70": lambda x: (1 - np.sqrt(x / (1 + x))) / 2,
    }
    theory = gray_qam_error_rate(q_m, 10 ** (snr_db / 10), tails[channel])
    assert abs(np.mean(rates) - theory) < 4 * stats.sem(rates) < 0.12 * theory


def test_skipping_subframes_is_like_passing_them():
    cell = ltea.Cell(6)
    passed, skipped = (phy.Fading(cell, 2, 2, "ETU70", np.inf, seed=3) for _ in range(2))
    samples = np.ones((2, cell.subframe_samples))
    for _ in range(25):
        passed.execute(samples)
    skipped.skip(25)
    assert np.allclose(*(each.execute(samples)[:, 20:] for each in (passed, skipped)), atol=1e-3)


@pytest.mark.parametrize("channel, noise_db", [("EPA5", -50), ("ETU70", -25)])
def test_the_response_is_what_the_signal_met(rng, channel, noise_db):
    cell = ltea.Cell(25)
    air = Air(Trial(cell, 2, channel, snr=200), [2], "down", rng)
    sent = np.exp(2j * np.pi * rng.random((2, *cell.grid_shape)))
    heard = air.carry(5, [sent])
    assert db(power(heard - np.einsum("trlk,tlk->rlk", air.paths[0].response(), sent))) < noise_db


def test_intervals_cover_the_truth_although_errors_come_in_bursts(rng):
    covered = 0
    for _ in range(400):
        errors = rng.binomial(100, rng.beta(2, 18, 12))
        _, low, high = metrics.estimate(
            "bler", [{"blocks": 100, "block_errors": n} for n in errors]
        )
        covered += low < 0.1 < high
    assert 0.91 < covered / 400 < 0.99


def test_no_error_gives_an_upper_bound():
    batches = [{"blocks": 100, "block_errors": 0}] * 10
    assert metrics.estimate("bler", batches) == pytest.approx((0, 0, 0.0038), abs=1e-4)


def measured(trial, name, subframes=40):
    return metrics.summary([trial.run((1, batch), subframes) for batch in range(5)])[name]


@pytest.mark.parametrize(
    "trial, name",
    [
        (DownlinkTrial(ltea.Cell(15), channel="ETU70", snr=0, grant=ltea.Grant(mcs=7)), "bler"),
        (UplinkTrial(ltea.Cell(15), channel="ETU70", snr=0, grant=ltea.UplinkGrant(mcs=7)), "bler"),
        (PucchTrial(ltea.Cell(6), channel="EVA70", snr=-12), "missed_ack"),
    ],
)
def test_the_true_channel_does_better_than_an_estimate(trial, name):
    assert measured(dataclasses.replace(trial, true_channel=True), name) < measured(trial, name)


@pytest.mark.parametrize("channel, gain_db", [("EPA5", 13), ("EVA70", 6.5), ("ETU70", 4.5)])
def test_crs_estimation_gains_on_the_noise_even_with_a_weak_late_path(channel, gain_db):
    grant = ltea.Grant(mode=1, mcs=5, power_db=0)
    trial = DownlinkTrial(ltea.Cell(50), channel=channel, snr=14, grant=grant, tx=1)
    assert measured(trial, "estimation_error_db", 20) < -14 - gain_db


def test_a_pmi_for_each_sub_band_gains_on_one_for_all():
    trial = DownlinkTrial(
        ltea.Cell(50, crs_ports=4),
        channel="EVA5",
        snr=-3,
        tx=4,
        grant=ltea.Grant(mode=4, mcs=8, pmi=0),
    )
    fixed, wideband, subband = (
        measured(dataclasses.replace(trial, precoding=way), "bler", 30)
        for way in ("grant", "wideband", "subband")
    )
    assert subband < wideband < fixed


def test_batches_do_not_disturb_each_other_on_threads():
    trial = DownlinkTrial(ltea.Cell(15), snr=3, harq=4)
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda batch: trial.run((0, batch), 20), range(4)))
    assert together == [trial.run((0, batch), 20) for batch in range(4)]


def test_uplink_users_on_a_fixed_channel_have_columns_of_their_own():
    grant = ltea.UplinkGrant(mcs=16)
    counts = UplinkTrial(ltea.Cell(6), channel="awgn", snr=30, users=2, grant=grant).run([0], 10)
    assert counts["blocks"] >= 10 and counts["block_errors"] == 0
