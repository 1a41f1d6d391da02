import gc
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from checkout import ROOT
from flowgraphs import Messages, run
from gnuradio import gr, ltea
from gnuradio.ltea import CsiConfig, phy
from gnuradio.ltea.hier.wiring import connect_ports
from gnuradio.ltea.sim.link import Link, LinkSettings

CELL = ltea.Cell(6, crs_ports=4, csi_rs_ports=4, csi_rs_subframe_config=1)


class Filter(gr.basic_block):
    """Passes on the messages that `keep` accepts."""

    def __init__(self, keep):
        super().__init__("filter", None, None)
        self.keep = keep
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, message):
        if self.keep(pmt.to_python(message)):
            self.message_port_pub(pmt.intern("out"), message)


class Loop:
    def __init__(
        self,
        csi=None,
        grant=ltea.Grant(),
        channel="EPA5",
        snr_db=20,
        uplink_snr_db=20,
        keep=None,
        rx=4,
        scheduler=None,
        **options,
    ):
        self.graph = graph = gr.top_block()
        options = {"max_transmissions": 4, "feedback_timeout": 60, **options}
        self.transmitter = ltea.downlink_transmitter(CELL, [grant], 4, max_layers=4, **options)
        downlink = ltea.fading_channel(CELL, 4, rx, channel, snr_db)
        self.receiver = ltea.downlink_receiver(CELL, rx, csi=csi)
        reporter = ltea.feedback_transmitter(CELL, csi=csi)
        uplink = ltea.fading_channel(CELL, 1, 4, "EVA70", uplink_snr_db, direction="up", seed=1)
        listener = ltea.feedback_receiver(CELL, csi=csi, antennas=4)
        connect_ports(graph, 4, self.transmitter, downlink)
        connect_ports(graph, rx, downlink, self.receiver)
        graph.connect(self.receiver, reporter, uplink)
        connect_ports(graph, 4, uplink, listener)
        graph.msg_connect(self.transmitter, "sent", listener, "sent")
        self.filter = Filter(keep or (lambda message: True))
        graph.msg_connect(listener, "feedback", self.filter, "in")
        graph.msg_connect(self.filter, "out", self.transmitter, "feedback")
        if csi:
            graph.connect((self.receiver, 1 + rx), (reporter, 1))
            self.measured = Messages(graph, self.receiver, "csi")
            self.scheduler = ltea.scheduler(CELL, 4, **(scheduler or {}))
            graph.msg_connect(self.transmitter, "requests", self.scheduler, "requests")
            graph.msg_connect(self.scheduler, "grants", self.transmitter, "grants")
        self.heard = Messages(graph, listener, "feedback")
        self.sent = Messages(graph, self.transmitter, "sent")
        self.failures = Messages(graph, self.transmitter, "failures")
        self.pdus = Messages(graph, self.receiver, "pdus")
        self.lost = Messages(graph, self.receiver, "lost")

    def run(self, pdus=()):
        for data in pdus:
            self.transmitter.send(data)
        self.transmitter.close()
        run(self.graph)
        return self

    def grants(self):
        return {m["tti"]: m["grants"][0] for m in self.sent.dictionaries() if m["grants"]}

    def reports(self):
        return {
            m["tti"]: m["ues"][0]["csi"] for m in self.heard.dictionaries() if "csi" in m["ues"][0]
        }


def link(**settings):
    graph = Link(
        LinkSettings(**{"prb": 6, "tx": 4, "rx": 4, "layers": None, "mcs": None, **settings})
    )
    run(graph)
    return graph.summary()


@pytest.mark.parametrize(
    "csi, subframes_late",
    [
        (CsiConfig(), 5),
        (CsiConfig("crs", period=10, offset=3), 5),
        (CsiConfig(cycling=True), 5),
        (CsiConfig(mapping=2, rotation=1, differential=False), 6),
        (CsiConfig(mapping=2, joint_rank=True, offset=0), 5),
        (CsiConfig(mapping=0, scale="linear", criterion="capacity"), 5),
    ],
)
def test_the_base_station_hears_what_the_ue_measured(csi, subframes_late):
    loop = Loop(csi, channel="EPA20", snr_db=24, subframes=300).run()
    measured = {m["tti"]: m for m in loop.measured.dictionaries()}
    reports = {tti: report for tti, report in loop.reports().items() if tti > 15}
    assert len(reports) >= 280 // csi.period and len({r["rank"] for r in reports.values()}) > 1
    for tti, heard in reports.items():
        truth = measured[tti - subframes_late]
        assert all(heard[key] == truth[key] for key in ("rank", "pmi", "mapping", "rotation"))
        assert heard["cqi"][0] == truth["cqi"][0]
        assert (csi.differential and csi.mapping != 2) or heard["cqi"] == truth["cqi"]
    totals = loop.receiver.statistics()
    assert (
        totals["block_errors"] < 0.2 * totals["blocks"] and totals["layers"] > 2 * totals["grants"]
    )


