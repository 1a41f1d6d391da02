"""Subframes as a file or a radio takes them: at its rate, and within full scale."""

import functools
import itertools
import math
from typing import Callable, Iterable, Iterator, Optional

import numpy as np

from .. import phy
from ..config import Cell
from .recordings import Samples

__all__ = ["Waveform"]

PEAK = 0.9
"""Of I or Q, where 1 is full scale."""
MAX_BACK_OFF_DB = 100


class Waveform:
    """The first `count` subframes that `subframes` makes, which must be the same each time.

    Without `back_off_db` they are scaled by their peak, and nothing is clipped.
    """

    def __init__(
        self,
        cell: Cell,
        antennas: int,
        subframes: Callable[[], Iterator[Samples]],
        count: int,
        rate: Optional[float] = None,
        back_off_db: Optional[float] = None,
    ) -> None:
        if back_off_db is not None and not 0 < back_off_db <= MAX_BACK_OFF_DB:
            raise ValueError(
                f"back-off is {back_off_db:g}; it must be above 0 and up to {MAX_BACK_OFF_DB} dB"
            )
        self._cell, self._antennas, self._subframes, self._count = cell, antennas, subframes, count
        self._by_peak = back_off_db is None
        self._stream_back_off_db = back_off_db or MAX_BACK_OFF_DB
        self.rate = rate or cell.sample_rate
        self._stream()  # it refuses a rate that does not cover the cell
        self.samples = math.ceil(count * self.rate / 1000)
        self.back_off_db = self._stream_back_off_db
        """It holds once `chunks` has been called."""
        self.clipped = 0
        """Samples over all antennas. It holds once the chunks have been read."""

    def chunks(self, repeated: bool = False) -> Iterator[Samples]:
        """One for each subframe. If they are to be `repeated`, the end leads into the start."""
        if repeated and self._count * self.rate % 1000:
            raise ValueError(
                f"{self._count} subframes at a rate of {self.rate:.10g} are no whole number of "
                "samples, which a radio needs to repeat them"
            )
        if not self._by_peak:
            return self._converted(repeated)
        make: Callable[[], Iterator[Samples]]
        if self.rate == self._cell.sample_rate:
            make = self._made
            level_db = 10 * math.log10(self._cell.fft_size / (12 * self._cell.n_prb))
        else:
            make = functools.partial(self._converted, repeated)
            level_db = self._stream_back_off_db
        # The signal is made twice, first for its peak, so that none of it has to be kept.
        gain = np.float32(PEAK / max(np.abs(chunk.view(np.float32)).max() for chunk in make()))
        self.back_off_db = level_db - 20 * math.log10(gain)
        return (chunk * gain for chunk in make())

    def _made(self) -> Iterator[Samples]:
        return itertools.islice(self._subframes(), self._count)

    def _stream(self) -> phy.SubframeStream:
        return phy.SubframeStream(self._cell, self.rate, self._antennas, self._stream_back_off_db)

    def _converted(self, repeated: bool) -> Iterator[Samples]:
        """The filter reaches a little into the subframes on either side."""
        stream = self._stream()
        subframes: Iterable[Samples] = self._made()
        after = np.zeros((self._antennas, self._cell.subframe_samples), np.complex64)
        held, skipped = after[:, :0], 0
        if repeated:
            subframes = list(subframes)
            after = subframes[0]
            held, skipped = stream.execute(subframes[-1]), math.ceil(self.rate / 1000)
        clipped_before, start = stream.clipped(), 0
        for number, subframe in enumerate(itertools.chain(subframes, [after])):
            held = np.concatenate([held, stream.execute(subframe)], axis=1)
            if number < self._count or not repeated:
                self.clipped = stream.clipped() - clipped_before
            if number > 0:
                end = math.ceil(number * self.rate / 1000)
                yield np.ascontiguousarray(held[:, skipped : skipped + end - start])
                held, skipped, start = held[:, skipped + end - start :], 0, end
