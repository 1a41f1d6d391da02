"""SoapySDR through the driver ltea_cable, on a clock of samples unless a test says otherwise."""

import argparse
import re
import time

import numpy as np
import pytest
from checkout import ltea as command
from flowgraphs import collect, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea.io import bands, radio
from radios import MS, PATIENCE, RATE, End, together

QUIET = "clock=samples,noise=-400"
START = 960 + 384
"""The samples that are late at the start: the first read, and the margin of a burst."""


@pytest.fixture
def cable(tmp_path):
    return f"driver=ltea_cable,file={tmp_path}/cable"


def open_end(cable, end, extra=QUIET, antennas=1, **settings):
    sent, received = (2.6e9, 2.5e9) if end == "a" else (2.5e9, 2.6e9)
    settings = {"timeout": PATIENCE, "tx_frequency": sent, "rx_frequency": received, **settings}
    return ltea.soapy_radio(f"{cable},end={end},{extra}", RATE, antennas, antennas, **settings)


def tones(first, count, antennas):
    """Random phases, which depend on nothing but the index and the antenna."""
    index = np.arange(first, first + count) + 10**7 * np.arange(antennas)[:, None]
    return np.exp(2j * np.pi * (index**2 % 1000003) / 1000003).astype(np.complex64)


def exchange(a, b, count):
    def run_end(device):
        received = End(device, signal=tones).run(count)
        device.stop()
        return received

    return together(lambda: run_end(a), lambda: run_end(b))


@pytest.mark.parametrize("habit", ["mtu=4096", "mtu=363", "reads=short", "rate_error=20"])
def test_sample_n_arrives_as_sample_n_through_a_full_rank_channel(cable, habit):
    ends = [open_end(cable, end, f"clock=samples,noise=-30,{habit}", 2) for end in "ab"]
    sent = tones(0, 40 * MS, 2)[:, START:]
    for received, end in zip(exchange(*ends, 40 * MS), ends):
        channel = received[:, START:] @ np.linalg.pinv(sent)
        noise = received[:, START:] - channel @ sent
        assert channel.conj().T @ channel == pytest.approx(np.eye(2), abs=0.01)
        assert 10 * np.log10(np.mean(abs(noise) ** 2)) == pytest.approx(-30, abs=0.2)
        assert not any(end.counters().values())


@pytest.mark.parametrize("delay_us, left", [(0, 96), (50, 0), (75, -48)])
def test_the_transmit_delay_makes_up_for_the_hardware(cable, delay_us, left):
    a = open_end(cable, "a", f"{QUIET},delay=96", tx_delay_us=delay_us)
    heard = exchange(a, open_end(cable, "b"), 10 * MS)[1]
    assert heard[:, MS:] == pytest.approx(tones(MS - left, 9 * MS, 1), abs=1e-5)


