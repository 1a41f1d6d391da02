"""The four objects of the link layer. tests/c/test_harq.c holds HARQ to its property."""

import dataclasses

import numpy as np
import pytest
from gnuradio.ltea import DTX, Cell, CsiConfig, FeedbackUe, Grant, UeConfig, UplinkGrant, phy

CELL = Cell(15, crs_ports=2)


class Source:
    def __init__(self):
        self.rng, self.blocks = np.random.default_rng(5), []

    def __call__(self, rnti, size):
        self.blocks.append(self.rng.bytes(size))
        return self.blocks[-1]


def sizes(cell, grant, tti=1):
    return [word["tbs"] // 8 for word in phy.pdsch_plan(cell, grant, tti)["codewords"]]


def subframe(cell, grant, tti, payloads, erased=slice(0)):
    """Samples at 30 dB, with some symbols of the grid left out."""
    antennas = cell.crs_ports
    grids = phy.EnbDl(cell, antennas, []).transmit(tti, [grant], {100: payloads}, grids=True)
    grids[:, erased] *= phy.crs(cell, tti)[:, erased] != 0
    channel = phy.Fading(cell, antennas, antennas, "awgn", 30, seed=tti)
    return channel.execute(phy.ofdm_modulate(cell, grids))


def test_a_subframe_is_the_sum_of_its_channels(rng):
    cell = Cell(15, 7, crs_ports=2, csi_rs_ports=2, csi_rs_config=1, csi_rs_subframe_config=1)
    grant = Grant(layers=2, cfi=2, harq_process=3, ndi=1, prbs=range(4))
    for tti in (0, 1, 5):
        payloads = [rng.bytes(size) for size in sizes(cell, grant)]
        dci = (UeConfig(), phy.dci_of(cell, grant, tti))
        parts = phy.crs(cell, tti) + phy.csi_rs(cell, tti) + phy.broadcast(cell, tti)
        parts += phy.control(cell, tti, 2, [dci], [(0, 1, True)])
        parts += phy.precode(cell, grant, tti, phy.pdsch_transmit(cell, grant, tti, payloads), 2)
        whole = phy.EnbDl(cell, 2).transmit(tti, [grant], {100: payloads}, phich=[(0, 1, True)])
        assert np.allclose(whole, phy.ofdm_modulate(cell, parts), atol=1e-5)


@pytest.mark.parametrize("delay", [None, 2, 9])
def test_the_frame_structure_times_the_ack_and_the_repeat(delay):
    cell, steps = Cell(6, harq_delay=delay), delay or 4
    enb, ue = phy.EnbDl(cell, max_transmissions=2), phy.UeDl(cell, ue=UeConfig(mode=1))
    uplink, listener = phy.UeUl(cell), phy.EnbUl(cell, 1, [FeedbackUe()])
    down, up = phy.Fading(cell, 1, 1, "awgn", 20), phy.Fading(
        cell, 1, 1, "awgn", 20, direction="up"
    )
    heard, sent = {}, {}
    for tti in range(30):
        wanted = tti == 1 or enb.statistics()["open_blocks"] and tti > steps + 1
        grids = enb.transmit(tti, [Grant(mode=1, mcs=3, cfi=3)] * bool(wanted), grids=True)
        grids[:, 5:] *= tti > 1
        sent.update({tti: grant for grant in enb.sent() if grant.harq_process == 0})
        listener.expect(tti, enb)
        ue.receive(tti, down.execute(phy.ofdm_modulate(cell, grids)))
        (news,) = listener.receive(tti, up.execute(uplink.transmit(tti, downlink=ue)))
        enb.feedback(tti, news["ack"], news["ack_bits"])
        heard[tti] = news["ack"]
    assert [heard[tti] for tti in range(steps, steps + 3)] == [DTX, 0, DTX]
    first, second = list(sent)[:2]
    assert (first, second) == (1, 1 + 2 * steps) and phy.Frame(cell).round_trip == 2 * steps
    assert (sent[second].rv[0], sent[second].ndi) == (2, sent[first].ndi)


def test_the_uplink_repeats_and_combines():
    cell, source, grant = Cell(6), Source(), UplinkGrant(mcs=14, n_prb=4, prb_start=1)
    ue = phy.UeUl(cell, source=source, max_transmissions=4)
    enb, air = phy.EnbUl(cell, 1, [FeedbackUe()]), phy.Fading(cell, 1, 1, "awgn", 4, direction="up")
    found = []
    for tti in range(64):
        samples = air.execute(ue.transmit(tti, grant))
        (block,) = enb.receive(tti, samples, ue.sent())[0]["blocks"]
        ue.feedback(tti + 4, int(block is not None), 1)
        found += [block] if block else []
    totals = enb.statistics()
    assert totals["block_errors"] == totals["blocks"] and totals["lost_blocks"] == 0
    assert len(found) >= 16 and sorted(found) == sorted(source.blocks[: len(found)])


def test_without_harq_every_block_toggles_the_ndi_of_its_process():
    enb, ue, last = phy.EnbDl(CELL, 2), phy.UeDl(CELL, 2, UeConfig(mode=3)), {}
    air = phy.Fading(CELL, 2, 2, "awgn", 30)
    for tti in (n for n in range(70) if n % 7 and n % 5):
        layers = 1 + tti % 3 % 2
        found = ue.receive(tti, air.execute(enb.transmit(tti, [Grant(100, layers, mode=3, cfi=2)])))
        (dci,) = found["dcis"]
        assert len(found["blocks"]) == layers and None not in found["blocks"]
        for block in range(layers):
            assert last.get((dci["harq_process"], block)) != dci["ndi"][block]
            last[dci["harq_process"], block] = dci["ndi"][block]


def test_llrs_follow_the_transport_block_to_another_codeword_and_to_dci_1a(rng):
    first = Grant(layers=2, mcs=9, mode=4, pmi=1, cfi=2, harq_process=5, ndi=(1, 1), swap=True)
    data = [rng.bytes(size) for size in sizes(CELL, first)]
    fallback = Grant(mcs=9, mode=2, cfi=2, harq_process=5, ndi=1, rv=2, fallback_from=4)
    second = Grant(mcs=9, mode=4, pmi=0, cfi=2, harq_process=5, ndi=1, rv=2, first_block=1)
    ue, half = phy.UeDl(CELL, 2, UeConfig(mode=4)), slice(10, 14)
    assert ue.receive(1, subframe(CELL, first, 1, data[::-1], half))["blocks"] == [None, None]
    for tti, grant, block, format in ((9, fallback, data[0], "1A"), (17, second, data[1], "2")):
        samples = subframe(CELL, grant, tti, [block], half)
        assert phy.UeDl(CELL, 2, UeConfig(mode=4)).receive(tti, samples)["blocks"] == [None]
        found = ue.receive(tti, samples)
        assert (found["blocks"], found["dcis"][0]["format"]) == ([block], format)


@pytest.mark.parametrize("rv", [0, 2])
def test_a_repeat_is_acknowledged_and_not_delivered_even_if_it_cannot_be_read(rng, rv):
    grant = Grant(mcs=9, mode=2, cfi=2, harq_process=1)
    data, ue = [rng.bytes(sizes(CELL, grant)[0])], phy.UeDl(CELL, 2, UeConfig(mode=2))
    assert ue.receive(1, subframe(CELL, grant, 1, data))["blocks"] == data
    for tti, erased in ((9, slice(0)), (17, slice(3, 14))):
        found = ue.receive(
            tti, subframe(CELL, dataclasses.replace(grant, rv=rv), tti, data, erased)
        )
        assert (found["blocks"], found["ack"]) == ([None], 1)
    assert ue.statistics()["bits"] == 8 * len(data[0])


@pytest.mark.parametrize("erased", [slice(0), slice(9, 14)], ids=["delivered", "failed"])
def test_a_block_with_the_ndi_of_the_last_but_one_is_its_own(rng, erased):
    grant = Grant(mcs=9, mode=2, cfi=2, harq_process=1)
    old, new = ([rng.bytes(sizes(CELL, grant)[0])] for _ in range(2))
    ue = phy.UeDl(CELL, 2, UeConfig(mode=2))
    ue.receive(1, subframe(CELL, grant, 1, old, erased))
    assert ue.receive(41, subframe(CELL, grant, 41, new))["blocks"] == new


def test_after_dtx_a_repeat_states_its_size_whatever_the_next_grant_is():
    source, air = Source(), phy.Fading(CELL, 2, 2, "awgn", 30)
    enb = phy.EnbDl(CELL, 2, source=source, max_transmissions=2)
    enb.transmit(2, [Grant(layers=2, mcs=7, cfi=2)])
    enb.feedback(6, DTX, 2)
    samples = air.execute(enb.transmit(11, [Grant(mcs=20, cfi=2)]))
    assert phy.UeDl(CELL, 2, UeConfig()).receive(11, samples)["blocks"] == source.blocks[:2]


@pytest.mark.parametrize(
    "category, mode, bits",
    [(None, 4, 0), (1, 1, 31296), (1, 9, 15648), (3, 2, 154656), (3, 3, 77328), (8, 9, 449784)],
)
def test_the_soft_buffer_follows_the_category_also_under_dci_1a(category, mode, bits):
    """N_soft / (K_C K_MIMO 8), TS 36.212 5.1.4.1.2 with TS 36.306 table 4.1-1."""
    ue = UeConfig(mode=mode, category=category)
    grant = phy.grant_of(CELL, ue, {"format": "1A", "allocation": 29})
    assert grant.soft_buffer_bits == phy.ue_soft_buffer_bits(ue) == bits


@pytest.mark.parametrize("mode", [9, None])
def test_a_fall_back_from_mode_9_goes_round_csi_rs(rng, mode):
    cell = Cell(15, crs_ports=2, csi_rs_ports=2, csi_rs_config=1, csi_rs_subframe_config=1)
    grant = Grant(mcs=9, mode=2, cfi=2, fallback_from=9)
    data = [rng.bytes(sizes(cell, grant)[0])]
    found = phy.UeDl(cell, 2, UeConfig(mode=mode)).receive(1, subframe(cell, grant, 1, data))
    assert found["blocks"] == data and found["dcis"][0]["format"] == "1A"


@pytest.mark.parametrize(
    "ports, codewords, field, reported, layers, pmi",
    [
        (2, 1, 5, {"rank": 1, "pmi": 3}, 1, 3),
        (2, 1, 5, {"rank": 2, "pmi": 2}, 1, 2),
        (2, 1, 6, {"rank": 2, "pmi": 1}, 1, 1),
        (2, 2, 2, {"rank": 2, "pmi": 2}, 2, 2),
        (4, 1, 17, {"rank": 1, "pmi": 9}, 1, 9),
        (4, 1, 34, {"rank": 2, "pmi": 9}, 2, 9),
        (4, 2, 16, {"rank": 2, "pmi": 15}, 2, 15),
        (4, 2, 33, {"rank": 3, "pmi": 4}, 3, 4),
        (4, 2, 50, {"rank": 4, "pmi": 0}, 4, 0),
    ],
)
def test_dci_2_may_refer_to_the_latest_report(ports, codewords, field, reported, layers, pmi):
    """TS 36.212 tables 5.3.3.1.5-4 and -5."""
    cell, ue = Cell(15, crs_ports=ports), UeConfig(mode=4)
    dci = {"format": "2", "allocation": 255, "precoding": field, "mcs": [5, 5 * (codewords - 1)]}
    dci["rv"] = [0, 2 - codewords]
    grant = phy.grant_of(cell, ue, dci, reported=reported)
    assert (grant.layers, grant.pmi) == (layers, pmi)
    assert phy.dci_of(cell, grant)["precoding"] == field
    if reported["rank"] > layers:
        column = phy.codebook(2, 2)[reported["pmi"]][:, field - 5]
        assert np.allclose(phy.codebook(2, 1)[pmi][:, 0], np.sqrt(2) * column)
    with pytest.raises(ValueError, match="latest PMI report"):
        phy.grant_of(cell, ue, dci)


def test_the_ue_follows_its_own_report_and_an_onlooker_finds_it_by_the_crc():
    cell, csi, source = Cell(15, crs_ports=4), CsiConfig("crs", 2, subbands=True), Source()
    enb, ue = phy.EnbDl(cell, 4, source=source), phy.UeDl(cell, 2, UeConfig(mode=4), csi)
    uplink, listener = phy.UeUl(cell, csi=csi), phy.EnbUl(cell, 1, [FeedbackUe()], csi)
    down, up = phy.Fading(cell, 4, 2, "EPA70", 30), phy.Fading(
        cell, 1, 1, "awgn", 20, direction="up"
    )
    onlooker, reports, found, seen = phy.UeDl(cell, 2), {}, [], []
    for tti in range(50):
        usable = [report for sent, report in reports.items() if 6 <= sent <= tti - 4]
        grants = [
            Grant(layers=r["rank"], mcs=3, mode=4, pmi=r["pmi"], latest_pmi=1, cfi=3)
            for r in usable[-1:]
        ]
        samples = down.execute(enb.transmit(tti, grants))
        listener.expect(tti, enb)
        found += ue.receive(tti, samples)["blocks"]
        seen += onlooker.receive(tti, samples)["blocks"]
        (news,) = listener.receive(tti, up.execute(uplink.transmit(tti, downlink=ue)))
        reports.update({tti: news["csi"]} if news["csi"] else {})
    assert len({report["pmi"] for report in reports.values()}) > 3
    assert found == seen == source.blocks and len(found) >= 40


def test_each_sub_band_gets_the_precoder_that_suits_it():
    cell, wanted = Cell(25, crs_ports=2), [0, 3, 1, 2, 2, 0, 3]
    by_subcarrier = np.repeat(phy.codebook(2, 1)[wanted, :, 0].conj(), 48, axis=0)[:300]
    estimator = phy.CsiEstimator(cell, CsiConfig("crs", criterion="capacity"))
    estimator.evaluate(by_subcarrier.T[:, None], 0.1)
    assert estimator.subband_pmis(1, 0.1) == wanted


def test_the_outer_loop_rests_at_its_target():
    offset = 0.0
    for ack in [False] + [True] * 9:
        offset = phy.outer_loop(offset, ack, 0.1)
    assert abs(offset) < 1e-5 and phy.outer_loop(0, False) == pytest.approx(-0.3)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: phy.EnbDl(CELL, 1), "antennas is 1; it must be 2 to 8"),
        (lambda: phy.EnbDl(CELL, 2, [7, 7]), "rnti 7 is given twice"),
        (lambda: phy.EnbDl(CELL, 2, channels=["pbch"]), "a channel is 'pbch'"),
        (lambda: phy.EnbDl(CELL, 2, rv_order=[4]), "rv_order is 4"),
        (lambda: phy.EnbDl(CELL, 2).transmit(-1), "tti is -1"),
        (lambda: phy.EnbDl(CELL, 2).transmit(1, [Grant(7)]), "rnti 7 has no payloads"),
        (lambda: phy.EnbDl(CELL, 2).transmit(1, [Grant(prbs=[20])]), "prbs is 20"),
        (lambda: phy.EnbDl(CELL, 2).feedback(1, 1, 1, 7), "no HARQ entity"),
        (
            lambda: phy.EnbDl(CELL, 2, source=lambda _, n: bytes(n + 1)).transmit(1, [Grant()]),
            "the source's bytes",
        ),
        (lambda: phy.UeDl(CELL).receive(1, np.zeros((1, 100))), "signal has the shape"),
        (lambda: phy.UeUl(CELL).transmit(1, UplinkGrant(layers=2)), "ports is 2"),
        (
            lambda: phy.EnbUl(CELL, 1, [FeedbackUe()]).receive(
                1, np.zeros((1, 3840)), [UplinkGrant(7)]
            ),
            "rnti 7 is none of the UEs'",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
