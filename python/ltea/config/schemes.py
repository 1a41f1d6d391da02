"""A user's own schemes. Each is checked when it is made, and again with the rest of its Cell."""

from __future__ import annotations

import dataclasses
import re
from typing import Any, Callable, Optional, Sequence, Union

from .. import _native
from .values import (
    as_given,
    blamed_on,
    fault,
    placed_like,
    to_bool,
    to_choice,
    to_complex,
    to_int,
    to_text,
    to_tuple,
    where,
)

__all__ = [
    "Part",
    "PilotLayout",
    "PilotRow",
    "PilotTable",
    "ExplicitSignalling",
    "PucchStructure",
    "PucchScheme",
    "LayerMapping",
]

Matrix = Sequence[Sequence[complex]]
MAX_ROWS = 128
FORMS = ("first_and_count", "each_layer", "first_only")
Converter = Callable[[str, Any], Any]


@dataclasses.dataclass(frozen=True)
class Part:
    def _convert(self, **converters: Converter) -> None:
        for name, convert in converters.items():
            object.__setattr__(self, name, convert(name, getattr(self, name)))

    def _keep_places(self, given: Any) -> None:
        object.__setattr__(self, "_places", [placed_like(entry, "") for entry in given])

    def place(self, index: int) -> Any:
        """Where in its file a row was."""
        return getattr(self, "_places", {})[index]


def _added(default: Any) -> Any:
    """A field that stored schemes lack while it has its default, so that their digests hold."""
    return dataclasses.field(default=default, metadata={"added": True})


def _name(name: str, value: Any) -> str:
    return to_text(name, value).lower()


def _integers(length: Optional[int] = None) -> Converter:
    return lambda name, value: to_tuple(name, value, to_int, length)


def _square(name: str, value: Any, size: int) -> Matrix:
    return to_tuple(
        name, value, lambda _, row: to_tuple(f"a row of {name}", row, to_complex, size), size
    )


def _groups(name: str, value: Any) -> str:
    letters = "".join(to_tuple(name, value, to_text)).upper().replace("+", "")
    if not re.fullmatch("[A-D]+", letters):
        raise fault(value, f"{name} is {letters[:20]!r}; it must be A, B or AB")
    return "".join(sorted(set(letters)))


def _pilots(name: str, value: Any) -> tuple[int, ...]:
    """Such as [1, 2], 'P1 P2' or 'P1..P4'."""
    pilots: list[int] = []
    for word in to_tuple(name, value, to_text):
        if not (found := re.fullmatch(r"P?([1-8])(?:[.,]0+)?(?:(?:\.\.|-)P?([1-8]))?", word, re.I)):
            raise fault(value, f"a pilot is {word[:20]!r}; it must be P1 to P8")
        first, last = int(found[1]), int(found[2] or found[1])
        if last < first:
            raise fault(value, f"the pilots {word} run downward; list them one by one")
        pilots += range(first, last + 1)
    if not 1 <= len(pilots) <= 8:
        raise fault(value, f"there are {len(pilots)} pilots; a row must have 1 to 8")
    return tuple(pilots)


def _mode(name: str, value: Any) -> str:
    words = set(re.findall(r"\w+", " ".join(to_tuple(name, value, to_text)).upper())) - {"OR"}
    if not words or words - {"SU", "MU"}:
        raise fault(value, f"{name} is {value!r:.40}; it must be SU, MU or both")
    return " ".join(sorted(words, reverse=True))


@dataclasses.dataclass(frozen=True)
class PilotLayout(Part):
    """The DM-RS of a PRB: two CDM groups, and four OCCs that make four ports of each."""

    covers: Matrix = ((1, 1, 1, 1), (1, -1, 1, -1), (1, 1, -1, -1), (1, -1, -1, 1))
    """The OCCs of P1 and P3, of P2 and P4, of P5 and P7, and of P6 and P8."""
    subcarriers: Sequence[Sequence[int]] = ((1, 6, 11), (0, 5, 10))
    """Of CDM groups A and B."""
    symbols: Sequence[int] = (5, 6, 12, 13)
    """Two in each slot."""
    alternate: bool = False
    """The OCCs run backwards on every other DM-RS subcarrier, as in LTE."""

    def __post_init__(self) -> None:
        given = to_tuple("covers", self.covers, as_given)
        self._convert(
            covers=lambda name, value: _square(name, value, 4),
            subcarriers=lambda name, value: to_tuple(name, value, _integers(3), 2),
            symbols=_integers(4),
            alternate=to_bool,
        )
        for number, cover in enumerate(self.covers):
            if not any(cover):
                raise fault(given[number], f"OCC {number + 1} is all zero")
        try:
            _native.check_pilot_layout(self)
        except ValueError as error:
            if not (pair := re.match(r"P(\d) and P(\d)", str(error))):
                raise
            first, second = ("1256".index(pilot) for pilot in pair.groups())
            rule = f"OCC {second + 1} is not orthogonal to OCC {first + 1}"
            raise fault(given[second], rule) from None