def test_a_report_is_used_four_subframes_after_it_was_sent():
    loop = Loop(CsiConfig(), snr_db=25, subframes=14).run()
    assert list(loop.reports())[:2] == [6, 11]
    assert {tti: grant["mcs"][0] > 0 for tti, grant in loop.grants().items() if tti > 7} == {
        8: False,
        9: False,
        11: True,
        12: True,
        13: True,
    }


def test_harq_repeats_after_eight_subframes_through_the_redundancy_versions():
    loop = Loop(grant=ltea.Grant(mcs=20), snr_db=-20, subframes=70).run()
    grants = loop.grants()
    assert {grant["harq_process"] for grant in grants.values()} <= set(range(8))
    course = [(tti, g["rv"][0], g["ndi"][0]) for tti, g in grants.items() if g["harq_process"] == 0]
    assert [step[1:] for step in course[:5]] == [(0, 1), (2, 1), (3, 1), (1, 1), (0, 0)]
    assert course[1][0] - course[0][0] == 8 and min(np.diff([step[0] for step in course])) >= 8
    failed = loop.transmitter.statistics()["failed_blocks"]
    assert failed == len(loop.failures.dictionaries()) > 5
    assert loop.failures.dictionaries()[0] == {"rnti": 100, "tti": 1}


def test_combining_delivers_what_no_single_transmission_can():
    fixed = {
        "tx": 1,
        "rx": 1,
        "layers": 1,
        "mcs": 16,
        "channel": "awgn",
        "snr": 3,
        "uplink_snr": 20,
    }
    alone, combined = link(**fixed, harq=1), link(**fixed)
    assert alone["throughput_mbps"] == 0 and combined["bler"] == 1 and combined["lost_blocks"] == 0
    assert combined["throughput_mbps"] > 0.4


@pytest.mark.parametrize("csi", [None, CsiConfig()])
def test_a_file_arrives_whole_and_in_order(rng, csi):
    pieces = [rng.bytes(size) for size in rng.integers(1, 1500, 150)]
    loop = Loop(csi, ltea.Grant(layers=3, mcs=14), "EVA70", 14, until_sent=True).run(pieces)
    assert [data for _, data in loop.pdus.pdus()] == pieces
    assert loop.receiver.statistics()["retransmissions"] > 10


def test_what_harq_cannot_save_is_named(rng):
    pieces = [rng.bytes(200) for _ in range(200)]
    loop = Loop(None, ltea.Grant(mcs=16, pmi=0), "flat10", 2, rx=1, until_sent=True).run(pieces)
    received = {meta["number"]: data for meta, data in loop.pdus.pdus()}
    lost = [message["number"] for message in loop.lost.dictionaries()]
    assert 0 < len(lost) < 150 and sorted([*received, *lost]) == list(range(200))
    assert list(received) == sorted(received) and all(
        pieces[n] == data for n, data in received.items()
    )
    assert (
        loop.transmitter.statistics()["failed_blocks"] == loop.receiver.statistics()["lost_blocks"]
    )


def test_dtx_counts_as_a_loss_and_nothing_is_delivered_twice(rng):
    pieces = [rng.bytes(100) for _ in range(20)]
    loop = Loop(CsiConfig(), uplink_snr_db=-40, until_sent=True).run(pieces)
    assert [data for _, data in loop.pdus.pdus()] == pieces
    sent = loop.transmitter.statistics()
    assert sent["reports"] == 0 and sent["retransmissions"] > 2.5 * sent["blocks"] < sent["dtx"]


@pytest.mark.parametrize(
    "keep", [lambda m: False, lambda m: m["tti"] % 3 > 0, lambda m: not 30 < m["tti"] < 60]
)
def test_the_run_ends_when_feedback_messages_go_missing(keep):
    loop = Loop(CsiConfig(), keep=keep, subframes=100, feedback_timeout=0.5).run()
    assert (
        loop.receiver.statistics()["subframes"] == 100 and loop.transmitter.statistics()["dtx"] > 10
    )


