"""Compressed streams, which are unpacked as they are read."""

import bz2
import gzip
import lzma
import re
import zlib
from typing import Any, Callable

from .contents import Request
from .sources import Source, Stream, View

__all__ = ["unpacked", "inflated"]

_OPENERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b\x08[\x00-\x1f]....[\x00\x02\x04]": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_OTHERS = {b"\x28\xb5\x2f\xfd": "zstd", b"\x04\x22\x4d\x18": "lz4", b"7z\xbc\xaf\x27\x1c": "7z"}


class _AsFarAsItGoes:
    """A recorder that was killed leaves a stream without its end."""

    def __init__(self, file: Any, name: str, request: Request) -> None:
        self._file, self._name, self._request = file, name, request

    def read(self, count: int) -> Any:
        try:
            return self._file.read1(count)
        except EOFError:
            self._request.note(f"Warning: {self._name} is cut short.")
            return b""


def unpacked(source: Source, request: Request) -> Source:
    """The source itself unless it is packed by gzip, bzip2 or xz."""
    start = source.read(0, 16)
    for magic, program in _OTHERS.items():
        if start.startswith(magic):
            raise ValueError(f"{source.name} is packed by {program}; unpack it, or pipe it into -")
    for magic, opener in _OPENERS.items():
        if re.match(magic, start, re.DOTALL):
            name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.file_name)
            return Stream(
                source,
                lambda: _AsFarAsItGoes(opener(View(source.fork())), source.name, request),
                name,
            )
    return source


class _Inflater:
    def __init__(self, source: Source) -> None:
        self._packed, self._state = View(source), zlib.decompressobj()

    def read(self, count: int) -> bytes:
        while not self._state.eof:
            packed = self._state.unconsumed_tail or self._packed.read(1 << 16)
            data = self._state.decompress(packed, count)
            if data or not packed:
                return data
        return b""


def inflated(source: Source) -> Source:
    """A bare zlib stream, for which Python has no file class."""
    return Stream(source, lambda: _Inflater(source), source.file_name)
