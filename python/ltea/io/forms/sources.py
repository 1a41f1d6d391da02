"""Bytes by their position, be they in a file, a pipe, an archive or a compressed stream."""

import contextlib
import io
import lzma
import os
import stat
import struct
import tarfile
import tempfile
import weakref
import zipfile
import zlib
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

__all__ = ["Source", "File", "Stream", "Window", "View", "open_source", "damage_in", "KEPT_BYTES"]

KEPT_BYTES = 8 << 20
"""So much of a pipe's start can be read again."""
_STEP = 1 << 18


@contextlib.contextmanager
def damage_in(name: str) -> Iterator[None]:
    """Gives what the libraries raise on damaged data as a ValueError with the file's name."""
    try:
        yield
    except (EOFError, struct.error):
        raise ValueError(f"{name} is cut short") from None
    except (zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, OSError) as error:
        if getattr(error, "errno", None):
            raise OSError(*error.args[:2], name) from None
        raise ValueError(f"{name} is damaged: {' '.join(str(error).split())[:200]}") from None


class Source:
    name = ""
    """For messages."""
    file_name = ""
    """Without folders, and without the extension of a compression."""
    size: Optional[int] = None
    """None where only reading it all would tell."""
    once = False
    """A pipe, which cannot go back."""

    def read(self, offset: int, count: int) -> bytes:
        """Fewer than `count` only at the end."""
        raise NotImplementedError

    def beside(self, file_name: str) -> Optional["Source"]:
        """Another file of the same folder, if it is there."""
        return None

    def fork(self) -> "Source":
        """The same bytes, for a reader that is at another position."""
        return self

    def unpack(self, layout: str, offset: int) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(offset, struct.calcsize(layout)))

    def as_file(self) -> "Source":
        """With a size and any order of reading, if need be as a copy in a temporary file."""
        if self.size is not None:
            return self
        with tempfile.TemporaryFile() as copy:
            while data := self.read(copy.tell(), _STEP):
                copy.write(data)
            copy.flush()
            return File(os.dup(copy.fileno()), self.name, Path(self.file_name))


class File(Source):
    def __init__(self, descriptor: int, name: str, path: Path) -> None:
        weakref.finalize(self, os.close, descriptor)
        self._descriptor, self._path = descriptor, path
        self.name, self.file_name, self.size = name, path.name, os.fstat(descriptor).st_size

    def read(self, offset: int, count: int) -> bytes:
        with damage_in(self.name):
            return os.pread(self._descriptor, count, offset) if offset < 1 << 48 else b""

    def beside(self, file_name: str) -> Optional[Source]:
        path = self._path.parent / file_name
        return open_source(path) if os.path.exists(path) and not path.is_dir() else None


class Stream(Source):
    """What can only be read in order. To go back it is opened anew, unless it is a pipe."""

    def __init__(self, origin: Source, opener: Callable[[], Any], file_name: str = "") -> None:
        self._origin, self._opener = origin, opener
        self.name, self.file_name, self.once = origin.name, file_name, origin.once
        self._file: Any = None
        self._kept, self._latest, self._latest_at = bytearray(), bytearray(), 0

    def beside(self, file_name: str) -> Optional[Source]:
        return self._origin.beside(file_name)

    def fork(self) -> Source:
        return self if self.once else Stream(self, self._opener, self.file_name)

    def read(self, offset: int, count: int) -> bytes:
        if offset < len(self._kept):
            start = bytes(self._kept[offset : offset + count])
            return start + self.read(len(self._kept), count - len(start))
        if count == 0:
            return b""
        if offset < self._latest_at and self.once:
            raise ValueError(f"{self.name} is a pipe, and cannot be read a second time")
        with damage_in(self.name):
            if self._file is None or offset < self._latest_at:
                self._file, self._latest, self._latest_at = self._opener(), bytearray(), 0
            while True:
                passed = min(offset - self._latest_at, len(self._latest))
                del self._latest[:passed]
                self._latest_at += passed
                if len(self._latest) >= count or not (data := self._file.read(_STEP)):
                    return bytes(self._latest[:count])
                self._latest += data
                if self.once and len(self._kept) < KEPT_BYTES:
                    self._kept += data


class Window(Source):
    """A stretch of another source."""

    def __init__(self, whole: Source, start: int, count: int) -> None:
        self._whole, self._start, self._count = whole, start, count
        self.name, self.file_name, self.once = whole.name, whole.file_name, whole.once
        self.size = count if whole.size is None else max(0, min(count, whole.size - start))

    def read(self, offset: int, count: int) -> bytes:
        return self._whole.read(self._start + offset, max(0, min(count, self._count - offset)))

    def fork(self) -> Source:
        return Window(self._whole.fork(), self._start, self._count)


class View(io.RawIOBase):
    """A source as the file object that a library wants."""

    def __init__(self, source: Source) -> None:
        self._source, self._position = source, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._source.size or 0)[whence])
        return self._position

    def read(self, size: int = -1) -> bytes:
        """In steps, since a damaged header can ask for more than there is memory."""
        data = bytearray()
        while size < 0 or len(data) < size:
            step = _STEP if size < 0 else min(_STEP, size - len(data))
            if not (more := self._source.read(self._position + len(data), step)):
                break
            data += more
            if len(data) > 64 << 20:
                raise OSError("a header is larger than 64 MiB")
        self._position += len(data)
        return bytes(data)

    def readinto(self, buffer: Any) -> int:
        data = self._source.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def open_source(path: Path) -> Source:
    """`-` is standard input."""
    name = "standard input" if str(path) == "-" else str(path)
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name a recording in it")
    file = File(os.dup(0) if str(path) == "-" else os.open(path, os.O_RDONLY), name, path)
    descriptor = file._descriptor
    if stat.S_ISREG(os.fstat(descriptor).st_mode):
        return file
    if os.isatty(descriptor):
        raise ValueError(f"{name} is a terminal; pipe samples into it, or name a file")
    file.once = True
    return Stream(file, lambda: io.FileIO(descriptor, closefd=False), path.name)
