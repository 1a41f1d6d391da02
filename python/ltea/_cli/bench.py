"""ltea bench"""

import argparse
import itertools
import json
import subprocess
from pathlib import Path
from typing import Any, Iterator

from ..config import Cell
from ..config.values import check_range
from . import bench_flowgraph, bench_plain
from .flags import Command

PROGRAM = Path(__file__).parents[1] / "ltea-bench"


def add_to(commands: Any) -> None:
    summary = "time the receivers, the transmitter and the kernels"
    command = Command(commands, "bench", summary, run=run)
    command.flag("only", "", "cases whose name contains it", metavar="TEXT")
    command.flag("prb", 100, "bandwidth")
    command.flag("seconds", 0.5, "for each case")
    command.flag("threads", 1, "for the code blocks; with more, times are by the wall clock")
    command.switch("flowgraph", "time blocks in a flowgraph, in place of the C calls")
    command.switch("json", "print a line of JSON for each case")


def library_cases(only: str, n_prb: int, seconds: float, threads: int) -> Iterator[dict[str, Any]]:
    command = [str(PROGRAM), only, str(n_prb), str(seconds), str(threads)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        yield from map(json.loads, program.stdout or ())
    if program.returncode:
        raise OSError(f"a case ended with status {program.returncode}")


def _flowgraph_cases(
    only: str, n_prb: int, seconds: float, threads: int
) -> Iterator[dict[str, Any]]:
    def c_call_us(name: str, turn: float) -> float:
        return float(list(library_cases(name, n_prb, turn, 1))[0]["us"])

    yield from bench_flowgraph.cases(only, n_prb, seconds, threads)
    yield from bench_plain.cases(only, n_prb, seconds, c_call_us)


def _describe(result: dict[str, Any]) -> str:
    notes = [f"{result['bits'] / result['us']:.0f} Mbit/s"] if result.get("bits") else []
    in_columns = ("name", "us", "simd", "bits", "rounds")
    notes += [f"{key} {value}" for key, value in result.items() if key not in in_columns]
    line = f"{result['name']:24} {result['us']:10.1f} us  {result['simd']:8} {', '.join(notes)}"
    return line.rstrip()


def run(a: argparse.Namespace) -> int:
    Cell(a.prb)
    check_range("seconds", a.seconds, 0, 3600)
    check_range("threads", a.threads, 1, 16)
    flowgraph = a.flowgraph or a.only.startswith("flowgraph")
    cases = _flowgraph_cases if flowgraph else library_cases
    results = cases(a.only, a.prb, a.seconds, a.threads)
    first = next(results, None)
    if first is None:
        raise ValueError(f"no case's name contains {a.only!r}")
    for result in itertools.chain([first], results):
        print(json.dumps(result) if a.json else _describe(result), flush=True)
    return 0
