"""MATLAB's .mat up to version 7, as MATLAB, Octave and SciPy write it.

SciPy loads a variable whole, so the elements are walked here, and the samples read in place.
"""

import itertools
import struct
from typing import Any, Iterator, NamedTuple

import numpy as np

from .arrays import MAX_ARRAYS, Array, Slices, choose, complex_of, stored
from .compression import inflated
from .contents import Contents, Request
from .sources import Source, Window

__all__ = ["matches", "read", "read_version_4", "MAX_DEPTH"]

MAX_DEPTH = 8
"""Of structures and cells within each other."""
_HEADER_BYTES = 128
_MAX_NAMES_BYTES = 1 << 16
_MATRIX, _COMPRESSED = 14, 15
_STORED = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL, _STRUCTURE = 1, 2
_CLASSES = dict(enumerate("f8 f4 i1 u1 i2 u2 i4 u4 i8 u8".split(), 6))
_COMPLEX, _LOGICAL = 0x800, 0x200


class _Element(NamedTuple):
    type: int
    offset: int
    size: int
    end: int


def matches(start: bytes) -> bool:
    return start[124:128] in (b"\x00\x01IM", b"\x01\x00MI") and all(start[:4])


class _Walker:
    def __init__(self, source: Source, order: str, budget: Iterator[int]) -> None:
        self._source, self._order, self._budget = source, order, budget

    def _element(self, offset: int) -> _Element:
        kind, size = self._source.unpack(self._order + "II", offset)
        if kind >> 16:  # up to four bytes of data share the tag
            return _Element(kind & 0xFFFF, offset + 4, min(kind >> 16, 4), offset + 8)
        padding = 0 if kind == _COMPRESSED else -size % 8
        return _Element(kind, offset + 8, size, offset + 8 + size + padding)

    def _small(self, offset: int) -> tuple[bytes, int]:
        element = self._element(offset)
        if element.size > _MAX_NAMES_BYTES:
            raise ValueError(f"{self._source.name} is damaged: a name has {element.size} bytes")
        return self._source.read(element.offset, element.size), element.end

    def _integers(self, offset: int) -> tuple[tuple[int, ...], int]:
        data, end = self._small(offset)
        return struct.unpack_from(f"{self._order}{max(1, len(data) // 4)}I", data), end

    def _part(self, offset: int, shape: tuple[int, ...], imaginary: bool) -> Slices:
        """Values may be stored in a narrower type than their class has."""
        own = _Walker(self._source.fork(), self._order, self._budget)
        element = own._element(own._element(offset).end if imaginary else offset)
        if element.type not in _STORED:
            raise ValueError(
                f"{self._source.name} is damaged: numbers have the type {element.type}"
            )
        values = Window(own._source, element.offset, element.size)
        return stored(values, 0, shape, self._order + _STORED[element.type], "F")

    def _numbers(self, name: str, shape: tuple[int, ...], flags: int, offset: int) -> Array:
        dtype: "np.dtype[Any]" = np.dtype(_CLASSES[flags & 0xFF])
        real = Array(name, shape, dtype, lambda: self._part(offset, shape, False))
        imaginary = Array(name, shape, dtype, lambda: self._part(offset, shape, True))
        return complex_of(name, real, imaginary) if flags & _COMPLEX else real

    def _matrix(self, matrix: _Element, name: str, depth: int) -> Iterator[Array]:
        (flags, *_), offset = self._integers(matrix.offset)
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCTURE, *_CLASSES) or flags & _LOGICAL:
            return
        shape, offset = self._integers(offset)
        own_name, offset = self._small(offset)
        name = name or own_name.decode("ascii", "replace")
        if kind in _CLASSES:
            # MATLAB keeps its objects in a last array without a name.
            if name and len(shape) <= 8:
                yield self._numbers(name, shape, flags, offset)
            return
        names: Iterator[str] = (f"{name}{{{number}}}" for number in itertools.count(1))
        if kind == _STRUCTURE:
            (length, *_), offset = self._integers(offset)
            fields, offset = self._small(offset)
            keys = (fields[at : at + length] for at in range(0, len(fields), length or 1))
            names = (name + "." + key.split(b"\0")[0].decode("ascii", "replace") for key in keys)
        if depth < MAX_DEPTH:
            yield from self.arrays(offset, matrix.end, names, depth + 1)

    def arrays(self, offset: int, end: int, names: Iterator[str], depth: int) -> Iterator[Array]:
        for name in names:
            if offset + 8 > end:
                return
            if next(self._budget) > MAX_ARRAYS:
                raise ValueError(f"{self._source.name} holds more than {MAX_ARRAYS} arrays")
            element = self._element(offset)
            if element.type == _COMPRESSED and depth == 0:
                inner = inflated(Window(self._source, element.offset, element.size))
                yield from _Walker(inner, self._order, self._budget).arrays(0, 8, iter([""]), 1)
            elif element.type == _MATRIX and element.size:
                yield from self._matrix(element, name, depth)
            offset = element.end


def read(source: Source, request: Request) -> Contents:
    source = source.as_file()
    walker = _Walker(source, "<" if source.read(126, 2) == b"IM" else ">", itertools.count())
    arrays = walker.arrays(_HEADER_BYTES, source.size or 0, itertools.repeat(""), 0)
    return choose(source, "MATLAB", list(arrays), request)


def _version_4_array(source: Source, name: str, shape: Any, dtype: Any, offset: int) -> Array:
    return Array(name, shape, np.dtype(float), lambda: stored(source, offset, shape, dtype, "F"))


def read_version_4(source: Source, request: Request) -> Contents:
    """It has no header, only five integers before each matrix."""
    source, offset = source.as_file(), 0
    order = "<" if source.unpack("<I", 0)[0] < 1000 else ">"
    arrays: list[Array] = []
    while source.read(offset, 1) and len(arrays) <= MAX_ARRAYS:
        code, rows, columns, is_complex, length = source.unpack(order + "5I", offset)
        if code not in range(1100) or code % 1000 > 52 or is_complex > 1 or not 0 < length < 256:
            raise ValueError(f"{source.name} is no MATLAB file; if it is raw, give --format")
        dtype = np.dtype(order + "f8 f4 i4 i2 u2 u1".split()[code % 100 // 10])
        name = source.read(offset + 20, length - 1).decode("ascii", "replace")
        offset += 20 + length
        parts = []
        for _ in range(1 + is_complex):
            parts.append(_version_4_array(source, name, (rows, columns), dtype, offset))
            offset += rows * columns * dtype.itemsize
        arrays.append(complex_of(name, *parts) if is_complex else parts[0])
    return choose(source, "MATLAB", arrays, request)
