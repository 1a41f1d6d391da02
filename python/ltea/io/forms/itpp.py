"""The .it files of the IT++ library, version 3, in which LTE-Cell-Scanner saves its captures."""

from typing import Any, Optional

import numpy as np

from .arrays import MAX_ARRAYS, Array, choose, stored
from .contents import Contents, Request
from .sources import Source

__all__ = ["matches", "read", "MAX_HEADER_BYTES"]

MAX_HEADER_BYTES = 4096
_MAGIC = b"IT++\x03"
_SCALARS = {"int32": "<i4", "float32": "<f4", "float64": "<f8"}
_ELEMENTS = {"s": "<i2", "i": "<i4", "f": "<f4", "d": "<f8", "fc": "<c8", "dc": "<c16"}
_SCANNER_RATE = 1.92e6


def matches(start: bytes) -> bool:
    return start.startswith(_MAGIC)


def _array(source: Source, name: str, kind: str, offset: int) -> Optional[Array]:
    """A vector starts with its length, and a matrix with its rows and columns."""
    axes = {"vec": 1, "mat": 2}.get(kind[-3:], 0)
    dtype: Any = _ELEMENTS.get(kind[:-3]) if axes else _SCALARS.get(kind)
    if dtype is None:
        return None
    shape = source.unpack(f"<{axes}Q", offset) or (1,)
    return Array(
        name, shape, np.dtype(dtype), lambda: stored(source, offset + 8 * axes, shape, dtype, "F")
    )


def read(source: Source, request: Request) -> Contents:
    source, offset = source.as_file(), len(_MAGIC)
    arrays = []
    for _ in range(MAX_ARRAYS):
        if not source.read(offset, 1):
            break
        header, _, block = source.unpack("<3Q", offset)
        if not 24 < header <= min(block, MAX_HEADER_BYTES):
            raise ValueError(f"{source.name} has a damaged header at byte {offset}")
        name, kind, *_ = (
            (source.read(offset + 24, header - 24) + b"\0").decode("latin-1").split("\0")
        )
        arrays.append(_array(source, name, kind, offset + header))
        offset += block
    contents = choose(source, "IT++", [array for array in arrays if array], request)
    # LTE-Cell-Scanner has one rate, and does not store it.
    if contents.rate is None and any(array and array.name == "capbuf" for array in arrays):
        contents.rate = _SCANNER_RATE
    return contents
