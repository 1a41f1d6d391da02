"""What `ltea scan` says of the cells that it has found."""

import argparse
import json
import math
import sys
from typing import Any, Optional, Sequence, TextIO

from ..io.bands import BANDS, RASTER, bands_at
from ..io.carriers import FoundCell

__all__ = ["write", "explain_no_cell"]

MEGAHERTZ = {6: 1.4, 15: 3, 25: 5, 50: 10, 75: 15, 100: 20}
"""The channel bandwidth by PRBs, TS 36.101 table 5.6-1."""
CLOCK_TOLERANCE = 5e-6
"""Of a sample clock that is measured over one capture."""
DOUBTFUL = 30e3
SPURIOUS_DB, SPURIOUS_HZ = 30, 10e3
STATION_TOLERANCE = 0.08e-6
"""Between two base stations' carriers, which TS 36.104 6.5.1 holds to 0.05 ppm each."""
COLUMNS = "{:>6}  {:>4}  {:>7}  {:>3}  {:<6}  {:>9}  {:>9}  {:>7}  {}"
TITLES = ("EARFCN", "Band", "MHz", "PCI", "Duplex", "Bandwidth", "RSRP dBFS", "RSRQ dB", "Operator")


def _on_raster(frequency: float) -> float:
    return round(frequency / RASTER) * RASTER


def _oscillator_error(cells: Sequence[FoundCell]) -> float:
    """As a fraction, which is positive for a receiver that runs fast.

    At 2.6 GHz, 20 ppm move a carrier half way to the next channel. Where one oscillator drives the
    tuner and the sample clock, the clock's error tells which channel it is.
    """
    clock_ppm = max(cells, key=lambda cell: cell.sinr_db).clock_ppm
    # The nearer to the middle of its capture, the less likely is a cell to be an alias.
    best = min(cells, key=lambda c: (not c.n_prb, round(abs(c.offset) / 1e6), -c.sinr_db))
    corrected = best.frequency * (1 + 1e-6 * clock_ppm)
    carrier = _on_raster(corrected)
    if abs(carrier - corrected) > CLOCK_TOLERANCE * corrected:
        # The tuner may be as far off as the clock, and a recording is mostly tuned to its cell.
        centre = best.frequency - best.offset
        is_tuned = abs(centre - _on_raster(centre)) < 1
        near = abs(best.offset) < abs(corrected - best.frequency)
        carrier = _on_raster(centre if is_tuned and near else best.frequency)
        if max(abs(carrier - best.frequency), abs(carrier - corrected)) > DOUBTFUL:
            print(
                "Warning: the carrier's offset does not fit the sample clock's error, so EARFCNs "
                "may be off. Check --frequency, or give the tuner's error with --ppm.",
                file=sys.stderr,
            )
    return carrier / best.frequency - 1 if best.frequency > 0 else 0


def _fold(cell: FoundCell, error: float) -> float:
    """What to add to its frequency: 0, or for a carrier from beyond the edge, the sample rate.

    An alias misses the raster, by the rate's own distance from it or by the rate's error.
    """
    fold = -math.copysign(cell.rate, cell.offset)
    as_seen, as_alias = (
        abs(frequency - _on_raster(frequency))
        for frequency in ((cell.frequency + shift) * (1 + error) for shift in (0, fold))
    )
    tolerance = STATION_TOLERANCE * cell.frequency
    is_alias = as_seen > tolerance and as_alias < min(as_seen / 3, 2 * tolerance)
    return fold if is_alias and abs(cell.offset) > 1e6 else 0


def _band(cell: FoundCell, frequency: float, given: Optional[int]) -> Optional[int]:
    """Bands overlap. The user's choice goes before SIB1's, and that before a guess."""
    possible = bands_at(frequency, 1e6 * MEGAHERTZ.get(cell.n_prb or 0, 0), cell.tdd)
    named = (given, cell.network.band if cell.network else None)
    return next((band for band in (*named, *possible) if band in possible), None)


