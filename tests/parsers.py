"""Our parsers on any bytes: each gives a result, or a ValueError. For tests and for libFuzzer."""

import contextlib
import itertools
import tempfile
from pathlib import Path

import numpy as np
import recording_forms as forms
from gnuradio.ltea import Cell
from gnuradio.ltea._cli.decode_sibs import SibReport
from gnuradio.ltea.io import recordings, sib1, units
from gnuradio.ltea.io.forms import names
from gnuradio.ltea.sim import scenario

EXAMPLES = Path(__file__).parents[1] / "examples"
SIGNAL = (np.random.default_rng(1).integers(-99, 99, (1, 48)) / 128).view(complex)


@contextlib.contextmanager
def file_of(data, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_bytes(data)
        try:
            yield path
        except ValueError as error:
            assert folder in str(error), f"the file is not named in: {error}"


def system_information(data):
    found = sib1.parse(data)
    if found:
        assert sib1.parse(sib1.build(found)) == found
    with contextlib.suppress(ValueError):
        sib1.blocks(data)
    list(SibReport().add(0, data))


def scheme_yaml(data):
    with file_of(data, "scheme.yaml") as path:
        Cell().with_scheme(str(path))


def scheme_csv(data):
    with file_of(data, "scheme.csv") as path:
        Cell().with_scheme(str(path))


def sweep_scenario(data):
    with file_of(data, "scenario.yaml") as path:
        assert scenario.load(path).points


def read_recording(path):
    recording = recordings.open_recording(path, None, forms.RATE)
    assert recording.samples is None or recording.samples > 0
    for piece in itertools.islice(recording.pieces(), 4):
        assert piece.samples.dtype == np.complex64 and len(piece.samples) == recording.antennas


def sigmf(data):
    with file_of(data, "a.sigmf-meta") as path:
        path.with_suffix(recordings.DATA).write_bytes(bytes(64))
        read_recording(path)


def sigmf_collection(data):
    with file_of(data, "a.sigmf-collection") as path:
        forms.sigmf("ci8", path.with_name("b"), SIGNAL)
        read_recording(path)


def file_name(data):
    text = data.decode(errors="replace")
    assert (names.from_name(text).frequency or 0) >= 0
    with contextlib.suppress(ValueError):
        assert np.isfinite(units.to_hertz(text))


def recording(name, form, signal=SIGNAL):
    """A parser for files with that form's extension, and a good file."""
    with tempfile.TemporaryDirectory() as folder:
        written = forms.FORMS[form](Path(folder) / "a", signal)
        sample = written.read_bytes()

    def parser(data):
        with file_of(data, written.name) as path:
            read_recording(path)

    parser.__name__ = name
    globals()[name] = parser  # where fuzz/python.c looks for it
    return parser, sample


RECORDINGS = {
    "sigmf_tar": "sigmf archive ",
    "sigmf_gzip": "sigmf archive gz",
    "sigmf_zip": "sigmf archive zip",
    "wav": "wav SDR Console",
    "rf64": "wav RF64",
    "wave64": "wav W64",
    "sdriq": "sdriq 24",
    "file_meta": "meta inline",
    "npy": "npy fields",
    "npz": "npz",
    "mat_4": "mat 4",
    "mat_6": "mat 6",
    "mat_structure": "mat structure",
    "hdf5": "mat 7.3",
    "itpp": "it",
    "text_table": "text time",
    "text_complex": "text Octave",
    "text_words": "text with words",
    "text_rows": "text two rows",
}
CAPTURES = [{"header_bytes": 4}, {"sample_start": 5, "global_index": 9}]
CAPTURES += [{"sample_start": n, "datetime": f"2024-01-01T00:00:0{n}.5Z"} for n in (7, 9)]

SAMPLES = {
    system_information: sib1.build(sib1.Sib1(("262-01", "310-410"))),
    scheme_yaml: (EXAMPLES / "schemes" / "compact.yaml").read_bytes(),
    scheme_csv: (EXAMPLES / "schemes" / "compact.csv").read_bytes(),
    sweep_scenario: (EXAMPLES / "studies" / "co_scheduled.yaml").read_bytes(),
    sigmf: forms.metadata(SIGNAL, "ci8", CAPTURES, trailing_bytes=2, offset=0),
    sigmf_collection: b'{"collection": {"core:streams": [{"name": "b"}, ["b", ""]]}}',
    file_name: b"HackRF-20240101_120000-806_5MHz-19_2MSps-20MHz.complex16s",
    **dict(recording(name, form) for name, form in RECORDINGS.items()),
    **dict([recording("unmarked", "raw unmarked ci16_be", np.tile(SIGNAL, 12))]),
}
