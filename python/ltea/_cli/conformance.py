"""ltea conformance"""

import argparse
import json
from typing import Any

from ..config.values import check_range
from ..sim import conformance, workers


def add_to(commands: Any) -> None:
    summary = "run the minimum performance requirements of TS 36.101 and TS 36.104"
    parser = commands.add_parser("conformance", help=summary, description=summary)
    parser.set_defaults(run=run)
    parser.add_argument("--only", default="", metavar="TEXT", help="rows whose id contains it")
    parser.add_argument("--list", action="store_true", help="name the rows, and run none")
    parser.add_argument(
        "--snr-offset",
        type=float,
        metavar="DB",
        help="one point, at the required SNR plus DB, in place of the search",
    )
    parser.add_argument(
        "--length",
        type=float,
        default=1,
        metavar="FACTOR",
        help="on the subframes of each point (default: 1)",
    )
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    workers.add_flags(parser)
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each row")


def _print(result: dict[str, Any], as_json: bool, with_header: bool) -> None:
    """As a Markdown table, with the false alarms of PUCCH in a column of their own."""
    if as_json:
        print(json.dumps(result), flush=True)
        return
    cells = {"Row": f"{result['id']:34}", "Required": f"{result['required_snr_db']:8.1f}"}
    for title, key in (
        ("Achieved", "achieved_snr_db"),
        ("True channel", "true_channel_snr_db"),
        ("Margin", "margin_db"),
        ("At (dB)", "snr_db"),
    ):
        if key in result:
            cells[title] = (
                "never".rjust(len(title))
                if result[key] is None
                else f"{result[key]:{len(title)}.1f}"
            )
    if "limit" in result:
        rate = result.get("missed_ack", result.get("cqi_error"))
        cells["Measured"] = (
            f"{result['throughput_percent']:.1f} % throughput"
            if rate is None
            else f"{100 * rate:.2f} % errors"
        ).rjust(18)
    if "pass" in result:
        alarms = result.get("false_ack", result.get("false_cqi"))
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
    if a.list:
        for row in rows:
            _print(
                {"id": row.id, "required_snr_db": row.trial.snr, "table": row.table},
                a.json,
                row is rows[0],
            )
        return 0
    offset = check_range("snr-offset", a.snr_offset or 0, -60, 60)
    failed = False
    with workers.open_pool(a) as (pool, _):
        tester = conformance.Tester(
            pool, check_range("seed", a.seed, 0, 2**48), check_range("length", a.length, 0, 1000)
        )
        for row in rows:
            result = tester.search(row) if a.snr_offset is None else tester.at_offset(row, offset)
            _print(result, a.json, row is rows[0])
            failed = failed or not result["pass"]
    return int(failed and offset >= 0)
