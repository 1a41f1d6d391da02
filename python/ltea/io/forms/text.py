"""Samples as text or CSV: a table with a row for each sample, or long runs of numbers.

The first block of the file settles the dialect and the columns. Every later line must keep to them.
"""

import dataclasses
import re
from typing import Any, Iterator, Optional

import numpy as np

from .arrays import Values
from .contents import Contents, Piece, Reader, Request, SideBySide
from .contents import check_antennas, rate_and_frequency
from .sources import Source
from .text_dialect import COMMENT, OCTAVE_SCALAR, Dialect, blocks

__all__ = ["read", "MAX_COLUMNS", "MAX_HEADER_LINES"]

MAX_COLUMNS = 18
"""A longer line is no row of a table, but a run of samples."""
MAX_HEADER_LINES = 300
"""Beside comments."""
_I = re.compile(r"(?<![a-z])(i|re|real|in.?phase)(?![a-z])")
_Q = re.compile(r"(?<![a-z])(q|im|imag|imaginary|quad|quadrature)(?![a-z])")


@dataclasses.dataclass
class _Text(Reader):
    source: Source
    request: Request
    dialect: Dialect
    lines: range
    """Those that hold the samples, from 0."""
    width: Optional[int]
    """The numbers in each line of a table, or None for one run of numbers."""
    columns: list[int]
    antennas: int
    kind = "text"
    real_alone: bool = False
    """Its numbers are I alone, or Q."""

    def __post_init__(self) -> None:
        self.once = self.source.once

    def _fault(self, text: str, first_line: int) -> ValueError:
        for number, line in enumerate(text.split("\n"), first_line + 1):
            count = self.dialect.count_in(line)
            if count is None:
                cause = self.dialect.first_fault(line)
                return ValueError(f"{self.source.name}, line {number}: {cause}")
            if count and self.width not in (None, count):
                return ValueError(
                    f"{self.source.name}, line {number}: it has {count} numbers, and the lines "
                    f"before have {self.width}"
                )
        return ValueError(f"{self.source.name} is no table of numbers after line {first_line}")

    def _parse(self, text: str, first_line: int) -> Values:
        words = self.dialect.words(text)
        try:
            table = self.dialect.table(words if self.width else words.replace("\n", " "))
        except ValueError:
            raise self._fault(text, first_line) from None
        if self.width and table.size and table.shape[1] != self.width:
            raise self._fault(text, first_line)
        return (table[:, self.columns] if self.width and table.size else table).ravel()

    def values(self) -> Iterator[Values]:
        line = 0
        for text in blocks(self.source.fork()):
            first, line = line, line + text.count("\n")
            if first < self.lines.start or line >= self.lines.stop:
                start = max(first, self.lines.start)
                text = "\n".join(text.split("\n")[start - first : self.lines.stop - first])
                first = start
            whole, _, last = text.rpartition("\n")
            if self.width and self.dialect.count_in(last) not in (0, self.width):
                self.request.note(f"Warning: the last line of {self.source.name} is no sample.")
                text = whole
            yield self._parse(text, first)
            if line >= self.lines.stop:
                return

    def pieces(self, first: int) -> Iterator[Piece]:
        paired = not (self.dialect.complex or self.real_alone)
        step, rest = self.antennas * (2 if paired else 1), np.zeros(0)
        for values in self.values():
            values = np.concatenate([rest, values])
            values, rest = np.split(values, [len(values) - len(values) % step])
            with np.errstate(over="ignore", invalid="ignore"):
                samples = (values.view(np.complex128) if paired else values).astype(np.complex64)
            samples = samples.reshape(-1, self.antennas).T
            if samples.shape[1] > first:
                yield Piece(samples[:, first:])
            first = max(0, first - samples.shape[1])
        if len(rest):
            self.request.note(f"Warning: {self.source.name} ends within a sample.")


class _TwoRows(Reader):
    """All of I in one line, and all of Q in the next."""

    kind, antennas = "text", 1

    def __init__(self, rows: list[_Text]) -> None:
        self._both = SideBySide([dataclasses.replace(row, real_alone=True) for row in rows])

    def pieces(self, first: int) -> Iterator[Piece]:
        for piece in self._both.pieces(first):
            yield Piece(np.ascontiguousarray(piece.samples.real.T).view(np.complex64).T)


def _titles(line: str) -> list[str]:
    line = line.strip("#%/ ").rstrip(",;\t ")
    return re.split(r"[,;\t|]" if re.search(r"[,;\t|]", line) else r" +", line)


def _titled_pairs(titles: list[str]) -> list[int]:
    """The columns of I and Q in turn, or none."""
    real, imaginary = ([i for i, t in enumerate(titles) if part.search(t)] for part in (_I, _Q))
    if len(real) != len(imaginary) or set(real) & set(imaginary):
        return []
    return [i for pair in zip(real, imaginary) for i in pair]


