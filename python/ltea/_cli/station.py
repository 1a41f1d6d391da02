"""ltea enb and ltea ue"""

import argparse
import contextlib
import dataclasses
import os
import signal
import threading
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

from gnuradio import gr

from ..config import Cell
from ..config.enb_schemes import EnbSchemes
from ..config.options import RECEIVERS
from ..config.values import check_range
from ..hier import station
from ..hier.wiring import connect_ports
from ..io import console, radio, units
from ..io.message_sink import MessageSink
from .flags import Command
from .station_report import Report, log

REAL_TIME_PRIORITY = 10
"""Below the interrupt threads that serve a USB radio, which have 50."""
POLL_SECONDS = 0.05
STALL_SECONDS = 0.5
"""Without samples for so long, a base station that is told to stop gives up releasing its UEs."""
FAREWELL_SECONDS = 3.0
"""The most that it spends on that, however slowly the samples come."""


def _port_pair(text: str) -> tuple[int, int]:
    ports = text.split(":")
    if len(ports) != 2 or not all(p.isdecimal() and 1 <= int(p) <= 0xFFFF for p in ports):
        raise argparse.ArgumentTypeError(f"{text!r} is not IN:OUT, two ports of 1 to 65535")
    return int(ports[0]), int(ports[1])


def _identity(text: str) -> int:
    try:
        return int(text, 16 if "x" in text.lower() else 10)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number, such as 7 or 0x1f") from None


def _add_shared_flags(command: Command, udp: str) -> None:
    flag = command.flag
    flag("back-off", station.BACK_OFF_DB, "of full power under full scale", metavar="DB")
    flag("threads", 1, "that share the code blocks")
    flag("priority", REAL_TIME_PRIORITY, "real-time, with --device: 1 to 99, or 0 for none")
    radio.add_link_flags(command.parser)
    command.parser.add_argument(
        "--udp",
        type=_port_pair,
        action="append",
        default=[],
        metavar="IN:OUT",
        help=f"datagrams to port IN of 127.0.0.1 cross the link; those from it go to OUT{udp}",
    )
    flag("tun", "", "in its place, IP packets through this TUN device", metavar="NAME")
    flag("tun-address", "", "for that device, such as 10.45.0.1/24", metavar="ADDRESS")
    flag("subframes", None, "stop after so many milliseconds of signal", type=int, metavar="N")
    flag("pcap", None, "write the MAC PDUs for Wireshark", type=Path, metavar="FILE")
    command.switch("force", "overwrite that file")
    command.switch("json", "print each event and the summary as JSON")


def add_to(commands: Any) -> None:
    antennas = "antennas (default: as many as ZeroMQ addresses, or {})"
    command = Command(commands, "enb", "run a base station on a radio", run=run)
    flag = command.flag
    flag("prb", 25, "the bandwidth: 6, 15, 25, 50, 75 or 100")
    flag("pci", 0, "the physical cell identity, 0 to 503")
    flag("tx", None, antennas.format(1), type=int)
    flag("rx", None, antennas.format("--tx"), type=int)
    mode = "1 to 4, or 9 (default: 9 if an option or eight antennas need it, 1 on one, else 4)"
    flag("mode", None, mode, type=int)
    flag("range", station.RANGE_KM, "to the farthest UE; it sets the PRACH", metavar="KM")
    flag(
        "rate",
        None,
        "of the samples (default: the cell's standard)",
        type=units.hertz,
        metavar="HZ",
    )
    flag("harq-delay", 4, "subframes to answer; 5 to 24 is relaxed timing, which is not LTE's")
    flag("plmn", "001-01", "the network", metavar="MCC-MNC")
    _add_shared_flags(command, "; once for each UE")
    command.options(EnbSchemes)

    command = Command(commands, "ue", "run a UE on a radio; it finds the cell by itself", run=run)
    flag = command.flag
    flag("tx", None, antennas.format(1), type=int)
    flag("rx", None, antennas.format(1), type=int)
    flag("rate", station.UE_RATE, "of the samples; it must cover the cell", metavar="HZ")
    flag("category", None, "1 to 8 (default: 5, or 8 where the antennas need it)", type=int)
    identity = "40 bits (default: a hash of the host's name, the radio and the data flags)"
    flag("identity", None, identity, type=_identity)
    flag("receiver", "mmse", "of the downlink", choices=RECEIVERS)
    _add_shared_flags(command, "")


def _antennas(a: argparse.Namespace) -> tuple[int, int]:
    addresses = radio.zmq_antennas(a)
    tx = a.tx if a.tx is not None else addresses[0] if addresses else 1
    rx = (
        a.rx if a.rx is not None else addresses[1] if addresses else tx if a.command == "enb" else 1
    )
    return check_range("tx", tx, 1, 8), check_range("rx", rx, 1, 8)


