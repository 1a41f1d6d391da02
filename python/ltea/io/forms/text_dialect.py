"""Numbers in text, as NumPy, MATLAB, Octave, C++ and spreadsheets spell them."""

import codecs
import csv
import dataclasses
import itertools
import re
from typing import Iterator, Optional

import numpy as np

from ...config.user_files import _encoding
from .arrays import Values
from .sources import Source

__all__ = ["matches", "blocks", "Dialect", "COMMENT", "OCTAVE_SCALAR", "BLOCK_BYTES"]

BLOCK_BYTES = 1 << 18
"""The titles and comments before the first number must fit in it."""
COMMENT = re.compile(r"(?:#|%|//).*")
OCTAVE_SCALAR = re.compile(r"# name: (\w+)\n# type: scalar\n(.*)")
_NUMBER = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)"
_SEPARATORS = str.maketrans(dict.fromkeys(",;|\t()[]{}\"'\x1a", " "))
_CHARACTERS = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": None, "\u200b": None})


def matches(start: bytes) -> bool:
    text = start.decode(_encoding(start), "replace")
    plain = len(re.findall(r"[ -~\t\r\n]", text))
    return plain > 0.9 * len(text) and len(re.findall(r"\d", text)) > len(text) / 10


def blocks(source: Source) -> Iterator[str]:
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


def _as_python_has_complex(text: str) -> str:
    """1 + 2i, 1+-2j, 1 - j2, 1+2*I and 1+i each become one word."""
    text = text.replace("i", "j").replace("jnf", "inf").replace("*", "").replace(" j", "j")
    text = text.replace(" + ", "+").replace(" - ", "-").replace("+-", "-")
    if "+j" in text or "-j" in text:
        text = re.sub(rf"(?<=[+-])j ?({_NUMBER})", r"\1j", text)
        text = re.sub(r"(?<=[+-])j", "1j", text)
    if re.search(r"\d +[+-]", text):
        text = re.sub(rf"(?<=\d) +([+-]) *(?={_NUMBER}j)", r"\1", text)
    return text


@dataclasses.dataclass(frozen=True)
class Dialect:
    decimal_comma: bool
    complex: bool
    delimiter: str = ""
    fields: tuple[int, ...] = ()
    """If there are any, only these are read, since others hold words."""

    @staticmethod
    def of(text: str) -> "Dialect":
        is_complex = bool(re.search(r"[\d.] ?\*? ?[ij](?![a-z])|[+-] ?[ij] ?\*? ?[\d.]", text))
        # A comma is decimal if it always stands between digits, and something else parts numbers.
        bare = re.sub(r'",\s*"|",(?=[\d-])|(?<=\d),"|(?<=[ij]),', ";", text)
        parted = is_complex or re.search(r'\d"?[;| \t]+"?[\d+-]', bare)
        other_use = re.search(r"\.\d*,|,\d+[.,]|\(-?\d+,\d+\)|,(?!\d)|(?<!\d),", bare)
        return Dialect(bool(parted and "," in bare and not other_use), is_complex)

    def _picked(self, line: str) -> str:
        try:
            row = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            return line
        return ";".join(row[field] for field in self.fields if field < len(row))

    def words(self, text: str) -> str:
        """Numbers as Python spells them, with spaces between."""
        if "#" in text or "%" in text or "//" in text:
            text = COMMENT.sub("", OCTAVE_SCALAR.sub("#\n#\n#", text))
        if self.fields:
            text = "\n".join(map(self._picked, text.split("\n")))
        if self.decimal_comma:
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        if self.complex:
            text = _as_python_has_complex(text)
        elif "(" in text:  # a spreadsheet's way to write a negative number
            text = re.sub(r"\(([\d.]+)\)", r"-\1", text)
        return text.translate(_SEPARATORS)

    def table(self, words: str) -> Values:
        if not words.strip():
            return np.zeros((0, 1))
        dtype = np.complex128 if self.complex else np.float64
        return np.loadtxt(words.split("\n"), dtype, comments=None, ndmin=2)

    def count_in(self, line: str) -> Optional[int]:
        """None unless it holds only numbers."""
        try:
            return self.table(self.words(line)).size
        except ValueError:
            return None

    def first_fault(self, line: str) -> str:
        """Of a line that holds something else."""
        plain = dataclasses.replace(self, fields=())
        word = next((w for w in self.words(line).split() if plain.count_in(w) is None), line)
        return f"{word[:40]!r} is no number"
