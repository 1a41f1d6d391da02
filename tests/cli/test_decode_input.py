"""`ltea decode` and the source block on one cell in many forms, and on files that give none."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pmt
import pytest
import recording_forms as forms
from checkout import ROOT
from flowgraphs import collect, monitor, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea._cli.main import main
from gnuradio.ltea.io import diagnosis, recordings
from gnuradio.ltea.io.selection import Selection
from recording_forms import RATE


def generated(folder, flags):
    """In steps of 1/128."""
    assert main(f"generate {folder}/made --prb 6 --cell-id 77 {flags}".split()) == 0
    samples = np.hstack(list(recordings.open_recording(folder / "made").chunks()))
    return np.round(samples * 128) / np.float32(128)


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    return generated(tmp_path_factory.mktemp("cell"), "--mode 1 --subframes 20")


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    samples = generated(tmp_path_factory.mktemp("wide"), "--mode 1 --subframes 20 --rate 5M")
    return (samples * np.exp(-2j * np.pi * 0.24 * np.arange(samples.size))).astype(np.complex64)


@pytest.fixture
def decode(capfd):
    def decode(path, flags=""):
        capfd.readouterr()
        status = main(f"decode {path} --json --rnti 100 {flags}".split())
        out, decode.said = capfd.readouterr()
        assert status == 0, decode.said
        return [json.loads(line) for line in out.splitlines()]

    return decode


def findings(events, keys=("type", "pci", "sfn", "subframe", "hex")):
    kinds = ("cell", "mib", "pdsch")
    return sorted(tuple(e.get(key, 0) for key in keys) for e in events if e["type"] in kinds)


@pytest.fixture(scope="module")
def expected(cell):
    events = monitor(cell, RATE, [ltea.UeConfig(100, mode=None)])
    blocks = [
        {**event, "hex": bytes(event["bytes"]).hex()} for event in events["mib"] + events["pdsch"]
    ]
    assert events["cell"][0]["pci"] == 77 and sum(bool(block["hex"]) for block in blocks) > 18
    return findings(events["cell"] + blocks)


@pytest.mark.parametrize(
    "form", ["sigmf archive gz", "sdriq 24", "meta inline", "mat 7", "text MATLAB"]
)
def test_a_form_gives_the_same_cells_and_blocks(tmp_path, cell, decode, expected, form):
    """tests/io/test_recordings.py compares the samples of all forms."""
    flags = "" if form in forms.WITH_RATE else "--rate 1.92M"
    assert findings(decode(forms.FORMS[form](tmp_path / "a", cell), flags)) == expected


def test_standard_input(tmp_path, cell, expected):
    done = subprocess.run(
        "ltea decode - --json --rnti 100".split(),
        input=forms.wav(tmp_path / "a", cell.conj(), size=0).read_bytes(),
        capture_output=True,
        timeout=300,
    )
    assert findings(map(json.loads, done.stdout.splitlines())) == expected


def test_ctrl_c_ends_the_wait_for_a_silent_pipe(cell):
    command = "ltea decode - --rate 1.92M --format ci8".split()
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # A background job hands down a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as program:
        program.stdin.write(forms.stored(np.tile(cell, 10), "ci8"))
        program.stdin.flush()
        assert program.stdout.readline().startswith(b"Cell 77")
        program.send_signal(signal.SIGINT)
        assert program.wait(100) == 130


@pytest.mark.parametrize(
    "suffix, datatype", [(".cu8", "ci8"), (".ci8", "cu8"), (".cf32", "ci16_be")]
)
def test_a_wrong_extension_is_corrected(tmp_path, cell, decode, expected, suffix, datatype):
    path = forms.raw(suffix, datatype, tmp_path / "a", cell)
    assert findings(decode(path, "--rate 1.92M")) == expected
    assert f"marked as {suffix[1:]}, but its data are {datatype}" in decode.said


def test_a_wrong_format_flag_is_obeyed_and_named(tmp_path, cell, decode):
    decode(forms.raw(".bin", "ci8", tmp_path / "a", cell), "--rate 1.92M --format cu8")
    assert "read as cu8, but its data look like ci8" in decode.said


def test_clipping_is_not_taken_for_another_format(tmp_path, cell, decode):
    clipped = (forms.pairs(cell) * 50).clip(-1, 127 / 128).view(np.complex64).T
    events = decode(forms.raw(".ci8", "ci8", tmp_path / "a", clipped), "--rate 1.92M")
    assert events[0]["pci"] == 77 and "cu8" not in decode.said


def test_swapped_i_and_q_are_corrected(tmp_path, cell, decode, expected):
    path = forms.sigmf("ci8", tmp_path / "a", 1j * cell.conj())
    assert findings(decode(path, f"--pcap {tmp_path}/a.pcap")) == expected
    assert "I and Q are swapped" in decode.said and (tmp_path / "a.pcap").stat().st_size > 2000
    assert findings(decode(path, "--swap-iq")) == expected and not decode.said


def test_an_offset_selects_the_carrier(tmp_path, wide, decode, expected):
    path = forms.raw(".cfile", "cf32_le", tmp_path / "a", wide)
    assert findings(decode(path, "--rate 5M --offset -1.2M")) == expected
    assert findings(decode(path, "--rate 5M --frequency 807.2M --earfcn 6300")) == expected
    path = forms.raw(".cfile", "cf32_le", tmp_path / "a", wide.conj())
    assert findings(decode(path, "--rate 5M --offset 1.2M")) == expected


def test_a_part_keeps_the_files_sample_numbers(tmp_path, cell, decode):
    path = forms.sigmf("ci8", tmp_path / "a", np.hstack([cell, cell]))
    events = decode(path, "--skip 29.5ms --seconds 0.01")
    blocks = [event for event in events if event["type"] == "pdsch"]
    assert {event["sfn"] for event in blocks} == {1} and len(blocks) >= 7
    for event in blocks:
        assert event["sample"] == pytest.approx(1920 * (30 + event["subframe"]), abs=2)


def test_each_capture_is_searched_from_its_start(tmp_path, cell, decode, expected):
    both = np.hstack([cell, np.zeros((1, 700)), cell])
    path = forms.sigmf("ci8", tmp_path / "a", both)
    captures = [{}, {"sample_start": cell.size + 600, "global_index": 10**6}]
    path.write_bytes(forms.metadata(both, "ci8", captures))
    assert findings(decode(path)) == sorted(2 * expected)


def noise(count):
    return np.random.default_rng(1).normal(0, 0.1, (1, 2 * count)).view(complex)


WORDS = "zero|finite|real|clipped|too low|short|rate is|--offset|swapped|uplink|noise|look like"


def causes(folder, samples, rate=RATE, datatype="cf32_le", **selection):
    path = forms.raw(f".{datatype}", datatype, folder / "a", samples)
    text = " ".join(
        diagnosis.causes(Selection(recordings.open_recording(path, None, rate), **selection))
    )
    return text, [word for word in WORDS.split("|") if word in text]


@pytest.mark.parametrize(
    "make, datatype, words",
    [
        (lambda cell: 0 * cell, "cu8", ["zero"]),
        (lambda cell: np.nan * cell, "cf32_le", ["finite"]),
        (lambda cell: noise(20000).real, "ci16_le", ["real", "noise"]),
        (lambda cell: noise(20000), "ci16_le", ["noise"]),
        (lambda cell: noise(20000) / 30, "ci8", ["too low", "noise"]),
        (
            lambda cell: np.clip(noise(20000).view(float), -0.1, 0.1).view(complex),
            "ci8",
            ["clipped", "noise"],
        ),
        (lambda cell: cell[:, 2000:8000], "ci8", ["short"]),
        (lambda cell: cell.conj(), "ci8", ["swapped"]),
    ],
)
def test_only_the_causes_that_fit_are_named(tmp_path, cell, make, datatype, words):
    assert causes(tmp_path, make(cell), datatype=datatype)[1] == words


def test_the_rate_or_the_offset_that_finds_the_cell_is_named(tmp_path, cell, wide):
    assert causes(tmp_path, cell, 2.048e6) == (
        "the rate is wrong; cell 77 is found with --rate 1.92M",
        ["rate is"],
    )
    assert "found with --rate 5M --offset -1.2M --swap-iq" in causes(tmp_path, wide.conj(), 4e6)[0]


def test_an_uplink_is_named(tmp_path):
    text, words = causes(tmp_path, generated(tmp_path, "--direction up --subframes 10"))
    assert "looks like an uplink" in text and words == ["uplink"]


@pytest.mark.parametrize(
    "flags, message",
    [
        ("", "so give --rate; cell 77 is found with --rate 1.92M"),
        ("--rate 1.92M --skip 1", "skip is 1 s; {} lasts 0.02 s"),
        ("--rate 1.92M --offset 1M", "offset is 1MHz; {} reaches 960kHz to either side"),
        ("--rate 1.92M --uplink-offset 0", "--uplink-offset needs --uplink"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, cell, capfd, flags, message):
    path = forms.raw(".cs8", "ci8", tmp_path / "a", cell)
    assert main(f"decode {path} {flags}".split()) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message.format(path) in line


def test_a_short_uplink_does_not_end_the_downlink(tmp_path, cell, decode, expected):
    uplink = forms.raw(".bin", "ci8", tmp_path / "up", noise(5000))
    events = decode(forms.sigmf("ci8", tmp_path / "a", cell), f"--uplink {uplink}")
    assert findings(events) == expected and "the uplink ends early" in decode.said


def test_the_block_selects_shifts_repeats_and_tags(tmp_path):
    tone = np.exp(2j * np.pi * 0.125 * np.arange(2000))[None] * [[0.5], [0.25]]
    path = forms.sigmf("cf32_le", tmp_path / "a", tone)
    path.write_bytes(
        forms.metadata(tone, "cf32_le", [{}, {"sample_start": 1000, "global_index": 2920}])
    )
    source = ltea.recording_source(
        str(path), 2, offset=RATE / 8, skip=400 / RATE, seconds=800 / RATE, repeat=True
    )
    assert (source.sample_rate(), source.frequency()) == (ltea.recording_rate(str(path)), 806.24e6)
    graph, heads = gr.top_block(), [blocks.head(8, 1000) for _ in range(2)]
    for port, head in enumerate(heads):
        graph.connect((source, port), head)
    sinks = [collect(graph, head, [0])[0] for head in heads]
    run(graph)
    np.testing.assert_allclose([sink.data() for sink in sinks], np.abs(tone[:, :1000]), atol=1e-3)
    tags = {(str(tag.key), tag.offset): pmt.to_python(tag.value) for tag in sinks[1].tags()}
    times = {at: round(RATE * sum(value)) for (key, at), value in tags.items() if key == "rx_time"}
    assert times == {0: 400, 600: 2920} and tags["rx_freq", 0] == 806.24e6


def test_the_example_takes_its_rate_from_the_file(tmp_path, wide):
    centred = wide * np.exp(2j * np.pi * 0.24 * np.arange(wide.size))
    path = forms.raw("_5Msps.cs16", "ci16_le", tmp_path / "a", centred)
    environment = {**os.environ, "XDG_CONFIG_HOME": str(tmp_path)}
    for command in (
        ["grcc", "-o", tmp_path, ROOT / "examples" / "recording_monitor.grc"],
        [sys.executable, tmp_path / "recording_monitor.py", "--recording", path],
    ):
        printed = subprocess.check_output(command, text=True, env=environment, timeout=300)
    assert "(pci . 77)" in printed
