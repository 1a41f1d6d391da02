"""ltea air"""

import argparse
import contextlib
import json
import math
import signal
import threading
from typing import Any

from .. import blocks, phy
from ..config import Cell
from ..config.values import check_range
from ..io import console, units
from ..io.air_relay import AirRelay, Outage
from .flags import Command


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number or a list of them") from None


def _outage(text: str) -> Outage:
    with contextlib.suppress(ValueError):
        start, length, *ue = text.split(":")
        if float(start) >= 0 and float(length) > 0 and len(ue) <= 1:
            return Outage(float(start), float(length), *map(int, ue))
    raise argparse.ArgumentTypeError(f"'{text}' is not START:LENGTH[:UE], such as 2:0.5")


def add_to(commands: Any) -> None:
    command = Command(
        commands, "air", "join a base station and its UEs over ZeroMQ by a channel", run=run
    )
    flag = command.flag
    addresses = {"type": _words, "metavar": "ADDRESS,...", "required": True}
    flag("enb-tx", None, "what the base station has as --zmq-tx", **addresses)
    flag("enb-rx", None, "and as --zmq-rx", **addresses)
    flag("ue-tx", None, "what a UE has as --zmq-tx; once for each", action="append", **addresses)
    flag("ue-rx", None, "and as --zmq-rx", action="append", **addresses)
    flag("prb", 25, "the cell's bandwidth: 6, 15, 25, 50, 75 or 100")
    flag("rate", None, "of all samples, in Hz (default: the cell's standard one)", type=units.hertz)
    each = "; one for all UEs, or one for each"
    models = f"awgn, EPA5, EVA70, ETU300 and so on{each}"
    flag("channel", "awgn", models, type=_words, metavar="MODEL,...")
    snr = f"per RE and antenna, at the default back-off, or inf for no noise{each}"
    flag("snr", "30", snr, type=_numbers, metavar="DB,...")
    flag("distance", "0", f"0 to 100 km{each}", type=_numbers, metavar="KM,...")
    flag("ppm", "0", f"oscillator error, within 100{each}", type=_numbers, metavar="PPM,...")
    flag("frequency", 2655e6, "the downlink carrier that --ppm acts on, in Hz", type=units.hertz)
    flag("uplink-frequency", None, "likewise (default: the downlink's)", type=units.hertz)
    flag("seed", 0, "of the fading and the noise")
    flag(
        "outage",
        None,
        "leave only noise for a time, in seconds of signal; may be repeated",
        type=_outage,
        action="append",
        metavar="START:LENGTH[:UE]",
    )
    command.switch("real-time", "run no faster than the host's clock")
    command.switch("wait-for-ues", "start only when all UEs are there")
    flag("subframes", None, "stop after so much signal (default: at Ctrl-C)", type=int)
    command.switch("json", "report as JSON")


def _for_each_ue(name: str, values: list[Any], ues: int) -> list[Any]:
    if len(values) not in (1, ues):
        raise ValueError(f"--{name} has {len(values)} values; give one, or one for each of {ues}")
    return values * (ues // len(values))


def _check(a: argparse.Namespace) -> None:
    if len(a.ue_tx) != len(a.ue_rx):
        raise ValueError(
            f"there are {len(a.ue_tx)} --ue-tx and {len(a.ue_rx)} --ue-rx; each UE needs both"
        )
    addresses = [one for end in (a.enb_tx, a.enb_rx, *a.ue_tx, *a.ue_rx) for one in end]
    for address in addresses:
        if addresses.count(address) > 1:
            raise ValueError(f"{address} is given twice; each antenna and direction needs its own")
    for outage in a.outage or []:
        check_range("the UE of --outage", outage.ue or 0, 0, len(a.ue_tx) - 1)
    check_range("seed", a.seed, 0, 2**48)
    if a.subframes is not None:
        check_range("subframes", a.subframes, 1, 10**12)


def _air(a: argparse.Namespace, rate: float) -> phy.Air:
    count = len(a.ue_tx)
    ues = zip(
        map(len, a.ue_tx),
        map(len, a.ue_rx),
        _for_each_ue("distance", a.distance, count),
        _for_each_ue("ppm", a.ppm, count),
    )
    channels, snrs = _for_each_ue("channel", a.channel, count), _for_each_ue("snr", a.snr, count)
    if math.inf in snrs and min(snrs) < math.inf:
        raise ValueError("--snr is inf for some UEs only; they share the base station's noise")
    return phy.Air(
        a.prb,
        rate,
        len(a.enb_tx),
        len(a.enb_rx),
        list(ues),
        channels[0],
        max(snrs),
        a.frequency,
        a.uplink_frequency or 0,
        a.seed,
        channels,
        [max(snrs) - snr if snr != max(snrs) else 0 for snr in snrs],
    )


def run(a: argparse.Namespace) -> int:
    _check(a)
    rate = a.rate or Cell(a.prb).sample_rate
    air = _air(a, rate)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with console.logs_to_stderr() as out, contextlib.ExitStack() as running:

        def report(kind: str, text: str, **fields: int) -> None:
            subframes = round(1000 * relay.seconds)
            line = json.dumps({"type": kind, **fields, "subframes": subframes})
            print(line if a.json else f"{subframes / 1000:.3f} s: {text}", file=out, flush=True)

        radios = [
            blocks.zmq_radio(tx=heard, rx=sent, rate=rate)
            for sent, heard in zip([a.enb_tx, *a.ue_tx], [a.enb_rx, *a.ue_rx])
        ]
        for radio in radios:
            radio.start()
            running.callback(radio.stop)
        relay = AirRelay(
            air,
            radios[0],
            radios[1:],
            lambda kind, ue: report(kind, f"UE {ue} has {kind}", ue=ue),
            a.outage or [],
            a.real_time,
            a.wait_for_ues,
        )
        relay.run(stop.is_set, math.inf if a.subframes is None else a.subframes / 1000)
        report("summary", "the end")
    return 0