@dataclasses.dataclass(frozen=True)
class PilotRow(Part):
    """What one index of a joint table tells a UE."""

    pilots: Sequence[int]
    """The DM-RS port of each layer, 1 to 8 for P1 to P8."""
    groups: str
    """The CDM groups whose REs carry no data."""
    occ: int
    """The OCC length, 2 or 4."""
    mode: str = "SU"
    """Or 'MU', or 'SU MU'."""
    n_scid: int = 0
    codewords: int = 0
    """The count that the index is for; 0 is any."""

    def __post_init__(self) -> None:
        self._convert(
            pilots=_pilots, groups=_groups, occ=to_int, mode=_mode, n_scid=to_int, codewords=to_int
        )
        if self.occ not in (2, 4):
            raise ValueError(f"occ is {self.occ}; it must be 2 or 4")
        if "MU" in self.mode and len(self.pilots) > 2:
            raise ValueError(f"an MU row has {len(self.pilots)} layers; it must have 1 or 2")

    def means_the_same_as(self, other: PilotRow) -> bool:
        modes_meet = set(self.mode.split()) & set(other.mode.split())
        counts_meet = 0 in (self.codewords, other.codewords) or self.codewords == other.codewords
        rest = dataclasses.replace(other, mode=self.mode, codewords=self.codewords)
        return bool(modes_meet) and counts_meet and rest == self


def _as_row(row: Any) -> Optional[PilotRow]:
    return row if row is None or isinstance(row, PilotRow) else PilotRow(*row)


@dataclasses.dataclass(frozen=True)
class PilotTable(Part):
    """Joint signalling. A row's place is its index, and None reserves one."""

    rows: Sequence[Optional[PilotRow]]
    name: str = dataclasses.field(default="own", compare=False)

    def __post_init__(self) -> None:
        given = tuple(self.rows)
        if not any(given) or len(given) > MAX_ROWS:
            raise ValueError(
                f"the pilot table has {sum(map(bool, given))} rows; it must have 1 to {MAX_ROWS}"
            )
        self._keep_places(given)
        rows = [_as_row(row) for row in given]
        object.__setattr__(self, "rows", tuple(rows))
        object.__setattr__(self, "name", self.name.encode("ascii", "replace").decode())
        for index, row in enumerate(rows):
            for lower, other in enumerate(rows[:index]):
                if row and other and row.means_the_same_as(other):
                    rule = f"indices {lower} and {index} mean the same; a table must be one-to-one"
                    raise fault(given[index], rule)
        try:
            _native.check_pilot_table(self)
        except ValueError as error:
            raise self.blame(error) from None

    def blame(self, error: ValueError) -> ValueError:
        """Adds the file and the line to a fault that names an index."""
        found = re.match(r"index (\d+) of pilot table", str(error))
        return fault(self.place(int(found[1])), str(error)) if found else error


@dataclasses.dataclass(frozen=True)
class ExplicitSignalling(Part):
    """In place of a table, the pilot index holds fields."""

    form: str = "first_and_count"
    """Or 'each_layer', a DM-RS port for each, or 'first_only', with the preset count `layers`."""
    with_use: bool = True
    """The index also tells the CDM groups and OCC length; else `groups` and `occ` do."""
    with_cover: bool = False
    """It also tells the first layer's OCC, and the other layers' OCCs move along."""
    groups: str = "AB"
    occ: int = 4
    layers: int = 1
    with_scid: bool = _added(False)
    """The index also has n_SCID, for non-orthogonal MU."""

    def __post_init__(self) -> None:
        self._convert(
            form=lambda name, value: to_choice(name, value, FORMS),
            with_use=to_bool,
            with_cover=to_bool,
            groups=_groups,
            occ=to_int,
            layers=to_int,
            with_scid=to_bool,
        )
        # Which CDM groups exist is for the cell's layout to say.
        _native.check_pilot_table(
            self if self.groups == "AB" else dataclasses.replace(self, groups="AB")
        )