def _make_end(a: argparse.Namespace, link: Any, tx: int, rx: int) -> Any:
    shared: dict[str, Any] = {
        "tx_antennas": tx,
        "rx_antennas": rx,
        "sample_rate": link.rate,
        "back_off_db": a.back_off,
        "udp": a.udp,
        "tun": a.tun,
        "tun_address": a.tun_address,
        "subframes": a.subframes or 0,
        "pcap": a.pcap or "",
        "threads": a.threads,
    }
    if a.command == "ue":
        own_radio = repr((a.device, a.zmq_tx, a.zmq_rx))
        return station.ue(
            category=a.category,
            identity=own_radio if a.identity is None else a.identity,
            carrier_ratio=link.carrier_ratio,
            receiver=a.receiver,
            **shared,
        )
    return station.enb(
        a.prb,
        a.pci,
        mode=a.mode,
        range_km=a.range,
        harq_delay=a.harq_delay,
        plmn=a.plmn,
        users=len(a.udp) or station.MAX_UES,
        **{field.name: getattr(a, field.name) for field in dataclasses.fields(EnbSchemes)},
        **({"band": link.band} if link.band else {}),
        **shared,
    )


@contextlib.contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """Yields a list, to which each SIGINT and SIGTERM is added."""
    caught: list[int] = []
    earlier = {
        number: signal.signal(number, lambda which, _: caught.append(which))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield caught
    finally:
        for number, handler in earlier.items():
            # One more signal must not turn a clean end into a kill.
            signal.signal(number, signal.SIG_IGN if caught else handler)


def _take_leave(end: Any, ended: threading.Event, impatient: Callable[[], bool]) -> None:
    end.finish()
    start = moved = time.monotonic()
    subframes: Optional[int] = None
    while not ended.wait(POLL_SECONDS) and not impatient():
        now, totals = time.monotonic(), end.statistics()
        if totals["subframes"] != subframes:
            subframes, moved = totals["subframes"], now
        if now - moved > STALL_SECONDS or now - start > FAREWELL_SECONDS:
            return


def _start(graph: Any, priority: int) -> None:
    """A radio's subframes must not wait for other programs. The blocks' threads inherit the
    priority of the one that starts them, which then gives it up again."""
    before = os.sched_getscheduler(0), os.sched_getparam(0)
    if priority and before[0] == os.SCHED_OTHER:
        try:
            os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(priority))
        except PermissionError:
            log(
                "Real-time priority is not permitted, so a busy host may make subframes late. "
                f"It needs root, or a limit of {priority} for rtprio (ulimit -r)."
            )
    try:
        graph.start()
    finally:
        os.sched_setscheduler(0, *before)


def _supervise(graph: Any, end: Any, tick: Callable[[], None], signals: list[int]) -> None:
    """Lets the flowgraph run until it ends, a signal comes, or `tick`, once a second, raises."""
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        due = time.monotonic() + 1
        while not signals and not ended.wait(POLL_SECONDS):
            if time.monotonic() >= due:
                due = max(due + 1, time.monotonic() + 0.5)
                tick()
    finally:
        _take_leave(end, ended, lambda: len(signals) > 1)
        graph.stop()
        ended.wait()


def _run(a: argparse.Namespace, out: Any, signals: list[int]) -> None:
    tx, rx = _antennas(a)
    standard_rate = Cell(a.prb, a.pci).sample_rate if a.command == "enb" else None
    link = radio.open_link(a, a.command, standard_rate if a.rate is None else a.rate, tx, rx)
    end = _make_end(a, link, tx, rx)
    report = Report(a.command, out, a.json, link.rate)
    events = MessageSink(report.add)
    graph = gr.top_block(f"ltea {a.command}")
    connect_ports(graph, rx, link.source, end)
    connect_ports(graph, tx, end, link.sink)
    graph.msg_connect(end, "events", events, "in")

    def check() -> None:
        link.check()
        end.check()
        if events.failure:
            raise events.failure

    def tick() -> None:
        check()
        report.show_status(end.statistics(), link.counters())

    try:
        _start(graph, a.priority if link.real_time else 0)
        _supervise(graph, end, tick, signals)
    finally:
        events.flush()
        report.close(end.statistics(), link.counters())
    check()


def run(arguments: argparse.Namespace) -> int:
    if arguments.subframes is not None:
        check_range("subframes", arguments.subframes, 1, 10**12)
    check_range("priority", arguments.priority, 0, 99)
    if arguments.command == "ue" and len(arguments.udp) > 1:
        raise ValueError(f"--udp is given {len(arguments.udp)} times; a UE takes it once")
    if arguments.pcap:
        console.check_new(arguments.pcap, arguments.force)
    with _noting_signals() as signals, console.logs_to_stderr() as out:
        _run(arguments, out, signals)
    return 0
