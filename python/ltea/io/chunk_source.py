"""A source block that is fed by an iterator."""

from typing import Any, Iterator

import numpy as np
from gnuradio import gr

from .recordings import Samples

__all__ = ["ChunkSource"]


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
