import numpy as np
import pytest
import reference
from gnuradio import ltea
from gnuradio.ltea import CsiConfig, phy
from reference import db, noise, power


def cell_with(ports, n_prb=25):
    return ltea.Cell(
        n_prb, 11, crs_ports=min(ports, 4), csi_rs_ports=ports, csi_rs_subframe_config=1
    )


def flat(matrix, cell):
    """(antennas, ports) to the estimator's layout."""
    return np.repeat(np.transpose(matrix)[:, :, None], cell.grid_shape[1], axis=2)


@pytest.mark.parametrize(
    "source, ports",
    [
        ("csi_rs", 1),
        ("csi_rs", 2),
        ("csi_rs", 4),
        ("csi_rs", 8),
        ("crs", 1),
        ("crs", 2),
        ("crs", 4),
    ],
)
@pytest.mark.parametrize("model, snr_db", [("EPA0", 5), ("EVA0", 20)])
def test_channel_and_noise_are_estimated_from_the_air(source, ports, model, snr_db):
    cell = cell_with(ports)
    grids = phy.csi_rs(cell, 1)
    grids[: cell.crs_ports] += phy.crs(cell, 1)

    def received(sent, snr):
        return phy.ofdm_demodulate(
            cell, phy.Fading(cell, ports, 4, model, snr).execute(phy.ofdm_modulate(cell, sent))
        )

    alone = [
        np.ones(cell.grid_shape) * (np.arange(ports) == port)[:, None, None]
        for port in range(ports)
    ]
    truth = np.array([received(sent, np.inf)[:, 3] for sent in alone])
    found = phy.CsiEstimator(cell, CsiConfig(source), 4).estimate(1, received(grids, snr_db))
    assert db(power(found["channel"] - truth)) < -snr_db - 1.5
    assert db(found["noise_power"]) == pytest.approx(-snr_db, abs=1.3)


@pytest.mark.parametrize("ports, rank", [(2, 1), (4, 1), (4, 2), (8, 1), (8, 2), (8, 4)])
def test_a_channel_made_from_a_precoder_gets_that_precoder(rng, ports, rank):
    cell, codebook = cell_with(ports, 6), phy.codebook(ports, rank)
    estimator = phy.CsiEstimator(cell, CsiConfig(criterion="capacity", subbands=True), rank)
    for pmi in rng.integers(len(codebook), size=5):
        found = estimator.evaluate(flat(codebook[pmi].conj().T, cell), 1e-3)
        assert found["rank"] == rank
        overlap = np.linalg.norm(codebook[pmi].conj().T @ codebook[found["pmi"]]) ** 2
        assert overlap == pytest.approx(1 / rank, rel=1e-4)


@pytest.mark.parametrize("criterion", ["throughput", "capacity", "information"])
def test_the_rank_rises_with_the_snr(rng, criterion):
    cell, channel = cell_with(4, 6), noise(rng, (4, 4, 72))
    estimator = phy.CsiEstimator(cell, CsiConfig(criterion=criterion), 4)
    ranks = [
        estimator.evaluate(channel, 10 ** (-snr_db / 10))["rank"] for snr_db in range(-10, 45, 5)
    ]
    assert ranks == sorted(ranks) and ranks[0] <= 2 and ranks[-1] == 4
    assert estimator.evaluate(flat(np.ones((4, 4)), cell), 1e-3)["rank"] == 1


