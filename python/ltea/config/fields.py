"""What all descriptions share: their fields' types, their check, and their form in a tag."""

from __future__ import annotations

import dataclasses
import operator
from typing import Any, Iterable, Mapping, Sequence, TypeVar, Union

import numpy as np
import pmt

from . import scheme_files

__all__ = ["PerCodeword", "PerFrame", "from_fields"]

PerCodeword = Union[int, Sequence[int]]
PerFrame = Union[Sequence[int], Sequence[Sequence[int]]]
Tagged = TypeVar("Tagged", bound="_Tagged")


def _integer(name: str, value: Any) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} is {value!r}; it must be an integer") from None
    if abs(number) >= 2**31:
        raise ValueError(f"{name} is {number}; it must fit in 32 bits")
    return number


def _per_frame(name: str, value: Any) -> tuple[tuple[int, ...], ...]:
    """A sorted tuple of subframes for each frame of the shortest period."""
    if not isinstance(value, Iterable) or isinstance(value, str):
        raise ValueError(f"{name} is {value!r}; it must be a list of subframes, or of such lists")
    given = list(value)
    lists = given if all(isinstance(entry, Iterable) for entry in given) else [given]
    frames = [sorted({_integer(f"an entry of {name}", n) for n in frame}) for frame in lists]
    while frames and frames[: len(frames) // 2] * 2 == frames:
        frames = frames[: len(frames) // 2]
    return tuple(map(tuple, frames)) if any(frames) else ()


def _normalise(config: Any) -> None:
    """Brings each field to its annotated type, so that equal descriptions compare equal."""
    for field in dataclasses.fields(config):
        name, value, kind = field.name, getattr(config, field.name), str(field.type)
        if value is None and kind.startswith("Optional"):
            continue
        if name in scheme_files.SECTIONS:
            value = scheme_files.resolve(name, value)
        elif kind == "str":
            value = str(value)
        elif kind == "bool":
            if value not in (False, True):
                raise ValueError(f"{name} is {value!r}; it must be True or False")
            value = bool(value)
        elif "float" in kind:
            value = float(value)
        elif "tuple[int, int]" in kind:
            value = tuple(
                (_integer(name, first), _integer(name, second)) for first, second in value
            )
        elif kind == "PerFrame":
            value = _per_frame(name, value)
        elif "complex" in kind:
            value = tuple(np.asarray(value, dtype=complex).ravel().tolist())
        elif kind in ("int", "Optional[int]") or kind == "PerCodeword" and np.isscalar(value):
            value = _integer(name, value)
        elif isinstance(value, Iterable):
            value = tuple(_integer(f"an entry of {name}", entry) for entry in value)
        else:
            raise ValueError(f"{name} is {value!r}; it must be a list of integers")
        object.__setattr__(config, name, value)


def from_fields(kind: Any, values: Mapping[str, Any]) -> Any:
    """A description or a scheme from those values that bear the name of one of its fields.

    A variable block of GRC passes all its parameters, so that it need not list them again.
    """
    return kind(**{f.name: values[f.name] for f in dataclasses.fields(kind) if f.name in values})


class _Description:
    __slots__ = ("_converted",)  # the bindings keep the C structure here
    _check: Any

    def __post_init__(self) -> None:
        _normalise(self)
        self._check(self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


class _Tagged(_Description):
    def to_pmt(self) -> Any:
        """The dictionary that stands for this grant in a subframe tag or a plan."""
        fields = {name: value for name, value in vars(self).items() if value is not None}
        # PMT tuples hold at most ten entries.
        return pmt.to_pmt({k: list(v) if isinstance(v, tuple) else v for k, v in fields.items()})

    @classmethod
    def from_pmt(cls: type[Tagged], dictionary: Any) -> Tagged:
        """Where an integer is None in Python, the blocks have -1."""
        optional = [f.name for f in dataclasses.fields(cls) if str(f.type) == "Optional[int]"]
        fields = pmt.to_python(dictionary).items()
        return cls(**{k: v for k, v in fields if k not in optional or v != -1})
