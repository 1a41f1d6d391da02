"""ltea decode"""

import argparse
import contextlib
import dataclasses
import sys
from pathlib import Path
from typing import Any, Callable, Optional, Union

import pmt
from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks
from ..config import Cell, UeConfig
from ..config.values import check_range
from ..hier.wiring import connect_ports
from ..io import console, pcap, radio
from . import decode_input, decode_measurements
from .decode_load import LoadReport
from .decode_report import Report
from .flags import Command


def rnti_list(text: str) -> list[int]:
    return [int(part, 16 if "x" in part.lower() else 10) for part in text.split(",")]


def add_to(commands: Any) -> None:
    summary = "find the cells in a recording or on the air, and decode their downlink"
    command = Command(commands, "decode", summary, run=run)
    parser, flag = command.parser, command.flag
    decode_input.add_flags(command)
    decode_input.add_cell_flags(command)
    rntis = "to decode beside system information; 0xfffe is paging"
    parser.add_argument("--rnti", type=rnti_list, action="extend", default=[], help=rntis)
    flag("mode", None, "their transmission mode (default: try each)", type=int)
    command.switch("qam256", "they use the 256QAM MCS table")
    flag("category", None, "theirs, 1 to 8, for the soft buffer (default: unlimited)", type=int)
    command.switch("load", "show the PRBs in use and the active RNTIs, from the PDCCH alone")
    radio.add_flags(parser)
    flag("pcap", None, "write the good blocks for Wireshark", type=Path, metavar="FILE")
    decode_measurements.add_flags(command)
    command.switch("force", "overwrite those files")
    command.switch("json", "print each finding as JSON")


class _EventSink(gr.basic_block):
    def __init__(self, handle: Callable[[dict[str, Any]], None], graph: Any) -> None:
        super().__init__("event_sink", None, None)
        self._handle, self._graph = handle, graph
        self.failure: list[Exception] = []
        self.message_port_register_in(pmt.intern("events"))
        self.set_msg_handler(pmt.intern("events"), self._on_event)

    def _on_event(self, message: Any) -> None:
        try:
            if not self.failure:
                self._handle(pmt.to_python(message))
        except OSError as error:
            self.failure.append(error)
            self._graph.stop()


def _monitor(
    arguments: argparse.Namespace,
    rate: float,
    antennas: int,
    settings: dict[str, Any],
    uplink_antennas: int = 0,
) -> Any:
    try:
        cell = Cell(**settings.get("cell", {}))
        ue = dataclasses.replace(UeConfig(mode=None), **settings.get("ue", {}))
    except (TypeError, ValueError) as error:
        raise ValueError(f"the metadata's ltea:cell or ltea:ue is wrong: {error}") from None
    ue = dataclasses.replace(
        ue,
        mode=ue.mode if arguments.mode is None else arguments.mode,
        qam256=ue.qam256 or arguments.qam256,
    )
    if arguments.category is not None:
        ue = dataclasses.replace(ue, category=arguments.category, soft_buffer_bits=0)
    ues = [dataclasses.replace(ue, rnti=rnti) for rnti in dict.fromkeys(arguments.rnti)]
    options = decode_measurements.monitor_options(arguments)
    return blocks.cell_monitor(
        rate, antennas, ues, cell, uplink_antennas, arguments.load, **options
    )


def _warn_of_overflows(counters: dict[str, int]) -> None:
    if counters["overflows"]:
        lost = f", with {counters['lost_samples']} samples lost" if counters["lost_samples"] else ""
        print(f"Warning: the radio had {counters['overflows']} overflows{lost}.", file=sys.stderr)


def _connect_radio(arguments: argparse.Namespace, graph: Any) -> tuple[radio.Radio, Any]:
    """Returns the radio and the monitor."""
    decode_input.refuse_file_flags(arguments)
    antennas, rate = check_range("rx", arguments.rx, 1, 8), arguments.rate
    if rate is None:
        raise ValueError("--device needs --rate")
    monitor = _monitor(arguments, rate, antennas, {})
    receiver = radio.open_receiver(arguments, rate, antennas)
    if receiver.rate != rate:
        print(f"The radio runs at {receiver.rate:.3f} samples a second.", file=sys.stderr)
        monitor = _monitor(arguments, receiver.rate, antennas, {})
    if arguments.seconds is None:
        connect_ports(graph, antennas, receiver.source, monitor)
    else:
        limit = round(receiver.rate * check_range("seconds", arguments.seconds, 0, 10**9))
        for antenna in range(antennas):
            head = stock.head(gr.sizeof_gr_complex, limit)
            graph.connect((receiver.source, antenna), head, (monitor, antenna))
    return receiver, monitor


def _decode(
    arguments: argparse.Namespace,
    out: Any,
    files: contextlib.ExitStack,
    opened: Optional[decode_input.Recordings] = None,
) -> int:
    measurements = decode_measurements.Measurements(arguments, out)
    graph = gr.top_block("ltea decode")
    source: Union[decode_input.Recordings, radio.Radio]
    if arguments.device:
        source, monitor = _connect_radio(arguments, graph)
    else:
        source = opened or decode_input.Recordings(arguments)
        monitor = _monitor(
            arguments, source.rate, source.antennas, source.settings, source.uplink_antennas
        )
        source.connect(graph, monitor)
    writer = (
        pcap.Writer(files.enter_context(console.create(arguments.pcap, arguments.force)))
        if arguments.pcap
        else None
    )
    report = Report(out, arguments.json, source.rate, writer)
    load = LoadReport(out, arguments.json, source.rate)
    first = source.downlink.first if isinstance(source, decode_input.Recordings) else 0

    def handle(event: dict[str, Any]) -> None:
        if event["type"] == "load":
            load.add(decode_input.counted_from(first, event))
        elif not measurements.take(event):
            report.add(decode_input.counted_from(first, event))

    sink = _EventSink(handle, graph)
    graph.msg_connect(monitor, "events", sink, "events")
    completed = console.run_with_progress(graph, lambda: 0, None)
    for failure in sink.failure:
        raise failure
    source.check()
    if isinstance(source, radio.Radio):
        _warn_of_overflows(source.counters())
    if report.found or isinstance(source, radio.Radio):
        report.close(arguments.seconds, arguments.rnti)
        load.close()
    elif completed and source.swap():
        files.close()
        arguments.force = True  # the empty capture is our own
        return _decode(arguments, out, files, source)
    elif completed:
        source.explain_no_cell()
    if isinstance(source, radio.Radio):
        measurements.close(arguments.device, source.rate, radio.given_frequency(arguments))
    else:
        part = source.downlink
        centre = part.frequency + part.offset if part.frequency else None
        measurements.close(part.recording.name, source.rate, centre)
    return 0 if completed else console.INTERRUPTED


def run(arguments: argparse.Namespace) -> int:
    if (arguments.file is None) == (arguments.device is None):
        raise ValueError("give either FILE or --device")
    with console.logs_to_stderr() as out, contextlib.ExitStack() as files:
        status = _decode(arguments, out, files)
    return status