@pytest.mark.parametrize("cycling", [False, True])
def test_sinr_is_that_of_the_detector_on_each_re(rng, cycling):
    cell, channel = cell_with(4, 6), noise(rng, (4, 4, 72))
    csi = CsiConfig(subset=[(3, 5), (3, 9)], cycling=cycling)
    found = phy.CsiEstimator(cell, csi, 4).evaluate(channel, 0.05)
    assert found["pmi"] in ((-1,) if cycling else (5, 9))
    pmis = np.array([5, 9])[np.arange(72) // 3 % 2] if cycling else np.full(72, found["pmi"])
    effective = np.einsum("pan,npl->lan", channel, phy.codebook(4, 3)[pmis])
    # The noise is raised by 6 % for each layer, for the errors of the later estimate.
    _, expected = reference.mmse(np.zeros((4, 72)), effective, 0.05 * 1.18, 3)
    assert np.allclose(found["sinr"], expected, rtol=1e-3)


def test_under_sic_the_second_codeword_has_the_sinr_that_is_left_without_the_first(rng):
    cell, channel = cell_with(4, 6), noise(rng, (4, 4, 72))
    csi = CsiConfig(subset=[(3, 5)])
    found = phy.CsiEstimator(cell, csi, 4, receiver="sic").evaluate(channel, 0.05)
    effective = np.einsum("pan,pl->lan", channel, phy.codebook(4, 3)[5])
    _, first = reference.mmse(np.zeros((4, 72)), effective, 0.05 * 1.18, 1)
    _, second = reference.mmse(np.zeros((4, 72)), effective[1:], 0.05 * 1.18, 2)
    assert np.allclose(found["sinr"], np.vstack([first, second]), rtol=1e-3)
    with pytest.raises(ValueError, match="receiver is 'ml'"):
        phy.CsiEstimator(cell, csi, 4, receiver="ml")


@pytest.mark.parametrize(
    "mapping, rotation, layers",
    [(0, 0, [[0, 1, 2]]), (1, 0, [[0], [1, 2]]), (2, 1, [[1], [2], [0]])],
)
def test_cqis_gather_layers_by_the_report_mapping(rng, mapping, rotation, layers):
    cell = cell_with(4)
    channel = flat(noise(rng, (4, 4)), cell) * np.repeat([1, 1, 1, 0.3, 1, 1, 1], 48)[:300]
    csi = CsiConfig(
        subset=[(3, 0)], mapping=mapping, rotation=rotation, scale="linear", subbands=True
    )
    found = phy.CsiEstimator(cell, csi, 4).evaluate(channel, 0.1)
    assert found["snr_db"] == pytest.approx(
        [phy.effective_snr(found["sinr"][group]) for group in layers]
    )
    assert found["cqi"] == [phy.cqi_of(snr_db, "linear") for snr_db in found["snr_db"]]
    bands = np.array(found["subband_cqi"])
    assert bands.shape == (7, len(layers)) and (bands[3] < bands[0] - 2).all()


@pytest.mark.parametrize("value", [0, np.nan])
def test_no_signal_is_cqi_0(value):
    cell = cell_with(4)
    found = phy.CsiEstimator(cell, CsiConfig(), 4).estimate(
        1, np.full((4, *cell.grid_shape), value)
    )
    assert (found["rank"], found["cqi"]) == (1, [0])


def report(mapping, cqi, pmi, **more):
    rank = sum(map(int, mapping.split("+")))
    return {
        "rank": rank,
        "pmi": pmi,
        "mapping": mapping,
        "cqi": cqi,
        "snr_db": [0.0] * len(cqi),
        **more,
    }


@pytest.mark.parametrize(
    "ports, csi, sent, bits",
    [
        # TS 36.212 tables 5.2.3.3.1-1, -2 and -2B, and TS 36.213 tables 7.2-2 and 7.2.2-1D
        (2, CsiConfig(cycling=True), report("1+1", [9, 9], -1), "1001"),
        (2, CsiConfig(), report("1", [5], 3), "0101 11"),
        (2, CsiConfig(), report("1+1", [9, 11], 2), "1001 110 1"),
        (4, CsiConfig(), report("2+2", [15, 12], 6), "1111 011 0110"),
        (8, CsiConfig(), report("1", [1], 16 * 6 + 2), "0001 011 1"),
        (8, CsiConfig(), report("1+2", [7, 7], 16 * 2 + 9), "0111 000 1 101"),
        (8, CsiConfig(), report("3+3", [7, 8], 2), "0111 111 10"),
        (
            4,
            CsiConfig(mapping=2, cycling=True),
            report("1+1+1+1", [9, 8, 13, 6], -1),
            "1001 1000 1101 0110",
        ),
        (4, CsiConfig(mapping=2, differential=False), report("1+1", [2, 14], 1), "0010 1110 0001"),
        (4, CsiConfig(joint_rank=True), report("1", [3], 15), "00 0011 1111 000"),
        (
            2,
            CsiConfig(subbands=True),
            report("1", [8], 1, subband_cqi=[[8], [9], [10], [7]]),
            "1000 00 01 10 11 01",
        ),
    ],
)
def test_report_bits(ports, csi, sent, bits):
    cell = cell_with(ports, 15)
    packed = phy.pack_csi(cell, csi, sent)
    assert "".join(map(str, packed)) == bits.replace(" ", "")
    heard = phy.unpack_csi(cell, csi, packed, sent["rank"])
    assert all(heard[key] == value for key, value in sent.items() if key != "snr_db")
    assert [phy.cqi_of(snr_db) for snr_db in heard["snr_db"]] == sent["cqi"]


def test_a_weak_codeword_is_not_overstated_by_a_differential_report():
    cell, csi = cell_with(2, 6), CsiConfig(subset=[(2, 1)])
    channel = np.diag([1, 0.05]) @ np.linalg.inv(phy.codebook(2, 2)[1])
    found = phy.CsiEstimator(cell, csi, 2).evaluate(flat(channel, cell), 0.003)
    sent = {key: found[key] for key in ("rank", "pmi", "mapping", "cqi", "snr_db")}
    assert phy.unpack_csi(cell, csi, phy.pack_csi(cell, csi, sent), 2)["cqi"][1] == phy.cqi_of(
        found["snr_db"][1]
    )


def test_cycled_data_follow_the_rule(rng):
    cell, grant = ltea.Cell(6), ltea.Grant(layers=2, cycled_ports=4, mcs=5)
    plan = phy.pdsch_plan(cell, grant)
    payloads = [rng.bytes(word["tbs"] // 8) for word in plan["codewords"]]
    layers = [
        phy.qam_map(phy.scramble(phy.sch_encode(data, word["coded_bits"]), word["c_init"]), 2)
        for data, word in zip(payloads, plan["codewords"])
    ]
    ports = phy.pdsch_transmit(cell, grant, 1, payloads)
    precoders = phy.codebook(4, 2)[np.arange(144) // 2 % 16]
    expected = np.einsum("npl,ln->pn", precoders, np.array(layers)[:, :144])
    antennas = phy.precode(cell, grant, 1, ports, 4)
    assert np.allclose(antennas[:, 2:4].reshape(4, -1), expected, atol=1e-5)
    grids = np.einsum("ap,plk->alk", noise(rng, (3, 4)), antennas) + noise(rng, (3, 14, 72), 0.01)
    assert phy.PdschReceiver(cell, 3).receive(grant, 1, grids) == payloads
