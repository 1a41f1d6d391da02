"""The pictures of `ltea pilots`."""

from pathlib import Path
from typing import Any, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle

from .. import _native, phy
from ..config import Cell

DATA, CONTROL, CRS, EDGE = "#ffffff", "#e4e4e4", "#8c8c8c", "#555555"
GROUP_COLOURS = dict(zip("ABCD", ("#7db4e6", "#f4b266", "#8fd18f", "#d9a3d9")))
ACK, CQI = GROUP_COLOURS["A"], GROUP_COLOURS["B"]


def _box(axes: Any, x: float, y: float, colour: str, label: str = "", height: float = 1) -> None:
    box = Rectangle((x - 0.5, y - 0.5), 1, height, fc=colour, ec=EDGE, lw=0.5, clip_on=False)
    axes.add_patch(box)
    axes.text(x, y + (height - 1) / 2, label, ha="center", va="center", fontsize=9)


def _frame(axes: Any, symbols: int, rows: float, title: str = "") -> None:
    """Room for so many square boxes, with the first row at the top."""
    axes.set(xlim=(-0.5, symbols - 0.5), ylim=(rows - 0.5, -0.5), aspect="equal")
    axes.set(xlabel="Symbol", title=title)


def _entry(value: complex) -> str:
    names = {0j: "0", 1 + 0j: "+1", -1 + 0j: "−1", 1j: "+j", -1j: "−j"}
    rounded = complex(round(value.real, 2), round(value.imag, 2))
    return names.get(rounded, f"{abs(value):.2g}\n{np.degrees(np.angle(value)):.0f}°")


def save_resource_block(cell: Cell, rows: Sequence[dict[str, Any]], path: Path) -> None:
    """The REs of a PRB that these UEs' data leave free, and beside them each layer's OCC."""
    figure = Figure(figsize=(8.6, 4.6), layout="constrained")
    block, occs = figure.subplots(1, 2, width_ratios=(14, 6.5))
    crs = phy.crs(cell, 1).any(axis=0)
    masks = {group: _native.pilot_elements(cell, group) for group in rows[0]["groups"]}
    for symbol, k in np.ndindex(14, 12):
        group = "".join(name for name, mask in masks.items() if mask[symbol] >> k & 1)
        other = CRS if crs[symbol, k] else CONTROL if symbol == 0 else DATA
        _box(block, symbol, k, GROUP_COLOURS.get(group, other), group)
    _frame(block, 14, 12)
    block.invert_yaxis()
    block.set(xticks=range(14), yticks=range(12), ylabel="Subcarrier")

    anywhere = np.bitwise_or.reduce([_native.pilot_elements(cell, name) for name in "ABCD"])
    symbols = np.flatnonzero(anywhere)
    labels: list[str] = []
    for user, row in enumerate(rows, 1):
        for pilot, port in zip(row["pilots"], row["ports"]):
            sent, plain = (phy.dmrs(c, 1, p)[:, :12] for c, p in ((cell, port), (Cell(), 7)))
            first = sent.any(axis=0).argmax()
            earliest = sent[:, first].nonzero()[0][0]
            group = next(name for name, mask in masks.items() if mask[earliest] >> first & 1)
            # Port 7 of LTE has the bare sequence, in the order of the pilot symbols.
            for column, (symbol, bare) in enumerate(zip(symbols, plain[[5, 6, 12, 13], 1])):
                weight = _entry(sent[symbol, first] / bare)
                _box(occs, column, len(labels), GROUP_COLOURS[group], weight)
            labels.append(f"UE {user}: P{pilot}" if len(rows) > 1 else f"P{pilot}")
    _frame(occs, 4, len(labels), "OCCs")
    occs.set_xticks(range(len(symbols)), symbols)
    occs.set_yticks(range(len(labels)), labels)
    indices = ", ".join(str(row["index"]) for row in rows)
    block.set_title(f"Index {indices}: CDM groups {' '.join(masks)}, OCC length {rows[0]['occ']}")
    legend = {"Data": DATA, "Control": CONTROL, "CRS": CRS}
    patches = [Patch(facecolor=colour, edgecolor=EDGE) for colour in legend.values()]
    block.legend(patches, legend, ncol=3, loc="upper center", bbox_to_anchor=(0.5, -0.12))
    figure.savefig(path, dpi=80)