def test_with_no_timeout_it_never_waits():
    loop = Loop(CsiConfig(), keep=lambda m: False, subframes=300, feedback_timeout=0).run()
    assert loop.receiver.statistics()["subframes"] == 300 and loop.transmitter.mac.dropped() == 0


def test_mappings_change_while_running():
    def switch(message):
        if message["tti"] == 100:
            loop.scheduler.set_mappings(0, 2)
        return True

    loop = Loop(CsiConfig(max_rank=3), snr_db=30, keep=switch, subframes=200)
    loop.run()
    # Feedback 100 answers subframe 96, so the change may reach any later subframe.
    for low, high, codewords, mapping in ((20, 97, 2, "1+2"), (120, 200, 1, "1+1+1")):
        assert {g["codewords"] for tti, g in loop.grants().items() if low < tti < high} == {
            codewords
        }
        assert {r["mapping"] for tti, r in loop.reports().items() if low < tti < high} == {mapping}
    assert loop.receiver.statistics()["lost_blocks"] == 0


def test_a_joint_index_gives_both_codewords_one_mcs():
    loop = Loop(CsiConfig(), scheduler={"joint_index": True}, subframes=100)
    answers = Messages(loop.graph, loop.scheduler, "grants")
    grants = loop.run().grants()
    for answer in answers.dictionaries()[20:]:
        for signalled in answer["grants"]:
            grant = grants[answer["tti"]]
            assert grant["mcs"][0] == grant["mcs"][1] and not {"layers", "mcs"} & set(signalled)
            assert signalled["joint_index"] == phy.joint_index(grant["layers"], grant["mcs"][0])


def test_throughput_rises_with_the_snr_at_a_steady_error_rate():
    results = [link(snr=snr, subframes=800) for snr in (0, 10, 20, 30)]
    for key in ("throughput_mbps", "mean_layers"):
        assert (np.diff([result[key] for result in results]) > 0).all()
    assert all(0.02 < result["bler"] < 0.15 for result in results)


@pytest.mark.parametrize("snr, rivals", [(10, [(2, 17), (3, 13)]), (25, [(3, 25), (4, 21)])])
def test_adapting_keeps_up_with_the_best_fixed_choices(snr, rivals):
    fixed = [link(snr=snr, layers=layers, mcs=mcs, subframes=800) for layers, mcs in rivals]
    best = max(result["throughput_mbps"] for result in fixed)
    assert link(snr=snr, subframes=800)["throughput_mbps"] > 0.95 * best


@pytest.mark.parametrize(
    "options",
    [
        {"feedback": "ideal"},
        {"mcs_rule": "thresholds"},
        {"outer_loop": False},
        {"report": "per-layer"},
        {"qam256": True},
    ],
)
def test_the_options_come_close_to_the_default(options):
    ratio = (
        link(snr=15, subframes=400, **options)["throughput_mbps"]
        / link(snr=15, subframes=400)["throughput_mbps"]
    )
    assert 0.85 < ratio < 1.1 and ratio != 1


def test_users_with_antennas_to_spare_are_paired_and_gain_by_it():
    paired, in_turn = (
        link(users=4, layers=1, snr=25, pairing=pairing, subframes=400) for pairing in (True, False)
    )
    assert paired["mu_share"] > 0.8 and in_turn["mu_share"] == 0 and paired["bler"] < 0.15
    assert paired["throughput_mbps"] > 1.7 * in_turn["throughput_mbps"]
    assert min(paired["user_throughput_mbps"]) > 0.6 * max(paired["user_throughput_mbps"])


def test_the_seed_fixes_the_result_on_a_loaded_machine():
    settings = {
        "users": 2,
        "rx": 2,
        "snr": 8,
        "uplink_snr": -12,
        "channel": "EVA70",
        "subframes": 300,
    }
    quiet = link(**settings)
    assert quiet["ack_errors"] > 0
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(4)]
    try:
        time.sleep(0.2)
        assert link(**settings) == quiet == link(**settings)
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def test_a_dropped_link_frees_its_buffers():
    def mappings():
        link(subframes=10)
        gc.collect()
        return Path("/proc/self/maps").read_text().count("(deleted)")

    assert mappings() == mappings()


