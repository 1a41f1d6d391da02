"""Source blocks that are fed by an iterator."""

import math
import queue
import threading
from typing import Any, Iterator, Optional, Union

import numpy as np
import pmt
from gnuradio import blocks as stock
from gnuradio import gr

from .forms.contents import Piece
from .recordings import Samples

__all__ = ["ChunkSource", "PieceSource", "without_blocking", "connect_shifted"]


class ChunkSource(gr.sync_block):
    """Plays arrays of (antennas, samples)."""

    def __init__(self, chunks: Iterator[Samples], antennas: int) -> None:
        super().__init__("chunk_source", None, [np.complex64] * antennas)
        self._chunks, self._rest = chunks, np.zeros((antennas, 0), np.complex64)
        self.failure: list[Exception] = []

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            self._rest = self._rest if self._rest.size else next(self._chunks)
        except StopIteration:
            return -1
        except (OSError, ValueError) as error:
            self.failure.append(error)
            return -1
        count = min(len(outputs[0]), self._rest.shape[1])
        for output, row in zip(outputs, self._rest):
            output[:count] = row[:count]
        self._rest = self._rest[:, count:]
        return int(count)


class PieceSource(ChunkSource):
    """Plays a recording's pieces, and tags its start, its gaps and its retunings as a USRP would.

    Time counts from the file's sample 0, and the first piece starts at its sample `first`.
    """

    def __init__(self, pieces: Iterator[Piece], antennas: int, rate: float, first: int = 0) -> None:
        super().__init__(self._tagged(pieces, antennas, rate, first), antennas)
        for port in range(antennas):
            self.set_min_output_buffer(port, 1 << 16)  # for fewer calls of Python

    def _tagged(
        self, pieces: Iterator[Piece], antennas: int, rate: float, first: int
    ) -> Iterator[Samples]:
        state: Optional[tuple[float, Optional[float]]] = None
        origin, played = 0.0, 0
        for samples, lost, frequency in pieces:
            if samples.size and (lost, frequency) != state:
                # A file's clock may step back, and a tag's time has no sign.
                origin = max(origin, -lost - (first + played) / rate)
                fraction, whole = math.modf(max(0, origin + lost + (first + played) / rate))
                tags = {
                    "rx_time": pmt.make_tuple(
                        pmt.from_uint64(int(whole) % 2**64), pmt.from_double(fraction)
                    ),
                    "rx_rate": pmt.from_double(rate),
                    **({"rx_freq": pmt.from_double(frequency)} if frequency else {}),
                }
                for port in range(antennas):
                    for key, value in tags.items():
                        self.add_item_tag(port, self.nitems_written(port), pmt.intern(key), value)
                state = lost, frequency
            played += samples.shape[1]
            yield samples


def without_blocking(pieces: Iterator[Piece]) -> Iterator[Piece]:
    """Gives empty pieces while a pipe is silent, so that its flowgraph can still be stopped."""
    ready: "queue.Queue[Union[Piece, Exception, None]]" = queue.Queue(4)

    def read() -> None:
        try:
            for piece in pieces:
                ready.put(piece)
        except (OSError, ValueError) as error:
            ready.put(error)
        finally:
            ready.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            entry = ready.get(timeout=0.1)
        except queue.Empty:
            entry = Piece(np.zeros((1, 0), np.complex64))
        if entry is None:
            return
        if isinstance(entry, Exception):
            raise entry
        yield entry


def connect_shifted(graph: Any, source: Any, sink: Any, antennas: int, cycles: float) -> None:
    """Moves what lies at `cycles` a sample to the centre, on each antenna."""
    for port in range(antennas):
        shift = [stock.rotator_cc(-2 * math.pi * cycles)] if cycles else []
        graph.connect((source, port), *shift, (sink, port))