def _clock(axes: Any, marks: Sequence[tuple[int, str, str]], title: str) -> None:
    """Each mark is a shift, a label and a colour. Those of one shift line up outwards."""
    angles = np.arange(12) * np.pi / 6
    axes.add_patch(Circle((0, 0), 1, fill=False, color=EDGE, lw=1))
    axes.plot(np.sin(angles), np.cos(angles), ".", color=EDGE)
    taken = [0] * 12
    for shift, angle in enumerate(angles):
        axes.text(0.8 * np.sin(angle), 0.8 * np.cos(angle), shift, ha="center", va="center")
    for shift, label, colour in marks:
        radius = 1.32 + 0.5 * taken[shift]
        taken[shift] += 1
        x, y = radius * np.sin(angles[shift]), radius * np.cos(angles[shift])
        box = {"boxstyle": "round", "facecolor": colour, "lw": 0.5}
        axes.text(x, y, label, ha="center", va="center", fontsize=8, bbox=box)
    reach = 1.2 + 0.5 * max(taken)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=title)
    axes.axis("off")


def save_uplink_clock(shifts: Any, covers: Any, title: str, path: Path) -> None:
    marks = []
    for user, (own, signs) in enumerate(zip(shifts, covers)):
        for t, (shift, sign) in enumerate(zip(own, signs)):
            label = f"UE {user + 1}\nt{t} +{'+' if sign > 0 else '−'}"
            marks.append((shift, label, colormaps["Set3"](user % 12)))
    figure = Figure(figsize=(4.8, 4.8), layout="constrained")
    _clock(figure.subplots(), marks, title)
    figure.savefig(path, dpi=80)


def save_pucch_clock(channels: Sequence[dict[str, Any]], title: str, path: Path) -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    clock, slots = figure.subplots(1, 2, width_ratios=(5, 4))
    marks = [
        (c["shift"][0], f"q{c['pilot_cover'][0]}\nw{c['data_cover'][0]}", ACK)
        if c["kind"] == "ack"
        else (c["shift"][0], "CQI", CQI)
        for c in channels
    ]
    _clock(clock, marks, title)
    kinds = {channel["kind"]: channel for channel in channels}
    for row, (kind, channel) in enumerate(kinds.items()):
        for symbol in range(channel["symbols"]):
            dmrs = symbol in channel["pilots"]
            colour = (ACK if kind == "ack" else CQI) if dmrs else DATA
            _box(slots, symbol, 1.3 * row, colour, "RS" if dmrs else "data")
    _frame(slots, 7, 1.3 * len(kinds) - 0.3, "One slot")
    slots.set_yticks(1.3 * np.arange(len(kinds)), [kind.upper() for kind in kinds])
    slots.spines[:].set_visible(False)
    figure.savefig(path, dpi=80)


def save_layer_mapping(data: Sequence[int], report: Sequence[int], path: Path) -> None:
    layers = sum(data)
    figure = Figure(figsize=(5.5, 0.9 + 0.45 * layers), layout="constrained")
    axes = figure.subplots()
    columns = ((report, "CQI", CQI), ([1] * layers, "Layer", DATA), (data, "Codeword", ACK))
    for column, (split, name, colour) in enumerate(columns):
        for number, height in enumerate(split):
            _box(axes, column, sum(split[:number]), colour, f"{name} {number + 1}", height)
    axes.set(xlim=(-0.6, 2.6), ylim=(layers - 0.4, -0.6), yticks=())
    axes.set_xticks(range(3), ("The UE reports", "", "The base station sends"))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    figure.savefig(path, dpi=80)
