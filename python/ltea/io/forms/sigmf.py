"""SigMF: recordings, non-conforming datasets and collections. Debian 12 has no library for it."""

import datetime
import json
import re
from typing import Any, Iterator, Optional

from . import sample_types
from .compression import unpacked
from .contents import Contents, Interleaved, Request, SideBySide, Span, check_antennas, to_number
from .sources import Source

__all__ = ["metadata_of", "read", "read_collection", "META", "DATA", "COLLECTION", "MAX_META_BYTES"]

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
MAX_META_BYTES = 64 << 20
_LEAST_GAP = 1e-3
"""Seconds. A smaller step in core:datetime is taken for the jitter of the host's clock."""


def _tidy(value: Any) -> Any:
    """The value that a field typed by hand stands for: ' LTE ' is 'lte', and '9' or 9.0 is 9."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value if "." in value else value.strip().lower()  # not a file's name
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _load(source: Source, key: str) -> dict[str, Any]:
    data = source.read(0, min(source.size or MAX_META_BYTES, MAX_META_BYTES) + 1)
    if len(data) > MAX_META_BYTES:
        raise ValueError(f"{source.name} is larger than 64 MiB")
    try:
        # What we read is ASCII, so a legacy code page can only garble a description.
        content = json.loads(data.decode(json.detect_encoding(data), "replace"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{source.name} is not valid JSON: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get(key), dict):
        raise ValueError(f"{source.name} has no '{key}' object")
    return content


def _whole(meta: Source, fields: dict[str, Any], key: str, default: int = 0) -> int:
    value = default if fields.get(key) is None else _tidy(fields[key])
    if not isinstance(value, int) or not 0 <= value < 1 << 64:
        raise ValueError(f"{meta.name}: {key} is {value!r:.60}; it must be a whole number from 0")
    return value


def _dataset_name(fields: dict[str, Any]) -> str:
    """A dataset lies beside its metadata, so any folder in its name is dropped."""
    return re.split(r"[/\\]", str(fields.get("core:dataset") or "").strip())[-1]


def metadata_of(data: Source) -> Optional[Source]:
    """The metadata that describes a file of samples, if there is any beside it."""
    name = data.file_name
    stem = name.rpartition(".")[0]
    if name.lower().endswith(DATA):
        return data.beside(stem + META) or data.beside(stem + META.upper())
    if meta := data.beside(name + META):
        return meta
    meta = data.beside(stem + META) if stem else None
    try:
        return meta if meta and _dataset_name(_load(meta, "global")["global"]) == name else None
    except ValueError:  # nothing says that it belongs to this file
        return None


def _find_dataset(meta: Source, fields: dict[str, Any], request: Request) -> Source:
    stem, named = meta.file_name[: -len(META)], _dataset_name(fields)
    usual = [stem + DATA + packing for packing in ("", ".gz", ".xz", ".bz2")]
    for name in filter(None, [named, *usual, stem + DATA.upper(), stem]):
        if data := meta.beside(name):
            return unpacked(data, request) if name in usual[1:] else data
    if fields.get("core:metadata_only") is True:
        raise ValueError(f"{meta.name} is core:metadata_only, and comes without samples")
    raise ValueError(f"there is no file {named or usual[0]!s:.200} beside {meta.name}")


def _time(capture: dict[str, Any]) -> Optional[tuple[datetime.datetime, float]]:
    """With the worth of its last digit, in seconds."""
    found = re.match(
        r"(.{10})[Tt ](\d\d:\d\d:\d\d)(?:\.(\d{1,6}))?", str(capture.get("core:datetime"))
    )
    if not found:
        return None
    day, time, digits = found.groups("")
    try:
        return datetime.datetime.fromisoformat(f"{day}T{time}.{digits:0<6}"), 10.0 ** -len(digits)
    except ValueError:
        return None


def _lost_between(
    meta: Source, before: dict[str, Any], after: dict[str, Any], samples: int, rate: float
) -> float:
    if "core:global_index" in after:
        start = _whole(meta, before, "core:global_index", _whole(meta, before, "core:sample_start"))
        return (_whole(meta, after, "core:global_index") - start - samples) / rate
    earlier, later = _time(before), _time(after)
    if not earlier or not later:
        return 0.0
    gap = (later[0] - earlier[0]).total_seconds() - samples / rate
    return gap if gap > max(_LEAST_GAP, min(earlier[1], later[1])) else 0.0


def _captures(meta: Source, content: dict[str, Any], rate: float) -> list[tuple[int, int, Span]]:
    """Each one's first sample, the header bytes before it, and its gap and frequency."""
    given = content.get("captures") or []
    given = [given] if isinstance(given, dict) else given
    if not isinstance(given, list) or not all(isinstance(capture, dict) for capture in given):
        raise ValueError(f"{meta.name}: 'captures' must be a list of objects")
    given = sorted(given, key=lambda capture: _whole(meta, capture, "core:sample_start")) or [{}]
    starts = [_whole(meta, capture, "core:sample_start") for capture in given]
    # Writers differ on whether the starts count from core:offset or from the dataset's beginning.
    origin = _whole(meta, content["global"], "core:offset")
    starts = [start - origin for start in starts] if starts[0] >= origin else starts
    result, lost = [], 0.0
    for i, capture in enumerate(given):
        if i:
            lost += _lost_between(meta, given[i - 1], capture, starts[i] - starts[i - 1], rate)
        span = Span(0, None, lost, to_number(capture.get("core:frequency")))
        result.append((starts[i], _whole(meta, capture, "core:header_bytes"), span))
    return result if starts[0] == 0 else [(0, 0, result[0][2]), *result]


