"""ltea bench"""

import argparse
import itertools
import json
import subprocess
from pathlib import Path
from typing import Any, Iterator

from ..config import Cell
from ..config.values import check_range

PROGRAM = Path(__file__).parents[1] / "ltea-bench"


def add_to(commands: Any) -> None:
    summary = "time the receivers, the transmitter and the kernels"
    parser = commands.add_parser("bench", help=summary, description=summary)
    parser.set_defaults(run=run)
    parser.add_argument("--only", default="", metavar="TEXT", help="cases whose name contains it")
    parser.add_argument("--prb", type=int, default=100, help="bandwidth (default: 100)")
    parser.add_argument("--seconds", type=float, default=0.5, help="for each case (default: 0.5)")
    parser.add_argument(
        "--threads",
        type=int,
        default=1,
        help="for the code blocks; with more than 1, times are by the wall clock",
    )
    parser.add_argument(
        "--flowgraph",
        action="store_true",
        help="time the hierarchical receiver in place of the C calls",
    )
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each case")


def library_cases(only: str, n_prb: int, seconds: float, threads: int) -> Iterator[dict[str, Any]]:
    command = [str(PROGRAM), only, str(n_prb), str(seconds), str(threads)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        yield from map(json.loads, program.stdout or ())
    if program.returncode:
        raise OSError(f"a case ended with status {program.returncode}")


def _describe(result: dict[str, Any]) -> str:
    notes = [f"{result['bits'] / result['us']:.0f} Mbit/s"] if result.get("bits") else []
    notes += [
        f"{key} {value}"
        for key, value in result.items()
        if key not in ("name", "us", "simd", "bits", "rounds")
    ]
    line = f"{result['name']:24} {result['us']:10.1f} us  {result['simd']:8} {', '.join(notes)}"
    return line.rstrip()


def run(a: argparse.Namespace) -> int:
    Cell(a.prb)
    settings = (
        a.only,
        a.prb,
        check_range("seconds", a.seconds, 0, 3600),
        check_range("threads", a.threads, 1, 16),
    )
    if a.flowgraph or a.only.startswith("flowgraph"):
        from .bench_flowgraph import cases

        results = cases(*settings)
    else:
        results = library_cases(*settings)
    first = next(results, None)
    if first is None:
        raise ValueError(f"no case's name contains {a.only!r}")
    for result in itertools.chain([first], results):
        print(json.dumps(result) if a.json else _describe(result), flush=True)
    return 0
