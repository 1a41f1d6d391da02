"""Every form gives the samples that were written, from a file and from a pipe."""

import contextlib
import gzip
import json
import os
import re
import threading
import tracemalloc

import numpy as np
import pmt
import pytest
import recording_forms as forms
from flowgraphs import tag
from gnuradio.ltea.io import recordings, units
from gnuradio.ltea.io.forms import names, recognition, text_dialect
from gnuradio.ltea.io.selection import Selection
from recording_forms import FREQUENCY, RATE


def noise(count, antennas=1, deviation=20):
    parts = np.random.default_rng(1).normal(0, deviation, (antennas, 2 * count))
    return (parts.round().clip(-127, 127) / 128).astype(np.float32).view(np.complex64)


SAMPLES = noise(1500)


def samples_of(recording, first=0):
    return np.hstack([piece.samples for piece in recording.pieces(first)])


def expect(found, written):
    """The zero of an unsigned type lies between two values."""
    assert found.dtype == np.complex64 and found.shape == written.shape
    np.testing.assert_allclose(found, written, atol=0.71 / 128)


@contextlib.contextmanager
def piped(path):
    def write():
        with contextlib.suppress(BrokenPipeError), open(pipe, "wb", buffering=0) as file:
            file.write(path.read_bytes())

    pipe = path.with_name("pipe")
    os.mkfifo(pipe)
    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    yield pipe


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    """So that short files take several."""
    for module in ("contents", "arrays", "wav"):
        monkeypatch.setattr(f"gnuradio.ltea.io.forms.{module}.CHUNK_SAMPLES", 400)
    monkeypatch.setattr(text_dialect, "BLOCK_BYTES", 1 << 13)


@pytest.mark.parametrize("form", forms.FORMS)
def test_a_form_gives_its_samples_and_its_rate(tmp_path, form):
    path = forms.FORMS[form](tmp_path / "a", SAMPLES)
    recording = recordings.open_recording(path, None, None if form in forms.WITH_RATE else RATE)
    assert recording.rate == RATE and recording.samples in (None, SAMPLES.size)
    expect(samples_of(recording), SAMPLES)
    expect(samples_of(recording, 777), SAMPLES[:, 777:])
    with_frequency = r"sigmf|sdriq|meta|npz|mat [467]$|it$|wav (HD|SDR)|text analyser|raw gqrx"
    assert recording.frequency == (FREQUENCY if re.match(with_frequency, form) else None)
    warnings = [note for note in recording.notes if "Warning" in note]
    assert len(warnings) == form.startswith("wav size")


NEED_A_NAME = r"sigmf (?!archive)|meta detached|mat 4|wav size 40|text two rows"


@pytest.mark.parametrize("form", [form for form in forms.FORMS if not re.match(NEED_A_NAME, form)])
def test_a_form_is_known_in_a_pipe(tmp_path, form):
    with piped(forms.FORMS[form](tmp_path / "a", SAMPLES)) as pipe:
        given = None if form in forms.WITH_RATE and form != "raw gqrx" else RATE
        part = Selection(recordings.open_recording(pipe, None, given), skip=100 / RATE)
        expect(part.excerpt(500 / RATE), SAMPLES[:, 100:600])
        expect(np.hstack(list(part.chunks())), SAMPLES[:, 100:])
        assert part.rate == RATE


SEVERAL = r"sigmf (ci16_be|headers|coll)|wav (FLOAT|W64)|mat|npy (?!inter)|npz|text (columns|NumPy)"


@pytest.mark.parametrize("form", [form for form in forms.FORMS if re.match(SEVERAL, form)])
def test_several_antennas(tmp_path, form):
    written = noise(900, 3)
    path = forms.FORMS[form](tmp_path / "a", written)
    expect(samples_of(recordings.open_recording(path, None, RATE)), written)


@pytest.mark.parametrize(
    "form", ["sigmf archive gz", "wav RF64", "npy 2 x N", "mat 7", "mat 7.3", "text one line"]
)
def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch, form):
    monkeypatch.setattr("gnuradio.ltea.io.forms.sources._STEP", 1 << 12)
    peaks = []
    for count in (30_000, 90_000):
        path = forms.FORMS[form](tmp_path / str(count), noise(count))
        tracemalloc.start()
        chunks = recordings.open_recording(path, None, RATE).chunks()
        assert sum(chunk.size for chunk in chunks) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 100_000


def breaks(recording):
    """The sample at which each state starts, with the samples lost so far and the frequency."""
    found, count = {}, 0
    for samples, lost, frequency in recording.pieces():
        found.setdefault((round(lost * RATE), frequency), count)
        count += samples.size
    return [(start, *state) for state, start in found.items()]


