"""The sample type that bytes look like.

Floats are known by their exponents, which lie close together. Of the integer types the right one
makes the data shortest, if I and Q are each coded as Gaussian noise: any other reading mixes sign
bits and low bits into the high ones, and so spreads the values.
"""

import itertools
import math
from typing import Any, Optional

import numpy as np
import numpy.typing as npt

from . import sample_types
from .contents import Interleaved
from .sources import KEPT_BYTES

__all__ = ["recognise", "likely_type", "KNOWN"]

_FLOATS = ("cf64", "cf64_be", "cf32", "cf32_be")
_INTEGERS = (
    "ci8",
    "cu8",
    "ci16",
    "ci16_be",
    "cu16",
    "cu16_be",
    "ci32",
    "ci32_be",
    "cu32",
    "cu32_be",
)
KNOWN = _FLOATS + _INTEGERS
_BLOCK, _BLOCKS = 1 << 14, 8
_LEAST_BYTES = 1024
_MARGIN = 0.05
"""Bits a byte by which one type must beat another."""


def _exponent_spread(values: npt.NDArray[Any]) -> float:
    """Between the quartiles, in octaves. It is infinite for what no receiver gives."""
    with np.errstate(invalid="ignore"):
        used = np.abs(values[values != 0].astype(np.float64))
        sane = used[(used > 1e-20) & (used < 1e12)]
    if len(sane) <= 0.95 * len(used):
        return math.inf
    low, high = np.percentile(np.log2(sane), [25, 75])
    return float(high - low)


def _bits_a_byte(values: npt.NDArray[Any]) -> float:
    bits = 0.0
    for part in values.astype(np.int64).reshape(-1, 2).T:
        # A converter's few bits may stand at the top of a wider word.
        step = max(1, int(np.gcd.reduce(part - part[0])))
        bits += 0.5 * math.log2(1 + 2 * math.pi * math.e * float(np.var(part / step)))
    return bits / (2 * values.itemsize)


def _biases(data: bytes, kind: str) -> tuple[float, ...]:
    """The DC of I and of Q over their deviation."""
    values = sample_types.parts(data, kind).reshape(-1, 2) - float(sample_types.TYPES[kind][2])
    return tuple(abs(part.mean()) / part.std() if np.ptp(part) else math.inf for part in values.T)


def _by_rails(data: bytes) -> Optional[str]:
    """Clipped bytes fill their whole range, but pile up at the two ends of their type."""
    counts = np.bincount(np.frombuffer(data, np.uint8), minlength=256)
    piled = [
        kind
        for kind, lowest in (("cu8", 0), ("ci8", 128))
        if min(counts[lowest], counts[lowest - 1])
        > 5 * (np.median(np.roll(counts, 8 - lowest)[:16]) + 10)
    ]
    return piled[0] if len(piled) == 1 else None


def recognise(data: bytes, stated: Optional[str] = None) -> Optional[str]:
    """None where the data do not decide. A `stated` type stays unless another is far better."""
    data = data[: len(data) // 16 * 16]
    if len(data) < _LEAST_BYTES:
        return None
    spreads = {kind: _exponent_spread(sample_types.parts(data, kind)) for kind in _FLOATS}
    # A double that holds few bits also reads as a float and a zero.
    for double, low_half in (("cf64", 0), ("cf64_be", 1)):
        if spreads[double] < 4 and not np.frombuffer(data, "<u4")[low_half::2].any():
            return double
    best = min(spreads, key=spreads.__getitem__)
    if spreads[best] < math.inf:
        return stated if spreads.get(stated or "", math.inf) <= spreads[best] + 1 else best
    costs = {kind: _bits_a_byte(sample_types.parts(data, kind)) for kind in _INTEGERS}
    least = min(costs.values())
    close = [kind for kind in _INTEGERS if costs[kind] < least + _MARGIN]
    if least > 8:
        return _by_rails(data) or (stated if stated in close else None)
    # Samples with few bits are as short in several readings. The wrong ones have an I or a Q that
    # never changes, or a large DC. But Q may truly be absent.
    biases = {kind: _biases(data, kind) for kind in close}
    best = min(close, key=lambda kind: max(biases[kind]))
    return stated if stated in close and biases[stated][0] <= 2 * max(biases[best]) + 1 else best


def likely_type(reader: Interleaved, stated: Optional[str] = None) -> Optional[str]:
    """By the start of the samples, passing over what is silent."""
    blocks = itertools.islice(reader.blocks(0, _BLOCK), KEPT_BYTES // 2 // _BLOCK)
    lively = (data[: len(data) // 16 * 16] for data, _ in blocks if data[16:] != data[:-16])
    return recognise(b"".join(itertools.islice(lively, _BLOCKS)), stated)
