"""Schemes from files and from plain Python values, and back to plain values."""

import dataclasses
import os
from pathlib import Path
from typing import Any, Callable, Mapping, Optional

from .. import _native
from . import user_files
from .schemes import (
    FORMS,
    MAX_ROWS,
    ExplicitSignalling,
    LayerMapping,
    Part,
    PilotLayout,
    PilotRow,
    PilotTable,
    PucchScheme,
    PucchStructure,
)
from .values import (
    as_given,
    blamed_on,
    check_version,
    fault,
    to_complex,
    to_entries,
    to_int,
    to_tuple,
    where,
)

__all__ = ["is_file", "read_sections", "resolve", "sections_of", "plain"]

VERSION = 1
YAML_ENDINGS = (".yaml", ".yml", ".json")
CSV_ENDINGS = (".csv", ".tsv", ".txt")


def _names(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _make(kind: type, name: str, value: Any, **converters: Callable[[Any], Any]) -> Any:
    needed = [f.name for f in dataclasses.fields(kind) if f.default is dataclasses.MISSING]
    entries = to_entries(name, value, _names(kind), needed)
    with blamed_on(value):
        converted = {key: converters[key](entries[key]) for key in converters if key in entries}
        part = kind(**{**entries, **converted})
    object.__setattr__(part, "where", where(value))
    return part


def _layout(value: Any) -> PilotLayout:
    if not isinstance(value, Mapping):
        value, covers = user_files.Entries(covers=value), value
        value.where = where(covers)
    layout: PilotLayout = _make(PilotLayout, "pilot_layout", value)
    return layout


def _listed_row(table: Any, given: Any) -> Optional[PilotRow]:
    """A row that is given as an object, or as the list of its fields."""
    if given is None or isinstance(given, PilotRow):
        return given
    with blamed_on(given):
        if not isinstance(given, (list, tuple)) or not 3 <= len(given) <= 6:
            raise fault(table, "a row must give its pilots, groups and occ")
        row = PilotRow(*given)
    object.__setattr__(row, "where", where(given))
    return row


def _table(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _make(ExplicitSignalling, "explicit signalling", value)
    rows: dict[int, Optional[PilotRow]] = {}
    for place, given in enumerate(to_tuple("pilot_table", value, as_given)):
        if not isinstance(given, Mapping):
            rows[place] = _listed_row(value, given)
            continue
        entries = user_files.Entries(to_entries("a row", given, ["index", *_names(PilotRow)]))
        entries.where = where(given)
        index = to_int("index", entries.pop("index", place))
        if not 0 <= index < MAX_ROWS:
            raise fault(given, f"index is {index}; it must be 0 to {MAX_ROWS - 1}")
        if index in rows:
            raise fault(given, f"index {index} is given twice; a table must be one-to-one")
        rows[index] = _make(PilotRow, "a row", entries) if entries else None
    with blamed_on(value):
        return PilotTable([rows.get(index) for index in range(max(rows, default=0) + 1)])


def _pucch(value: Any) -> Any:
    def structure(given: Any) -> Any:
        made = isinstance(given, (str, Part))
        return given if made else _make(PucchStructure, "a structure", given)

    return _make(PucchScheme, "pucch_scheme", value, ack=structure, cqi=structure)


def _mapping(value: Any) -> Any:
    splits = value if isinstance(value, Mapping) else {"data": value}
    return _make(LayerMapping, "layer_mapping", splits)


SECTIONS: dict[str, tuple[Callable[[Any], Any], tuple[type, ...]]] = {
    "pilot_layout": (_layout, (PilotLayout,)),
    "pilot_table": (_table, (PilotTable, ExplicitSignalling)),
    "pucch_scheme": (_pucch, (PucchScheme,)),
    "layer_mapping": (_mapping, (LayerMapping,)),
}
"""The fields of Cell that hold a scheme, with the reader and the types of each."""


def _is_number(text: str) -> bool:
    try:
        to_complex("", text)
    except ValueError:
        return False
    return True


def _csv_splits(records: list[user_files.Entries]) -> dict[str, list[str]]:
    splits: dict[str, list[str]] = {"data": [], "report": []}
    for record in records:
        row = to_entries("a row", record, ("layers", *splits))
        for key in splits.keys() & row.keys():
            split, layers = row[key], row.get("layers")
            total = sum(int(digit) for digit in split if digit in "0123456789")
            if layers is not None and total != to_int("layers", layers):
                raise fault(split, f"the split {split:.40} does not add up to {layers} layers")
            splits[key].append(split)
    return splits


def _csv_sections(path: Path) -> dict[str, Any]:
    """The header tells a signalling table from a layer mapping. A set of OCCs needs none."""
    rows = user_files.read_csv(path)
    columns = {user_files.key_of(cell) for row in rows for cell in row}
    found = user_files.Items()
    found.where = rows[0].where
    if columns & {"pilots", "groups", "occ"}:
        found += user_files.records(rows, "pilots", "groups", "occ")
        return {"pilot_table": found}
    if columns & {"data", "report"}:
        return {"layer_mapping": _csv_splits(user_files.records(rows, "data", "report"))}
    for cells in rows:
        if found or any(map(_is_number, cells)):
            if not _is_number(cells[0]):  # a label, such as c1
                del cells[:-4]
            found.append(cells)
    if not found:
        raise fault(rows[0], "this is no set of OCCs, and no header names pilots, data or report")
    return {"pilot_layout": found}


def is_file(value: Any) -> bool:
    named = isinstance(value, str) and value.lower().endswith(YAML_ENDINGS + CSV_ENDINGS)
    return named or isinstance(value, os.PathLike)


def read_sections(path: Path) -> dict[str, Any]:
    """The parts of a scheme file, by the field of Cell that each is for."""
    if path.suffix.lower() in CSV_ENDINGS:
        sections = _csv_sections(path)
    else:
        sections = to_entries("a scheme", user_files.read_yaml(path), ["version", *SECTIONS])
        check_version(sections.pop("version", VERSION), VERSION)
    if not sections:
        raise ValueError(f"{path} has none of {', '.join(SECTIONS)}")
    for value in sections.values():
        if is_file(value):
            raise fault(value, "a scheme file cannot name another file")
    return {name: resolve(name, value) for name, value in sections.items()}


def resolve(name: str, value: Any) -> Any:
    """A field of Cell as a preset's name or a scheme."""
    read, kinds = SECTIONS[name]
    if isinstance(value, kinds):
        return value
    if is_file(value):
        sections = read_sections(Path(value))
        if name not in sections:
            raise ValueError(f"{value} has no {name}, only {', '.join(sections)}")
        return sections[name]
    if isinstance(value, user_files.Text):
        preset = resolve(name, value.lower())
        with blamed_on(value):
            getattr(_native, f"check_{name}")(preset)
        return preset
    if isinstance(value, str):
        return ExplicitSignalling(value) if name == "pilot_table" and value in FORMS else value
    if isinstance(value, Part):
        raise ValueError(f"{name} is a {type(value).__name__}; it must be a {kinds[0].__name__}")
    return read(value)


def sections_of(part: Any) -> dict[str, Any]:
    """For a file, a dictionary of sections, or one scheme."""
    if isinstance(part, (str, os.PathLike)):
        return read_sections(Path(part)) if part else {}
    for name, (_, kinds) in SECTIONS.items():
        if isinstance(part, kinds):
            return {name: part}
    return to_entries("a scheme", part, SECTIONS)


def plain(value: Any) -> Any:
    """What JSON can hold, and `resolve` turns back into an equal scheme."""
    if isinstance(value, PilotTable):
        return plain(value.rows)
    if isinstance(value, Part):
        given = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {f.name: plain(v) for f, v in given if not f.metadata or v != f.default}
    if isinstance(value, tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, complex):
        return repr(value).strip("()") if value.imag else value.real
    return value