def test_sigmf_captures_give_gaps_and_frequencies(tmp_path):
    captures = [
        {"sample_start": 7000, "global_index": 50, "datetime": "2024-01-01T00:00:00.000Z"},
        {"sample_start": 7192, "global_index": 342, "datetime": "2024-01-01T00:00:00.000Z"},
        {"sample_start": 7384, "datetime": "2024-01-01T00:00:01.0001Z"},
        {"sample_start": 7500, "datetime": "2024-01-01T00:00:01.0003Z"},
        {"sample_start": 8000, "frequency": 816e6},
    ]
    path = forms.sigmf("ci8", tmp_path / "a", SAMPLES)
    path.write_bytes(forms.metadata(SAMPLES, "ci8", captures, offset=7000))
    recording = recordings.open_recording(path)
    expect(samples_of(recording), SAMPLES)
    assert breaks(recording) == [
        (0, 0, 806e6),
        (192, 100, 806e6),
        (384, RATE + 100, 806e6),
        (1000, RATE + 100, 816e6),
    ]


@pytest.mark.parametrize("detached", [False, True])
def test_the_file_meta_sink_keeps_a_radios_overflow(tmp_path, detached):
    time = pmt.make_tuple(pmt.from_uint64(2), pmt.from_double(700 / RATE))
    path = forms.file_meta(detached, tmp_path / "a", SAMPLES, [tag(700, "rx_time", time)])
    recording = recordings.open_recording(f"{path}.hdr" if detached else path)
    expect(samples_of(recording), SAMPLES)
    assert breaks(recording) == [(0, 0, 806e6), (700, 2 * RATE, 806e6)]


def test_a_file_meta_sink_that_was_killed(tmp_path):
    path = forms.file_meta(False, tmp_path / "a", SAMPLES)
    before, key, after = path.read_bytes().rpartition(b"\x05bytes\x0b")
    path.write_bytes(before + key + bytes(8) + after[8:])
    expect(samples_of(recordings.open_recording(path)), SAMPLES)


def test_a_wav_whose_size_has_wrapped(tmp_path):
    path = forms.wav(tmp_path / "a", SAMPLES)
    with path.open("r+b") as file:
        file.seek(2**32, os.SEEK_END)
        file.write(forms.chunk(b"auxi", forms.BINARY_AUXI))
    recording = recordings.open_recording(path)
    assert (recording.samples, recording.frequency) == (2**30 + SAMPLES.size, FREQUENCY)


def test_a_dataset_is_chosen_by_name(tmp_path):
    path = forms.mat(lambda s: {"long": s, "short": s[:, :50]}, tmp_path / "a", SAMPLES)
    assert "long, short. The first is read" in recordings.open_recording(path, rate=RATE).notes[0]
    expect(samples_of(recordings.open_recording(path, rate=RATE, dataset="short")), SAMPLES[:, :50])
    with pytest.raises(ValueError, match="has no array x; it has long, short"):
        recordings.open_recording(path, dataset="x")


def test_metadata_outranks_an_extension_and_a_flag_outranks_both(tmp_path):
    path = forms.raw(".cs8", "ci16_le", tmp_path / "a", SAMPLES)
    forms.put(path, ".sigmf-meta", forms.metadata(SAMPLES, "ci16_le"))
    assert recordings.open_recording(path).format == "ci16"
    given = recordings.open_recording(path, "fc32", 2e6)
    assert (given.format, given.rate) == ("cf32", 2e6)


@pytest.mark.parametrize("form", ["npy complex", "mat 7", "sdriq 16", "text MATLAB", "raw gzip"])
def test_a_file_that_is_cut_short_is_read_as_far_as_it_goes(tmp_path, form):
    path = forms.FORMS[form](tmp_path / "a", SAMPLES)
    if form == "mat 7":
        path = forms.mat(lambda s: {"rx": s}, tmp_path / "b", SAMPLES, do_compression=True)
    path.write_bytes(path.read_bytes()[: -7 if "text" in form else -301])
    recording = recordings.open_recording(path, None, RATE)
    found = samples_of(recording)
    expect(found, SAMPLES[:, : found.size])
    assert 1000 < found.size < SAMPLES.size and "Warning" in recording.notes[-1]


def meta(**fields):
    return json.dumps({"global": {f"core:{key}": v for key, v in fields.items()}}).encode()