def test_the_example_of_a_users_own_scheduler():
    script = ROOT / "examples/python/own_scheduler.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    rate = re.fullmatch(r"([\d.]+) Mbit/s, \d+ retransmissions\n", done.stdout + done.stderr)
    assert rate and float(rate[1]) > 6


@pytest.mark.parametrize("joint_rank", [False, True])
def test_reports_with_sub_bands_go_on_pusch_with_the_ack(joint_rank):
    cell, csi = ltea.Cell(25, crs_ports=4), CsiConfig("crs", subbands=True, joint_rank=joint_rank)
    graph = gr.top_block()
    transmitter = ltea.downlink_transmitter(cell, [ltea.Grant(layers=2)], 4, 40)
    downlink = ltea.fading_channel(cell, 4, 4, "EVA5", 12)
    receiver = ltea.downlink_receiver(cell, 4, csi=csi)
    reporter = ltea.feedback_transmitter(cell, csi=csi)
    uplink = ltea.fading_channel(cell, 1, 2, "EVA70", 10, direction="up")
    listener = ltea.feedback_receiver(cell, csi=csi, antennas=2)
    connect_ports(graph, 4, transmitter, downlink, receiver)
    graph.connect(receiver, reporter, uplink)
    graph.connect((receiver, 5), (reporter, 1))
    connect_ports(graph, 2, uplink, listener)
    measured, heard = Messages(graph, receiver, "csi"), Messages(graph, listener, "feedback")
    run(graph)
    by_tti = {m["tti"]: m["ues"][0] for m in heard.dictionaries()}
    assert all(ue["acks"] == [True, True] for ue in by_tti.values())
    assert [tti for tti, ue in by_tti.items() if "csi" in ue] == list(range(6, 44, 5))
    for tti in range(6, 44, 5):
        truth = [m for m in measured.dictionaries() if m["tti"] <= tti - 4][-1]
        report = by_tti[tti]["csi"]
        assert (report["rank"], report["pmi"]) == (truth["rank"], truth["pmi"]) and truth[
            "rank"
        ] > 1
        lowest = np.array(truth["cqi"]) - 1
        assert np.array_equal(
            report["subband_cqi"], np.clip(truth["subband_cqi"], lowest, lowest + 3)
        )


def test_the_scheduler_keeps_mode_4():
    loop = Loop(CsiConfig("crs"), ltea.Grant(mode=4), snr_db=22, subframes=400).run()
    totals = loop.receiver.statistics()
    assert {grant["mode"] for grant in loop.grants().values()} == {4}
    assert totals["layers"] > 2 * totals["grants"]
    assert totals["block_errors"] < 0.2 * totals["blocks"]


@pytest.mark.parametrize("keep", [False, True])
def test_with_keep_use_a_repeat_has_the_cdm_groups_of_its_first_try(keep):
    rules = {"pilot_rules": ltea.PilotRules(keep_use=keep)}
    loop = Loop(CsiConfig(), channel="EPA20", snr_db=14, scheduler=rules, subframes=400, **rules)
    first, kept = {}, []
    for grant in loop.run().grants().values():
        for q in range(grant["codewords"]):
            block = grant["harq_process"], q + grant["first_block"]
            now = grant["ndi"][q], grant["layers"] > 2
            if block in first and first[block][0] == now[0]:
                kept.append(first[block] == now)
            else:
                first[block] = now
    assert len(kept) > 20 and all(kept) == keep


@pytest.mark.parametrize("layers, mcs", [(2, 5), (2, None), (None, None)])
def test_first_only_carries_two_layers(layers, mcs):
    graph = Link(LinkSettings(6, layers=layers, mcs=mcs, pilot_table="first_only", subframes=60))
    run(graph)
    found = graph.summary()
    assert found["mean_layers"] == 2 and found["throughput_mbps"] > 0.7


@pytest.mark.parametrize(
    "settings",
    [
        {"channel": "EPA5", "correlation": "high"},  # the second layer is beyond the CQI's reach
        {"channel": "EVA70", "correlation": "medium", "tx": 2},  # and here it ages too fast
    ],
)
def test_rank_adaptation_does_not_lose_to_one_layer(settings):
    rates = []
    for layers in (None, 1):
        common = {"prb": 15, "tx": 4, "mcs": None, "subframes": 400, "seed": 1, **settings}
        run(graph := Link(LinkSettings(layers=layers, **common)))
        rates.append(graph.summary()["throughput_mbps"])
    assert rates[0] > 0.97 * rates[1]
