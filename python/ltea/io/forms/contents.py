"""What a form's parser is asked and what it answers, and the reader that most forms share."""

import dataclasses
import math
import re
from typing import Any, Callable, Iterable, Iterator, Mapping, NamedTuple, Optional, Sequence

import numpy as np

from .. import units
from . import sample_types
from .sample_types import Samples
from .sources import Source

__all__ = [
    "Request",
    "Piece",
    "Span",
    "Reader",
    "Interleaved",
    "SideBySide",
    "Contents",
    "one_span",
    "check_antennas",
    "to_number",
    "rate_and_frequency",
    "CHUNK_SAMPLES",
]

CHUNK_SAMPLES = 1 << 16
MAX_ANTENNAS = 8
MAX_NOTES = 20


@dataclasses.dataclass(frozen=True)
class Request:
    kind: Optional[str] = None
    """A sample type that overrides the file's own."""
    antennas: int = 1
    """Interleaved in a file that does not say."""
    dataset: Optional[str] = None
    """Which variable, or which recording of an archive."""
    notes: list[str] = dataclasses.field(default_factory=list)
    """What the user should know. Reading the samples may add more."""

    def note(self, text: str) -> None:
        if text not in self.notes and len(self.notes) < MAX_NOTES:
            self.notes.append(text)


class Piece(NamedTuple):
    samples: Samples
    """One row for each antenna."""
    lost: float = 0.0
    """The seconds of signal that are missing before it, since the start of the recording."""
    frequency: Optional[float] = None


class Span(NamedTuple):
    """Bytes that hold samples without a break. The other fields are those of Piece."""

    offset: int
    size: Optional[int]
    """None for all that follows."""
    lost: float = 0.0
    frequency: Optional[float] = None


def one_span(offset: int = 0, size: Optional[int] = None) -> Callable[[int], Iterable[Span]]:
    return lambda _: [Span(offset, size)]


class Reader:
    kind: str
    antennas: int
    once = False
    """It reads a pipe."""

    def count(self) -> Optional[int]:
        """Samples on each antenna, or None where only reading them would tell."""
        return None

    def pieces(self, first: int) -> Iterator[Piece]:
        """From sample `first` on, in pieces of bounded size."""
        raise NotImplementedError


@dataclasses.dataclass
class Interleaved(Reader):
    """I and Q in turn, and the antennas in turn."""

    source: Source
    kind: str
    antennas: int
    request: Request
    spans: Callable[[int], Iterable[Span]] = dataclasses.field(default_factory=one_span)
    """Takes the bytes that one sample of all antennas fills."""

    def __post_init__(self) -> None:
        self.once = self.source.once
        self.frame = self.antennas * sample_types.width(self.kind)

    def bytes_in_all(self) -> Optional[int]:
        end = self.source.size
        if end is None:
            return None
        spans = self.spans(self.frame)
        return sum(max(0, min(end - at, end if size is None else size)) for at, size, *_ in spans)

    def count(self) -> Optional[int]:
        total = self.bytes_in_all()
        return None if total is None else total // self.frame

    def blocks(self, skipped: int, step: int) -> Iterator[tuple[bytes, Span]]:
        for span in self.spans(self.frame):
            size = math.inf if span.size is None else span.size
            done = int(min(skipped, size))
            skipped -= done
            while done < size:
                data = self.source.read(span.offset + done, int(min(step, size - done)))
                if not data:
                    return
                done += len(data)
                yield data, span

    def pieces(self, first: int) -> Iterator[Piece]:
        rest = b""
        for data, span in self.blocks(first * self.frame, CHUNK_SAMPLES * self.frame):
            data = rest + data
            whole = len(data) - len(data) % self.frame
            rest = data[whole:]
            if whole:
                samples = sample_types.decode(data[:whole], self.kind)
                yield Piece(samples.reshape(-1, self.antennas).T, span.lost, span.frequency)
        if rest:
            self.request.note(f"Warning: the last {len(rest)} bytes are no whole sample.")


class SideBySide(Reader):
    """The antennas of several readers, for as long as the shortest lasts."""

    def __init__(self, readers: Sequence[Reader]) -> None:
        self._readers, self.kind = readers, readers[0].kind
        self.antennas = sum(reader.antennas for reader in readers)

    def count(self) -> Optional[int]:
        counts = [reader.count() for reader in self._readers]
        return None if None in counts else min(count or 0 for count in counts)

    def pieces(self, first: int) -> Iterator[Piece]:
        streams = [reader.pieces(first) for reader in self._readers]
        held: list[Optional[Piece]] = [None] * len(streams)
        while True:
            heads = [piece or next(stream, None) for piece, stream in zip(held, streams)]
            present = [piece for piece in heads if piece]
            if len(present) < len(heads):
                return
            count = min(piece.samples.shape[1] for piece in present)
            yield present[0]._replace(samples=np.vstack([p.samples[:, :count] for p in present]))
            rests = (piece._replace(samples=piece.samples[:, count:]) for piece in present)
            held = [piece if piece.samples.size else None for piece in rests]


@dataclasses.dataclass
class Contents:
    form: str
    reader: Reader
    rate: Optional[float] = None
    frequency: Optional[float] = None
    """Of the centre, in Hz."""
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    named_rate: Optional[float] = None
    """By the name of the file."""


def check_antennas(source: Source, antennas: int) -> int:
    if not 1 <= antennas <= MAX_ANTENNAS:
        raise ValueError(f"{source.name} has {antennas} antennas; it must have 1 to {MAX_ANTENNAS}")
    return antennas


def to_number(value: Any) -> Optional[float]:
    """A rate or a frequency from a file's field, or None unless it is positive and finite."""
    try:
        number = units.to_hertz(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 < number < 1e15 and not isinstance(value, bool) else None


_RATE = re.compile(
    r"(?:fs|sr|rate|(?:rx|iq|baseband)?(?:s|samp|sample|sampling)?rate"
    r"|(?:samp|sample|sampling)freq(?:uency)?|fsamp(?:le)?)(hz|sps|mhz|msps)?"
)
_FREQUENCY = re.compile(
    r"(?:fc|f0|inputcenter|(?:rx|rf|centre|center|carrier)?freq(?:uency)?)" r"(hz|mhz)?"
)
_PERIOD = re.compile(r"(?:xdelta|ts|dt|(?:sample|sampling)(?:period|time|interval))()")


def rate_and_frequency(values: Mapping[str, Any]) -> tuple[Optional[float], Optional[float]]:
    """From named numbers, by the names that people and instruments give them."""

    def first(pattern: "re.Pattern[str]") -> Optional[float]:
        for name, value in values.items():
            found = pattern.fullmatch(re.sub("[^a-z0-9]", "", re.split("[./]", name.lower())[-1]))
            if found and (number := to_number(value)):
                return number * (1e6 if found[1] in ("mhz", "msps") else 1)
        return None

    period = first(_PERIOD)
    return first(_RATE) or (period and float(f"{1 / period:.8g}")), first(_FREQUENCY)