def _record(cell: FoundCell, error: float, given_band: Optional[int]) -> dict[str, Any]:
    fold = _fold(cell, error)
    frequency = _on_raster((cell.frequency + fold) * (1 + error))
    band, network = _band(cell, frequency, given_band), cell.network
    return {
        "type": "cell",
        "earfcn": None if band is None else BANDS[band].earfcn(frequency),
        "frequency_hz": round(frequency),
        "pci": cell.pci,
        "duplex": "TDD" if cell.tdd else "FDD",
        "n_prb": cell.n_prb,
        "rsrp_dbfs": round(cell.rsrp_dbfs, 1),
        "rsrq_db": round(cell.rsrq_db, 1),
        "sinr_db": round(cell.sinr_db, 1),
        "measured_prb": cell.measured_prb,
        "band": band,
        "bandwidth_mhz": MEGAHERTZ.get(cell.n_prb or 0),
        "cp": cell.cp,
        "crs_ports": cell.crs_ports,
        "cfo_hz": round(cell.frequency + fold - frequency),
        "alias": bool(fold),
        "clock_ppm": round(cell.clock_ppm, 1),
        "operator": network and network.operators[0],
        "operators": network.operators if network else [],
        "tracking_area": network and network.tracking_area,
        "cell_identity": network and network.cell_identity,
    }


def _is_spurious(record: dict[str, Any], records: Sequence[dict[str, Any]]) -> bool:
    """A mixer gives faint copies of a strong cell at other frequencies, off the raster."""
    same = [other for other in records if other["pci"] == record["pci"]]
    strongest = max(same, key=lambda other: float(other["rsrp_dbfs"]))
    faint = record["rsrp_dbfs"] < strongest["rsrp_dbfs"] - SPURIOUS_DB
    return bool(faint and abs(record["cfo_hz"] - strongest["cfo_hz"]) > SPURIOUS_HZ)


def _line(record: dict[str, Any]) -> str:
    values = (
        record["earfcn"],
        record["band"],
        f"{record['frequency_hz'] / 1e6:.1f}",
        record["pci"],
        record["duplex"],
        record["bandwidth_mhz"] and f"{record['bandwidth_mhz']} MHz",
        record["rsrp_dbfs"],
        record["rsrq_db"],
        ", ".join(record["operators"]) or None,
    )
    line = COLUMNS.format(*("-" if value is None else value for value in values))
    return f"{line}  (an alias from beyond the edge)" if record["alias"] else line


def write(
    out: TextIO,
    cells: Sequence[FoundCell],
    a: argparse.Namespace,
    wanted: Optional[tuple[float, float]],
) -> int:
    """Those in the `wanted` range, by frequency and then by strength. Returns their number."""
    if not cells:
        return 0
    error = _oscillator_error(cells) if a.ppm is None else 1e-6 * a.ppm
    records = [_record(cell, error, a.band) for cell in cells]
    records = [record for record in records if not _is_spurious(record, records)]
    records = [r for r in records if not wanted or wanted[0] <= r["frequency_hz"] <= wanted[1]]
    records.sort(key=lambda record: (record["frequency_hz"], -record["rsrp_dbfs"]))
    if records and not a.json:
        print(COLUMNS.format(*TITLES), file=out)
    for record in records:
        print(json.dumps(record) if a.json else _line(record), file=out)
    out.flush()
    if records and a.ppm is None:
        ppm = round(1e6 * error, 1) or 0.0
        print(f"The receiver's oscillator is off by {ppm:+.1f} ppm.", file=sys.stderr)
    if not all(record["operator"] for record in records):
        print(
            "An operator is missing where SIB1 was not read: the cell is too weak, or wider than "
            "what was received.",
            file=sys.stderr,
        )
    return len(records)


def explain_no_cell(with_radio: bool) -> None:
    advice = (
        "Check the antenna, and try another --gain or --agc."
        if with_radio
        else "`ltea decode` on the same file names the likely causes."
    )
    print(f"No cell was found. {advice}", file=sys.stderr)
