"""Samples as text or CSV, in the spellings of NumPy, MATLAB, Octave, C++ and spreadsheets.

The first block of the file settles the dialect. Every later line must keep to it.
"""

import codecs
import dataclasses
import itertools
import re
from typing import Any, Iterator, Optional

import numpy as np

from ...config.user_files import _encoding
from .arrays import Values
from .contents import Contents, Piece, Reader, Request, SideBySide
from .contents import check_antennas, rate_and_frequency
from .sources import Source

__all__ = ["matches", "read", "BLOCK_BYTES", "MAX_COLUMNS"]

BLOCK_BYTES = 1 << 18
"""The titles and comments before the first number must fit in it, as must any one number."""
MAX_COLUMNS = 18
"""A longer line is no row of a table, but a run of samples."""
_NUMBER = r"(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf)"
_COMMENT = re.compile(r"(?:#|%|//).*")
_OCTAVE_SCALAR = re.compile(r"# name: (\w+)\n# type: scalar\n(.*)")
_SEPARATORS = str.maketrans(dict.fromkeys(",;|\t()[]{}\"'\x1a", " "))
_CHARACTERS = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": None, "\u200b": None})
_I = re.compile(r"(?<![a-z])(i|re|real|in.?phase)(?![a-z])")
_Q = re.compile(r"(?<![a-z])(q|im|imag|imaginary|quad|quadrature)(?![a-z])")


def matches(start: bytes) -> bool:
    text = start.decode(_encoding(start), "replace")
    plain = len(re.findall(r"[ -~\t\r\n]", text))
    return plain > 0.9 * len(text) and len(re.findall(r"\d", text)) > len(text) / 10


def _blocks(source: Source) -> Iterator[str]:
    """In lower case, and cut after a line or, in a very long one, after a number."""
    decoder = codecs.getincrementaldecoder(_encoding(source.read(0, 4096)))("replace")
    rest = ""
    for offset in itertools.count(0, BLOCK_BYTES):
        data = source.read(offset, BLOCK_BYTES)
        try:
            text = rest + decoder.decode(data)
        except UnicodeError:
            raise ValueError(f"{source.name} is not text") from None
        last = len(data) < BLOCK_BYTES
        held = "\r" if text.endswith("\r") and not last else ""
        text = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n").lower()
        text = text if text.isascii() else text.translate(_CHARACTERS)
        if last:
            yield text
            return
        cut = text.rfind("\n") + 1
        if len(text) - cut > BLOCK_BYTES // 8:
            cut = _after_a_number(source, text)
        rest = text[cut:] + held
        yield text[:cut]


def _after_a_number(source: Source, text: str) -> int:
    """Neither within a complex number nor, if there is another separator, at a comma."""
    tail = text[-1024:]
    for separator in (r"[ij)]\)?[\s,;]", r"[;\t]", r"\d,? (?=[+-]?[\d.])", ","):
        if ends := [found.end() for found in re.finditer(separator, tail)]:
            return len(text) - len(tail) + ends[-1]
    raise ValueError(f"{source.name} has a long line that is no list of numbers")


@dataclasses.dataclass(frozen=True)
class _Dialect:
    decimal_comma: bool
    complex: bool

    @staticmethod
    def of(text: str) -> "_Dialect":
        is_complex = bool(re.search(r"[\d.] ?\*? ?[ij](?![a-z])|[+-] ?[ij] ?\*? ?[\d.]", text))
        # A comma is decimal if it always stands between digits, and something else parts numbers.
        bare = re.sub(r'",\s*"|",(?=[\d-])|(?<=\d),"|(?<=[ij]),', ";", text)
        parted = is_complex or re.search(r'\d"?[;| \t]+"?[\d+-]', bare)
        other_use = re.search(r"\.|\(\S+,\S+\d\)|,(?!\d)|(?<!\d),|,\d+,", bare)
        return _Dialect(bool(parted and "," in bare and not other_use), is_complex)

    def words(self, text: str) -> str:
        """Numbers as Python spells them, with spaces between."""
        if "#" in text or "%" in text or "//" in text:
            text = _COMMENT.sub("", _OCTAVE_SCALAR.sub("#\n#\n#", text))
        if self.decimal_comma:
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        if self.complex:
            text = text.replace("i", "j").replace("jnf", "inf").replace("*", "")
            text = (
                text.replace("+-", "-").replace(" + ", "+").replace(" - ", "-").replace("+-", "-")
            )
            if (
                re.search(r"[+\- ]j| [+-][\d.e+-]+j(?<![+-]\d)", text[:4096])
                or "+j" in text
                or "-j" in text
            ):
                text = re.sub(rf"(?<=[+-]) ?j ?({_NUMBER})", r"\1j", text)
                text = re.sub(r"(?<=[+-])j", "1j", text).replace(" j", "j")
                text = re.sub(rf"(?<=[\d.]) +([+-]) *(?={_NUMBER}j)", r"\1", text)
        return text.translate(_SEPARATORS)

    def table(self, words: str) -> Values:
        lines = words.split("\n")
        dtype = np.complex128 if self.complex else np.float64
        return (
            np.loadtxt(lines, dtype, comments=None, ndmin=2) if words.strip() else np.zeros((0, 1))
        )

    def count_in(self, line: str) -> Optional[int]:
        """None unless it holds only numbers."""
        try:
            return self.table(self.words(line)).size
        except ValueError:
            return None


