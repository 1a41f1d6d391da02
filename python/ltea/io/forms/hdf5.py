"""HDF5, which is also MATLAB's version 7.3. h5py reads it."""

import contextlib
import math
from typing import Any, Iterator, Optional

import numpy as np

from ..._dependencies import require
from .arrays import MAX_ARRAYS, Array, Values, choose, complex_of
from .contents import Contents, Request, rate_and_frequency
from .sources import Source, View

__all__ = ["matches", "read", "MAX_CHUNK_BYTES"]

MAX_CHUNK_BYTES = 256 << 20
"""The library unpacks a chunk whole."""
_MAGIC = b"\x89HDF\r\n\x1a\n"


def matches(start: bytes) -> bool:
    return _MAGIC in (start[:8], start[512:520])


@contextlib.contextmanager
def _library(source: Source) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, LookupError, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{source.name} cannot be read as HDF5: {error!s:.200}") from None


def _array(source: Source, name: str, dataset: Any, field: Optional[str] = None) -> Array:
    shape, dtype = dataset.shape or (1,), dataset.dtype[field] if field else dataset.dtype

    def take(axis: int, first: int, count: int) -> Values:
        with _library(source):
            if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > MAX_CHUNK_BYTES:
                raise ValueError(f"a chunk of {name} is larger than 256 MiB")
            place = (slice(None),) * axis + (slice(first, first + count),) if dataset.shape else ()
            values: Values = np.atleast_1d(dataset[place])
        return np.asarray(values[field]) if field else values

    return Array(name, shape, dtype, lambda: take)


def read(source: Source, request: Request) -> Contents:
    require("h5py", f"reading {source.name}")
    import h5py

    arrays: list[Array] = []
    attributes: dict[str, Any] = {}

    def visit(path: str, entry: Any) -> Optional[bool]:
        for key in entry.attrs:
            if any(rate_and_frequency({key: 1})) and np.size(entry.attrs[key]) == 1:
                attributes[key] = np.ravel(entry.attrs[key])[0]
        # Samples that lie in other files are not followed.
        if (
            isinstance(entry, h5py.Dataset)
            and entry.size
            and not (entry.external or entry.is_virtual)
        ):
            name, fields = path.replace("/", "."), entry.dtype.names or ()
            if len(fields) == 2 and all(entry.dtype[key].kind in "iuf" for key in fields):
                arrays.append(complex_of(name, *(_array(source, name, entry, f) for f in fields)))
            elif entry.attrs.get("MATLAB_class") not in (b"char", b"logical"):
                arrays.append(_array(source, name, entry))
        return len(arrays) > MAX_ARRAYS or None

    source = source.as_file()
    with _library(source):
        file = h5py.File(View(source), "r", rdcc_nbytes=16 << 20)
        visit("", file)
        file.visititems(visit)
    return choose(source, "HDF5", arrays, request, attributes)
