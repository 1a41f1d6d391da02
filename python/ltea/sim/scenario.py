"""A sweep's scenario file, and the trial of each of its points."""

from __future__ import annotations

import dataclasses
import hashlib
import itertools
import json
import math
import re
from pathlib import Path
from typing import Any, Mapping, Optional

from ..config import scheme_files, user_files
from ..config.options import to_subset
from ..config.user_files import Entries, key_of
from ..config.values import (
    blamed_on,
    check_range,
    check_version,
    fault,
    placed_like,
    to_bool,
    to_choice,
    to_complex,
    to_entries,
    to_float,
    to_int,
    to_text,
    to_tuple,
    where,
)
from .downlink_trial import DownlinkTrial
from .link_trial import LinkTrial, UplinkLinkTrial
from .metrics import METRICS
from .own_algorithms import OwnAlgorithms
from .uplink_trials import PucchTrial, UplinkTrial

__all__ = ["Point", "Scenario", "blame", "load", "compared"]

VERSION = 1
MAX_POINTS = 10_000
LEAST_BATCHES = 5
"""For the confidence intervals."""
SCALARS: dict[str, Any] = {"int": to_int, "float": to_float, "bool": to_bool, "complex": to_complex}
TRIALS: dict[str, Any] = {
    "pdsch": DownlinkTrial,
    "pusch": UplinkTrial,
    "pucch": PucchTrial,
    "link": LinkTrial,
    "uplink": UplinkLinkTrial,
}


@dataclasses.dataclass(frozen=True)
class Point:
    values: dict[str, Any]
    """On each axis."""
    trial: Any
    key: str
    """Stands for all that its batches depend on."""
    settings: Entries
    """As the file has them."""


@dataclasses.dataclass(frozen=True)
class Scenario:
    title: str
    seed: int
    batch: int
    """Subframes in one piece of work."""
    errors: int
    least_batches: int
    most_batches: int
    axes: list[str]
    points: list[Point]
    x: Optional[str]
    plotted: tuple[str, ...]
    panels: Optional[str]

    @property
    def key(self) -> str:
        points = [[point.values, point.key] for point in self.points]
        return _digest([self.errors, self.least_batches, self.most_batches, points])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _typed(name: str, annotation: str, value: Any) -> Any:
    annotation = annotation.replace("typing.", "").replace("<class '", "").replace("'>", "")
    if annotation == "Any":  # a scheme by its name
        annotation = "Optional[str]"
    if annotation.startswith("Optional"):
        if value is None or str(value).lower() in ("none", "auto"):
            return None
        annotation = annotation[len("Optional[") : -1]
    if annotation == "str":
        word = to_text(name, value)
        return word.upper() if name.endswith("_group") and len(word) == 1 else word.lower()
    if annotation in SCALARS:
        return SCALARS[annotation](name, value)
    if annotation == "Sequence[str]":
        return to_tuple(name, value, lambda _, word: to_text(name, word).lower())
    entry = re.fullmatch(r"Sequence\[(\w+)\]", annotation)
    return to_tuple(name, value, SCALARS[entry[1]] if entry else to_int)


def _build(kind: Any, name: str, given: Any, folder: Path) -> tuple[Any, dict[str, Any]]:
    """The object, and the settings that it was given as plain values."""
    fields = {field.name: field for field in dataclasses.fields(kind)}
    is_link = kind in (LinkTrial, UplinkLinkTrial)
    known = [key for key in fields if key not in (("seed", "subframes") if is_link else ("own",))]
    to_entries(name, given, known)
    made: dict[str, Any] = {}
    plain: dict[str, Any] = {}
    for spelled, value in given.items():
        key = key_of(spelled)
        field = fields[key]
        if scheme_files.is_file(value):
            value = folder / value
        with blamed_on(spelled):
            if dataclasses.is_dataclass(field.default):
                made[key], plain[key] = _build(type(field.default), key, value or {}, folder)
                continue
            if isinstance(value, Path) and is_link:
                made[key] = str(value)
                parts = scheme_files.read_sections(value).values()
                plain[key] = [scheme_files.plain(part) for part in parts]
                continue
            if key in scheme_files.SECTIONS and (not is_link or isinstance(value, (list, dict))):
                made[key] = scheme_files.resolve(key, value)
            elif is_link and key == "subset":
                made[key] = None if value is None else to_subset(key, value)
            else:
                made[key] = _typed(key, str(field.type), value)
        plain[key] = scheme_files.plain(made[key])
    try:
        return kind(**made), plain
    except ValueError as error:
        with blamed_on(_culprit(str(error), given)):
            raise


