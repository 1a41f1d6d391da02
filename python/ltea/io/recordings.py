"""Files of samples: raw ones, and SigMF."""

import dataclasses
import json
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np
import numpy.typing as npt

from ..config.values import check_choice

__all__ = [
    "sample_bytes",
    "to_complex",
    "to_bytes",
    "sigmf_base",
    "format_of",
    "Recording",
    "open_recording",
    "FORMATS",
    "Samples",
]

Samples = npt.NDArray[np.complex64]

FORMATS = {
    "cf32": ("<f4", 1.0, 0.0),
    "ci16": ("<i2", 32768.0, 0.0),
    "ci8": ("i1", 128.0, 0.0),
    "cu8": ("u1", 128.0, 127.5),
}
"""The type of each part of a sample, its full scale and its zero."""
META, DATA = ".sigmf-meta", ".sigmf-data"
EXTENSION = {"name": "ltea", "version": "1.0.0", "optional": True}
MAX_META_BYTES = 64 << 20
CHUNK_SAMPLES = 1 << 16


def sample_bytes(kind: str) -> int:
    return 2 * np.dtype(FORMATS[kind][0]).itemsize


def to_complex(data: bytes, kind: str) -> Samples:
    part, scale, zero = FORMATS[kind]
    with np.errstate(invalid="ignore"):  # the receiver deals with what is not finite
        values = (np.frombuffer(data, part).astype(np.float32) - zero) / scale
    samples: Samples = values.view(np.complex64)
    return samples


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
    if given is not None:
        check_choice("format", given, FORMATS)
    suffix = path.suffix.lower().lstrip(".")
    return given or (suffix if suffix in FORMATS else None)


@dataclasses.dataclass(frozen=True)
class Recording:
    path: Path
    """Of the samples."""
    format: str
    rate: float
    antennas: int = 1
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    """What higher layers tell a UE: fields of Cell under 'cell', and of UeConfig under 'ue'."""

    @property
    def samples(self) -> int:
        return self.path.stat().st_size // (self.antennas * sample_bytes(self.format))

    @property
    def spare_bytes(self) -> int:
        return self.path.stat().st_size % (self.antennas * sample_bytes(self.format))

    def chunks(self) -> Iterator[Samples]:
        size = self.antennas * sample_bytes(self.format)
        with self.path.open("rb") as file:
            while len(data := file.read(CHUNK_SAMPLES * size)) >= size:
                whole = data[: len(data) // size * size]
                yield to_complex(whole, self.format).reshape(-1, self.antennas).T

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


def _tidy(value: Any) -> Any:
    """The value that a field typed by hand stands for: ' LTE ' is 'lte', and '9' or 9.0 is 9."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value if "." in value else value.strip().lower()  # not a file's name
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _read_global(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_META_BYTES:
        raise ValueError(f"{path} is larger than 64 MiB")
    data = path.read_bytes()
    try:
        # What we read is ASCII, so a legacy code page can only garble a description.
        content = json.loads(data.decode(json.detect_encoding(data), "replace"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get("global"), dict):
        raise ValueError(f"{path} has no 'global' object")
    return dict(content["global"])


def _open_sigmf(base: str, data: Path, kind: Optional[str], rate: Optional[float]) -> Recording:
    path = Path(base + META)
    fields = _read_global(path)
    datatype = str(fields.get("core:datatype")).strip()
    kind = kind or datatype.lower().removesuffix("_le")
    if kind not in FORMATS:
        raise ValueError(
            f"{path}: core:datatype is {datatype}; it must be cf32_le, ci16_le, ci8 or cu8"
        )
    rate = _tidy(fields.get("core:sample_rate")) if rate is None else rate
    if not isinstance(rate, (int, float)):
        raise ValueError(f"{path} has no number as its core:sample_rate; give --rate")
    antennas = _tidy(fields.get("core:num_channels", 1))
    if antennas not in range(1, 9):
        raise ValueError(f"{path}: core:num_channels is {antennas!r}; it must be 1 to 8")
    settings = {key: fields[f"ltea:{key}"] for key in ("cell", "ue") if f"ltea:{key}" in fields}
    for key, given in settings.items():
        if isinstance(given, dict):
            settings[key] = {name: _tidy(value) for name, value in given.items()}
    return Recording(data, kind, rate, int(antennas), settings)


def open_recording(
    path: Path, kind: Optional[str], rate: Optional[float], antennas: int = 1
) -> Recording:
    """A format or a rate that is given overrides the metadata's."""
    kind = format_of(path, kind)
    base = sigmf_base(path) or str(path)
    if Path(base + META).exists():
        raw = sigmf_base(path) is None and path.exists()
        recording = _open_sigmf(base, path if raw else Path(base + DATA), kind, rate)
    elif not path.exists():
        raise ValueError(f"there is no file {path}")
    elif kind is None or rate is None:
        raise ValueError(f"{path} has no SigMF metadata, so give --{'rate' if kind else 'format'}")
    else:
        recording = Recording(path, kind, rate, antennas)
    if not recording.path.is_file():
        raise ValueError(f"there is no file {recording.path}")
    if recording.samples == 0:
        raise ValueError(f"{recording.path} holds no samples")
    return recording
