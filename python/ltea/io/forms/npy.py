"""NumPy's .npy and .npz. NumPy reads the header; nothing is ever unpickled."""

import tokenize
import warnings
from typing import Mapping

import numpy as np
from numpy.lib import format as npy_format

from .arrays import Array, choose, complex_of, stored
from .contents import Contents, Request
from .sources import Source, View, Window

__all__ = ["matches", "read", "read_archive", "MAX_HEADER_BYTES"]

MAX_HEADER_BYTES = 10_000


def matches(start: bytes) -> bool:
    return start.startswith(npy_format.MAGIC_PREFIX)


def _array(source: Source, name: str) -> Array:
    file = View(Window(source, 0, MAX_HEADER_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first_version = npy_format.read_magic(file)[0] == 1
            shape, fortran, dtype = (
                npy_format.read_array_header_1_0
                if first_version
                else npy_format.read_array_header_2_0
            )(file)
        if min(shape, default=0) < 0 or len(shape) > 8:
            raise ValueError(f"the shape is {shape}")
    except (
        ValueError,
        TypeError,
        LookupError,
        SyntaxError,
        tokenize.TokenError,
        RecursionError,
        MemoryError,
    ) as error:
        raise ValueError(f"{source.name} has a damaged header: {error!s:.100}") from None
    shape, offset, order = tuple(map(int, shape)) or (1,), file.tell(), "F" if fortran else "C"
    # A pipe can be read as it comes only where time is the slowest axis.
    slowest = [n for n in (shape[::-1] if fortran else shape) if n > 1][:1]
    source = source.as_file() if source.once and slowest != [max(shape)] else source
    whole = Array(name, shape, dtype, lambda: stored(source, offset, shape, dtype, order))
    if len(dtype.names or ()) != 2 or any(dtype[i].kind not in "iuf" for i in (0, 1)):
        return whole

    def field(key: str) -> Array:
        return Array(name, shape, dtype[key], lambda: lambda *place: whole.open()(*place)[key])

    return complex_of(name, *map(field, dtype.names))


def read(source: Source, request: Request) -> Contents:
    array = _array(source, "the array")
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{source.name} holds {np.dtype(array.dtype).name} values, not numbers")
    return choose(source, "NumPy", [array], request)


def read_archive(source: Source, members: Mapping[str, Source], request: Request) -> Contents:
    arrays = [_array(member, path.removesuffix(".npy")) for path, member in members.items()]
    return choose(source, "NumPy", arrays, request)