def _culprit(message: str, given: Any) -> Any:
    """The value that a fault is about, as far as its first word tells."""
    for key, value in given.items() if isinstance(given, Mapping) else ():
        if message.startswith(key_of(key) + " ") and where(value):
            return value
        if isinstance(value, Mapping) and (inner := _culprit(message, value)) is not value:
            return inner
    return given


def _merge(settings: Entries, key: Any, value: Any) -> None:
    """Sets a key such as cell.n_prb, without changing the mappings that were there."""
    head, _, rest = key.partition(".")
    old = settings.pop(key_of(head), None)
    name = placed_like(key, key_of(head))
    if rest or isinstance(value, Mapping):
        inner = Entries(old if isinstance(old, Mapping) else {})
        inner.where = where(key)
        for inner_key, entry in [(placed_like(key, rest), value)] if rest else value.items():
            _merge(inner, inner_key, entry)
        value = inner
    settings[name] = value


def _steps(name: str, span: Any) -> list[Any]:
    entries = to_entries(name, span, ("from", "to", "step"), ("from", "to"))
    first, last, step = (to_float(key, entries.get(key, 1)) for key in ("from", "to", "step"))
    if step == 0 or not 0 <= (last - first) / step < MAX_POINTS:
        steps = f"0 to {MAX_POINTS} steps of {step:g}"
        raise fault(span, f"{name} must reach from {first:g} to {last:g} in {steps}")
    count = math.floor((last - first) / step + 1e-9) + 1
    return [placed_like(span, f"{first + i * step:.10g}") for i in range(count)]


