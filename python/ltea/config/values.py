"""Values of a wanted type, from Python or a user's file. A fault names the file and the line."""

import cmath
import contextlib
import difflib
import numbers
import re
from typing import Any, Callable, Collection, Iterable, Iterator, Mapping, Optional, TypeVar

from .user_files import Text, key_of

__all__ = [
    "check_range",
    "check_choice",
    "check_version",
    "where",
    "fault",
    "blamed_on",
    "to_complex",
    "to_float",
    "to_int",
    "to_bool",
    "to_text",
    "to_choice",
    "placed_like",
    "as_given",
    "to_tuple",
    "to_entries",
]

T = TypeVar("T")
Number = TypeVar("Number", int, float)


def check_range(name: str, value: Number, low: int, high: int) -> Number:
    if not low <= value <= high:
        raise ValueError(f"{name} is {value}; it must be {low} to {high}")
    return value


def check_choice(name: str, value: str, options: Collection[str]) -> None:
    if value not in options:
        raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(options)}")


def where(value: Any) -> str:
    return str(getattr(value, "where", ""))


def fault(place: Any, rule: str) -> ValueError:
    return ValueError(f"{where(place)}: {rule}" if where(place) else rule)


@contextlib.contextmanager
def blamed_on(place: Any) -> Iterator[None]:
    """Adds the place to a fault that has none."""
    try:
        yield
    except ValueError as error:
        placed = re.search(r", line \d+: ", str(error))
        raise (error if placed else fault(place, str(error))) from None


def _wrong(name: str, value: Any, wanted: str) -> ValueError:
    shown = "empty" if value is None else repr(value)
    shown = shown if len(shown) < 60 else shown[:57] + "..."
    return fault(value, f"{name} is {shown}; it must be {wanted}")


def _digits(text: str) -> str:
    """A comma before exactly three digits could also part thousands, and is left to fail."""
    return re.sub(r"(?<=\d),(?=\d)(?!\d{3}(?!\d))|(?<=(?<!\d)0),(?=\d)", ".", text)


def to_complex(name: str, value: Any) -> complex:
    """Text may end in j or i, as in -j or 0.5+0.5i."""
    try:
        text = isinstance(value, str) and _digits(value).replace(" ", "").lower()
        number = complex(re.sub("i$", "j", text) if text else value)
    except (TypeError, ValueError, OverflowError):
        raise _wrong(name, value, "a number, such as 1, -j or 0.5+0.5j") from None
    if not cmath.isfinite(number):
        raise _wrong(name, value, "finite")
    return number


def to_float(name: str, value: Any) -> float:
    try:
        number = float(_digits(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = cmath.nan
    if not cmath.isfinite(number) or isinstance(value, bool):
        raise _wrong(name, value, "a number")
    return number


def to_int(name: str, value: Any, limit: int = 2**31) -> int:
    """Spreadsheets write 2 as 2.0."""
    try:
        hexadecimal = isinstance(value, str) and value.lower().startswith("0x")
        number = int(value, 16) if hexadecimal else to_float(name, value)
    except ValueError:
        number = 0.5
    if number != int(number):
        raise _wrong(name, value, "an integer")
    if abs(number) >= limit:
        raise _wrong(name, value, f"smaller than {limit}")
    return int(number)


def check_version(given: Any, version: int) -> None:
    if to_int("version", given) != version:
        raise fault(given, f"version is {given}; this release reads version {version}")


def to_bool(name: str, value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise _wrong(name, value, "true or false")
    return word in ("true", "yes", "on", "1")


def to_text(name: str, value: Any) -> str:
    if not isinstance(value, (str, numbers.Number)):
        raise _wrong(name, value, "a word")
    return "".join(str(value))  # plain text, without its place


def to_choice(name: str, value: Any, options: Collection[str]) -> str:
    for option in options:
        if key_of(option) == key_of(to_text(name, value)):
            return option
    raise _wrong(name, value, f"one of {', '.join(options)}")


def placed_like(source: Any, text: str) -> Text:
    result = Text(text)
    result.where = where(source)
    return result


def as_given(name: str, value: Any) -> Any:
    return value


def to_tuple(
    name: str, value: Any, convert: Callable[[str, Any], T], length: Optional[int] = None
) -> tuple[T, ...]:
    """A list, or text with spaces or commas between its entries."""
    entries: list[Any]
    if isinstance(value, str):
        entries = [placed_like(value, word) for word in re.findall(r"[^\s,;]+", value)]
    elif isinstance(value, Iterable) and not isinstance(value, Mapping):
        entries = list(value)
    else:
        entries = [] if value is None else [value]
    if length is not None and len(entries) != length:
        raise fault(value, f"{name} has {len(entries)} entries; it must have {length}")
    with blamed_on(value):
        return tuple(convert(f"an entry of {name}", entry) for entry in entries)


def to_entries(
    name: str, value: Any, known: Collection[str], needed: Collection[str] = ()
) -> dict[str, Any]:
    """A mapping with its keys as `known` spells them. Empty values are left out."""
    if not isinstance(value, Mapping):
        raise _wrong(name, value, f"a mapping with keys such as {', '.join(list(known)[:4])}")
    entries: dict[str, Any] = {}
    for given, entry in value.items():
        key = key_of(str(given))
        if key not in known:
            near = difflib.get_close_matches(key[:60], known, 1)
            advice = f"is {near[0]} meant?" if near else f"it has {', '.join(known)}"
            raise fault(given, f"{name} has no {given!s:.60}; {advice}")
        if key in entries:
            raise fault(given, f"{key} is given twice")
        entries[key] = entry
    for key in needed:
        if entries.get(key) is None:
            raise fault(value, f"{name} lacks {key}")
    return {key: entry for key, entry in entries.items() if entry is not None}
