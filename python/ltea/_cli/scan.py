"""ltea scan"""

import argparse
import itertools
import math
import sys
from typing import Any, Callable, Iterator, Optional

import numpy as np

from ..config.values import check_range
from ..io import bands, carriers, console, correction, radio, units
from ..io.carriers import HALF_PSS, REACH, Capture, FoundCell
from ..io.selection import Selection
from ..io.tuner import HIGHEST_RATE, LOWEST_RATE, Tuner
from . import decode_input, scan_report
from .flags import Command

USABLE = 0.8
"""The share of a radio's rate that its filters leave flat and free of aliases."""
MAX_PPM = 150
OWN_BAND = 950e3
"""A carrier gives candidates up to here from its centre, where no other carrier can lie."""
LOOKS = (0, 5, 15)
"""Which captures of a file are searched, until one has a cell."""
LONGEST_TUNING = 20
"""A file that stays at one frequency for so many captures is taken to stay there."""


def add_to(commands: Any) -> None:
    summary = "list the cells of a band through a radio, or those in a wide recording"
    command = Command(commands, "scan", summary, run=run)
    flag = command.flag
    decode_input.add_flags(command)
    flag("band", None, "of TS 36.101, such as 20", type=int, metavar="N")
    flag("from", None, "or the lowest carrier", type=units.hertz, metavar="HZ", dest="low")
    flag("to", None, "and the highest", type=units.hertz, metavar="HZ", dest="high")
    radio.add_flags(command.parser, "the centre of FILE in Hz, or the one carrier for a radio")
    flag("settle", 0.05, "seconds to drop after each retune", type=units.seconds)
    flag("ppm", None, "the receiver's frequency error (default: measured)", type=float)
    command.switch("json", "print each cell as JSON")


def _range(a: argparse.Namespace) -> Optional[tuple[float, float]]:
    """Of the carriers to list."""
    if (a.low is None) != (a.high is None) or None not in (a.band, a.low):
        raise ValueError("give either --band, or both --from and --to")
    if a.band is not None:
        if a.band not in bands.BANDS:
            raise ValueError(
                f"band is {a.band}; it must be one of {', '.join(map(str, bands.BANDS))}"
            )
        low, high = bands.BANDS[a.band].edges
        return low, high - bands.RASTER
    if a.low is not None and not 1e6 <= a.low <= a.high < 1e12:
        given = f"{units.with_prefix(a.low)}Hz to {units.with_prefix(a.high)}Hz"
        raise ValueError(f"--from and --to are {given}; they must be carriers, the lower first")
    return None if a.low is None else (a.low, a.high)


def _range_for_radio(
    a: argparse.Namespace, given: Optional[tuple[float, float]]
) -> tuple[float, float]:
    one = radio.given_frequency(a)
    if given and one is None:
        return given
    if given or one is None:
        raise ValueError("--device needs one of --band, --from with --to, and --frequency")
    return one - bands.RASTER / 2, one + bands.RASTER / 2


def _widened(low: float, high: float) -> tuple[float, float]:
    """Where those carriers may appear to a receiver whose oscillator is off."""
    return low * (1 - MAX_PPM * 1e-6), high * (1 + MAX_PPM * 1e-6)


class _Scan:
    """Follows up candidates, and keeps the cells."""

    def __init__(self, bar: console.Progress) -> None:
        self.cells: list[FoundCell] = []
        self._bar = bar

    def show(self, share: float, frequency: float) -> None:
        self._bar.show(share, f"{frequency / 1e6:6.1f} MHz, cells found: {len(self.cells)}")

    def keep(self, cells: list[FoundCell]) -> None:
        """A cell that is known already keeps whichever reading tells more."""
        for cell in cells:
            same = [c for c in self.cells if c.pci == cell.pci and c.shares_carrier(cell)]
            self.cells = [c for c in self.cells if c not in same]
            self.cells.append(
                max([*same, cell], key=lambda c: (bool(c.network), bool(c.n_prb), c.measured_prb))
            )

    def follow_up(
        self,
        candidates: list[float],
        known: list[FoundCell],
        read: Callable[[float], list[FoundCell]],
    ) -> None:
        """Leaves out what belongs to a `known` carrier, and what a search has just covered."""
        tried: list[float] = []
        for frequency in candidates:
            if all(abs(frequency - cell.frequency) > OWN_BAND for cell in known) and all(
                abs(frequency - other) > REACH for other in tried
            ):
                tried.append(frequency)
                known = known + read(frequency)


def _scan_band(scan: _Scan, tuner: Tuner, low: float, high: float) -> None:
    def read(frequency: float) -> list[FoundCell]:
        # A capture of its own also shows that the candidate was no alias of another frequency.
        capture = tuner.capture(frequency)
        cells = capture.cells_near(frequency)
        scan.keep(cells)
        if cells:
            rate = carriers.rate_for(max(cell.n_prb or 0 for cell in cells))
            if rate + 2 * abs(cells[0].frequency - capture.centre) > capture.rate:
                capture = tuner.wider_capture(cells[0].frequency, rate) or capture
            scan.keep(capture.read_whole(cells))
        return cells

    def span(rate: float) -> float:
        """Of the centres that one capture covers."""
        return max(USABLE * rate - 2 * HALF_PSS, REACH)

    start = low
    while start < high:
        scan.show((start - low) / (high - low), start)
        steps = math.ceil((high - start) / span(tuner.sweep_rate(start)))
        step = (high - start) / steps
        capture = tuner.capture(start + step / 2)
        if span(capture.rate) < step - 1:
            continue  # the radio has gone to a lower rate
        scan.follow_up(capture.candidates(start, start + step), scan.cells, read)
        start = high if steps == 1 else start + step
    scan.show(1, high)


