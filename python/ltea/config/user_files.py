"""Reading the YAML and CSV files that users write, however their editor saved them.

Every scalar is read as text that remembers its line, and `values` gives it the type that is wanted.
So YAML's own guesses, such as `no` for False or `010` for 8, never apply, and no tag is obeyed.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path
from typing import Any, Iterator

import yaml

__all__ = ["Text", "Items", "Entries", "read_text", "key_of", "read_yaml", "read_csv", "records"]

MAX_BYTES = 1 << 20
MAX_DEPTH = 16
MAX_VALUES = 100_000
REMARKS = ("comment", "description", "note", "remark")
"""Columns that are skipped. Any other unknown one may be a misspelling, and is refused."""


class Text(str):
    where = ""


class Items(list[Any]):
    where = ""


class Entries(dict[str, Any]):
    where = ""


def _placed(value: Any, path: Path, line: int) -> Any:
    value.where = f"{path}, line {line}"
    return value


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 4 * data.count(0) > len(data):  # UTF-16 without a mark: ASCII has a zero in each character
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "utf-8"


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is larger than 1 MiB")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # All that has a meaning is ASCII, so a wrong code page can only garble a title.
        text = data.decode("cp1252", "replace")
    text = re.sub("[\ufeff\u200b]|\x1a\\s*$", "", text).replace("\u2212", "-").replace("\xa0", " ")
    text = re.sub("\r\n?", "\n", text)
    if re.search("[\x00-\x08\x0b\x0e-\x1f]", text):
        raise ValueError(f"{path} is not a text file; save it as YAML or CSV")
    if not text.strip():
        raise ValueError(f"{path} is empty")
    return text


def key_of(text: str) -> str:
    """Keys and column names are the same in any letter case, and with spaces or hyphens."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", text).strip().lower())


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.path, self.events = path, events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def fail(self, event: Any, rule: str) -> ValueError:
        return ValueError(f"{self.path}, line {event.start_mark.line + 1}: {rule}")

    def build(self, event: Any, depth: int) -> Any:
        before = self.values
        self.values += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fail(event, f"there is no anchor {event.anchor!r} before this")
            value, size = self.anchors[event.anchor]
            self.values += size
        if depth > MAX_DEPTH or self.values > MAX_VALUES:
            raise self.fail(event, f"a file holds at most {MAX_VALUES} values, {MAX_DEPTH} deep")
        if isinstance(event, yaml.AliasEvent):
            return value
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":seq", ":map")):
            raise self.fail(event, f"the tag {event.tag[:60]} is not allowed")
        value = self.content(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def content(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            if not event.style and event.value.lower() in ("", "~", "null"):
                return None
            return _placed(Text(" ".join(event.value.split())), self.path, line)
        children = []
        while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
            children.append(self.build(child, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return _placed(Items(children), self.path, line)
        merged, own = Entries(), Entries()
        for key, value in zip(children[::2], children[1::2]):
            if not isinstance(key, Text):
                raise self.fail(event, "a key must be a word")
            if key == "<<" and isinstance(value, Entries):
                merged.update(value)
            elif key in own:
                raise ValueError(f"{key.where}: {key} is given twice")
            else:
                own[key] = value
        return _placed(Entries({**merged, **own}), self.path, line)


def read_yaml(path: Path) -> Any:
    """Text, Items, Entries and None. JSON is YAML too."""
    text = read_text(path)
    if text.lstrip().startswith("{") or not re.search(r"^ +\S", text, re.MULTILINE):
        text = text.expandtabs(4)  # where spaces indent as well, a tab's width is unclear
    try:
        events = yaml.parse(
            re.sub(r"(?<=\S)[ \t]+$|^[ \t]+$", "", text, flags=re.M), yaml.SafeLoader
        )
        builder = _Builder(path, events)
        documents = [
            builder.build(next(events), 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise ValueError(
            f"{where}: not valid YAML: {getattr(error, 'problem', 'a bad character')}"
        ) from None
    documents = [document for document in documents if document is not None]
    if len(documents) != 1:
        raise ValueError(f"{path} has {len(documents)} YAML documents; it must have one")
    return documents[0]


def read_csv(path: Path) -> list[Items]:
    """The rows that hold anything, without comments, and without empty cells at their ends."""
    text = read_text(path)
    lines = [line for line in text.split("\n") if not line.lstrip().startswith("#")]
    if hint := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        # Commas come last, because with another delimiter they may be decimal signs.
        unquoted = [re.sub('"[^"]*"', "", line) for line in lines]
        delimiter = max("\t;|,", key=lambda sign: sum(sign in line for line in unquoted))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            row = Items(
                _placed(Text(" ".join(cell.split())), path, reader.line_num) for cell in cells
            )
            while row and not row[-1]:
                row.pop()
            if row and not row[0].startswith("#"):
                rows.append(_placed(row, path, reader.line_num))
    except csv.Error as error:
        raise ValueError(f"{path}, line {reader.line_num}: not valid CSV: {error}") from None
    if not rows:
        raise ValueError(f"{path} has no rows")
    return rows


def records(rows: list[Items], *columns: str) -> list[Entries]:
    """The rows below the first that names one of these columns, by column. Titles may lie above."""
    start = next((i for i, row in enumerate(rows) if {*map(key_of, row)} & {*columns}), None)
    if start is None:
        raise ValueError(f"{rows[0].where}: no header has a column named {' or '.join(columns)}")
    header, found = rows[start], []
    names = [key_of(name) for name in header if name]
    if len(set(names)) < len(names):
        raise ValueError(f"{header.where}: a column is named twice")
    for row in rows[start + 1 :]:
        if len(row) > len(header) or any(cell and not name for name, cell in zip(header, row)):
            raise ValueError(f"{row.where}: a value lies in a column that has no name")
        cells = [(name, cell) for name, cell in zip(header, row) if cell]
        found.append(Entries(pair for pair in cells if key_of(pair[0]).rstrip("s") not in REMARKS))
        found[-1].where = row.where
    return found
