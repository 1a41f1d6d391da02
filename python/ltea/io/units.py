"""Rates, frequencies and times as people type them."""

import argparse
import decimal
import re
from typing import Callable

__all__ = ["to_hertz", "to_seconds", "hertz", "seconds", "with_prefix"]

_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)"
_HERTZ = re.compile(_NUMBER + r"([kmg]?)(?:hz|sps|sa?/s|s|samples/s)?")
_SECONDS = re.compile(_NUMBER + r"(?:([mu]?)s)?")


def _value(text: str, spelling: "re.Pattern[str]", powers: dict[str, int], wanted: str) -> float:
    word = re.sub(r"[\s_']", "", text).lower().replace("\u2212", "-").replace("\xb5", "u")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3}){2,}(\.\d*)?[a-z/]*", word):
        word = word.replace(",", "")
    elif not re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", word):  # 1,920 could be either
        word = word.replace(",", ".")
    found = spelling.fullmatch(word) if len(word) < 40 else None
    if not found:
        raise ValueError(f"{text[:40]!r} is no {wanted}")
    return float(decimal.Decimal(found[1]).scaleb(powers.get(found[2], 0)))


def to_hertz(text: str) -> float:
    """1.92M, 1920 kHz, 1.92Msps and 1.92e6 are the same. No rate is in millihertz, so m is M."""
    return _value(text, _HERTZ, {"k": 3, "m": 6, "g": 9}, "number of Hz, such as 1.92M or 1.92e6")


def to_seconds(text: str) -> float:
    return _value(text, _SECONDS, {"m": -3, "u": -6}, "time, such as 0.08 or 80ms")


def _for_flag(convert: Callable[[str], float], text: str) -> float:
    try:
        return convert(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def hertz(text: str) -> float:
    """The `type` of a flag that takes a rate or a frequency."""
    return _for_flag(to_hertz, text)


def seconds(text: str) -> float:
    """The `type` of a flag that takes a time."""
    return _for_flag(to_seconds, text)


def with_prefix(value: float) -> str:
    """As `to_hertz` reads it back: 1920000 is 1.92M."""
    scale, prefix = (
        (1e6, "M") if abs(value) >= 1e6 else (1e3, "k") if abs(value) >= 1e3 else (1, "")
    )
    return f"{value / scale:.10g}{prefix}"