def _sample_type(meta: Source, fields: dict[str, Any]) -> str:
    datatype = str(fields.get("core:datatype")).strip()
    if re.match(r"r[fiu]\d", datatype.lower()):
        raise ValueError(
            f"{meta.name}: core:datatype is {datatype:.20}, which is real; LTE needs I and Q"
        )
    kind = sample_types.type_named(datatype)
    if kind is None:
        raise ValueError(
            f"{meta.name}: core:datatype is {datatype:.60}; it must be a complex type such as "
            "cf32_le, ci16_le, ci8 or cu8"
        )
    return kind


def read(meta: Source, request: Request, data: Optional[Source] = None) -> Contents:
    content = _load(meta, "global")
    fields = content["global"]
    kind = request.kind or _sample_type(meta, fields)
    rate = to_number(fields.get("core:sample_rate"))
    antennas = _tidy(fields.get("core:num_channels", 1))
    if antennas not in range(1, 9):
        raise ValueError(f"{meta.name}: core:num_channels is {antennas!r:.60}; it must be 1 to 8")
    settings = {key: fields[f"ltea:{key}"] for key in ("cell", "ue") if f"ltea:{key}" in fields}
    for key, given in settings.items():
        if isinstance(given, dict):
            settings[key] = {name: _tidy(value) for name, value in given.items()}
    # Without a rate the gaps have no length in seconds, but they are still gaps.
    captures = _captures(meta, content, rate or 1.92e6)
    trailing = _whole(meta, fields, "core:trailing_bytes")
    data = data or _find_dataset(meta, fields, request)
    data = data.as_file() if trailing else data
    end = None if data.size is None else data.size - trailing

    def spans(frame: int) -> Iterator[Span]:
        offset = 0
        for i, (start, header, span) in enumerate(captures):
            offset += header
            size = (captures[i + 1][0] - start) * frame if i + 1 < len(captures) else None
            if end is not None:
                size = max(0, end - offset if size is None else min(size, end - offset))
            yield span._replace(offset=offset, size=size)
            offset += size or 0

    reader = Interleaved(data, kind, int(antennas), request, spans)
    return Contents("SigMF", reader, rate, captures[0][2].frequency, settings)


def read_collection(source: Source, request: Request) -> Contents:
    """Its streams are the antennas."""
    streams = _load(source, "collection")["collection"].get("core:streams")
    if not isinstance(streams, list) or not streams:
        raise ValueError(f"{source.name} lists no core:streams")
    check_antennas(source, len(streams))
    members = []
    for stream in streams:
        name = stream[0] if isinstance(stream, list) and stream else stream
        name = _dataset_name({"core:dataset": name.get("name") if isinstance(name, dict) else name})
        meta = source.beside(name.removesuffix(META) + META)
        if meta is None:
            raise ValueError(f"there is no file {name:.200}{META} beside {source.name}")
        members.append(read(meta, request))
    if len({(member.rate, member.frequency) for member in members}) > 1:
        raise ValueError(
            f"the streams of {source.name} differ in rate or frequency; name one of them"
        )
    members[0].reader = SideBySide([member.reader for member in members])
    check_antennas(source, members[0].reader.antennas)
    return members[0]
