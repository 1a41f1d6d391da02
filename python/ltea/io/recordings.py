"""Files of samples: opening any of the forms in `io.forms`, and writing raw ones and SigMF."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np

from ..config.values import check_choice
from . import units
from .forms import detection, recognition, sample_types
from .forms.contents import CHUNK_SAMPLES, Contents, Interleaved, Piece, Reader, Request
from .forms.names import from_name
from .forms.sample_types import Samples
from .forms.sigmf import DATA, MAX_META_BYTES, META
from .forms.sources import File, damage_in, open_source

__all__ = [
    "sample_bytes",
    "to_complex",
    "to_bytes",
    "sigmf_base",
    "format_of",
    "format_named",
    "Recording",
    "MissingRate",
    "open_recording",
    "FORMATS",
    "Samples",
    "CHUNK_SAMPLES",
    "MAX_META_BYTES",
]

FORMATS = {name: sample_types.TYPES[name] for name in ("cf32", "ci16", "ci8", "cu8")}
"""Those that can be written: the type of each part of a sample, its full scale and its zero."""
EXTENSION = {"name": "ltea", "version": "1.0.0", "optional": True}


def sample_bytes(kind: str) -> int:
    return sample_types.width(kind)


def to_complex(data: bytes, kind: str) -> Samples:
    return sample_types.decode(data, kind)


def to_bytes(samples: Samples, kind: str) -> bytes:
    """Rows are antennas, and their samples are interleaved. Integers stop at full scale."""
    part, scale, zero = FORMATS[kind]
    values = np.ascontiguousarray(samples.T, np.complex64).view(np.float32) * scale + zero
    if kind != "cf32":
        values = np.round(values).clip(np.iinfo(part).min, np.iinfo(part).max)
    return values.astype(part).tobytes()


def sigmf_base(path: Path) -> Optional[str]:
    """The name that the two files of a SigMF recording share, if `path` is spelled as one."""
    return str(path.with_suffix("")) if path.suffix.lower() in (META, DATA, ".sigmf") else None


def format_of(path: Path, given: Optional[str]) -> Optional[str]:
    """For a file that is to be written."""
    if given is not None:
        check_choice("format", given, FORMATS)
    named = sample_types.type_named(path.suffix)
    return given or (named if named in FORMATS else None)


def format_named(text: str) -> str:
    """Any that can be read, by SigMF's name for it or another usual one."""
    kind = sample_types.type_named(text)
    if kind is None:
        raise ValueError(
            f"format is {text!r}; it must be one of cf32, ci16, ci8, cu8, cf64, cf16, ci32, ci24, "
            "cu32, cu16, with _be after it if it is big-endian; a file with a header needs none"
        )
    return kind


@dataclasses.dataclass(frozen=True)
class Recording:
    path: Path
    """Of the samples."""
    format: str
    rate: float
    antennas: int = 1
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    """What higher layers tell a UE: fields of Cell under 'cell', and of UeConfig under 'ue'."""
    frequency: Optional[float] = None
    """Of its centre in Hz, if the file or its name says."""
    format_given: bool = dataclasses.field(default=False, compare=False)
    """By the caller, and not by the file."""
    notes: list[str] = dataclasses.field(default_factory=list, compare=False)
    """What its user should know. Reading the samples may add more."""
    parsed: Optional[Reader] = dataclasses.field(default=None, compare=False, repr=False)
    """None for a raw file that open_recording did not open."""

    @property
    def name(self) -> str:
        return "standard input" if str(self.path) == "-" else str(self.path)

    @property
    def reader(self) -> Reader:
        if self.parsed is None:
            request = Request(notes=self.notes)
            return Interleaved(open_source(self.path), self.format, self.antennas, request)
        if isinstance(self.parsed, Interleaved):  # so that dataclasses.replace changes the format
            return dataclasses.replace(self.parsed, kind=self.format, antennas=self.antennas)
        return self.parsed

    @property
    def samples(self) -> Optional[int]:
        """On each antenna. None for a pipe, text or a compressed file."""
        return self.reader.count()

    @property
    def spare_bytes(self) -> int:
        reader = self.reader
        return (reader.bytes_in_all() or 0) % reader.frame if isinstance(reader, Interleaved) else 0

    def pieces(self, first: int = 0) -> Iterator[Piece]:
        """The chunks from sample `first` on, each with the gaps before it and its frequency."""
        for piece in self.reader.pieces(first):
            yield piece._replace(frequency=piece.frequency or self.frequency)

    def chunks(self) -> Iterator[Samples]:
        return (piece.samples for piece in self.pieces())

    @property
    def metadata_path(self) -> Path:
        return Path((sigmf_base(self.path) or str(self.path)) + META)

    def write_metadata(self, description: str) -> None:
        fields = {
            "core:datatype": self.format + ("" if self.format.endswith("8") else "_le"),
            "core:sample_rate": self.rate,
            "core:num_channels": self.antennas,
            "core:version": "1.0.0",
            "core:description": description,
            "core:recorder": "gr-ltea",
            "core:extensions": [EXTENSION],
            **{f"ltea:{key}": value for key, value in self.settings.items()},
        }
        if sigmf_base(self.path) is None:
            fields["core:dataset"] = self.path.name
        content = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
        self.metadata_path.write_text(json.dumps(content, indent=2) + "\n")


