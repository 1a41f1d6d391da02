"""ltea conformance"""

import argparse
import json
from typing import Any

from ..config.values import check_range
from ..sim import conformance, own_algorithms, workers
from .flags import Command

SNR_COLUMNS = {
    "Achieved": "achieved_snr_db",
    "True channel": "true_channel_snr_db",
    "Margin": "margin_db",
    "At (dB)": "snr_db",
}


def add_to(commands: Any) -> None:
    summary = "run the minimum performance requirements of TS 36.101 and TS 36.104"
    command = Command(commands, "conformance", summary, run=run)
    command.flag("only", "", "rows whose id contains it", metavar="TEXT")
    command.switch("list", "name the rows, and run none")
    at_offset = "one point, at the required SNR plus DB, in place of the search"
    command.flag("snr-offset", None, at_offset, type=float, metavar="DB")
    command.flag("length", 1.0, "on the subframes of each point", metavar="FACTOR")
    command.flag("seed", 0, "of the data, the fading and the noise")
    workers.add_flags(command.parser)
    own_algorithms.add_flags(command.parser)
    command.switch("json", "print a line of JSON for each row")


def _first_of(result: dict[str, Any], *keys: str) -> Any:
    return next((result[key] for key in keys if key in result), None)


def _print(result: dict[str, Any], as_json: bool, with_header: bool) -> None:
    """As a Markdown table, with the false alarms in a column of their own."""
    if as_json:
        print(json.dumps(result), flush=True)
        return
    cells = {"Row": f"{result['id']:34}", "Required": f"{result['required_snr_db']:8.1f}"}
    for title, key in SNR_COLUMNS.items():
        if key in result:
            cells[title] = ("never" if result[key] is None else f"{result[key]:.1f}").rjust(
                len(title)
            )
        elif key == "true_channel_snr_db" and "achieved_snr_db" in result:
            cells[title] = " " * len(title)
    if "limit" in result:
        rate = _first_of(
            result, "missed_ack", "cqi_error", "missed_preamble", "missed_dci", "missed_mib"
        )
        cells["Measured"] = (
            f"{result['throughput_percent']:.1f} % throughput"
            if rate is None
            else f"{100 * rate:.2f} % errors"
        ).rjust(18)
    if "pass" in result:
        alarms = _first_of(result, "false_ack", "false_cqi", "false_preamble")
        cells["False alarms"] = ("" if alarms is None else f"{100 * alarms:.2f} %").rjust(12)
        cells["Result"] = "pass  " if result["pass"] else "FAIL  "
    else:
        cells["Table"] = f"{result['table']:13}"
    if with_header:
        print("| " + " | ".join(title.ljust(len(cell)) for title, cell in cells.items()) + " |")
        print("|" + "|".join("-" * (len(cell) + 2) for cell in cells.values()) + "|")
    print("| " + " | ".join(cells.values()) + " |", flush=True)


def run(a: argparse.Namespace) -> int:
    """The status is 1 if a row fails at its required SNR or above."""
    rows = [row for row in conformance.rows() if a.only.lower() in row.id.lower()]
    if not rows:
        raise ValueError(f"no row's id contains {a.only!r}; --list names them")
    if own := own_algorithms.from_flags(a):
        rows = conformance.with_own(rows, own)
    if a.list:
        for row in rows:
            listed = {"id": row.id, "required_snr_db": row.trial.snr, "table": row.table}
            _print(listed, a.json, row is rows[0])
        return 0
    offset = check_range("snr-offset", a.snr_offset or 0, -60, 60)
    check_range("seed", a.seed, 0, 2**48)
    check_range("length", a.length, 0, 1000)
    failed = False
    with workers.open_pool(a) as (pool, _):
        tester = conformance.Tester(pool, a.seed, a.length)
        for row in rows:
            result = tester.search(row) if a.snr_offset is None else tester.at_offset(row, offset)
            _print(result, a.json, row is rows[0])
            failed = failed or not result["pass"]
    return int(failed and offset >= 0)
