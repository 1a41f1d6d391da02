"""Which form a file has. Its first bytes decide, and its name only where they cannot."""

import dataclasses
import posixpath
from typing import Mapping

from . import archives, compression, file_meta, hdf5, itpp, mat, npy, sdriq, sigmf, text, wav
from . import text_dialect
from .contents import Contents, Interleaved, Request
from .names import from_name
from .sources import Source

__all__ = ["read", "RAW", "MAX_NESTING"]

RAW = "raw"
MAX_NESTING = 3
"""Of archives and compression within each other."""
_START_BYTES = 4096
_SIGNED = (wav, npy, hdf5, mat, itpp, file_meta, sdriq)
"""The forms that begin with a signature."""


def _of_archive(
    source: Source, members: Mapping[str, Source], request: Request, depth: int
) -> Contents:
    if members and all(path.endswith(".npy") for path in members):
        return npy.read_archive(source, members, request)
    paths = [
        path for end in (sigmf.COLLECTION, sigmf.META) for path in members if path.endswith(end)
    ]
    paths = paths or sorted(members, key=lambda path: -(members[path].size or 0))
    if not paths:
        raise ValueError(f"{source.name} is an empty archive")
    names = [posixpath.splitext(posixpath.basename(path))[0] for path in paths]
    listed = ", ".join(f"{name:.60}" for name in names[:8])
    chosen = [path for path, name in zip(paths, names) if request.dataset in (None, name, path)]
    if not chosen and len(paths) > 1:
        raise ValueError(f"{source.name} has no recording {request.dataset}; it has {listed}")
    if len(paths) > 1 and request.dataset is None:
        request.note(f"{source.name} holds {listed}. The first is read; --dataset names another.")
    inner = dataclasses.replace(request, dataset=None) if chosen else request
    return read(members[(chosen or paths)[0]], inner, depth + 1)


def _by_content(source: Source, request: Request, depth: int) -> Contents:
    name, start = source.file_name.lower(), source.read(0, _START_BYTES)
    if name.endswith(sigmf.COLLECTION):
        return sigmf.read_collection(source, request)
    if name.endswith(sigmf.META):
        return sigmf.read(source, request)
    if (inner := compression.unpacked(source, request)) is not source:
        return read(inner, request, depth + 1)
    if meta := sigmf.metadata_of(source):
        return sigmf.read(meta, request, source)
    if headers := source.beside(source.file_name + file_meta.DETACHED):
        if file_meta.matches(headers.read(0, _START_BYTES)):
            return file_meta.read(source, request, headers)
    if name.endswith(file_meta.DETACHED) and file_meta.matches(start):
        data = source.beside(source.file_name[: -len(file_meta.DETACHED)])
        if data is None:
            raise ValueError(
                f"{source.name} holds headers alone, and their samples are not beside it"
            )
        return file_meta.read(data, request, source)
    if (members := archives.members_of(source)) is not None:
        return _of_archive(source, members, request, depth)
    for form in _SIGNED:
        if form.matches(start):
            contents: Contents = form.read(source, request)
            return contents
    if not start:
        return Contents(RAW, Interleaved(source, request.kind or "cf32", 1, request))
    if name.endswith(".sdriq"):
        return sdriq.read(source, request)
    if text_dialect.matches(start) or (
        name.endswith((".txt", ".csv", ".tsv")) and not request.kind
    ):
        return text.read(source, request)
    if name.endswith(".mat") and not request.kind:
        return mat.read_version_4(source, request)
    if name.endswith((".wav", ".npy", ".npz", ".it", ".h5", ".sigmf")) and not request.kind:
        raise ValueError(f"{source.name} lacks the header of its kind; if it is raw, give --format")
    return Contents(RAW, Interleaved(source, request.kind or "cf32", request.antennas, request))


def read(source: Source, request: Request, depth: int = 0) -> Contents:
    """The name fills in what the file does not state. A raw file's type is left to the caller."""
    if depth > MAX_NESTING:
        raise ValueError(f"{source.name} is packed more than {MAX_NESTING} times over")
    contents = _by_content(source, request, depth)
    named = from_name(source.file_name)
    contents.named_rate = contents.named_rate or named.rate
    contents.frequency = contents.frequency or named.frequency
    return contents
