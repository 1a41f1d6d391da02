"""The files in a tar or a zip archive, read in place."""

import posixpath
import tarfile
import zipfile
from typing import IO, Callable, Optional, cast

from .sources import Source, Stream, View, Window

__all__ = ["members_of", "MAX_MEMBERS"]

MAX_MEMBERS = 10_000


class _Member(Source):
    def __init__(self, archive: Source, path: str, size: int, opener: Callable[[], Source]) -> None:
        self._archive, self._path, self._opener = archive, path, opener
        self.name, self.file_name = f"{archive.name}: {path:.200}", posixpath.basename(path)
        self.size: int = size
        self.others: dict[str, "_Member"] = {}
        self._bytes = opener()

    def read(self, offset: int, count: int) -> bytes:
        return self._bytes.read(offset, count)

    def beside(self, file_name: str) -> Optional[Source]:
        return self.others.get(posixpath.join(posixpath.dirname(self._path), file_name))

    def fork(self) -> Source:
        return self._opener()


def _of_tar(source: Source) -> list[tuple[str, int, Callable[[], Source]]]:
    def opener(entry: tarfile.TarInfo) -> Callable[[], Source]:
        return lambda: Window(source.fork(), entry.offset_data, entry.size)

    found = []
    with tarfile.open(fileobj=cast(IO[bytes], View(source)), mode="r:") as archive:
        for _, entry in zip(range(MAX_MEMBERS + 1), archive):
            if entry.issparse():
                raise ValueError(f"{source.name} holds a sparse file; unpack it with tar")
            found.append((entry.name, entry.size if entry.isfile() else -1, opener(entry)))
    return found


def _of_zip(source: Source) -> list[tuple[str, int, Callable[[], Source]]]:
    def opener(entry: zipfile.ZipInfo) -> Callable[[], Source]:
        def open_entry() -> object:
            try:
                return archive.open(entry)
            except (RuntimeError, UnicodeError, OverflowError) as error:  # such as a password
                raise zipfile.BadZipFile(error) from None

        return lambda: Stream(source, open_entry)

    try:
        archive = zipfile.ZipFile(cast(IO[bytes], View(source)))
    except (NotImplementedError, UnicodeError) as error:
        raise zipfile.BadZipFile(error) from None
    return [
        (entry.filename, -1 if entry.filename.endswith("/") else entry.file_size, opener(entry))
        for entry in archive.infolist()
    ]


def members_of(source: Source) -> Optional[dict[str, Source]]:
    """By their paths, or None if it is no archive. Links and hidden files are left out."""
    start = source.read(0, 512)
    if start[257:262] == b"ustar":
        entries = _of_tar(source.as_file() if source.once else source)
    elif start.startswith(b"PK\x03\x04"):
        entries = _of_zip(source.as_file())
    else:
        return None
    if len(entries) > MAX_MEMBERS:
        raise ValueError(f"{source.name} holds more than {MAX_MEMBERS} files")
    members = {
        path: _Member(source, path, size, opener)
        for path, size, opener in entries
        if size >= 0 and not posixpath.basename(path).startswith(".")
    }
    for member in members.values():
        member.others = members
    return dict(members)
