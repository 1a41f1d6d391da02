"""Pictures for the command line. None needs a display."""

from pathlib import Path

import numpy as np
import numpy.typing as npt
from matplotlib.figure import Figure


def save_constellations(
    symbols: npt.NDArray[np.complex64], title: str, path: Path, by_layer: bool = True
) -> None:
    """Draws each row of `symbols` as one layer. Zeros stand for idle layers, and are left out."""
    columns = min(len(symbols), 4)
    rows = -(-len(symbols) // columns)
    figure = Figure(figsize=(max(2.6 * columns, 5.5), 2.7 * rows + 0.5), layout="constrained")
    for layer, points in enumerate(symbols):
        axes = figure.add_subplot(rows, columns, layer + 1, aspect="equal")
        points = points[points != 0]
        axes.scatter(points.real, points.imag, s=2, linewidths=0, alpha=0.5, color=f"C{layer}")
        axes.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), xticks=(-1, 0, 1), yticks=(-1, 0, 1))
        axes.set_title(f"Layer {layer + 1}" if by_layer else "All layers")
        axes.set(xlabel="I", ylabel="" if layer % columns else "Q")
    figure.suptitle(title, fontsize="medium")
    figure.savefig(path, dpi=100)
