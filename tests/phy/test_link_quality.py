import numpy as np
import pytest
from gnuradio.ltea import phy
from gnuradio.ltea.sim import calibration
from reference import db, noise


@pytest.mark.parametrize(
    "snr_db, cqi", [(-7.1, 0), (-7, 1), (-4, 2), (13.5, 11), (13.9, 12), (40, 15)]
)
def test_linear_cqi(snr_db, cqi):
    assert phy.cqi_of(snr_db, "linear") == cqi


@pytest.mark.parametrize("snr_db, mcs", [(-20, 0), (-1, 4), (19.4, 27), (19.5, 28)])
def test_mcs_thresholds(snr_db, mcs):
    assert phy.mcs_by_thresholds(snr_db) == mcs


def test_rank_4_served_on_2_layers_gains_3_db_and_keeps_the_best():
    report = {"rank": 4, "pmi": 0, "mapping": "1+1+1+1", "rotation": 1, "snr_db": [9, 2, 4, 7]}
    layers, snr_db = phy.best_layers(report, 2)
    assert layers == [0, 1] and snr_db == pytest.approx([7 + 3.01, 9 + 3.01], abs=0.005)
    by_codeword = {"rank": 3, "pmi": 0, "mapping": "1+2", "snr_db": [5, 8]}
    assert phy.best_layers(by_codeword, 3) == ([0, 1, 2], [5, 8, 8])


@pytest.mark.parametrize("q_m, snr_db", [(2, 0), (4, 8), (6, 14), (8, 12)])
def test_mutual_information_matches_a_simulation(rng, q_m, snr_db):
    labels = np.arange(2**q_m)[:, None] >> np.arange(q_m) & 1
    points, sent = phy.qam_map(labels.ravel(), q_m), rng.integers(2**q_m, size=20000)
    snr = 10 ** (snr_db / 10)
    received = points[sent] + noise(rng, len(sent), 1 / snr)
    likelihood = np.exp(-snr * np.abs(received[:, None] - points) ** 2)
    shares = [
        (likelihood * (bit[sent, None] == bit)).sum(1) / likelihood.sum(1) for bit in labels.T
    ]
    assert phy.mutual_information([snr], q_m) == pytest.approx(
        q_m + np.log2(shares).mean(1).sum(), abs=0.03
    )


@pytest.mark.parametrize("snr_db", [-10, 0, 7, 15, 22])
def test_a_flat_channel_is_its_own_effective_snr(snr_db):
    assert phy.effective_snr(np.full(5, 10 ** (snr_db / 10))) == pytest.approx(snr_db, abs=0.01)


@pytest.mark.parametrize(
    "q_m, code_rate, bits", [(2, 0.22, 512), (4, 0.52, 3072), (6, 0.7, 6144), (8, 0.8, 6144)]
)
def test_the_calibration_predicts_the_decoder_on_fresh_channels(rng, q_m, code_rate, bits):
    symbols = int(bits / code_rate / q_m)
    scale = np.arange(-10, 30, 0.02)
    predicted = next(snr for snr in scale if phy.bler(q_m, bits - 24, symbols * q_m, snr) < 0.5)
    for spread, tolerance in ((0, 0.15), (1, 0.7 if q_m == 8 else 0.3)):
        needed = []
        for _ in range(25):
            gains = np.resize(rng.exponential(size=12) ** spread, symbols)
            sinr = gains * 10 ** (calibration.threshold_db(rng, q_m, bits, gains) / 10)
            needed.append(phy.effective_snr(sinr, q_m))
        assert np.mean(needed) == pytest.approx(predicted, abs=tolerance)


def test_an_lte_cqi_starts_within_3_db_of_shannons_limit():
    for cqi, efficiency in ((1, 0.1523), (7, 1.4766), (15, 5.5547)):
        limit = db(2**efficiency - 1)
        assert phy.cqi_of(limit) < cqi <= phy.cqi_of(limit + 3)


def test_the_calibration_command_writes_a_whole_table():
    text = calibration.source(4)
    assert text.count(".curve[") == 12 and text.count("F}") == 12 * 8 + 3
