"""The picture of `ltea decode --plot`. All that it shows was measured by the cell monitor."""

from pathlib import Path
from typing import Any, Optional

import numpy as np
import numpy.typing as npt
from matplotlib import rc_context
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .decode_measurements import CHANNEL_NAMES

__all__ = ["save_analysis"]

Event = dict[str, Any]

SUBCARRIER_HZ, PRB = 15e3, 12
WIDTH, SPECTRUM_HEIGHT, CELL_HEIGHT = 14, 3.4, 9.2  # in inches
STYLE = {"font.size": 9, "axes.titlesize": 10, "axes.titlelocation": "left", "grid.alpha": 0.3}
DETAIL_PRBS = 8

# In the order of the legend.
KINDS = {
    "pss_sss": "#e6194b",
    "pbch": "#f58231",
    "crs": "#1a1a1a",
    "dmrs": "#800000",
    "csi_rs": "#f032e6",
    "pcfich": "#911eb4",
    "phich": "#9a6324",
    "pdcch": "#3cb44b",
    "pdsch_si": "#ffd500",
    "pdsch_qpsk": "#7cc4f0",
    "pdsch_16qam": "#2f8fd8",
    "pdsch_64qam": "#2447b8",
    "pdsch_256qam": "#0e8a8a",
    "unresolved": "#a9b4c2",
    "mbsfn": "#e3d5f5",
    "guard": "#fff3d1",
    "uplink": "#f7cfd6",
    "unread": "#e4e4e4",
    "empty": "#ffffff",
}
LABELS = {
    **CHANNEL_NAMES,
    "dmrs": "DM-RS",
    "csi_rs": "CSI-RS",
    "pdsch_si": "PDSCH, system information",
    "unresolved": "In use, modulation unknown",
    "mbsfn": "MBSFN region",
    "guard": "Guard period and UpPTS",
    "uplink": "Uplink subframe",
    "unread": "Not read",
    "empty": "Empty",
}
# What a base station's own EVM must stay under, in percent: TS 36.104 table 6.5.2-1.
LIMITS = {"pdsch_qpsk": 17.5, "pdsch_16qam": 12.5, "pdsch_64qam": 8, "pdsch_256qam": 3.5}


def _decibels(power: Any) -> npt.NDArray[np.float64]:
    return np.asarray(10 * np.log10(np.maximum(np.asarray(power, float), 1e-20)))


