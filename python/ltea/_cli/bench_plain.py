"""The MMSE detector on plain streams, beside the C call that does the same."""

import statistics
import time
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy

SIZES = (2, 4, 8)
ROUNDS = 5


def _seconds_of(thread: str) -> float:
    """The processor time of a block's own thread, with the scheduler's work in it."""
    return 1e-9 * sum(
        int((task / "schedstat").read_text().split()[0])
        for task in Path("/proc/self/task").iterdir()
        if (task / "comm").read_text().startswith(thread)
    )


def _block_us(size: int, elements: int, seconds: float) -> float:
    graph = gr.top_block("ltea bench")
    detector = blocks.mmse_detector(antennas=size, layers=size, noise_power=0.01)
    for port, width in enumerate((size, size * size)):
        values = np.random.default_rng(port).normal(size=2 * 1024 * width).view(complex)
        graph.connect(stock.vector_source_c(values, True, width), (detector, port))
    for port, item in enumerate((gr.sizeof_gr_complex, gr.sizeof_float)):
        graph.connect((detector, port), stock.null_sink(size * item))
    graph.start()
    try:
        time.sleep(seconds)
        return (
            1e6 * elements * _seconds_of("mmse_detector") / max(int(detector.nitems_written(0)), 1)
        )
    finally:
        graph.stop()
        graph.wait()


def cases(
    only: str, n_prb: int, seconds: float, c_call_us: Callable[[str, float], float]
) -> Iterator[dict[str, Any]]:
    """`c_call_us` times a case of the library for so many seconds. The two take turns."""
    elements, turn = 12 * 12 * n_prb, max(seconds / ROUNDS, 0.05)
    for size in SIZES:
        if only in (name := f"flowgraph_plain_mmse_{size}x{size}"):
            pairs = [
                (_block_us(size, elements, turn), c_call_us(f"mmse_{size}x{size}", turn))
                for _ in range(ROUNDS)
            ]
            yield {
                "name": name,
                "us": round(statistics.median(block for block, _ in pairs), 1),
                "simd": phy.simd(),
                "speed_of_c_call": round(statistics.median(c / block for block, c in pairs), 2),
            }
