"""The part of a recording that is to be read."""

import dataclasses
import itertools
from typing import Iterable, Iterator, Optional

import numpy as np

from . import units
from .forms.contents import Piece
from .recordings import Recording, Samples

__all__ = ["Selection"]

_MAX_SECONDS = 1e9


def _first(pieces: Iterable[Piece], count: int) -> Iterator[Piece]:
    for piece in pieces if count else ():
        yield piece._replace(samples=piece.samples[:, :count])
        count -= piece.samples.shape[1]
        if count <= 0:
            return


def _power(samples: Samples) -> float:
    """Of a few of them, without DC."""
    return float(
        np.var(np.nan_to_num(samples[0, ::61], posinf=0, neginf=0), dtype=np.complex128).real
    )


@dataclasses.dataclass
class Selection:
    recording: Recording
    skip: float = 0.0
    """Seconds of the file's samples, whatever gaps lie between them."""
    seconds: Optional[float] = None
    offset: float = 0.0
    """Where the cell's centre lies, in Hz. The samples here are not moved by it."""
    swapped: bool = False
    """The file has Q before I, which mirrors the spectrum. The samples here are put right."""

    def __post_init__(self) -> None:
        self.rate, self.antennas = self.recording.rate, self.recording.antennas
        self.frequency = self.recording.frequency
        for name, value in (("skip", self.skip), ("seconds", self.seconds or 0)):
            if not 0 <= value <= _MAX_SECONDS:
                raise ValueError(f"{name} is {value:g}; it must be 0 to {_MAX_SECONDS:.0f}")
        if not 0 < self.rate < 1e15:
            raise ValueError(f"the sample rate is {self.rate:g}; it must be a number of Hz")
        if not abs(self.offset) < self.rate / 2:
            raise ValueError(
                f"offset is {units.with_prefix(self.offset)}Hz; {self.recording.name} reaches "
                f"{units.with_prefix(self.rate / 2)}Hz to either side of its centre"
            )
        self.first = round(self.skip * self.rate)
        """The number of its first sample in the file."""
        self._limit = None if self.seconds is None else round(self.seconds * self.rate)
        total = self.recording.samples
        if total is not None and self.first >= max(total, 1):
            raise ValueError(
                f"skip is {self.skip:g} s; {self.recording.name} lasts {total / self.rate:.6g} s"
            )
        self.samples = None if total is None else total - self.first
        """On each antenna, or None where only reading them would tell."""
        if self.samples and self._limit is not None:
            self.samples = min(self.samples, self._limit)
        self.once = self.recording.reader.once
        """It comes from a pipe, so that all but its excerpts can be read only once."""
        self._held: list[Piece] = []
        self._rest = self.recording.pieces(self.first)

    def _put_right(self, pieces: Iterable[Piece], limit: Optional[int]) -> Iterator[Piece]:
        for piece in pieces if limit is None else _first(pieces, limit):
            yield piece._replace(samples=piece.samples.conj()) if self.swapped else piece

    def pieces(self) -> Iterator[Piece]:
        if self.once:
            return self._put_right(itertools.chain(self._held, self._rest), self._limit)
        return self._put_right(self.recording.pieces(self.first), self._limit)

    def chunks(self) -> Iterator[Samples]:
        """Arrays of (antennas, samples)."""
        return (piece.samples for piece in self.pieces())

    def excerpt(self, seconds: float) -> Samples:
        """Its start, which `pieces` still gives afterwards."""
        count = round(
            min(seconds, _MAX_SECONDS if self.seconds is None else self.seconds) * self.rate
        )
        held = sum(piece.samples.shape[1] for piece in self._held)
        while held < count and (piece := next(self._rest, None)):
            self._held.append(piece)
            held += piece.samples.shape[1]
        chunks = [piece.samples for piece in self._put_right(self._held, count)]
        return np.hstack([np.zeros((self.antennas, 0), np.complex64), *chunks])

    def liveliest(self, seconds: float, within: float) -> Samples:
        """The excerpt, or a much stronger one from the first `within` seconds of a file.

        A radio often gives zeros or noise while it starts.
        """
        best = self.excerpt(seconds)
        if self.once or not best.size:
            return best
        held: list[Samples] = []
        for piece in _first(self.pieces(), round(within * self.rate)):
            held.append(piece.samples)
            if sum(chunk.shape[1] for chunk in held) >= best.shape[1]:
                window, held = np.hstack(held), []
                best = window[:, : best.shape[1]] if _power(window) > 4 * _power(best) else best
        return best