def _dialects(lines: list[str]) -> Iterator[Dialect]:
    """That of the later lines, and then the same for the titled columns alone."""
    later = COMMENT.sub("", "\n".join(lines[len(lines) // 2 :][-200:]))
    dialect = Dialect.of(later[-20000:].strip(",\n"))
    yield dialect
    for line in lines[:MAX_HEADER_LINES]:
        delimiter = re.search(r"[,;\t|]", line)
        if delimiter and (fields := tuple(_titled_pairs(_titles(line)))):
            yield Dialect(delimiter[0] != ",", False, delimiter[0], fields)
            return


def _first_samples(source: Source, lines: list[str]) -> tuple[int, Dialect]:
    """The first of several lines with equally many numbers, since a header may hold some too."""
    filled = [n for n, line in enumerate(lines) if COMMENT.sub("", line).strip(" \t,;")]
    for dialect in _dialects([lines[number] for number in filled]):
        counts = [dialect.count_in(lines[number]) for number in filled[:MAX_HEADER_LINES]]
        for at, count in enumerate(counts):
            following = counts[at + 1 : min(at + 4, len(counts) - 1)]  # the last may be cut short
            if count and (count > MAX_COLUMNS or all(other == count for other in following)):
                # The titles that pandas gives unnamed columns are 0, 1 and so on.
                titles = dialect.words(lines[filled[at]]).split() == list(map(str, range(count)))
                fractions = at + 1 < len(counts) and "." in dialect.words(lines[filled[at + 1]])
                return filled[at + (titles and fractions)], dialect
    shown = filled[len(filled) // 2 :][:1]
    causes = "".join(f"; in line {n + 1}, {dialect.first_fault(lines[n])}" for n in shown)
    raise ValueError(f"{source.name} is text, but has no lines of numbers{causes}")


def _rises(column: Values) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        return len(column) > 8 and bool(
            np.all(np.diff(column.real) >= 0) and column[-1] != column[0]
        )


def _columns(source: Source, table: Values, titles: list[str]) -> tuple[list[int], Optional[float]]:
    """Those with samples, I before Q, and the rate if another one is the time in seconds."""
    width, rate = table.shape[1], None
    counters = [i for i in range(width if width > 2 else width - 1) if _rises(table[:, i])]
    for i in counters:
        step = (float(table[-1, i].real) - float(table[0, i].real)) / (len(table) - 1)
        rate = float(f"{1 / step:.6g}") if 1e-10 < step < 1e-5 else rate
    columns = [i for i in range(width) if i not in counters]
    if table.dtype.kind == "c":
        return columns, rate
    titles = [""] * (width - len(titles)) + titles
    if len(columns) == 1 and any(bool(_I.search(t)) != bool(_Q.search(t)) for t in titles[-2:]):
        raise ValueError(f"{source.name} has only one of the columns I and Q")
    columns = (len(titles) == width and _titled_pairs(titles)) or columns
    if len(columns) > 1 and len(columns) % 2:
        raise ValueError(f"{source.name} has {len(columns)} columns; give two the titles I and Q")
    return columns, rate


def _long_lines(source: Source, first: int) -> list[int]:
    """The numbers of up to nine lines from `first` on that are no comments."""
    found: list[int] = []
    line = 0
    for text in blocks(source.fork()):
        for part in text.split("\n"):
            if line >= first and line not in found and COMMENT.sub("", part).strip():
                found.append(line)
            if len(found) > 8:
                return found
            line += 1
        line -= 1
    return found


def _named_numbers(header: str) -> dict[str, Any]:
    header = OCTAVE_SCALAR.sub(r"\1=\2", header).replace('"', "")
    name = r"[a-z][a-z0_ ]{0,30}(?:[(\[]\w+[)\]])?"
    value = r"\d[\d.]*(?:e[+-]?\d+)?(?: ?[kmg](?=hz|s|\b))?"
    return dict(re.findall(rf"({name})[ \t:=,;]{{1,9}}({value})", header))


def _of_runs(reader: _Text) -> Reader:
    """A few long lines are the antennas, or I and Q. Any others follow one another."""
    rows = [] if reader.once else _long_lines(reader.source, reader.lines.start)
    readers = [dataclasses.replace(reader, lines=range(n, n + 1), antennas=1) for n in rows]
    if reader.dialect.complex and 1 < len(rows) <= 8:
        return SideBySide(readers)
    return _TwoRows(readers) if len(rows) == 2 else reader


def read(source: Source, request: Request) -> Contents:
    lines = OCTAVE_SCALAR.sub(r"# \1 = \2\n#\n#", next(blocks(source))).split("\n")
    first, dialect = _first_samples(source, lines)
    rate, frequency = rate_and_frequency(_named_numbers("\n".join(lines[:first])))
    header = [line for line in lines[:first] if line.strip(" \t,;")] or [""]
    if sum(bool(re.search(r"\d", COMMENT.sub("", line))) for line in header[1:]) and not rate:
        request.note(f"{source.name} is read from line {first + 1}; those before are no samples.")
    width = dialect.count_in(lines[first]) or 0
    reader = _Text(source, request, dialect, range(first, 1 << 62), None, [], request.antennas)
    if width > MAX_COLUMNS:
        return Contents("text", _of_runs(reader), rate, frequency)
    reader.width, reader.columns = width, list(range(width))
    table = next(reader.values()).reshape(-1, width)
    titles = [] if dialect.fields else _titles(header[-1])
    reader.columns, rate_by_time = _columns(source, table, titles)
    if len(reader.columns) != 1:
        reader.antennas = check_antennas(
            source, len(reader.columns) // (1 if dialect.complex else 2)
        )
    return Contents("text", reader, rate or rate_by_time, frequency)
