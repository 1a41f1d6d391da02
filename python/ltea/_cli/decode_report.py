"""What `ltea decode` says of a cell monitor's events."""

import collections
import json
import sys
from typing import Any, Optional, Sequence, TextIO

from ..io import pcap, station_log
from .decode_connection import Tally, describe
from .decode_sibs import SibReport

SI_RNTI, P_RNTI = 0xFFFF, 0xFFFE
COMMON_NAMES = {SI_RNTI: "System information", P_RNTI: "Paging"}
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
        self._sibs = SibReport()
        self._mibs: collections.Counter[int] = collections.Counter()
        self._tallies: dict[tuple[int, int], Tally] = collections.defaultdict(Tally)

    @property
    def found(self) -> bool:
        """Whether there has been any cell."""
        return bool(self._cells)

    def _print(self, plain: Event, text: Optional[str]) -> None:
        line = json.dumps(plain) if self._as_json else text
        if line is not None:
            print(line, file=self._out, flush=True)

    def _say(self, event: Event, text: Optional[str]) -> None:
        self._print({"type": event["type"], **_plain(event)} if self._as_json else {}, text)

    def add(self, event: Event) -> None:
        kind, pci = event["type"], event["pci"]
        if kind == "control":
            return
        if kind in ("cell", "quality", "lost"):
            self._cells[pci] = event
        data = self._take_block(event) if "bytes" in event else b""
        if kind in ("pdsch", "pusch", "pucch", "phich", "uplink_dci"):
            self._tallies[pci, event["rnti"]].add(event)
        self._say(event, self._text(event))
        if data and event.get("rnti") == SI_RNTI:
            for sib, text in self._sibs.add(pci, data):
                self._print(sib, text)

    def _text(self, event: Event) -> Optional[str]:
        kind, pci = event["type"], event["pci"]
        if kind == "cell":
            return f"Cell {pci}: {event['duplex']}, {event['cp']} prefix, {_quality(event)}"
        if kind == "mib":
            self._mibs[pci] += 1
            text = "Cell {pci}: frame {sfn}, {n_prb} PRB, CRS ports {crs_ports}".format(**event)
            return text if self._mibs[pci] == 1 else None
        if kind == "schemes":
            read = f"its schemes are read, pilot table {event.get('pilot_table')}"
            news = event.get("cause") or ", ".join([read, *station_log.unusual_schemes(event)])
            return f"Cell {pci}: {news}"
        return describe(event)

    def _take_block(self, event: Event) -> bytes:
        """Gives the event its printed form, and the block to the capture."""
        kind, data = event["type"], bytes(event.pop("bytes"))
        event["hex"] = data.hex()
        if kind == "pdsch":
            grant, codeword = event.pop("grant"), event["codeword"]
            event.update(mode=grant["mode"], layers=grant["layers"], n_prb=len(grant["prbs"]))
            event.update(mcs=int(grant["mcs"][codeword]), rv=int(grant["rv"][codeword]))
        # The responses of one block each come with all of it.
        if data and self._writer and not event.get("index"):
            rnti = event.get("ra_rnti", event.get("rnti"))
            self._writer.write(
                event["sample"] / self._rate,
                event["sfn"],
                event["subframe"],
                rnti,
                data,
                uplink=kind == "pusch",
                ue=rnti,
                tdd=self._cells[event["pci"]]["duplex"] == "TDD",
            )
        return data

    def _summarise(self, pci: int, cell: Event, rntis: Sequence[int]) -> None:
        lines = [f"\nCell {pci}: {_quality(cell)}", f"  MIBs: {self._mibs[pci]}"]
        for rnti in dict.fromkeys([SI_RNTI, *rntis] if cell["covered"] and cell["has_mib"] else []):
            tally = self._tallies[pci, rnti]
            lines.append(f"  {COMMON_NAMES.get(rnti, f'RNTI {rnti}')}: {tally.blocks()}")
            lines += [] if rnti in COMMON_NAMES else [f"    {line}" for line in tally.lines()]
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
            self._summarise(pci, cell, rntis)
        if not self._cells:  # of a recording, decode_input can say more
            short = "it ran for less than 5 ms; " if seconds is not None and seconds < 0.005 else ""
            print(
                f"No cell was found. Likely causes: {short}no carrier within 200 kHz, which ltea "
                "scan would show; no antenna; too little or too much gain.",
                file=sys.stderr,
            )