class MissingRate(ValueError):
    """It holds the recording, with a rate of 0, for a caller that can look for the rate."""

    def __init__(self, recording: Recording) -> None:
        super().__init__(f"{recording.name} does not state its sample rate, so give --rate")
        self.recording = recording


def _existing(path: Path) -> Path:
    """A SigMF recording may be named by what its two files share."""
    if str(path) == "-" or (os.path.exists(path) and not path.is_dir()):
        return path
    base = sigmf_base(path) or str(path)
    for other in (base + META, base + ".sigmf", str(path)):
        if os.path.exists(other):
            return Path(other)
    raise ValueError(f"there is no file {path}")


def _raw_format(reader: Interleaved, like: Optional[Recording]) -> str:
    source = reader.source
    if kind := from_name(source.file_name).kind:
        return kind
    if like and like.format in sample_types.TYPES:
        return like.format
    if not source.read(0, 1):
        raise ValueError(f"{source.name} holds no samples")
    if kind := recognition.likely_type(reader):
        reader.request.note(f"{source.name} does not state its format, and looks like {kind}.")
        return kind
    raise ValueError(f"{source.name} does not state its format, nor do its data; give --format")


def _rate(contents: Contents, like: Optional[Recording], name: str, request: Request) -> float:
    if contents.named_rate and not contents.rate:
        request.note(f"The rate is {units.with_prefix(contents.named_rate)}, by the name {name}.")
    return contents.rate or contents.named_rate or (like.rate if like else 0)


def open_recording(
    path: Path,
    kind: Optional[str] = None,
    rate: Optional[float] = None,
    antennas: int = 1,
    dataset: Optional[str] = None,
    like: Optional[Recording] = None,
) -> Recording:
    """Opens a file of any form, a pipe, or standard input for `-`.

    A format or a rate that is given overrides the file's. `antennas` is for a file that does not
    state them. `dataset` names a variable, or a recording in an archive. `like` lends its format
    and its rate to a file that states none.
    """
    path = _existing(Path(path))
    request = Request(kind and format_named(kind), antennas, dataset)
    source = open_source(path)
    with damage_in(source.name):
        contents = detection.read(source, request)
    reader = contents.reader
    if isinstance(reader, Interleaved):
        if contents.form == detection.RAW and not kind:
            reader = dataclasses.replace(reader, kind=_raw_format(reader, like))
        if isinstance(reader.source, File) and path.suffix.lower() == META:
            path = Path(reader.source.name)
    elif kind and request.kind != reader.kind:
        request.note(f"Warning: {source.name} is {contents.form}, which takes no --format.")
    recording = Recording(
        path,
        reader.kind,
        _rate(contents, like, path.name, request) if rate is None else rate,
        reader.antennas,
        contents.settings,
        contents.frequency,
        bool(kind),
        request.notes,
        reader,
    )
    if rate is None and not recording.rate:
        raise MissingRate(recording)
    if next(reader.pieces(0), None) is None:
        raise ValueError(f"{recording.name} holds no samples")
    return recording
