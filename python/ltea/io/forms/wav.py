"""WAV, RF64, Wave64 and FLAC, with I on the left and Q on the right.

libsndfile reads the format, and all samples but those of a plain data chunk. It neither shows the
chunk in which SDR programs keep the frequency, nor reads past a size that overflowed or was never
written, nor reads RF64 from a pipe. So the chunks are walked here.
"""

import io
import re
import struct
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

from ..._dependencies import require
from .contents import CHUNK_SAMPLES, Contents, Interleaved, Piece, Reader, Request
from .contents import check_antennas, one_span, to_number
from .sources import Source, View

__all__ = ["matches", "read", "MAX_CHUNKS", "MAX_CHUNK_BYTES"]

MAX_CHUNKS = 1000
MAX_CHUNK_BYTES = 1 << 16
"""So much of a chunk other than the samples is looked at."""
_RIFF = re.compile(rb"(RIFF|RIFX|RF64|BW64)....WAVE", re.DOTALL)
_KINDS = {
    "PCM_U8": "cu8",
    "PCM_S8": "ci8",
    "PCM_16": "ci16",
    "PCM_24": "ci24",
    "PCM_32": "ci32",
    "FLOAT": "cf32",
    "DOUBLE": "cf64",
}


class _Layout(NamedTuple):
    chunks: dict[bytes, bytes]
    offset: int
    size: Optional[int]
    """Of the samples, or None if they run to the end, whatever the header says."""


def matches(start: bytes) -> bool:
    return bool(_RIFF.match(start)) or start.startswith((b"riff\x2e\x91\xcf\x11", b"fLaC"))


def _is_chunk(source: Source, offset: int, order: str) -> bool:
    header = source.read(offset, 8)
    if not re.fullmatch(rb"[A-Za-z_][\w ]{3}....", header, re.DOTALL):
        return False
    return bool(offset + 8 + struct.unpack(order + "I", header[4:])[0] <= (source.size or 0))


def _true_size(source: Source, offset: int, size: int, order: str) -> Optional[int]:
    if source.size is None:
        # A writer that cannot go back leaves 0, or a size near the limit of its word.
        return None if size == 0 or 0x7FFF0000 <= size <= 0xFFFFFFFF or size >= 1 << 62 else size
    # Chunks may follow the samples, also where the size has wrapped at 4 GiB.
    for whole in range(size, source.size - offset + 1, 1 << 32):
        end = offset + whole + whole % 2
        if end >= source.size or _is_chunk(source, end, order):
            return whole
    return None


def _walk(source: Source, order: str) -> _Layout:
    chunks: dict[bytes, bytes] = {}
    offset, data = 12, None
    for _ in range(MAX_CHUNKS):
        header = source.read(offset, 8)
        if len(header) < 8:
            break
        name, size = struct.unpack(order + "4sI", header)
        offset += 8
        if name == b"data" and not data:
            if len(chunks.get(b"ds64", b"")) >= 16:
                size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
            size = _true_size(source, offset, size, order)
            data = offset, size
            if size is None or source.size is None:
                break
        elif name in (b"fmt ", b"ds64", b"auxi"):
            chunks[name] = source.read(offset, min(size, MAX_CHUNK_BYTES))
        offset += size + size % 2
    if not data or b"fmt " not in chunks:
        missing = "fmt" if data else "data"
        raise ValueError(f"{source.name} has no {missing} chunk among its first {MAX_CHUNKS}")
    return _Layout(chunks, *data)


def _frequency(auxi: bytes) -> Optional[float]:
    """SDR Console writes XML in UTF-16. The others write two times, and then the frequency."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text or b"<SDR-XML" in text:
        found = re.search(rb'RadioCenterFreq="(\d+)', text)
        return to_number(found[1].decode()) if found else None
    return to_number(int.from_bytes(auxi[32:36], "little"))


def _open(source: Source, file: Any) -> Any:
    import soundfile

    try:
        sound = soundfile.SoundFile(file)
    except RuntimeError as error:
        cause = getattr(error, "error_string", error)
        raise ValueError(f"{source.name} is no sound file that libsndfile reads: {cause}") from None
    if sound.channels % 2:
        raise ValueError(
            f"{source.name} has {sound.channels} channel{'s' * (sound.channels > 1)}, and I and Q "
            "need two; record the baseband, not the audio"
        )
    check_antennas(source, sound.channels // 2)
    return sound


def _header_alone(fmt: bytes, order: str) -> io.BytesIO:
    fmt += bytes(len(fmt) % 2)
    body = b"WAVEfmt " + struct.pack(order + "I", len(fmt)) + fmt + b"data\0\0\0\0"
    return io.BytesIO(
        (b"RIFX" if order == ">" else b"RIFF") + struct.pack(order + "I", len(body)) + body
    )


class _Sound(Reader):
    def __init__(self, source: Source, sound: Any) -> None:
        self._source, self._frames = source, sound.frames
        self.kind, self.antennas = _KINDS.get(sound.subtype, "cf32"), sound.channels // 2

    def count(self) -> Optional[int]:
        return int(self._frames)

    def pieces(self, first: int) -> Iterator[Piece]:
        with _open(self._source, View(self._source.fork())) as sound:
            try:
                sound.seek(min(first, self._frames))
                while len(values := sound.read(CHUNK_SAMPLES, "float32")):
                    yield Piece(values.view(np.complex64).T)
            except RuntimeError as error:
                raise ValueError(f"{self._source.name} is damaged: {error}") from None


def _by_library(source: Source, frequency: Optional[float]) -> Contents:
    with _open(source, View(source)) as sound:
        return Contents("WAV", _Sound(source, sound), sound.samplerate, frequency)


def read(source: Source, request: Request) -> Contents:
    require("soundfile", f"reading {source.name}")
    start = source.read(0, 12)
    if not _RIFF.match(start):
        return _by_library(source.as_file(), None)
    order = ">" if start.startswith(b"RIFX") else "<"
    layout = _walk(source, order)
    frequency = _frequency(layout.chunks.get(b"auxi", b""))
    with _open(source, _header_alone(layout.chunks[b"fmt "], order)) as sound:
        rate, antennas, kind = sound.samplerate, sound.channels // 2, _KINDS.get(sound.subtype)
    if kind is None:  # not PCM, which the library must decode
        return _by_library(source.as_file(), frequency)
    kind += "_be" if order == ">" and not kind.endswith("8") else ""
    if layout.size is None and source.size is not None:
        request.note(
            f"Warning: the header of {source.name} has a wrong size; it is read to its end."
        )
    spans = one_span(layout.offset, layout.size)
    return Contents(
        "WAV", Interleaved(source, request.kind or kind, antennas, request, spans), rate, frequency
    )