def _draw_spectrum(
    axes: Any, rate: float, frequency: Optional[float], spectrum: Event, cells: list[Event]
) -> None:
    bins = len(spectrum["mean"])
    centre = (frequency or 0) / 1e6
    megahertz = centre + (np.arange(bins) - bins // 2) * rate / bins / 1e6
    mean, peak = (_decibels(spectrum[k] * SUBCARRIER_HZ * bins / rate) for k in ("mean", "peak"))
    axes.plot(megahertz, peak, color="0.72", linewidth=0.6, label="Peak")
    axes.plot(megahertz, mean, color="C0", linewidth=0.9, label="Mean")
    for index, cell in enumerate(cells):
        state = cell["state"]
        half = state["n_prb"] * PRB * SUBCARRIER_HZ / 2
        edges = centre + (state["cfo_hz"] + np.array([-half, half])) / 1e6
        label = f"Cell {cell['pci']}: its band, at its RSRP"
        axes.plot(edges, [state["power_db"]] * 2, "|--", color=f"C{index % 9 + 1}", label=label)
    levels = [float(np.percentile(mean, 2)), *(cell["state"]["power_db"] for cell in cells)]
    top = float(peak.max()) + 4
    axes.set(xlim=(megahertz[0], megahertz[-1]), ylim=(max(min(levels) - 8, top - 110), top))
    axes.set_xlabel("Frequency (MHz)" if frequency else "Offset from the centre (MHz)")
    axes.set(ylabel="Power (dBFS in 15 kHz)", title="Spectrum")
    axes.ticklabel_format(useOffset=False)
    axes.grid()
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _subframe_label(number: int, kinds: set[str], duplex: str) -> str:
    letters = {"uplink": "U", "guard": "S", "mbsfn": "MBSFN"}
    usual = "D" if duplex == "TDD" and kinds != {"unread"} else ""
    return f"{number} {next((letters[k] for k in letters if k in kinds), usual)}".strip()


def _draw_grids(whole: Any, detail: Any, cell: Event) -> None:
    names, prbs, state = list(cell["kinds"]), cell["n_prb"], cell["state"]
    grid = np.asarray(cell["grid"]).reshape(10, -1, prbs * PRB)
    symbols = grid.shape[1]
    colours = np.array([to_rgb(KINDS[name]) for name in names])
    present = [{names[kind] for kind in np.unique(subframe)} for subframe in grid]
    first = (state["n_prb"] - prbs) / 2  # the rate may show only the centre
    # Each symbol is made several pixels wide, so that only subcarriers are blended.
    picture = colours[grid.reshape(-1, prbs * PRB).T].repeat(12, axis=1)
    picture = picture.repeat(max(1200 // (prbs * PRB), 1), axis=0)
    whole.imshow(picture, origin="lower", aspect="auto", extent=(0, 10, first, first + prbs))
    labels = [_subframe_label(n, kinds, state["duplex"]) for n, kinds in enumerate(present)]
    whole.set_xticks(np.arange(10) + 0.5, labels)
    whole.set_xticks(range(11), minor=True)
    whole.tick_params(axis="x", length=0)
    whole.grid(which="minor", axis="x", color="0.2", alpha=0.8, linewidth=0.6)
    frame = f"frame {cell['sfn']}" if state["has_mib"] else "one frame"
    part = f", central {prbs} PRB" if prbs < state["n_prb"] else ""
    whole.set(xlabel="Subframe", ylabel="PRB", title=f"Resource grid of {frame}{part}")

    # TDD's PSS lies in subframe 1.
    subframes = 2 if state["duplex"] == "TDD" else 1
    edge = max(prbs - DETAIL_PRBS, 0) * PRB // 2
    centre = grid[:subframes, :, edge : prbs * PRB - edge].reshape(subframes * symbols, -1)
    extent = (-0.5, subframes * symbols - 0.5, first + edge / PRB, first + prbs - edge / PRB)
    detail.imshow(
        colours[centre.T], origin="lower", aspect="auto", interpolation="nearest", extent=extent
    )
    detail.set_xticks(range(0, subframes * symbols, symbols // 2))
    detail.set(xlabel="Symbol", title="Its start, at the centre")
    handles = [
        Patch(facecolor=colour, edgecolor="0.5", linewidth=0.5, label=LABELS[name])
        for name, colour in KINDS.items()
        if any(name in kinds for kinds in present)
    ]
    detail.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_response(axes: Any, cell: Event) -> None:
    response = _decibels(cell["response"]).reshape(cell["crs_ports"], -1)
    half = response.shape[1] // 2
    megahertz = np.r_[-half:0, 1 : half + 1] * SUBCARRIER_HZ / 1e6
    for port, row in enumerate(response):
        axes.plot(megahertz, row, linewidth=1, label=f"Port {port}")
    top = float(response.max()) + 3
    bottom = max(min(float(response.min()) - 3, top - 12), top - 50)
    axes.set(xlim=(megahertz[0], megahertz[-1]), ylim=(bottom, top), title="Frequency response")
    axes.set(xlabel="Offset from the carrier (MHz)", ylabel="Power of a CRS RE (dBFS)")
    axes.grid()
    axes.legend(ncols=4, loc="lower center", framealpha=0.7, columnspacing=1, handlelength=1.2)


def _draw_delays(axes: Any, cell: Event) -> None:
    profile = _decibels(cell["delay_profile"]).reshape(cell["crs_ports"], -1)
    count = profile.shape[1]
    microseconds = (np.arange(count) - count // 2) * cell["delay_step"] * 1e6
    for row in profile - profile.max():
        axes.plot(microseconds, row, linewidth=1)
    floor = float(np.median(profile - profile.max()))
    axes.set(xlim=(-4, 8), ylim=(max(min(floor - 6, -20), -70), 3), title="Power delay profile")
    axes.set(xlabel="Delay after the mean (µs)", ylabel="Power (dB under the peak)")
    axes.grid()


def _draw_evm(axes: Any, rows: list[Event]) -> None:
    channels = [row["channel"] for row in rows]
    percent = [100 * row["evm"] for row in rows]
    places = range(len(rows))
    axes.barh(places, percent, height=0.7, color=[KINDS[channel] for channel in channels])
    limits = [LIMITS.get(channel, 0) for channel in channels]
    widest = max(percent + limits + [1])
    for place, value, limit in zip(places, percent, limits):
        text = f"{value:.1f} %" if value >= 1 else f"{value:.2f} %"
        clear = value < limit < value + 0.2 * widest
        axes.text((limit if clear else value) + 0.015 * widest, place, text, va="center")
    marked = [(limit, place) for place, limit in zip(places, limits) if limit]
    if marked:
        label = "Transmitter's limit"
        axes.plot(*zip(*marked), "|", color="#c00000", markersize=13, mew=1.6, label=label)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), frameon=False, handletextpad=0)
    axes.set_yticks(places, [LABELS[channel] for channel in channels])
    axes.set(xlim=(0, 1.22 * widest), ylim=(max(len(rows), 5) - 0.4, -0.6))
    axes.set(xlabel="RMS EVM (%)", title="EVM by channel")
    axes.set_axisbelow(True)
    axes.grid(axis="x")


def _draw_constellation(axes: Any, row: Event) -> None:
    points = np.asarray(row["constellation"])
    few = len(points) < 1500
    axes.scatter(
        points.real,
        points.imag,
        s=3 if few or row["evm"] < 0.02 else 1.2,
        linewidths=0,
        alpha=0.7 if few else 0.45,
        color="#1b6fb0" if row["channel"] == "pdsch_qpsk" else KINDS[row["channel"]],
        rasterized=True,
    )
    reach = 1.8 if row["evm"] < 0.4 else 2.6
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xticks=(-1, 0, 1), yticks=(-1, 0, 1))
    axes.set_title(LABELS[row["channel"]], loc="center", fontsize=9)
    axes.set_aspect("equal")
    axes.tick_params(labelsize=7, length=2)


def _describe(cell: Event) -> str:
    state = cell["state"]
    ports = f"{cell['crs_ports']} CRS port{'s' * (cell['crs_ports'] > 1)}"
    return (
        f"Cell {cell['pci']}:  {state['duplex']}, {state['n_prb']} PRB, {ports}, "
        f"{state['cp']} prefix   |   RSRP {state['power_db']:.1f} dBFS, "
        f"SINR {state['sinr_db']:.1f} dB   |   carrier {state['cfo_hz']:+.0f} Hz, "
        f"clock {state['clock_ppm']:+.1f} ppm   |   {cell['subframes']} subframes"
    )


def _draw_cell(part: Any, cell: Event) -> None:
    part.suptitle(_describe(cell), x=0.01, ha="left", fontsize=11, fontweight="bold")
    grids, channel, symbols = part.subfigures(3, height_ratios=(4.0, 2.65, 2.15))
    whole, detail = grids.subplots(1, 2, width_ratios=(5, 1))
    _draw_grids(whole, detail, cell)
    response, delays, evm = channel.subplots(1, 3)
    _draw_response(response, cell)
    _draw_delays(delays, cell)
    rows = list(cell["evm"])
    _draw_evm(evm, rows)
    for index, row in enumerate(rows):
        _draw_constellation(symbols.add_subplot(1, max(len(rows), 7), index + 1), row)


def save_analysis(
    source: str,
    rate: float,
    frequency: Optional[float],
    spectrum: Event,
    cells: list[Event],
    shown: list[Event],
    path: Path,
) -> None:
    """Each of `cells` is an event "measurement", with the cell's last "quality" as its "state".

    The spectrum marks them all, and those of `shown` get the other diagrams.
    """
    heights = [SPECTRUM_HEIGHT] + [CELL_HEIGHT] * len(shown)
    with rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, sum(heights)), layout="constrained")
        parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        found = {0: "no cell found", 1: "1 cell"}.get(len(cells), f"{len(cells)} cells")
        title = f"{Path(source).name}:  {rate / 1e6:g} Msps, {found}".replace("$", r"\$")
        parts[0].suptitle(title, x=0.01, ha="left", fontsize=11, fontweight="bold")
        _draw_spectrum(parts[0].subplots(), rate, frequency, spectrum, cells)
        for part, cell in zip(parts[1:], shown):
            _draw_cell(part, cell)
        figure.savefig(path, dpi=110)
