"""The curves of a sweep, with their confidence intervals."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..sim.metrics import METRICS
from ..sim.scenario import Scenario

USUAL = ("bler", "throughput_mbps", "estimation_error_db", "missed_ack", "false_ack", "cqi_error")
UNITS = {"snr": "SNR (dB)", "doppler": "Doppler (Hz)"}
MARKERS, LINES = "osD^vP<>", ("-", "--", ":", "-.")
MAX_PANELS = 8


def _literal(value: Any) -> str:
    return str(value).replace("$", r"\$")


def _label(axes: list[str], values: tuple[Any, ...]) -> str:
    """A step's own label, or else its axis and its number."""
    steps = (
        step if isinstance(step, str) else f"{axis} {step}" for axis, step in zip(axes, values)
    )
    return _literal(", ".join(steps))


def _distinct(results: list[dict[str, Any]], *axes: str) -> list[tuple[Any, ...]]:
    return list(dict.fromkeys(tuple(result[axis] for axis in axes) for result in results))


def _draw(
    axes: Any, plan: Scenario, results: list[dict[str, Any]], name: str, curves: list[str]
) -> None:
    metric = METRICS[name]
    steps = [values[0] for values in _distinct(results, plan.x)] if plan.x else [""]
    numeric = not any(isinstance(step, str) for step in steps)
    for values in _distinct(results, *curves):
        rows = [r for r in results if name in r and tuple(r[axis] for axis in curves) == values]
        # A rate of 0 has no place on a logarithmic scale.
        shown = [row for row in rows if metric.kind != "rate" or row[name] > 0]
        places = [row[plan.x] if plan.x else "" for row in shown]
        y, low, high = (np.array([r[name + end] for r in shown]) for end in ("", "_low", "_high"))
        # The first axis gives the colour, and the others the line.
        colour = _distinct(results, *curves[:1]).index(values[:1])
        style = _distinct(results, *curves[1:]).index(values[1:])
        axes.errorbar(
            places if numeric else [steps.index(place) for place in places],
            y,
            np.abs([y - low, high - y]),
            color=f"C{colour}",
            ls=LINES[style % len(LINES)],
            marker=MARKERS[(colour + style) % len(MARKERS)],
            ms=4,
            lw=1.2,
            elinewidth=0.7,
            capsize=2,
            label=_label(curves, values),
        )
        if shown and metric.kind == "rate":
            axes.set_yscale("log")
    if not numeric:
        axes.set_xticks(range(len(steps)), [_literal(step) for step in steps])
    elif all(isinstance(step, int) for step in steps):
        axes.locator_params("x", integer=True)
    x = plan.x or ""
    axes.set(xlabel=UNITS.get(x, _literal(x).replace("_", " ").capitalize()), ylabel=metric.label)
    axes.grid(alpha=0.3)


def save_curves(plan: Scenario, results: list[dict[str, Any]], path: Path) -> None:
    measured = [name for name in plan.plotted or USUAL if any(name in result for result in results)]
    split = plan.panels and len(_distinct(results, plan.panels)) <= MAX_PANELS
    splitting = [axis for axis in plan.axes if split and axis == plan.panels]
    curves = [axis for axis in plan.axes if axis not in (plan.x, *splitting)]
    panels = [(name, values) for name in measured for values in _distinct(results, *splitting)]
    columns = max(len(_distinct(results, *splitting)) if splitting else min(len(panels), 3), 1)
    rows = max(-(-len(panels) // columns), 1)
    figure = Figure(figsize=(max(4.2 * columns, 6.5), 3.5 * rows + 0.4), layout="constrained")
    for number, (name, values) in enumerate(panels, 1):
        beside = figure.axes[-1] if splitting and (number - 1) % columns else None
        axes = figure.add_subplot(rows, columns, number, sharey=beside)
        own = [result for result in results if tuple(result[axis] for axis in splitting) == values]
        _draw(axes, plan, own, name, curves)
        axes.set_title(_label(splitting, values), fontsize="medium")
        if curves and number == 1 and len(_distinct(own, *curves)) <= 24:
            axes.legend(fontsize="small")
    figure.suptitle(_literal(plan.title))
    figure.savefig(path, dpi=85, format="png")