def _scan_radio(scan: _Scan, a: argparse.Namespace, wanted: tuple[float, float]) -> None:
    decode_input.refuse_file_flags(a)
    for name in ("seconds", "format"):
        if getattr(a, name) is not None:
            raise ValueError(f"--{name} is for a FILE, not for --device")
    if a.rate is not None:
        check_range("rate", a.rate, LOWEST_RATE, HIGHEST_RATE)
    settings = radio.receiver_settings(a, a.rate or 0, check_range("rx", a.rx, 1, 8), wanted[0])
    tuner = Tuner(settings, check_range("settle", a.settle, 0, 2))
    low, high = max(wanted[0], tuner.lowest), min(wanted[1], tuner.highest)
    if (low, high) != wanted:
        limits = f"the radio tunes from {tuner.lowest / 1e6:g} to {tuner.highest / 1e6:g} MHz"
        if low > high:
            raise ValueError(f"{limits}, and not to {wanted[0] / 1e6:g} MHz")
        print(f"Warning: {limits}; the rest is left out.", file=sys.stderr)
    _scan_band(scan, tuner, *_widened(low, high))
    if tuner.broken_captures:
        lost = f"the radio lost samples in {tuner.broken_captures} captures"
        print(f"Warning: {lost}, so cells may be missing; try a lower --rate.", file=sys.stderr)


def _captures(part: Selection) -> Iterator[tuple[int, Optional[float], Any]]:
    """The file in unbroken captures: each one's number at its frequency, that, and its samples."""
    length = round(carriers.SECONDS * part.rate)
    for frequency, tuning in itertools.groupby(part.pieces(), lambda piece: piece.frequency):
        numbers = itertools.count()
        for _, pieces in itertools.groupby(tuning, lambda piece: piece.lost):
            held, count = [], 0
            for piece in pieces:
                held.append(piece.samples)
                count += piece.samples.shape[1]
                if count >= length:
                    yield next(numbers), frequency, np.hstack(held)
                    held, count = [], 0
            if count:
                yield next(numbers), frequency, np.hstack(held)


def _scan_capture(scan: _Scan, capture: Capture, wanted: tuple[float, float]) -> None:
    def read(frequency: float) -> list[FoundCell]:
        scan.show(0.3 + 0.7 * candidates.index(frequency) / len(candidates), frequency)
        cells = capture.cells_near(frequency)
        scan.keep(cells)
        scan.keep(capture.read_whole(cells))
        return cells

    scan.show(0, capture.centre)
    # The cell search finds fainter cells, and most recordings are tuned to one.
    middle = [capture.centre] if wanted[0] - REACH <= capture.centre <= wanted[1] + REACH else []
    candidates = middle + capture.candidates(*wanted)
    scan.follow_up(candidates, [], read)
    scan.show(1, capture.centre)


def _scan_file(scan: _Scan, a: argparse.Namespace, wanted: Optional[tuple[float, float]]) -> None:
    given = radio.given_frequency(a)
    part = decode_input.open_part(a)
    name = part.recording.name
    if given is None and part.frequency is None:
        raise ValueError(f"{name} does not say where it was tuned; give --frequency")
    check_range("rate", part.rate, LOWEST_RATE, HIGHEST_RATE)
    part = correction.corrected(part)
    decode_input.say_notes(part)
    low, high = _widened(*wanted or (0, math.inf))
    before, reaches, first = 0, False, None
    for number, frequency, samples in _captures(part):
        centre = given or frequency or part.frequency or 0
        reaches = reaches or low - part.rate / 2 < centre < high + part.rate / 2
        before = before if number else len(scan.cells)
        if a.seconds is not None or number in LOOKS and len(scan.cells) == before:
            _scan_capture(scan, Capture(samples, part.rate, centre), (low, high))
            first = first or (samples, centre)
        if a.seconds is None and number >= LONGEST_TUNING:
            break
    decode_input.say_notes(part)
    if first and not scan.cells and not a.swap_iq:
        _scan_capture(scan, Capture(first[0].conj(), part.rate, first[1]), (low, high))
        if scan.cells:
            print(f"Warning: I and Q are swapped in {name}; that is corrected.", file=sys.stderr)
    if wanted and not reaches:
        raise ValueError(f"{name} holds nothing of {wanted[0] / 1e6:g} to {wanted[1] / 1e6:g} MHz")


def run(a: argparse.Namespace) -> int:
    if (a.file is None) == (a.device is None):
        raise ValueError("give either FILE or --device")
    wanted = _range(a)
    if a.ppm is not None:
        check_range("ppm", a.ppm, -1000, 1000)
    if a.device:
        wanted = _range_for_radio(a, wanted)
    status = 0
    with console.logs_to_stderr() as out:
        with console.Progress() as bar:
            scan = _Scan(bar)
            try:
                if a.device and wanted:
                    _scan_radio(scan, a, wanted)
                else:
                    _scan_file(scan, a, wanted)
            except KeyboardInterrupt:
                status = console.INTERRUPTED
            except OSError:  # a radio that fails half way leaves what was found
                bar.clear()
                if scan.cells:
                    scan_report.write(out, scan.cells, a, wanted)
                raise
        if not scan_report.write(out, scan.cells, a, wanted) and not status:
            scan_report.explain_no_cell(bool(a.device))
    return status