def _shown(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(str(_shown(entry)) for entry in value)
    try:
        number = to_float("", value)
    except ValueError:
        return "none" if value is None else to_text("a value on an axis", value)
    return int(number) if number == int(number) else number


def _axis(name: Any, values: Any) -> list[tuple[Any, Mapping[Any, Any]]]:
    """Each step's label, and the settings that it makes."""
    if isinstance(values, Mapping):
        values = _steps(name, values)
    steps: list[tuple[Any, Mapping[Any, Any]]] = []
    for value in values if isinstance(values, list) else [values]:
        if isinstance(value, Mapping):
            label = next((entry for key, entry in value.items() if key_of(key) == "label"), None)
            if label is None:
                raise fault(value, "a step that is a mapping needs a label")
            changes = {key: entry for key, entry in value.items() if key_of(key) != "label"}
            steps.append((_shown(label), changes))
        else:
            steps.append((_shown(value), {name: value}))
    if not steps or len({label for label, _ in steps}) < len(steps):
        raise fault(name, f"the axis {name} must have one or more steps, all different")
    return steps


def _points(top: dict[str, Any], axes: dict[str, Any], folder: Path, common: Any) -> list[Point]:
    name = to_choice("simulate", top["simulate"], TRIALS)
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise fault(
            top["axes"], f"the axes make {count} points; there must be at most {MAX_POINTS}"
        )
    fixed = top.get("settings", {})
    if not isinstance(fixed, Mapping):
        raise fault(fixed, "settings must be a mapping, such as {snr: 10}")
    points = []
    for steps in itertools.product(*axes.values()):
        settings = Entries()
        settings.where = where(fixed) or where(top["simulate"])
        for changes in (fixed, *(changes for _, changes in steps)):
            for key, value in changes.items():
                _merge(settings, key, value)
        trial, plain = _build(TRIALS[name], f"a {name} scenario", settings, folder)
        labels = dict(zip(axes, (label for label, _ in steps)))
        points.append(Point(labels, trial, _digest([name, plain, common]), settings))
    return points


def blame(point: Point, error: ValueError) -> ValueError:
    """For a fault that shows only when the point's trial runs."""
    at = ", ".join(f"{axis} {value}" for axis, value in point.values.items())
    return fault(_culprit(str(error), point.settings), f"{error} (at {at})" if at else str(error))


def compared(scenario: Scenario, own: OwnAlgorithms) -> Scenario:
    """With one more axis, `algorithm`: a user's own, the module's, and the true channel."""
    if not all(isinstance(point.trial, DownlinkTrial) for point in scenario.points):
        raise ValueError("an own estimator or detector needs a scenario with simulate: pdsch")
    if "algorithm" in scenario.axes or any(point.trial.true_channel for point in scenario.points):
        raise ValueError("the comparison adds the axis algorithm and the true channel by itself")

    def variant(point: Point, label: str, identity: Any, **changes: Any) -> Point:
        key = _digest([point.key, identity]) if changes else point.key
        trial = dataclasses.replace(point.trial, **changes)
        return Point({"algorithm": label, **point.values}, trial, key, point.settings)

    identity = own.identity
    points = [variant(point, own.label, identity, own=own) for point in scenario.points]
    points += [variant(point, "ltea", None) for point in scenario.points]
    points += [variant(p, "true channel", "true", true_channel=True) for p in scenario.points]
    axes = ["algorithm", *scenario.axes]
    return dataclasses.replace(scenario, axes=axes, points=points, x=scenario.x or "algorithm")


def load(path: Path) -> Scenario:
    document = user_files.read_yaml(path)
    known = ("version", "title", "simulate", "seed", "batch", "stop", "settings", "axes", "plot")
    top = to_entries("a scenario", document, known, ["simulate"])
    check_version(top.get("version", VERSION), VERSION)
    stop = to_entries("stop", top.get("stop", {}), ("errors", "min_subframes", "max_subframes"))
    plot = to_entries("plot", top.get("plot", {}), ("x", "y", "panels"))

    def number(entries: dict[str, Any], key: str, default: int, low: int, high: int) -> int:
        with blamed_on(entries.get(key)):
            return check_range(key, to_int(key, entries.get(key, default), 2**53), low, high)

    seed, batch = number(top, "seed", 0, 0, 2**48), number(top, "batch", 100, 1, 10**6)
    shortest = LEAST_BATCHES * batch
    most = number(stop, "max_subframes", max(10_000, shortest), shortest, 10**12)
    least = number(stop, "min_subframes", 0, 0, most)
    if not isinstance(given := top.get("axes", {}), Mapping):
        raise fault(given, "axes must be a mapping, such as {snr: [0, 5, 10]}")
    axes = {key_of(name): _axis(name, values) for name, values in given.items()}
    for name in given:
        if len(axes) < len(given) or key_of(name) in ("subframes", "errors", *METRICS):
            raise fault(name, "each axis needs a name of its own, and not that of a result")
    x, panels = (
        to_choice(key, plot[key], axes) if key in plot else None for key in ("x", "panels")
    )
    return Scenario(
        title=to_text("title", top.get("title", path.stem)),
        seed=seed,
        batch=batch,
        errors=number(stop, "errors", 100, 1, 10**12),
        least_batches=max(-(-least // batch), LEAST_BATCHES),
        most_batches=-(-most // batch),
        axes=list(axes),
        points=_points(top, axes, path.parent, [seed, batch]),
        x=x or (min(axes, key=lambda axis: axis != "snr") if axes else None),
        plotted=to_tuple("y", plot.get("y"), lambda name, entry: to_choice(name, entry, METRICS)),
        panels=panels,
    )
