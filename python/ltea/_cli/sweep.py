"""ltea sweep"""

import argparse
import contextlib
import csv
import json
import sys
from pathlib import Path
from typing import Any

from .._dependencies import require
from ..io import console
from ..sim import own_algorithms, scenario, workers
from ..sim.journal import Journal
from ..sim.metrics import METRICS
from ..sim.sweep import Sweep
from .flags import Command

Results = list[dict[str, Any]]


def add_to(commands: Any) -> None:
    summary = "simulate every point of a YAML scenario, and write the curves as CSV and a plot"
    command = Command(commands, "sweep", summary, run=run)
    command.parser.add_argument("scenario", type=Path, metavar="SCENARIO")
    out = "a folder, or a name ending in .csv (default: the scenario's name, as a folder here)"
    command.flag("out", None, out, type=Path)
    workers.add_flags(command.parser)
    own_algorithms.add_flags(command.parser)
    command.switch("check", "only read the scenario, and list its points")
    command.switch("force", "replace the results of another scenario")
    command.switch("json", "print a line of JSON for each point")


def _as_text(value: Any) -> Any:
    """A spreadsheet would take these for formulas."""
    return "'" + value if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def _write_csv(path: Path, results: Results) -> None:
    columns = list(dict.fromkeys(key for result in results for key in result))
    with console.replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_as_text, columns))
        writer.writerows([_as_text(result.get(key, "")) for key in columns] for result in results)


def _describe(result: dict[str, Any], axes: list[str]) -> str:
    at = ", ".join(f"{axis} {result[axis]}" for axis in axes) or "result"
    found = ", ".join(f"{name} {result[name]:.4g}" for name in METRICS if name in result)
    return f"{at}: {found} ({result['subframes']} subframes)"


def _simulate(a: argparse.Namespace, plan: scenario.Scenario, sweep: Sweep) -> bool:
    """Returns False after Ctrl-C."""
    try:
        with workers.open_pool(a) as (pool, width), console.Progress() as bar:
            for results in sweep.run(pool, width):
                for result in results:
                    bar.clear()
                    line = json.dumps(result) if a.json else _describe(result, plan.axes)
                    print(line, flush=True)
                share = sweep.progress
                bar.show(share, f"{100 * share:.0f} % of {len(plan.points)} points")
    except KeyboardInterrupt:
        return False
    return True


def run(a: argparse.Namespace) -> int:
    plan = scenario.load(a.scenario)
    if own := own_algorithms.from_flags(a):
        plan = scenario.compared(plan, own)
    if a.check:
        for point in plan.points:
            print(json.dumps({**point.values, "key": point.key}))
        return 0
    out = a.out or Path(a.scenario.stem)
    table = out if out.suffix.lower() == ".csv" else out / "results.csv"
    picture, progress = table.with_suffix(".png"), table.with_suffix(".progress.jsonl")
    table.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.closing(Journal(progress)) as journal:
        for path in (table, picture):
            if path.exists() and journal.scenario != plan.key and not a.force:
                raise ValueError(
                    f"{path} is of another scenario; --force replaces it, but for points in common"
                )
        journal.begin(plan.key)
        sweep = Sweep(plan, journal)
        completed = _simulate(a, plan, sweep)
        if results := sweep.results():
            _write_csv(table, results)
            require("matplotlib", f"{table} is written, but its plot")
            from .sweep_plots import save_curves  # Matplotlib takes a second to load

            with console.replacing(picture) as draft:
                save_curves(plan, results, draft)
            print(f"Wrote {table} and {picture}", file=sys.stderr)
    if not completed:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
    return 0 if completed else console.INTERRUPTED