def test_an_overflow_is_filled_and_what_it_made_late_is_dropped(cable):
    a = open_end(cable, "a", f"{QUIET},every={30 * MS},drop={10 * MS + 7}")
    at_a, at_b = exchange(a, open_end(cable, "b"), 65 * MS)
    sent, index = tones(0, 65 * MS, 1), np.arange(65 * MS)
    lost = (index < START) | (index >= 30 * MS) & (index < 40 * MS + 7)
    assert at_a == pytest.approx(sent * ~lost, abs=1e-5)
    # What it had handed over before the overflow is sent, and all is well 1 ms after it.
    heard = abs(at_b[0]) > 0.5
    assert at_b == pytest.approx(sent * heard, abs=1e-5)
    assert heard[START : 30 * MS].all() and heard[41 * MS :].all()
    counters = a.counters()
    assert (counters["overflows"], counters["lost_samples"]) == (1, 10 * MS + 7)
    assert counters["late_subframes"] == len(set(index[START:][~heard[START:]] // MS)) >= 6


def test_a_gap_of_seconds_is_not_filled(cable):
    a = open_end(cable, "a", f"{QUIET},every={10 * MS},drop={5000 * MS}")
    b = open_end(cable, "b")
    b.start()
    b.stop()
    End(a, signal=tones).run(15 * MS)
    assert [a.counters()[key] for key in ("restarts", "lost_samples")] == [1, 5000 * MS]


def test_in_real_time_a_stall_is_counted_and_nothing_is_sent_at_a_wrong_time(cable):
    """However slow the machine, each sample is either in its place or missing."""
    a, b = (open_end(cable, end, "noise=-400,buffer=20") for end in "ab")
    listener = End(b, signal=tones)

    def stall():
        end = End(a, lead=50 * MS, signal=tones)
        end.run(50 * MS)
        time.sleep(0.15)
        end.run(end.count + 300 * MS)

    heard = together(stall, lambda: listener.run(500 * MS))[1][0]
    counters = a.counters()
    assert counters["overflows"] and counters["lost_samples"] > 100 * MS
    assert counters["late_subframes"] + counters["restarts"] * 100 >= 90
    places = np.flatnonzero(abs(heard) > 0.5)
    if len(places) and not counters["restarts"] + b.counters()["restarts"]:
        assert counters["underflows"]
        pairs = places[:-1][np.diff(places) == 1]
        # The phase step between two samples gives their index, modulo 1000003.
        steps = np.angle(heard[pairs + 1] / heard[pairs]) / (2 * np.pi) * 1000003
        offsets = (np.round(steps) - 2 * pairs) % 1000003
        assert len(set(offsets)) == 1


@pytest.mark.parametrize(
    "fault, message",
    [
        ("silent_after=5000", "the radio has given no samples for 0.2 s"),
        ("full_after=0,clock=samples", "the radio has (taken|given) no samples for 0.2 s"),
        ("stamps=none", "the radio gives no time stamps, so it cannot transmit in step"),
        ("stamps=stuck", "the radio's time stamps stand still"),
    ],
)
def test_a_fault_ends_the_flowgraph_with_its_cause(cable, fault, message):
    device, graph = open_end(cable, "a", fault, timeout=0.2), gr.top_block()
    graph.connect(ltea.radio_source(device), blocks.delay(8, 4 * MS), ltea.radio_sink(device))
    run(graph, PATIENCE)
    with pytest.raises(OSError, match=message):
        device.check()


def test_a_radio_without_stamps_can_still_receive(cable):
    device = ltea.soapy_radio(f"{cable},stamps=none,every=5000,drop=9", RATE, 2, rx_frequency=1e9)
    graph, head = gr.top_block(), blocks.head(8, 12000)
    source = ltea.radio_source(device)
    graph.connect(source, head)
    graph.connect((source, 1), blocks.head(8, 12000), blocks.null_sink(8))
    sinks = collect(graph, head, [0])
    run(graph, PATIENCE)
    assert len(sinks[0].data()) == 12000 and device.failure() == ""
    assert device.counters()["overflows"] >= 2 and source.dropped() == 0


def test_decode_fails_on_a_radio_that_falls_silent(cable):
    done = command(
        f"decode --device {cable},silent_after=20000,rate_step=1e6 --rate 1.92e6 --earfcn 6300 "
        "--radio-timeout 0.2"
    )
    assert done.returncode == 2
    assert done.stderr.splitlines() == [
        "The radio runs at 2000000.000 samples a second.",
        "ltea decode: the radio has given no samples for 0.2 s",
    ]


def test_a_build_without_soapysdr_receives_through_gr_soapy(tmp_path, monkeypatch):
    monkeypatch.setattr(ltea.blocks, "HAS_SOAPY", False)
    signal = tones(0, 5000, 1)[0]
    signal.tofile(tmp_path / "signal")
    device = f"driver=ltea_playback,file={tmp_path}/signal"
    flags = argparse.Namespace(device=device, frequency=1e9, gain=0, radio_timeout=PATIENCE)
    receiver = radio.open_receiver(flags, RATE, 1)
    graph, head = gr.top_block(), blocks.head(8, 5000)
    graph.connect(receiver.source, head)
    sinks = collect(graph, head, [0])
    run(graph, PATIENCE)
    assert np.array_equal(sinks[0].data(), signal) and receiver.source.name() == "tagged_source"


def open_link(flags, end="enb", antennas=1):
    parser = argparse.ArgumentParser()
    radio.add_link_flags(parser)
    return radio.open_link(parser.parse_args(flags.split()), end, RATE, antennas, antennas)


@pytest.mark.parametrize("end, sent, received", [("enb", 2680, 2560), ("ue", 2560, 2680)])
def test_the_flags_reach_the_driver(cable, tmp_path, end, sent, received):
    link = open_link(
        f"--device {cable},log={tmp_path}/log,rate_step=1e6 --earfcn 3350 --gain 11 --tx-gain 33 "
        "--antenna A --rx-antenna B --bandwidth 5e5 --clock-source external --time-source external "
        "--stream-args meta=meta",
        end,
        2,
    )
    assert (link.rate, link.band, link.carrier_ratio) == (2e6, 7, 2560 / 2680)
    assert set((tmp_path / "log").read_text().splitlines()) >= {
        *(f"tx1 frequency {sent}000000", "tx1 gain 33", "tx1 antenna A", "tx1 bandwidth 500000"),
        *(f"rx1 frequency {received}000000", "rx1 gain 11", "rx1 antenna B", "rx1 agc 0"),
        *("rx0 clock external", "rx0 time external", "tx0 stream meta=meta"),
    }


@pytest.mark.parametrize(
    "flags, message",
    [
        ("", "give either --device, or both --zmq-tx and --zmq-rx"),
        ("--device {} --zmq-tx a", "give either --device, or both"),
        ("--zmq-tx a,b --zmq-rx c", "--tx is 1, and --zmq-tx has 2"),
        ("--device {}", "--device needs --frequency or --earfcn"),
        ("--device {} --earfcn 18000", "earfcn is 18000; it must be a downlink channel"),
        ("--device {} --earfcn 38000", "no FDD band pairs an uplink with that downlink"),
        ("--device {} --earfcn 1 --frequency 1e9", "give either --frequency or --earfcn"),
        ("--device {} --frequency 0", "--frequency is 0; it must be a carrier in Hz"),
        ("--device {} --frequency 2.4e9", "give --uplink-frequency"),
        ("--device {} --frequency 1e9 --uplink-frequency 1e9", "needs two carriers"),
        ("--device {} --frequency 2680 --uplink-frequency 1e9", "the transmit frequency is 2680"),
        ("--device {} --earfcn 1 --rx-gain 99", "the receive gain is 99; it must be 0 to 70"),
        ("--device {} --earfcn 1 --antenna C", "the receive antenna is 'C'; it must be A or B"),
        ("--device {} --earfcn 1 --clock-source gps", "it must be internal or external"),
        ("--device {} --earfcn 1 --tx-delay 5000", "the transmit delay is 5000; it must be -1000"),
        ("--device {},duplex=half --earfcn 1", "it cannot transmit while it receives"),
        ("--device {},colour=red --earfcn 1", "there is no argument colour"),
    ],
)
def test_a_bad_flag_is_named(cable, flags, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        open_link(flags.format(cable))


@pytest.mark.parametrize(
    "earfcn, downlink, uplink, band",
    [
        (300, 2140e6, 1950e6, 1),
        (1575, 1842.5e6, 1747.5e6, 3),
        (3975, 1862.4e6, 1767.4e6, 9),
        (5230, 751e6, 782e6, 13),
        (6300, 806e6, 847e6, 20),
        (9715, 722.5e6, None, 29),
        (67236, 2190e6, None, 66),
    ],
)
def test_channel_numbers(earfcn, downlink, uplink, band):
    assert bands.carriers_of_earfcn(earfcn) == (downlink, uplink, band)
    assert not uplink or bands.carriers_of_downlink(downlink).band <= band
