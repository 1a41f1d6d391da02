"""The carriers in a short capture of a wide band, and the cells on one of them."""

import dataclasses
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import filter as filters
from gnuradio import gr

from .. import _native, blocks
from . import console, sib1
from .chunk_source import ChunkSource
from .message_sink import MessageSink
from .recordings import Samples

__all__ = ["SECONDS", "REACH", "HALF_PSS", "Capture", "FoundCell", "rate_for"]

SECONDS = 0.1
"""Of a capture: what the searches use, with five transmissions of SIB1."""
REACH = 200e3
"""How far from a candidate the cell search looks, in Hz."""
HALF_PSS = 480e3
PRB_HZ = 180e3
CENTRE_PRBS = 6
SI_RNTI = 0xFFFF
_ONE_CARRIER = 15e3


def rate_for(n_prb: int) -> float:
    """The lowest rate that covers a cell, with a little room for a radio's filter."""
    return 1.05 * n_prb * PRB_HZ


@dataclasses.dataclass
class FoundCell:
    pci: int
    tdd: bool
    cp: str
    frequency: float
    """By the receiver's own oscillator, in Hz."""
    clock_ppm: float
    rsrp_dbfs: float
    rsrq_db: float
    sinr_db: float
    measured_prb: int = CENTRE_PRBS
    n_prb: Optional[int] = None
    """None without a MIB."""
    crs_ports: Optional[int] = None
    network: Optional[sib1.Sib1] = None
    offset: float = 0.0
    """From the middle of its capture."""
    rate: float = 0.0
    """Of that capture."""

    def shares_carrier(self, other: "FoundCell") -> bool:
        return abs(self.frequency - other.frequency) < _ONE_CARRIER


def _network(event: dict[str, Any]) -> Optional[sib1.Sib1]:
    is_system_information = event["type"] == "pdsch" and event["rnti"] == SI_RNTI
    return sib1.parse(bytes(event["bytes"])) if is_system_information else None


def _cell(events: list[dict[str, Any]], centre: float, whole: bool) -> FoundCell:
    """The search measures the six central PRBs, and the later events the `whole` width."""
    states = [event for event in events if event["type"] in ("cell", "quality")]
    last = states[-1]
    whole = whole and last["type"] == "quality" and last["covered"] and last["has_mib"]
    levels = last if whole else states[0]
    mib: dict[str, Any] = next(
        (event for event in events if event.get("has_mib") or event["type"] == "mib"), {}
    )
    return FoundCell(
        last["pci"],
        last["duplex"] == "TDD",
        last["cp"],
        centre + last["cfo_hz"],
        last["clock_ppm"],
        levels["power_db"],
        levels["rsrq_db"],
        levels["sinr_db"],
        last["n_prb"] if whole else CENTRE_PRBS,
        mib.get("n_prb"),
        mib.get("crs_ports"),
        next(filter(None, map(_network, events)), None),
    )


def _share_rssi(cells: list[FoundCell]) -> None:
    """A monitor measures a cell once the stronger ones are cancelled, but a UE's RSSI has them."""
    for cell in cells:
        alike = (other for other in cells if other.measured_prb == cell.measured_prb)
        strongest = max(alike, key=lambda other: other.rsrp_dbfs)
        cell.rsrq_db = strongest.rsrq_db + cell.rsrp_dbfs - strongest.rsrp_dbfs


class Capture:
    """`samples` of (antennas, samples) around the frequency `centre`."""

    def __init__(self, samples: Samples, rate: float, centre: float) -> None:
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        # Once a carrier is moved to the middle, the receiver's DC offset would be a tone in it.
        dc = samples.mean(axis=1, keepdims=True, dtype=np.complex128)
        self._samples = np.ascontiguousarray(samples - dc.astype(np.complex64))
        self.rate, self.centre = rate, centre

    def candidates(self, low: float, high: float) -> list[float]:
        """Frequencies in that range near which a carrier may lie, the clearest first."""
        low, high = low - self.centre, high - self.centre
        return [self.centre + f for f in _native.find_carriers(self._samples, self.rate, low, high)]

    def _monitor(self, frequency: float, half: float, reach: float, whole: bool) -> list[FoundCell]:
        """Of what lies within `half` a width of `frequency`."""
        antennas, decimation = len(self._samples), max(int(self.rate / (2.56 * half)), 1)
        taps = [1.0]
        if 2.5 * half < self.rate:
            taps = filters.firdes.low_pass(1, self.rate, 1.125 * half, 0.25 * half)
        events: list[dict[str, Any]] = []
        graph = gr.top_block("ltea scan")
        source = ChunkSource(iter([self._samples]), antennas)
        monitor = blocks.cell_monitor(self.rate / decimation, antennas, max_offset_hz=reach)
        monitor.set_log_level("off")
        sink = MessageSink(lambda message: events.append(pmt.to_python(message)))
        for antenna in range(antennas):
            cut = filters.freq_xlating_fir_filter_ccf(
                decimation, taps, frequency - self.centre, self.rate
            )
            graph.connect((source, antenna), cut, (monitor, antenna))
        graph.msg_connect(monitor, "events", sink, "in")
        if not console.run_with_progress(graph, lambda: 0, None):
            raise KeyboardInterrupt
        sink.flush()
        pcis = dict.fromkeys(event["pci"] for event in events if event["type"] == "cell")
        cells = [_cell([e for e in events if e["pci"] == pci], frequency, whole) for pci in pcis]
        for cell in cells:
            cell.offset, cell.rate = cell.frequency - self.centre, self.rate
        if whole:
            _share_rssi(cells)
        return cells

    def cells_near(self, frequency: float) -> list[FoundCell]:
        """Those within REACH of it, from their six central PRBs."""
        return self._monitor(frequency, CENTRE_PRBS * PRB_HZ / 2 + REACH, REACH, whole=False)

    def read_whole(self, cells: list[FoundCell]) -> list[FoundCell]:
        """The same cells, with SIB1 and with levels over their width where the capture has that.

        A cell that runs a little over the capture's edge may still give its SIB1.
        """
        result, rest = [], list(cells)
        while rest:
            carrier = [cell for cell in rest if cell.shares_carrier(rest[0])]
            rest = [cell for cell in rest if cell not in carrier]
            widths = [c.n_prb for c in carrier if c.n_prb and not c.network]
            widths = [n_prb for n_prb in widths if rate_for(n_prb) <= self.rate]
            better = {}
            if widths:
                frequency, half = carrier[0].frequency, max(widths) * PRB_HZ / 2
                inside = abs(frequency - self.centre) + half <= self.rate / 2
                found = self._monitor(frequency, max(half, 750e3), _ONE_CARRIER, inside)
                better = {cell.pci: cell for cell in found if cell.n_prb}
            result += [better.get(cell.pci, cell) for cell in carrier]
        return result