@dataclasses.dataclass(frozen=True)
class PucchStructure(Part):
    """One PUCCH slot of M DM-RS and L data symbols."""

    pilots: Sequence[int]
    """The DM-RS symbols, from 0. The others carry data."""
    symbols: int = 7
    """M + L."""
    pilot_cover: Union[str, Matrix] = "dft"
    data_cover: Union[str, Matrix] = "dft"
    """The OCCs of ACK: 'dft', 'walsh', or orthogonal rows with entries of magnitude 1."""

    def __post_init__(self) -> None:
        given = {"pilot_cover": self.pilot_cover, "data_cover": self.data_cover}
        self._convert(pilots=_integers(), symbols=to_int)
        if len(set(self.pilots)) < len(self.pilots):
            raise ValueError("a pilot symbol is listed twice")

        sizes = {"pilot_cover": len(self.pilots), "data_cover": self.symbols - len(self.pilots)}
        for name, occs in given.items():
            made = _name(name, occs) if isinstance(occs, str) else _square(name, occs, sizes[name])
            object.__setattr__(self, name, made)
        try:
            PucchScheme(ack=self)
        except ValueError as error:
            row = re.match(r"row (\d) of (\w+)", str(error))
            raise fault(row and given[row[2]][int(row[1]) - 1], str(error)) from None


@dataclasses.dataclass(frozen=True)
class PucchScheme(Part):
    """How the UEs of a cell send ACK and CQI. The defaults are LTE's."""

    ack: Union[str, PucchStructure] = "lte"
    """Or 'ack18', 'ack12' or 'ack18_extended'."""
    cqi: Union[str, PucchStructure] = "lte"
    """Or 'cqi_spaced', 'cqi_spaced_2', 'cqi_spaced_3', 'cqi_two_pilots', 'cqi_one_pilot' or
    'cqi_one_pilot_3'."""
    shifts: int = 6
    """In use in a PRB, unless both structures are LTE's."""
    base: Union[str, Sequence[complex]] = "lte"
    """Or 'zadoff_chu', or 12 values of magnitude 1 with zero autocorrelation."""
    root: int = 1
    """Of the Zadoff-Chu sequence: 1, 5, 7 or 11."""
    hopping: str = "symbol"
    """Of the shift: by 'symbol', by 'slot', or 'none'."""
    joint: bool = False
    """ACK bits are coded with the CQI, as they always are where a slot has one DM-RS symbol."""
    dft_spread: bool = False
    """The sequence passes a 12-point DFT."""

    def __post_init__(self) -> None:
        base = self.base

        def structure(name: str, value: Any) -> Any:
            return value if isinstance(value, PucchStructure) else _name(name, value)

        self._convert(
            ack=structure,
            cqi=structure,
            shifts=to_int,
            base=lambda name, value: to_choice(name, value, ("lte", "zadoff_chu"))
            if isinstance(value, str)
            else to_tuple(name, value, to_complex, 12),
            root=to_int,
            hopping=lambda name, value: to_choice(name, value, ("symbol", "slot", "none")),
            joint=to_bool,
            dft_spread=to_bool,
        )
        try:
            _native.check_pucch_scheme(self)
        except ValueError as error:
            raise fault(base if "base" in str(error) else None, str(error)) from None


def _splits(name: str, value: Any, places: dict[int, Any]) -> tuple[str, ...]:
    """In order of their layer counts. `places` learns where in its file each one was."""
    splits: dict[int, str] = {}
    for entry in to_tuple(name, [value] if isinstance(value, str) else value, as_given):
        text = re.sub(r"\s|^=", "", to_text(name, entry))
        layers = sum(map(int, text[::2])) if re.fullmatch(r"[1-8](\+[1-8])*", text) else 0
        if not 1 <= layers <= 8:
            rule = f"a split is {text[:40]!r}; it must be such as 3+1, and 1 to 8 in all"
            raise fault(entry, rule)
        if layers in splits:
            raise fault(entry, f"{name} has two splits of {layers} layers; it must be one-to-one")
        splits[layers], places[layers] = text, entry if where(entry) else None
    return tuple(splits[layers] for layers in sorted(splits))


@dataclasses.dataclass(frozen=True)
class LayerMapping(Part):
    """Splits such as '3+1', each for the layer count that it adds up to. Others stay usual."""

    data: Sequence[str] = ()
    """In place of LTE's mapping, number 1."""
    report: Sequence[str] = ()
    """In place of a CQI for each layer, number 2."""
    tables: Sequence[Sequence[str]] = _added(())
    """Up to eight further mappings, numbered from 3. Where one has no split, it is LTE's."""
    data_in_dci: Sequence[int] = _added(())
    """The numbers of 2 to 8 mappings, among which each DCI 2C names that of its data."""
    report_in_dci: Sequence[int] = _added(())
    """Likewise for the UE's reports."""

    def __post_init__(self) -> None:
        places: dict[int, Any] = {}

        def splits(name: str, value: Any) -> tuple[str, ...]:
            return _splits(name, value, places)

        self._convert(
            data=splits,
            report=splits,
            tables=lambda name, value: to_tuple(name, value, lambda _, t: splits("a table", t)),
            data_in_dci=_integers(),
            report_in_dci=_integers(),
        )
        try:
            _native.check_layer_mapping(self)
        except ValueError as error:
            found = re.match(r"the mapping of (\d)", str(error))
            with blamed_on(found and places.get(int(found[1]))):
                raise
