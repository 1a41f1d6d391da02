"""What `ltea decode` says of a cell monitor's events."""

import collections
import dataclasses
import json
import sys
from typing import Any, Optional, Sequence, TextIO

from ..io import pcap, sib1, station_log

SI_RNTI, P_RNTI = 0xFFFF, 0xFFFE
Event = dict[str, Any]


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in reversed(value.items())}
    if isinstance(value, float):
        return round(value, 2)
    return value.tolist() if hasattr(value, "tolist") else value


def _quality(event: Event) -> str:
    clock = f", clock {event['clock_ppm']:+.1f} ppm" if "clock_ppm" in event else ""
    levels = f"power {event['power_db']:.1f} dBFS, SINR {event['sinr_db']:.1f} dB"
    return f"{levels}, offset {event['cfo_hz']:+.0f} Hz{clock}"


class Report:
    def __init__(
        self, out: TextIO, as_json: bool, rate: float, writer: Optional[pcap.Writer]
    ) -> None:
        self._out, self._as_json, self._rate, self._writer = out, as_json, rate, writer
        self._cells: dict[int, Event] = {}
        self._sibs: dict[int, sib1.Sib1] = {}
        self._counts: collections.Counter[tuple[int, Any, bool]] = collections.Counter()

    def _say(self, event: Event, text: Optional[str]) -> None:
        if self._as_json:
            text = json.dumps({"type": event["type"], **_plain(event)})
        if text is not None:
            print(text, file=self._out, flush=True)

    def add(self, event: Event) -> None:
        kind, pci = event["type"], event["pci"]
        if kind in ("cell", "quality", "lost"):
            self._cells[pci] = event
        if kind == "cell":
            note = "; TDD is not decoded" if event["duplex"] == "TDD" else ""
            self._say(
                event,
                f"Cell {pci}: {event['duplex']}, {event['cp']} prefix, {_quality(event)}{note}",
            )
        elif kind in ("mib", "pdsch"):
            self._add_block(event, bytes(event.pop("bytes")))
        elif kind == "schemes":
            read = f"its schemes are read, pilot table {event.get('pilot_table')}"
            news = event.get("cause") or ", ".join([read, *station_log.unusual_schemes(event)])
            self._say(event, f"Cell {pci}: {news}")
        elif kind == "config":
            self._say(event, f"Cell {pci}, RNTI {event['rnti']}: {station_log.describe(event)}")
        elif kind != "control":
            self._say(event, None)

    def _add_block(self, event: Event, data: bytes) -> None:
        pci, rnti = event["pci"], event.get("rnti")
        event["hex"] = data.hex()
        self._counts[pci, rnti, bool(data)] += 1
        if data and self._writer:
            self._writer.write(
                event["sample"] / self._rate, event["sfn"], event["subframe"], rnti, data
            )
        if rnti is None:
            first = self._counts[pci, None, True] == 1
            text = "Cell {pci}: frame {sfn}, {n_prb} PRB, CRS ports {crs_ports}".format(**event)
            self._say(event, text if first else None)
            return
        grant = event.pop("grant")
        event.update(mode=grant["mode"], layers=grant["layers"], n_prb=len(grant["prbs"]))
        self._say(event, None)
        sib = sib1.parse(data) if rnti == SI_RNTI else None
        if sib and sib != self._sibs.get(pci):
            self._sibs[pci] = sib
            self._say(
                {**dataclasses.asdict(sib), "pci": pci, "type": "sib1"},
                f"Cell {pci}: operator {', '.join(sib.operators)}, band {sib.band}, "
                f"tracking area {sib.tracking_area}, identity {sib.cell_identity}",
            )

    def _summarise(self, pci: int, cell: Event, rntis: Sequence[int]) -> None:
        lines = [f"\nCell {pci}: {_quality(cell)}", f"  MIBs: {self._counts[pci, None, True]}"]
        for rnti in dict.fromkeys([SI_RNTI, *rntis] if cell["covered"] and cell["has_mib"] else []):
            name = {SI_RNTI: "System information", P_RNTI: "Paging"}.get(rnti, f"RNTI {rnti}")
            good, bad = (self._counts[pci, rnti, ok] for ok in (True, False))
            lines.append(f"  {name}: {good} of {good + bad} blocks good")
        if not self._as_json:
            print("\n".join(lines), file=self._out)
        if not cell["has_mib"]:
            print(
                f"Cell {pci} gave no MIB: it is too weak, or the signal too short.", file=sys.stderr
            )
        elif not cell["covered"]:
            print(
                f"Cell {pci} has {cell['n_prb']} PRB, so this rate shows its MIB alone.",
                file=sys.stderr,
            )

    def close(self, seconds: Optional[float], rntis: Sequence[int]) -> None:
        for pci, cell in self._cells.items():
            if cell["duplex"] == "FDD":
                self._summarise(pci, cell, rntis)
        if not self._cells:
            short = (
                "the signal is shorter than 5 ms; "
                if seconds is not None and seconds < 0.005
                else ""
            )
            print(
                f"No cell was found. Likely causes: {short}a wrong --rate or --format; a carrier "
                "more than 100 kHz from the centre; I and Q swapped; too little or too much gain; "
                "an uplink.",
                file=sys.stderr,
            )
