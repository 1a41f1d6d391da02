"""The recordings that `ltea decode` and `ltea scan` read: their flags, and what is said of them."""

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from ..config.values import check_range
from ..hier.recording_source import SelectionSource
from ..io import bands, correction, diagnosis, recordings, units
from ..io.forms.contents import Piece
from ..io.selection import Selection
from .flags import Command

_SHORT_SECONDS = 10


def _format(text: str) -> str:
    try:
        return recordings.format_named(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_flags(command: Command) -> None:
    forms = "SigMF, WAV, .sdriq, .npy, .mat, text, GNU Radio's or raw samples; - is standard input"
    command.parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help=forms)
    flag = command.flag
    flag("rate", None, "samples a second, such as 19.2M (default: the file's)", type=units.hertz)
    kinds = "of a raw file, also such as cf64 or ci16_be (default: by its name or its data)"
    flag("format", None, kinds, type=_format, metavar="{cf32,ci16,ci8,cu8,...}")
    flag("rx", 1, "antennas of a radio, or interleaved in a raw file")
    flag("dataset", None, "the variable to read, or the recording in an archive", metavar="NAME")
    flag("skip", None, "start so far into the file", type=units.seconds, metavar="SECONDS")
    flag("seconds", None, "stop after so much signal", type=units.seconds)
    command.switch("swap-iq", "the file has Q before I")


def add_cell_flags(command: Command) -> None:
    """For the one carrier that `decode` reads."""
    flag = command.flag
    flag("offset", None, "where the cell's centre lies in the file", type=units.hertz, metavar="HZ")
    flag("uplink", None, "a recording of the uplink, sample-aligned", type=Path, metavar="FILE")
    flag("uplink-offset", None, "its centre (default: as --offset)", type=units.hertz, metavar="HZ")


def refuse_file_flags(a: argparse.Namespace) -> None:
    """For a run with a radio."""
    for name in ("dataset", "skip", "swap_iq", "offset", "uplink", "uplink_offset"):
        if getattr(a, name, None):
            raise ValueError(f"--{name.replace('_', '-')} is for a FILE, not for --device")


def _offset(a: argparse.Namespace, recording: recordings.Recording) -> float:
    """Of the one carrier that `decode` reads. It may be named by the EARFCN that `scan` lists."""
    if not hasattr(a, "offset") or a.earfcn is None:
        return getattr(a, "offset", None) or 0.0
    if a.offset is not None:
        raise ValueError("give either --offset or --earfcn")
    centre = a.frequency or recording.frequency
    if not centre:
        raise ValueError(f"--earfcn needs the centre of {recording.name}; give it as --frequency")
    return float(bands.carriers_of_earfcn(a.earfcn).downlink - centre)


def open_part(a: argparse.Namespace) -> Selection:
    antennas = check_range("rx", a.rx, 1, 8)
    try:
        recording = recordings.open_recording(a.file, a.format, a.rate, antennas, a.dataset)
    except recordings.MissingRate as error:
        advice = diagnosis.rate_advice(error.recording)
        raise ValueError(f"{error}; {advice}" if advice else error) from None
    return Selection(recording, a.skip or 0.0, a.seconds, _offset(a, recording), a.swap_iq)


def say_notes(part: Selection) -> None:
    """Those that are new since the last call."""
    while part.recording.notes:
        print(part.recording.notes.pop(0), file=sys.stderr)


def _open_uplink(a: argparse.Namespace, downlink: Selection) -> Selection:
    if str(a.uplink) == str(a.file) == "-":
        raise ValueError("FILE and --uplink cannot both be standard input")
    recording = recordings.open_recording(a.uplink, None, a.rate, like=downlink.recording)
    if recording.rate != downlink.rate:
        rates = (units.with_prefix(rate) for rate in (recording.rate, downlink.rate))
        raise ValueError(
            "--uplink has a rate of {}, and the downlink of {}; they must be sample-aligned".format(
                *rates
            )
        )
    if likely := correction.other_format(recording):
        recording.notes.append(
            f"Warning: {recording.name} is read as {recording.format}, but its data look like "
            f"{likely}."
        )
    offset = downlink.offset if a.uplink_offset is None else a.uplink_offset
    return Selection(recording, downlink.skip, downlink.seconds, offset, downlink.swapped)


def _then_silence(part: Selection, downlink: Selection) -> Iterator[Piece]:
    """So that an uplink which ends first does not end the downlink."""
    count = 0
    for piece in part.pieces():
        count += piece.samples.shape[1]
        yield piece
    if count < (downlink.samples or 0):
        seconds = (part.first + count) / part.rate
        part.recording.notes.append(f"Warning: the uplink ends early, after {seconds:.6g} s.")
    zeros = np.zeros((part.antennas, recordings.CHUNK_SAMPLES), np.complex64)
    yield from itertools.repeat(Piece(zeros))


class Recordings:
    """The downlink and, with --uplink, the uplink of one run of `decode`."""

    def __init__(self, a: argparse.Namespace) -> None:
        if a.uplink is None and a.uplink_offset is not None:
            raise ValueError("--uplink-offset needs --uplink")
        part = open_part(a)
        # Looking for a swap costs a search, so a short file is first decoded as it stands.
        self._may_be_swapped = (
            not part.once
            and 0 < (part.samples or 0) < _SHORT_SECONDS * part.rate
            and (a.uplink is None or a.uplink.is_file())
        )
        correct = correction.with_right_format if self._may_be_swapped else correction.corrected
        self.downlink = correct(part)
        self._parts = [self.downlink] + ([_open_uplink(a, self.downlink)] if a.uplink else [])
        self.rate, self.antennas = self.downlink.rate, self.downlink.antennas
        self.settings = self.downlink.recording.settings
        self.uplink_antennas = sum(part.antennas for part in self._parts[1:])
        self._sources: list[SelectionSource] = []

    def connect(self, graph: Any, monitor: Any) -> None:
        """The uplink's antennas follow the downlink's."""
        ports, self._sources = itertools.count(), []
        for part in self._parts:
            pieces = part.pieces() if part is self.downlink else _then_silence(part, self.downlink)
            self._sources.append(SelectionSource(part, pieces, part.antennas))
            for antenna in range(part.antennas):
                graph.connect((self._sources[-1], antenna), (monitor, next(ports)))
            say_notes(part)

    def check(self) -> None:
        """After the run."""
        for part, source in zip(self._parts, self._sources):
            say_notes(part)
            for failure in source.failure:
                raise failure

    def swap(self) -> bool:
        """After a run without a cell: swaps I and Q if that finds one, for a second run."""
        tried, offset = not self._may_be_swapped, self.downlink.offset
        self._may_be_swapped = False
        if tried or not correction.find_swap(self.downlink):
            return False
        for uplink in self._parts[1:]:
            uplink.swapped = True
            uplink.offset *= 1 if self.downlink.offset == offset else -1
        return True

    def explain_no_cell(self) -> None:
        causes = ". Also, ".join(diagnosis.causes(self.downlink))
        print(f"No cell was found in {self.downlink.recording.name}: {causes}.", file=sys.stderr)


def counted_from(first: int, event: dict[str, Any]) -> dict[str, Any]:
    """The event with its sample counted from the start of the file, not from --skip."""
    if "sample" in event:
        event["sample"] += first
    return event
