"""Files of named arrays: which of them holds the samples, and along which axis."""

import dataclasses
import math
import re
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np
import numpy.typing as npt

from . import sample_types
from .contents import CHUNK_SAMPLES, MAX_ANTENNAS, Contents, Piece, Reader, Request
from .contents import rate_and_frequency
from .sources import Source, damage_in

__all__ = ["Values", "Slices", "Array", "stored", "complex_of", "choose", "MAX_ARRAYS"]

MAX_ARRAYS = 10_000
Values = npt.NDArray[Any]
Slices = Callable[[int, int, int], Values]
"""Takes an axis, and the start and length of a slice along it. The slice may come shorter."""
_PAIRS = (("i", "q"), ("re", "im"), ("real", "imag"))


@dataclasses.dataclass(frozen=True)
class Array:
    name: str
    shape: tuple[int, ...]
    dtype: "np.dtype[Any]"
    """Gives the full scale, and says whether the values are complex."""
    open: Callable[[], Slices]
    kind: Optional[str] = None
    """For complex integers, which have no dtype."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def stored(source: Source, offset: int, shape: Sequence[int], dtype: Any, order: str) -> Slices:
    """Of an array that lies in one piece, in the order "C" or "F"."""
    dtype, cursors = np.dtype(dtype), {0: source}
    dims = tuple(shape if order == "C" else shape[::-1])

    def take(axis: int, first: int, count: int) -> Values:
        axis = axis if order == "C" else len(dims) - 1 - axis
        step = math.prod(dims[axis + 1 :]) * dtype.itemsize
        rows = []
        for row in range(math.prod(dims[:axis])):
            cursors[row] = cursors.get(row) or source.fork()
            rows.append(cursors[row].read(offset + (row * dims[axis] + first) * step, count * step))
        count = min(len(data) for data in rows) // step
        values = np.frombuffer(b"".join(data[: count * step] for data in rows), dtype)
        values = values.reshape(*dims[:axis], count, *dims[axis + 1 :])
        return values if order == "C" else values.T

    return take


def _joined(real: Values, imaginary: Values) -> Values:
    both = tuple(map(slice, np.minimum(real.shape, imaginary.shape)))
    values = np.empty(real[both].shape, np.complex128)
    with np.errstate(invalid="ignore", over="ignore"):
        values.real, values.imag = real[both], imaginary[both]
    return values


def complex_of(name: str, real: Array, imaginary: Array) -> Array:
    def open_both() -> Slices:
        one, other = real.open(), imaginary.open()
        return lambda *place: _joined(one(*place), other(*place))

    kind = sample_types.type_of_dtype(real.dtype)
    return Array(name, real.shape, np.dtype(np.complex128), open_both, kind)


class _ArrayReader(Reader):
    """Time runs along the longest axis. Real values pair up as I and Q."""

    def __init__(self, source: Source, array: Array, request: Request) -> None:
        self._source, self._array, self._request = source, array, request
        self.kind, self.once = array.kind or sample_types.type_of_dtype(array.dtype), source.once
        self._axis = array.shape.index(max(array.shape))
        self._others = [n for axis, n in enumerate(array.shape) if axis != self._axis and n > 1]
        lanes, self._real = math.prod(self._others), array.dtype.kind != "c"
        # In a lone row of real values, I and Q take turns, as in a raw file.
        self._step = 2 * request.antennas if self._real and lanes == 1 else 1
        self.antennas = lanes * self._step // (2 if self._real else 1)
        if self.antennas > MAX_ANTENNAS or (self._real and lanes * self._step % 2):
            raise ValueError(
                f"{source.name}: {array.name:.60} has the shape {array.shape}; "
                f"it must be samples by 1 to {MAX_ANTENNAS} antennas, complex or as I and Q"
            )

    def count(self) -> Optional[int]:
        return self._array.shape[self._axis] // self._step

    def _samples(self, values: Values) -> sample_types.Samples:
        values = np.moveaxis(values, self._axis, 0)
        values = values.reshape(len(values), *self._others)
        if self._real and self._others[:1] == [2] and self._others[-1] != 2:
            values = np.moveaxis(values, 1, -1)
        values = np.ascontiguousarray(values[: len(values) // self._step * self._step])
        parts = values if self._real else values.view(values.real.dtype)
        return (
            sample_types.scaled(parts.ravel(), self.kind)
            .view(np.complex64)
            .reshape(-1, self.antennas)
            .T
        )

    def pieces(self, first: int) -> Iterator[Piece]:
        total = self.count() or 0
        with damage_in(self._source.name):
            take = self._array.open()
            for start in range(first, total, CHUNK_SAMPLES):
                count = min(CHUNK_SAMPLES, total - start)
                samples = self._samples(take(self._axis, start * self._step, count * self._step))
                if samples.size:
                    yield Piece(samples)
                if samples.shape[1] < count:
                    self._request.note(f"Warning: {self._source.name} is cut short.")
                    return


def _with_pairs(arrays: Sequence[Array]) -> Iterator[Array]:
    """Real arrays named like I and Q, or rx_re and rx_im, also make a complex one."""
    real = {array.name.lower(): array for array in arrays if array.dtype.kind != "c"}
    for name, array in real.items():
        for one, other in _PAIRS:
            partner = real.get(re.sub(f"^{one}(?=_|data)|{one}$", other, name))
            if partner and partner is not array and partner.shape == array.shape:
                yield complex_of(f"{array.name}+{partner.name}", array, partner)
    yield from arrays


def _scalars(arrays: Sequence[Array]) -> dict[str, Any]:
    """Only those that are named like a rate or a frequency are read."""
    found = {}
    for array in arrays:
        if array.size == 1 and any(rate_and_frequency({array.name: 1})):
            values = array.open()(0, 0, 1).real.ravel()
            found[array.name] = values[0] if values.size else None
    return found


def choose(
    source: Source,
    form: str,
    arrays: Sequence[Array],
    request: Request,
    attributes: Optional[dict[str, Any]] = None,
) -> Contents:
    """The samples are the largest array, but a complex one outranks a real one of like size."""
    if len(arrays) > MAX_ARRAYS:
        raise ValueError(f"{source.name} holds more than {MAX_ARRAYS} arrays")
    arrays = [array for array in arrays if array.dtype.kind in "iufc"]
    candidates = [array for array in _with_pairs(arrays) if array.size > 1]
    candidates.sort(key=lambda array: -array.size * (100 if array.dtype.kind == "c" else 1))
    names = ", ".join(f"{array.name:.60}" for array in candidates[:8])
    if not candidates:
        raise ValueError(f"{source.name} holds no samples: it has no array of numbers")
    named = [array for array in candidates if request.dataset in (None, array.name)]
    if not named:
        raise ValueError(f"{source.name} has no array {request.dataset}; it has {names}")
    if len(candidates) > 1 and request.dataset is None:
        request.note(
            f"{source.name} has the arrays {names}. The first is read; --dataset names another."
        )
    rate, frequency = rate_and_frequency({**_scalars(arrays), **(attributes or {})})
    return Contents(form, _ArrayReader(source, named[0], request), rate, frequency)
