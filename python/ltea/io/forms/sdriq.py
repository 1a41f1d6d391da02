"""SDRangel's .sdriq: a header of 32 bytes, and then samples of 16 bits, or of 24 bits in 32."""

import struct
import zlib

from .contents import Contents, Interleaved, Request, one_span, to_number
from .sources import Source

__all__ = ["matches", "read"]

_HEADER = struct.Struct("<IQQIII")
"""Rate, frequency, time, bits, a filler, and the CRC-32 of all those."""
_KINDS = {16: "ci16", 24: "ci24_in_32"}


def matches(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    *_, bits, _, crc = _HEADER.unpack_from(start)
    return bits in _KINDS and crc == zlib.crc32(start[: _HEADER.size - 4])


def read(source: Source, request: Request) -> Contents:
    header = source.read(0, _HEADER.size)
    rate, frequency, _, bits, _, _ = _HEADER.unpack(header)
    kind = request.kind or _KINDS.get(bits)
    if kind is None:
        raise ValueError(
            f"{source.name} has a damaged header, with {bits} bits a sample; give --rate, and "
            "--format ci16 or ci32"
        )
    if not matches(header):
        request.note(
            f"Warning: the header of {source.name} fails its CRC, so its rate may be wrong."
        )
    reader = Interleaved(source, kind, 1, request, one_span(_HEADER.size))
    return Contents("SDRangel", reader, to_number(rate), to_number(frequency))
