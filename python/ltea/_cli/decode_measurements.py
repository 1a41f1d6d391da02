"""`ltea decode --evm` and `--plot`: what it says of a cell monitor's measurements."""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any, Optional, TextIO

from ..io import console
from .flags import Command

__all__ = ["CHANNEL_NAMES", "Measurements", "add_flags", "monitor_options"]

Event = dict[str, Any]

CHANNEL_NAMES = {
    "pss_sss": "PSS/SSS",
    "crs": "CRS",
    "pbch": "PBCH",
    "pcfich": "PCFICH",
    "phich": "PHICH",
    "pdcch": "PDCCH",
    "pdsch_qpsk": "PDSCH QPSK",
    "pdsch_16qam": "PDSCH 16QAM",
    "pdsch_64qam": "PDSCH 64QAM",
    "pdsch_256qam": "PDSCH 256QAM",
}


def add_flags(command: Command) -> None:
    command.switch("no-cancel", "do not subtract stronger cells from weaker ones, which is faster")
    command.switch("evm", "measure each channel's error vector magnitude")
    drawn = "draw the spectrum, and each cell's grid, channel, constellations and EVM"
    command.flag("plot", None, drawn, type=Path, metavar="FILE")


def monitor_options(arguments: argparse.Namespace) -> dict[str, bool]:
    """Keywords of `cell_monitor`."""
    measure = arguments.evm or arguments.plot is not None
    return {"measure": measure, "cancel": arguments.cancel}


def _decibels(evm: float) -> float:
    return 20 * math.log10(max(evm, 1e-10))


class Measurements:
    def __init__(self, arguments: argparse.Namespace, out: TextIO) -> None:
        """Refuses a picture that could not be written, before the run is wasted."""
        self._out, self._as_json = out, arguments.json
        self._path: Optional[Path] = arguments.plot
        if self._path:
            console.check_picture(self._path)
            console.check_new(self._path, arguments.force)
        self._states: dict[int, Event] = {}
        self._cells: dict[int, Event] = {}
        self._spectrum: Optional[Event] = None

    def take(self, event: Event) -> bool:
        """Looks at any event, and returns whether it was for this object alone."""
        kind = event["type"]
        if kind in ("cell", "quality", "lost"):
            self._states[event["pci"]] = dict(event)
        elif kind == "spectrum":
            self._spectrum = event
        elif kind == "measurement":
            # A cell that was lost and found again is measured twice.
            pci = event["pci"]
            if event["subframes"] > self._cells.get(pci, {"subframes": 0})["subframes"]:
                self._cells[pci] = {**event, "state": self._states[pci]}
        return kind in ("spectrum", "measurement")

    def _print_evm(self, cell: Event) -> None:
        lines = [f"\nCell {cell['pci']}: EVM over {cell['subframes']} subframes"]
        records = []
        for row in cell["evm"]:
            percent, decibels = 100 * row["evm"], _decibels(row["evm"])
            name, count = CHANNEL_NAMES[row["channel"]], row["symbols"]
            lines.append(f"  {name:<13}{percent:7.2f} %{decibels:8.1f} dB{count:10} symbols")
            record = {"type": "evm", "pci": cell["pci"], "channel": row["channel"]}
            record.update(evm_percent=round(percent, 3), evm_db=round(decibels, 2), symbols=count)
            records.append(json.dumps(record))
        for line in records if self._as_json else lines:
            print(line, file=self._out)

    def close(self, source: str, rate: float, frequency: Optional[float]) -> None:
        """`frequency` is that of the samples' centre, where it is known."""
        cells = sorted(self._cells.values(), key=lambda cell: -float(cell["state"]["power_db"]))
        # A neighbour without a MIB is too faint to show anything but noise.
        shown = cells[:1] + [cell for cell in cells[1:] if cell["state"]["has_mib"]]
        for cell in shown:
            self._print_evm(cell)
        if not self._path:
            return
        if not self._spectrum:
            print("There is no picture, because the samples are too few.", file=sys.stderr)
            return
        from .decode_plots import save_analysis  # Matplotlib takes a second to load

        with console.writing_to(self._path):
            save_analysis(source, rate, frequency, self._spectrum, cells, shown, self._path)
        print(f"\nPicture: {self._path}", file=sys.stderr if self._as_json else self._out)
