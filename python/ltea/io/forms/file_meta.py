"""GNU Radio's file meta sink. A header stands before each segment, or all stand in FILE.hdr.

A header is two serialised PMT dictionaries. PMT allocates whatever a damaged length asks for, so
it is given only the values that we need, and only those of a fixed size.
"""

import re
from typing import Any, Iterator, Optional

import pmt

from . import sample_types
from .contents import Contents, Interleaved, Request, Span, to_number
from .sources import Source

__all__ = ["matches", "read", "DETACHED", "MAX_HEADER_BYTES"]

DETACHED = ".hdr"
MAX_HEADER_BYTES = 1 << 20
_FIXED_BYTES = 149
_KINDS = ("ci8", "ci16", "ci32", "ci32", None, "cf32", "cf64")
"""By gr_file_types."""
_VALUE = rb"([\x00\x01]|\x03.{4}|[\x04\x0b\x0d].{8}|\x0c\0\0\0\x02\x0b.{8}\x04.{8})"
_ENTRY = re.compile(
    rb"\x02\0[\x04-\x07](rx_rate|rx_time|rx_freq|size|type|strt|bytes)" + _VALUE, re.DOTALL
)
_LEAST_GAP = 1e-6


def matches(start: bytes) -> bool:
    return start[1:4] == b"\x07\x02\x00" and b"\x02\x00\x07rx_rate" in start[:_FIXED_BYTES]


def _entries(data: bytes) -> dict[str, Any]:
    return {
        key.decode(): pmt.to_python(pmt.deserialize_str(value))
        for key, value in _ENTRY.findall(data)
    }


def _header_at(source: Source, offset: int) -> Optional[dict[str, Any]]:
    fixed = source.read(offset, _FIXED_BYTES)
    header = _entries(fixed) if matches(fixed) else {}
    if not all(type(header.get(key)) is int for key in ("size", "type", "strt", "bytes")):
        return None
    if not _FIXED_BYTES <= header["strt"] <= MAX_HEADER_BYTES or header["size"] < 1:
        return None
    if header["bytes"] < 0 or not isinstance(header.get("rx_time"), tuple):
        return None
    extra = _entries(source.read(offset + _FIXED_BYTES, header["strt"] - _FIXED_BYTES))
    header.update(rx_rate=to_number(header.get("rx_rate")), rx_freq=to_number(extra.get("rx_freq")))
    return header


def _spans(headers: Source, inline: bool, request: Request) -> Iterator[Span]:
    header, at, offset, lost = _header_at(headers, 0), 0, 0, 0.0
    while header:
        at += header["strt"]
        offset, size = at if inline else offset, header["bytes"]
        at += size if inline else 0
        # A sink that was killed has not written the size of its last segment.
        if size or matches(headers.read(at, _FIXED_BYTES)):
            yield Span(offset, size, lost, header["rx_freq"])
        else:
            yield Span(offset, None, lost, header["rx_freq"])
            return
        offset += size
        before, header = header, _header_at(headers, at)
        if header is None:
            if headers.read(at, 1):
                request.note(f"Warning: {headers.name} is damaged at byte {at}, and ends there.")
        elif any(header[key] != before[key] for key in ("rx_rate", "type")):
            request.note(f"Warning: {headers.name} changes its rate at byte {at}, and ends there.")
            return
        elif header["rx_rate"]:
            passed = sum(new - old for new, old in zip(header["rx_time"], before["rx_time"]))
            gap = passed - size / before["size"] / header["rx_rate"]
            lost += gap if _LEAST_GAP < abs(gap) < 1e10 else 0


def read(data: Source, request: Request, detached: Optional[Source] = None) -> Contents:
    headers = detached or data
    first = _header_at(headers, 0)
    if first is None:
        raise ValueError(f"{headers.name} has a damaged header of GNU Radio's file meta sink")
    kind = request.kind or dict(enumerate(_KINDS)).get(first["type"])
    if kind is None:
        raise ValueError(f"{headers.name} has items of type {first['type']}; give --format")
    if not request.kind and first["size"] == 4 and sample_types.width(kind) == 8:
        request.note(f"Warning: {data.name} holds real values, which are read as I and Q in turn.")
    reader = Interleaved(
        data, kind, request.antennas, request, lambda _: _spans(headers, not detached, request)
    )
    return Contents("GNU Radio", reader, first["rx_rate"], first["rx_freq"])
