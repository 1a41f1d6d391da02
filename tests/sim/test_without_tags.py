"""The links of `ltea link`, whose ends share nothing but samples and RRC's messages."""

import dataclasses

import pytest
from gnuradio import blocks as stock
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, UplinkGrant
from gnuradio.ltea.sim.link import Link, LinkSettings
from gnuradio.ltea.sim.uplink_link import Uplink, UplinkSettings


def run(settings):
    link = (Link if isinstance(settings, LinkSettings) else Uplink)(settings)
    link.run()
    return link.summary()


ADAPTIVE = {"layers": None, "mcs": None, "prb": 15, "snr": 12, "subframes": 80}
UPLINK = {"prb": 15, "tx": 2, "rx": 4, "layers": 2, "users": 2, "subframes": 48}


@pytest.mark.parametrize(
    "settings",
    [
        LinkSettings(**ADAPTIVE, tx=4, cycling=True, subset=[(1, 2), (1, 5), (2, 0), (2, 9)]),
        LinkSettings(**ADAPTIVE, users=2, mu="always", overlap=0.5, pilot_table="joint15"),
        LinkSettings(**ADAPTIVE, report="per-layer", report_mappings=("lte", "per-layer")),
        LinkSettings(prb=15, users=2, mcs=16, snr=14, subframes=40, pucch_scheme="ack12"),
        UplinkSettings(**{**UPLINK, **ADAPTIVE}, shift_mode="shift"),
        UplinkSettings(**UPLINK, mcs=20, snr=12, cells=2, shift_mode="cover_first"),
    ],
)
def test_the_results_are_the_same_without_tags(settings):
    result = run(settings)
    assert result["throughput_mbps"] > 1 and result["retransmissions"] > 0
    assert run(dataclasses.replace(settings, tags=False)) == result


def test_grants_by_dci_carry_what_wired_ones_do():
    settings = UplinkSettings(**UPLINK, mcs=12, channel="awgn", shift_mode="shift")
    tbs = settings.plan()["codewords"][0]["tbs"]
    for signalling in ("pdcch", "ideal"):
        result = run(dataclasses.replace(settings, signalling=signalling))
        assert result["subframes"] == 48
        assert result["throughput_mbps"] == pytest.approx(4 * tbs / 1000)


@pytest.mark.parametrize("prb", [6, 15, 25, 50, 75, 100])
@pytest.mark.parametrize("tx", [1, 2, 4])
def test_both_ends_agree_on_the_size_of_the_dci(prb, tx):
    """DCI 4 is padded where it would have the size of the downlink mode's own format."""
    settings = UplinkSettings(prb, tx, 1, mcs=1, channel="awgn", subframes=1, signalling="pdcch")
    assert run(settings)["throughput_mbps"] > 0


def test_retransmissions_by_dci_are_combined():
    settings = UplinkSettings(prb=6, rx=1, mcs=20, channel="awgn", snr=7, subframes=64, tags=False)
    result = run(settings)
    assert result["bler"] == 1 and result["lost_blocks"] == 0
    tbs = settings.plan()["codewords"][0]["tbs"]
    assert result["throughput_mbps"] == pytest.approx(tbs / 2000)


def test_a_repeat_takes_the_new_rank_so_that_a_failed_trial_ends():
    settings = UplinkSettings(
        6, 4, 4, None, None, correlation="high", snr=20, subframes=300, srs="off"
    )
    result = run(settings)
    assert result["mean_layers"] < 1.15 and result["throughput_mbps"] > 3


def test_a_ue_that_misses_dcis_sends_nothing_then_and_goes_on():
    settings = UplinkSettings(prb=6, channel="EVA70", mcs=4, downlink_snr=-2, subframes=240)
    link = Uplink(settings)
    link.run()
    sent, result = link.transmitters[0].statistics(), link.summary()
    heard = link.receiver.statistics()["bits"] / settings.plan()["codewords"][0]["tbs"]
    assert 0.03 < result["bler"] < 0.8 and sent["blocks"] < result["blocks"]
    assert heard == sent["blocks"]


def test_grants_that_do_not_fit_the_control_region_go_as_messages():
    settings = UplinkSettings(prb=6, rx=8, users=8, mcs=4, channel="awgn", subframes=8)
    assert "is not sent" in settings.why_not_on_air and not Uplink(settings).on_air
    assert run(settings)["bler"] == 0


def test_a_first_shift_that_no_dci_holds_is_refused():
    with pytest.raises(ValueError, match="first_shift is 5"):
        ltea.uplink_dci_generator(Cell(), [UplinkGrant(shift_mode="shift", first_shift=5)])


def test_a_plan_with_another_increment_than_the_configured_one_is_dropped():
    configured = UplinkGrant(layers=2, shift_mode="shift", delta=3)
    generator = ltea.uplink_dci_generator(Cell(), [configured], 5, feedback_timeout=600)
    planner = ltea.cyclic_shift_allocator(Cell(), [configured], dci=True, delta=2)
    graph = gr.top_block()
    graph.connect(generator, stock.null_sink(Cell().schedule_length()))
    graph.msg_connect(generator, "requests", planner, "requests")
    graph.msg_connect(planner, "plan", generator, "plan")
    graph.run()
    assert generator.dropped() == 5 and generator.statistics()["blocks"] == 0


def test_irc_rejects_a_neighbouring_cell():
    settings = LinkSettings(prb=15, mcs=16, snr=25, interference=22, subframes=60, harq=1)
    mmse, irc = (run(dataclasses.replace(settings, receiver=name)) for name in ("mmse", "irc"))
    assert irc["throughput_mbps"] > 1.5 * mmse["throughput_mbps"]


def test_the_search_counts_the_shifts_in_use():
    settings = LinkSettings(prb=15, channel="awgn", subframes=20, pucch_search=True, users=2)
    assert 0.8 < run(settings)["mean_pucch_shifts"] <= 2.1
