"""Putting right a recording that is not what it says, where a cell search bears that out."""

import dataclasses
import math
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks
from .chunk_source import ChunkSource, connect_shifted
from .forms import recognition
from .forms.contents import Interleaved
from .forms.sources import KEPT_BYTES
from .recordings import Recording, Samples
from .selection import Selection

__all__ = [
    "strongest_cell",
    "other_format",
    "with_right_format",
    "find_swap",
    "corrected",
    "RATES",
    "GLANCE",
    "WINDOW",
]

RATES = (1.2e6, 125e6)
"""Between which the search works."""
GLANCE, WINDOW = 0.02, 0.08
"""Seconds that show most cells, and those of the longest search."""


def strongest_cell(samples: Samples, rate: float, offset: float = 0) -> Optional[dict[str, Any]]:
    """The `cell` event with the best SINR that a monitor gives for the first antenna."""
    if not RATES[0] <= rate <= RATES[1]:
        return None
    graph, events = gr.top_block(), stock.message_debug()
    source = ChunkSource(iter([np.nan_to_num(samples[:1], posinf=0, neginf=0)]), 1)
    monitor = blocks.cell_monitor(rate, 1, cancel=False)
    monitor.set_log_level("off")
    connect_shifted(graph, source, monitor, 1, offset / rate)
    graph.msg_connect(monitor, "events", events, "store")
    graph.run()
    found = (pmt.to_python(events.get_message(i)) for i in range(events.num_messages()))
    cells: list[dict[str, Any]] = [event for event in found if event["type"] == "cell"]
    return max(cells, key=lambda cell: float(cell["sinr_db"])) if cells else None


def other_format(recording: Recording) -> Optional[str]:
    """What its data look like, if that is clearly not the format in which they are read."""
    reader = recording.reader
    if not isinstance(reader, Interleaved):
        return None
    stated = {"ci24_in_32": "ci32"}.get(reader.kind, reader.kind)
    likely = recognition.likely_type(reader, stated) if stated in recognition.KNOWN else None
    return likely if likely != stated else None


def _best_sinr(samples: Samples, rate: float, offset: float) -> float:
    cell = strongest_cell(samples, rate, offset)
    return float(cell["sinr_db"]) if cell else -math.inf


def _sinr(part: Selection, recording: Recording) -> float:
    """Of the strongest cell, whichever way round I and Q are."""
    seconds = 2 * GLANCE
    if part.once:
        seconds = min(seconds, KEPT_BYTES / 2 / (16 * recording.antennas) / part.rate)
    skip = 0 if part.once else part.skip
    try:
        samples = Selection(recording, skip).excerpt(seconds)
    except ValueError:  # in this format it is shorter than what is skipped
        return -math.inf
    return max(_best_sinr(way, part.rate, part.offset) for way in (samples, samples.conj()))


def with_right_format(part: Selection) -> Selection:
    """A format that the user gave is kept. The notes say what is wrong."""
    recording = part.recording
    likely = other_format(recording)
    if likely is None:
        return part
    other = dataclasses.replace(recording, format=likely)
    as_stated, as_likely = _sinr(part, recording), _sinr(part, other)
    if as_stated > -math.inf and as_stated >= as_likely:  # clipping can disguise a format
        return part
    if recording.format_given or as_likely == -math.inf:
        recording.notes.append(
            f"Warning: {recording.name} is read as {recording.format}, but its data look like "
            f"{likely}; try --format {likely}."
        )
        return part
    recording.notes.append(
        f"Warning: {recording.name} is marked as {recording.format}, but its data are {likely}, "
        "and are read as that."
    )
    return dataclasses.replace(part, recording=other)


def find_swap(part: Selection) -> bool:
    """Swaps I and Q of `part` if that finds a cell, and says so in its notes."""
    samples = part.liveliest(WINDOW, 1.0)
    # An offset that was read off the mirrored spectrum changes its sign with it.
    for offset in dict.fromkeys([] if part.swapped else [part.offset, -part.offset]):
        sinr = _best_sinr(samples.conj(), part.rate, offset)
        # A mixer's image of a cell is a mirrored cell too, but a weaker one.
        if sinr > -math.inf and sinr > _best_sinr(samples, part.rate, part.offset) + 3:
            part.swapped, part.offset = True, offset
            part.recording.notes.append(
                f"Warning: I and Q are swapped in {part.recording.name}, which mirrors its "
                "spectrum; that is corrected."
            )
            return True
    return False


def corrected(part: Selection) -> Selection:
    """With the format that its data have, and I and Q the right way round."""
    part = with_right_format(part)
    if part.once:
        part.excerpt(WINDOW)  # which the pipe then keeps for the diagnosis
    if not strongest_cell(part.excerpt(GLANCE), part.rate, part.offset):
        find_swap(part)
    return part