@dataclasses.dataclass
class _Text(Reader):
    source: Source
    request: Request
    dialect: _Dialect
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
                words = self.dialect.words(line).split()
                word = next((w for w in words if self.dialect.count_in(w) is None), line)
                return ValueError(f"{self.source.name}, line {number}: {word[:40]!r} is no number")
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

    def _values(self) -> Iterator[Values]:
        line = 0
        for text in _blocks(self.source.fork()):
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
        for values in self._values():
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


def _first_samples(source: Source, lines: list[str]) -> tuple[int, _Dialect]:
    """The first line of the last stretch of numbers, since a header may hold some too."""
    filled = [number for number, line in enumerate(lines) if _COMMENT.sub("", line).strip(" \t,;")]
    # The last line may be cut short, and says less than the others.
    dialect = _Dialect.of(
        _COMMENT.sub("", "\n".join(lines[n] for n in filled[len(filled) // 2 :][-200:]))[
            -20000:
        ].rstrip(",\n")
    )
    counts = [dialect.count_in(lines[number]) for number in filled[:300]]
    for at, count in enumerate(counts):
        following = counts[at + 1 : min(at + 4, len(counts) - 1)]
        if count and (count > MAX_COLUMNS or all(other == count for other in following)):
            # The titles that pandas gives unnamed columns are 0, 1 and so on.
            titles = dialect.words(lines[filled[at]]).split() == list(map(str, range(count)))
            fractions = at + 1 < len(counts) and "." in dialect.words(lines[filled[at + 1]])
            return filled[at + (titles and fractions)], dialect
    raise ValueError(f"{source.name} holds no samples: it is text, but has no lines of numbers")


def _rises(column: Values) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        return len(column) > 8 and bool(
            np.all(np.diff(column.real) >= 0) and column[-1] != column[0]
        )


def _columns(table: Values, title: str) -> tuple[list[int], Optional[float]]:
    """Those with samples, I before Q, and the rate if another one is the time in seconds."""
    counters = [i for i in range(table.shape[1] - 1) if _rises(table[:, i])]
    columns, rate = [i for i in range(table.shape[1]) if i not in counters], None
    for i in counters:
        step = (float(table[-1, i].real) - float(table[0, i].real)) / (len(table) - 1)
        rate = float(f"{1 / step:.6g}") if 1e-10 < step < 1e-5 else rate
    names = re.split(
        r"[,;\t|]" if re.search(r"[,;\t|]", title) else r" +", title.strip("#%/ ").rstrip(",;\t ")
    )
    names = [""] * (table.shape[1] - len(names)) + names
    real, imaginary = (
        [i for i, name in enumerate(names) if part.search(name)] for part in (_I, _Q)
    )
    if (
        len(names) == table.shape[1]
        and len(real) == len(imaginary)
        and not set(real) & set(imaginary)
    ):
        columns = [i for pair in zip(real, imaginary) for i in pair] or columns
    return columns, rate


def _long_lines(source: Source, first: int) -> list[int]:
    """The numbers of up to nine lines from `first` on that are no comments."""
    found: list[int] = []
    line = 0
    for text in _blocks(source.fork()):
        for part in text.split("\n"):
            if line >= first and line not in found and _COMMENT.sub("", part).strip():
                found.append(line)
            if len(found) > 8:
                return found
            line += 1
        line -= 1
    return found


def _named_numbers(header: str) -> dict[str, Any]:
    header = _OCTAVE_SCALAR.sub(r"\1=\2", header).replace('"', "")
    name = r"[a-z][a-z0_ ]{0,30}(?:[(\[]\w+[)\]])?"
    value = r"\d[\d.]*(?:e[+-]?\d+)?(?: ?[kmg](?=hz|s|\b))?"
    return dict(re.findall(rf"({name})[ \t:=,;]{{1,9}}({value})", header))


def read(source: Source, request: Request) -> Contents:
    blocks = _blocks(source)
    start = next(blocks)
    lines = _OCTAVE_SCALAR.sub(r"# \1 = \2\n#\n#", start).split("\n")
    first, dialect = _first_samples(source, lines)
    rate, frequency = rate_and_frequency(_named_numbers("\n".join(lines[:first])))
    width = dialect.count_in(lines[first]) or 0
    reader = _Text(source, request, dialect, range(first, 1 << 62), None, [], request.antennas)
    if width > MAX_COLUMNS:
        rows = [] if source.once else _long_lines(source, first)
        readers = [dataclasses.replace(reader, lines=range(n, n + 1), antennas=1) for n in rows]
        if dialect.complex and 1 < len(rows) <= 8:
            return Contents("text", SideBySide(readers), rate, frequency)
        return Contents("text", _TwoRows(readers) if len(rows) == 2 else reader, rate, frequency)
    reader.width, reader.columns = width, list(range(width))
    table = next(reader._values()).reshape(-1, width)
    title = next((line for line in reversed(lines[:first]) if line.strip(" \t,;")), "")
    reader.columns, rate_by_time = _columns(table, title)
    count = len(reader.columns)
    if count > 1 and count % 2 and not dialect.complex:
        raise ValueError(f"{source.name} has {count} columns; give two of them the titles I and Q")
    if count > 1 or dialect.complex:
        reader.antennas = check_antennas(source, count if dialect.complex else count // 2)
    return Contents("text", reader, rate or rate_by_time, frequency)
