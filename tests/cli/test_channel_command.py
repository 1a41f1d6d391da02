"""ltea air, between ends that the tests play themselves."""

import contextlib
import json
import signal
import subprocess
import time

import numpy as np
import pytest
from checkout import ltea as run_ltea
from gnuradio import ltea

RATE, SUBFRAME = 1.92e6, 1920
LEAD = 2 * SUBFRAME
PATIENCE = 60


class End:
    """Sends `signal`, a function of the sample numbers, with a lead over what it has received."""

    def __init__(self, folder, name, sent=np.zeros_like):
        self.radio = ltea.zmq_radio([f"ipc://{folder}/{name}t"], [f"ipc://{folder}/{name}r"], RATE)
        self.radio.start()
        self.signal, self.sent, self.heard = sent, 0, np.zeros(0, np.complex64)

    def step(self):
        numbers = np.arange(self.sent, len(self.heard) + LEAD)
        self.sent += self.radio.transmit(self.signal(numbers)[None].astype(np.complex64), 0)
        self.heard = np.concatenate([self.heard, self.radio.receive(SUBFRAME, 0.001)[0]])

    def close(self):
        self.radio.stop()
        del self.radio


def run(ends, until):
    deadline = time.monotonic() + PATIENCE
    while not until():
        assert time.monotonic() < deadline
        for end in ends:
            end.step()


def hear(ends, listener, subframes):
    goal = len(listener.heard) + subframes * SUBFRAME
    run(ends, lambda: len(listener.heard) >= goal)


@contextlib.contextmanager
def air(folder, flags, ues="a"):
    addresses = [f"--enb-{side}x=ipc://{folder}/e{side}" for side in "tr"] + [
        f"--ue-{side}x=ipc://{folder}/{name}{side}" for name in ues for side in "tr"
    ]
    command = ["ltea", "air", "--json", "--prb=6", *addresses, *flags.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        try:
            yield program
        finally:
            program.kill()


def events(program, stop=None):
    if stop:
        program.send_signal(stop)
    lines = program.communicate(timeout=PATIENCE)[0].splitlines()
    assert program.returncode == 0
    return [json.loads(line) for line in lines]


def test_distance_oscillator_noise_and_outage_are_as_stated(tmp_path):
    flags = "--distance 30 --ppm 10 --frequency 1e9 --uplink-frequency 2e9 --snr 20 --wait-for-ues"
    with air(tmp_path, f"{flags} --outage 0.04:0.04 --subframes 120") as program:
        enb, ue = End(tmp_path, "e", np.ones_like), End(tmp_path, "a", np.ones_like)
        hear([enb, ue], enb, 120)
        assert events(program) == [
            {"type": "joined", "ue": 0, "subframes": 0},
            {"type": "summary", "subframes": 120},
        ]
    for end, hz in ((ue, -10e3), (enb, 20e3)):
        assert np.argmax(np.abs(end.heard) > 0.5) == 192  # 30 km are 192.1 samples
        for first in (SUBFRAME, 90 * SUBFRAME):
            tone = end.heard[first : first + 20 * SUBFRAME]
            turn = np.angle(np.vdot(tone[:-20], tone[20:])) / 20
            assert turn * RATE / (2 * np.pi) == pytest.approx(hz, abs=5)
        noise = np.mean(np.abs(end.heard[50 * SUBFRAME : 75 * SUBFRAME]) ** 2)
        assert 10 * np.log10(noise * 72 / 128) == pytest.approx(-15 - 20, abs=0.2)


def pulses(numbers):
    return numbers % (10 * SUBFRAME) == 1000


def round_trip(enb, ue, others=()):
    """The UE repeats what it hears 10 ms later, so the pulses return late by the distance alone."""
    delay = 10 * SUBFRAME
    ue.signal = lambda numbers: np.concatenate([np.zeros(delay), ue.heard])[numbers]
    hear([enb, ue, *others], ue, 60)
    hear([enb, ue, *others], enb, 20)
    end = len(enb.heard) // delay * delay
    ue.signal = np.zeros_like
    return np.argmax(np.abs(enb.heard[end - delay : end])) - 1000


def test_ends_come_and_go_and_their_streams_stay_aligned(tmp_path):
    with air(tmp_path, "--distance 10,20 --snr inf", ues="ab") as program:
        enb = End(tmp_path, "e", pulses)
        hear([enb], enb, 17)
        for name, samples in (("b", 256), ("b", 256), ("a", 128)):
            ue = End(tmp_path, name)
            assert round_trip(enb, ue) == samples
            if name == "b":
                ue.close()
                hear([enb], enb, 30)
        enb.close()
        assert round_trip(End(tmp_path, "e", pulses), ue) == 128
        told = [(event["type"], event.get("ue")) for event in events(program, signal.SIGTERM)]
    assert told[:5] == [("joined", 1), ("left", 1)] * 2 + [("joined", 0)]
    assert told[-1] == ("summary", None)


def test_a_ue_that_hangs_is_left_behind_and_returns(tmp_path):
    with air(tmp_path, "--distance 10,20 --snr inf --wait-for-ues", ues="ab") as program:
        enb, steady, hanging = End(tmp_path, "e", pulses), End(tmp_path, "a"), End(tmp_path, "b")
        hear([enb, steady, hanging], enb, 13)
        assert round_trip(enb, steady) == 128
        assert round_trip(enb, hanging, [steady]) == 256
        told = [(event["type"], event.get("ue")) for event in events(program, signal.SIGINT)]
    assert told[2:5] == [("left", 1), ("joined", 1), ("summary", None)]


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--distance 101", "the distance in km is 101"),
        ("--ppm 1,2", "--ppm has 2 values"),
        ("--ppm fast", "'fast' is not a number"),
        ("--outage 3", "'3' is not START:LENGTH"),
        ("--outage 1:1:1", "the UE of --outage is 1"),
        ("--rate 4e6", "25 PRB need at least 4.59"),
        ("--ue-tx ipc://{0}/5", "2 --ue-tx and 1 --ue-rx"),
        ("--enb-rx ipc://{0}/3", "is given twice"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, flags, message):
    addresses = "--enb-tx ipc://{0}/1 --enb-rx ipc://{0}/2 --ue-tx ipc://{0}/3 --ue-rx ipc://{0}/4"
    done = run_ltea(f"air {addresses} {flags}".format(tmp_path))
    assert done.returncode == 2 and message in done.stderr and done.stderr.count("\n") == 1
