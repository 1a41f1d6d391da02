"""How I and Q are stored. The names are SigMF's, and little-endian unless they end in _be."""

from typing import Any, Optional

import numpy as np
import numpy.typing as npt

__all__ = ["Samples", "TYPES", "type_named", "type_of_dtype", "width", "parts", "scaled", "decode"]

Samples = npt.NDArray[np.complex64]

_LITTLE_ENDIAN = {
    "cf32": ("<f4", 1.0, 0.0),
    "cf64": ("<f8", 1.0, 0.0),
    "cf16": ("<f2", 1.0, 0.0),
    "ci16": ("<i2", 2.0**15, 0.0),
    "ci32": ("<i4", 2.0**31, 0.0),
    "cu16": ("<u2", 2.0**15, 2.0**15 - 0.5),
    "cu32": ("<u4", 2.0**31, 2.0**31 - 0.5),
}
TYPES = {
    "ci8": ("i1", 128.0, 0.0),
    "cu8": ("u1", 128.0, 127.5),
    **_LITTLE_ENDIAN,
    **{f"{name}_be": (f">{t[0][1:]}", t[1], t[2]) for name, t in _LITTLE_ENDIAN.items()},
    "ci24": ("<i4", 2.0**31, 0.0),  # packed in three bytes, which `parts` widens
    "ci24_be": (">i4", 2.0**31, 0.0),
    "ci24_in_32": ("<i4", 2.0**23, 0.0),
}
"""The type of each part of a sample, its full scale and its zero."""

_OTHER_NAMES = {
    "cf32": "fc32 cfile complex complex64 f32 float32 32fc fc cfl",
    "cf64": "fc64 complex128 f64 float64 64fc",
    "ci16": "cs16 sc16 c16 s16 i16 int16 16sc sc16q11 complex32s",
    "ci32": "cs32 sc32 s32 i32 int32",
    "ci8": "cs8 sc8 c8 s8 i8 int8 8sc complex16s",
    "cu8": "uc8 u8 uint8 8uc complex16u",
    "cu16": "u16 uint16 complex32u",
}
"""Those of UHD, SoapySDR, GNU Radio, NumPy, inspectrum and Universal Radio Hacker."""
_ALIASES = {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}


def type_named(text: str) -> Optional[str]:
    """The key of TYPES for a name or an extension, however a program spells it."""
    word = text.strip().lower().lstrip(".").replace("-", "_")
    base = word[:-2].rstrip("_") if word.endswith(("le", "be")) and word != "cfile" else word
    name = _ALIASES.get(base, base)
    name += "_be" if word.endswith("be") and not name.endswith("8") else ""
    return name if name in TYPES else None


def type_of_dtype(dtype: "np.dtype[Any]") -> str:
    """The name for parts of a NumPy type, in whichever byte order."""
    bits = 8 * dtype.itemsize // (2 if dtype.kind == "c" else 1)
    return f"c{'f' if dtype.kind == 'c' else dtype.kind}{bits}"


def width(kind: str) -> int:
    """Of one complex sample, in bytes."""
    return 6 if kind in ("ci24", "ci24_be") else 2 * np.dtype(TYPES[kind][0]).itemsize


def parts(data: bytes, kind: str) -> npt.NDArray[Any]:
    """I and Q in turn, as they are stored."""
    if width(kind) != 6:
        return np.frombuffer(data, TYPES[kind][0])
    # Overlapping words, each with one byte of a neighbour at its low end.
    padded = data + b"\0" if kind.endswith("_be") else b"\0" + data
    return np.ndarray(len(data) // 3, TYPES[kind][0], padded, strides=(3,)) & np.int32(-256)


def scaled(values: npt.NDArray[Any], kind: str) -> npt.NDArray[np.float32]:
    """To a full scale of 1. A kind that has none, such as int64, keeps its values."""
    _, scale, zero = TYPES.get(kind, ("", 1.0, 0.0))
    with np.errstate(invalid="ignore", over="ignore"):  # the receiver deals with the infinite
        if zero:
            values = np.subtract(values, zero, dtype=np.float32 if scale < 2**24 else np.float64)
        result = values.astype(np.float32)
        if scale != 1:
            result *= np.float32(1 / scale)
    return result


def decode(data: bytes, kind: str) -> Samples:
    samples: Samples = scaled(parts(data, kind), kind).view(np.complex64)
    return samples
