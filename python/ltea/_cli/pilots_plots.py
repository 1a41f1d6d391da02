"""The pictures of `ltea pilots`."""

from pathlib import Path
from typing import Any, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from .. import _native, phy
from ..config import Cell

DATA, CONTROL, CRS = "#ffffff", "#e4e4e4", "#8c8c8c"
GROUP_COLOURS = dict(zip("ABCD", ("#7db4e6", "#f4b266", "#8fd18f", "#d9a3d9")))
ACK, CQI = GROUP_COLOURS["A"], GROUP_COLOURS["B"]


def _box(axes: Any, x: float, y: float, colour: str, label: str = "", height: float = 1) -> None:
    axes.add_patch(
        Rectangle((x - 0.5, y - 0.5), 1, height, facecolor=colour, edgecolor="#555555", lw=0.5)
    )
    axes.text(x, y + (height - 1) / 2, label, ha="center", va="center", fontsize=9)


def _entry(value: complex) -> str:
    names = {0j: "0", 1 + 0j: "+1", -1 + 0j: "−1", 1j: "+j", -1j: "−j"}
    rounded = complex(round(value.real, 2), round(value.imag, 2))
    return names.get(rounded, f"{abs(value):.2g}\n{np.degrees(np.angle(value)):.0f}°")


def save_resource_block(cell: Cell, rows: Sequence[dict[str, Any]], path: Path) -> None:
    """The elements that these UEs' data leave free, and beside them each layer's cover."""
    figure = Figure(figsize=(8.6, 4.6), layout="constrained")
    block, covers = figure.subplots(1, 2, width_ratios=(14, 6.5))
    crs = phy.crs(cell, 1).any(axis=0)
    masks = {group: _native.pilot_elements(cell, group) for group in rows[0]["groups"]}
    for symbol, k in np.ndindex(14, 12):
        group = "".join(name for name, mask in masks.items() if mask[symbol] >> k & 1)
        other = CRS if crs[symbol, k] else CONTROL if symbol == 0 else DATA
        _box(block, symbol, k, GROUP_COLOURS.get(group, other), group)
    block.set(
        xlim=(-0.5, 13.5),
        ylim=(-0.5, 11.5),
        xticks=range(14),
        yticks=range(12),
        aspect="equal",
        xlabel="Symbol",
        ylabel="Subcarrier",
    )

    anywhere = np.bitwise_or.reduce([_native.pilot_elements(cell, name) for name in "ABCD"])
    symbols = np.flatnonzero(anywhere)
    labels: list[str] = []
    for user, row in enumerate(rows, 1):
        for pilot, port in zip(row["pilots"], row["ports"]):
            sent, plain = (phy.dmrs(c, 1, p)[:, :12] for c, p in ((cell, port), (Cell(), 7)))
            first = sent.any(axis=0).argmax()
            group = next(
                name
                for name, mask in masks.items()
                if mask[sent[:, first].nonzero()[0][0]] >> first & 1
            )
            # Port 7 of LTE has the bare sequence, in the order of the pilot symbols.
            for column, (symbol, bare) in enumerate(zip(symbols, plain[[5, 6, 12, 13], 1])):
                _box(
                    covers,
                    column,
                    len(labels),
                    GROUP_COLOURS[group],
                    _entry(sent[symbol, first] / bare),
                )
            labels.append(f"UE {user}: P{pilot}" if len(rows) > 1 else f"P{pilot}")
    covers.set(
        xlim=(-0.5, 3.5),
        ylim=(len(labels) - 0.5, -0.5),
        aspect="equal",
        xlabel="Symbol",
        title="Covers",
    )
    covers.set_xticks(range(len(symbols)), symbols)
    covers.set_yticks(range(len(labels)), labels)
    indices = ", ".join(str(row["index"]) for row in rows)
    block.set_title(f"Index {indices}: groups {' '.join(masks)}, cover length {rows[0]['occ']}")
    legend = {"Data": DATA, "Control": CONTROL, "CRS": CRS}
    block.legend(
        [Patch(facecolor=c, edgecolor="#555555") for c in legend.values()],
        legend,
        ncol=3,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.12),
        frameon=False,
    )
    figure.savefig(path, dpi=80)


def _clock(axes: Any, marks: Sequence[tuple[int, str, str]], title: str) -> None:
    """Each mark is a shift, a label and a colour. Those of one shift line up outwards."""
    angles = np.arange(12) * np.pi / 6
    axes.plot(
        np.sin(np.linspace(0, 2 * np.pi, 100)),
        np.cos(np.linspace(0, 2 * np.pi, 100)),
        color="#555555",
        lw=1,
    )
    axes.plot(np.sin(angles), np.cos(angles), ".", color="#555555")
    taken = [0] * 12
    for shift, angle in enumerate(angles):
        axes.text(0.8 * np.sin(angle), 0.8 * np.cos(angle), shift, ha="center", va="center")
    for shift, label, colour in marks:
        radius = 1.32 + 0.5 * taken[shift]
        taken[shift] += 1
        x, y = radius * np.sin(angles[shift]), radius * np.cos(angles[shift])
        axes.text(
            x,
            y,
            label,
            ha="center",
            va="center",
            fontsize=8,
            bbox={"boxstyle": "round", "facecolor": colour, "lw": 0.5},
        )
    reach = 1.2 + 0.5 * max(taken)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=title)
    axes.axis("off")


def save_uplink_clock(shifts: Any, covers: Any, title: str, path: Path) -> None:
    marks = [
        (
            shift,
            f"UE {user + 1}\nt{t} +{'+' if covers[user][t] > 0 else '−'}",
            colormaps["Set3"](user % 12),
        )
        for user, own in enumerate(shifts)
        for t, shift in enumerate(own)
    ]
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
            pilot = symbol in channel["pilots"]
            _box(
                slots,
                symbol,
                1.3 * row,
                (ACK if kind == "ack" else CQI) if pilot else DATA,
                "pilot" if pilot else "data",
            )
    slots.set(
        xlim=(-0.6, 6.6),
        ylim=(1.3 * len(kinds) - 0.7, -0.6),
        aspect="equal",
        xlabel="Symbol",
        title="One slot",
    )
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