REFUSALS = [
    ("a.sigmf-meta", meta(datatype="rf32_le"), "rf32_le, which is real"),
    ("a.sigmf-meta", meta(datatype="ci8", dataset="../b"), "there is no file b beside"),
    ("a.sigmf-meta", meta(datatype="ci8", metadata_only=True), "comes without samples"),
    ("a.sigmf-meta", meta(datatype="ci8", trailing_bytes=-1), "trailing_bytes is -1"),
    ("a.wav", bytes(100), "lacks the header of its kind"),
    ("a.wav", b"RIFF\0\0\0\0WAVEfmt ", "has no data chunk"),
    ("a.sdriq", bytes(100), "damaged header, with 0 bits"),
    ("a.npy", b"\x93NUMPY\x01\x00\x03\x00{{{", "damaged header"),
    ("a.csv", b"1,2\n3,4\n5,6\n7,8\n9,x\n1,2\n", "line 5: 'x' is no number"),
    ("a.csv", b"1,2\n3,4\n5,6\n7,8\n9\n1,2\n", "line 5: it has 1 numbers"),
    ("a.csv", b"4,5,6\n1,2,3\n", "has 3 columns"),
    ("a.csv", b"I,Q\n4,\n1,\n", "only one of the columns I and Q"),
    ("a.txt", b"Dear reader\n", "has no lines of numbers"),
    ("a.bin", bytes(5000), "nor do its data; give --format"),
    ("a.bin", np.random.default_rng(1).bytes(50000), "nor do its data; give --format"),
    ("a.zst", b"\x28\xb5\x2f\xfd....", "is packed by zstd"),
    ("a.gz", gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1")))), "more than 3 times"),
]


@pytest.mark.parametrize("name, data, message", REFUSALS, ids=[case[2] for case in REFUSALS])
def test_a_refusal_names_the_file_and_the_cause(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ValueError, match=message) as refusal:
        samples_of(recordings.open_recording(tmp_path / name, None, RATE))
    assert name in str(refusal.value)


@pytest.mark.parametrize("datatype", forms.DATATYPES)
@pytest.mark.parametrize("deviation", [1e-4, 0.01, 0.1, 0.3])
def test_a_sample_type_is_recognised_at_any_level(datatype, deviation):
    deviation = max(deviation, 0.006) if datatype.endswith("8") else deviation
    parts = np.random.default_rng(2).normal(deviation / 3, deviation, (1, 8000)).clip(-0.99, 0.99)
    data = forms.stored(parts.view(complex), datatype)
    for stated in (None, "ci8", "cu8", "ci16", "cf32"):
        assert recognition.recognise(data, stated) == datatype.removesuffix("_le")


@pytest.mark.parametrize("datatype", ["ci8", "cu8"])
def test_clipped_bytes_are_known_by_their_rails(datatype):
    parts = np.random.default_rng(2).normal(0, 128, 80000).clip(-128, 127).astype(np.int8)
    data = (parts.view(np.uint8) ^ (128 * (datatype == "cu8"))).tobytes()
    for stated in (None, "ci8", "cu8"):
        assert recognition.recognise(data, stated) == datatype


@pytest.mark.parametrize(
    "name, expected",
    [
        ("gqrx_20240101_120000_806000000_1920000_fc.raw", ("cf32", 1.92e6, 806e6)),
        ("SDRSharp_20240101_120000Z_806000000Hz_IQ.wav", (None, None, 806e6)),
        ("HDSDR_20240101_120000Z_806000kHz_RF.wav", (None, None, 806e6)),
        ("baseband_1815300000Hz_12-00-00_01-01-2024.wav", (None, None, 1815.3e6)),
        ("01-Jan-2024 120000.012 806.500MHz.wav", (None, None, 806.5e6)),
        ("2024-01-01_12-00-00_6000000SPS_806000000Hz.s16", ("ci16", 6e6, 806e6)),
        ("HackRF-20240101_120000-806_5MHz-19_2MSps-20MHz.complex16s", ("ci8", 19.2e6, 806.5e6)),
        ("sigdigger_20240101_120000Z_2400000_806000000_float32_iq.raw", ("cf32", 2.4e6, 806e6)),
        ("g001_806M_2048k.cu8", ("cu8", 2.048e6, 806e6)),
        ("f1860_s19.2_bw20_1s.bin", (None, 19.2e6, 1860e6)),
        ("lte_20MHz_30.72Msps.sc16", ("ci16", 30.72e6, None)),
        ("cell_796M_100prb.cfile", ("cf32", None, None)),
    ],
)
def test_what_a_name_says(name, expected):
    assert names.from_name(name) == expected


@pytest.mark.parametrize(
    "typed", "1.92M 1.92e6 1920k 1,92M 1.92m 1.92MHz 1.92Msps 1.92MS/s 1,920,000 .00192G".split()
)
def test_a_rate_as_it_is_typed(typed):
    assert units.to_hertz(typed) == 1_920_000 and units.to_hertz(f"-{typed}") == -1_920_000


@pytest.mark.parametrize("typed", ["", "M", "1,920", "nan", "inf", "1.92T", "1e999"])
def test_what_is_no_rate(typed):
    with pytest.raises(ValueError, match="is no number of Hz"):
        units.to_hertz(typed)
