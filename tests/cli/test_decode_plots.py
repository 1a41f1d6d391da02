"""`ltea decode --plot`, `--evm` and `--no-cancel`, and the cell monitor's measurements."""

import json

import numpy as np
import pmt
import pytest
from flowgraphs import run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea._cli import decode_plots
from gnuradio.ltea._cli.main import main
from gnuradio.ltea.io import recordings

RATE = 3.84e6


def generated(folder, flags):
    assert main(f"generate {folder}/made --prb 15 --subframes 40 --force {flags}".split()) == 0
    return np.hstack(list(recordings.open_recording(folder / "made").chunks()))[0]


def decode(capfd, samples, folder, flags):
    samples.astype(np.complex64).tofile(folder / "signal.cf32")
    capfd.readouterr()
    status = main(f"decode {folder}/signal.cf32 --rate {RATE} {flags}".split())
    return (status, *capfd.readouterr())


def of_type(text, kind):
    return [event for event in map(json.loads, text.splitlines()) if event["type"] == kind]


@pytest.fixture(scope="module")
def two_cells(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells")
    strong = generated(folder, "--cell-id 10 --mcs 5 --snr 30")
    weak = generated(folder, "--cell-id 200 --mcs 5 --seed 1")
    weak *= 10 ** (-16 / 20) * strong.std() / weak.std()
    return strong + np.roll(weak, 5000) * np.exp(2j * np.pi * 900 / RATE * np.arange(weak.size))


def test_a_weak_cell_needs_the_cancellation(two_cells, tmp_path, capfd):
    def good_blocks(flags):
        blocks = of_type(decode(capfd, two_cells, tmp_path, f"--json {flags}")[1], "pdsch")
        assert {block["rnti"] for block in blocks} == {0xFFFF}
        return [sum(b["crc_ok"] and b["pci"] == pci for b in blocks) for pci in (10, 200)]

    strong, weak = good_blocks("")
    assert weak == strong >= 2
    assert good_blocks("--no-cancel") == [strong, 0]


def test_each_cell_is_drawn_and_has_its_evm(two_cells, tmp_path, capfd):
    picture = tmp_path / "cells.svg"
    status, out, _ = decode(capfd, two_cells, tmp_path, f"--json --plot {picture}")
    drawn = picture.read_text()
    assert status == 0 and drawn.count("Resource grid of frame") == 2
    assert "Cell 10:" in drawn and "Cell 200:" in drawn and "PDSCH, system information" in drawn
    evm = {(row["pci"], row["channel"]): row for row in of_type(out, "evm")}
    # The weak cell is the strong one's noise.
    assert evm[10, "pdsch_qpsk"]["evm_db"] == pytest.approx(-15.8, abs=1)
    assert evm[200, "crs"]["evm_db"] < -5
    assert not of_type(out, "measurement") and not of_type(out, "spectrum")


def test_the_text_has_the_evm_of_the_snr(tmp_path, capfd):
    samples = generated(tmp_path, "--mode 1 --mcs 12 --snr 20")
    lines = decode(capfd, samples, tmp_path, "--evm")[1].splitlines()
    (line,) = [line for line in lines if line.startswith("  PDSCH 16QAM")]
    assert float(line.split()[2]) == pytest.approx(10, rel=0.05)


def test_noise_still_has_a_spectrum_and_a_picture_is_kept(tmp_path, capfd, rng):
    noise = rng.normal(size=(8000, 2)) @ [0.1, 0.1j]
    picture = tmp_path / "noise.svg"
    assert decode(capfd, noise, tmp_path, f"--plot {picture}")[0] == 0
    assert "no cell found" in picture.read_text()
    status, _, error = decode(capfd, noise, tmp_path, f"--plot {picture}")
    assert status == 2 and "--force" in error
    status, _, error = decode(capfd, noise, tmp_path, f"--plot {tmp_path}/noise.txt")
    assert status == 2 and ".png" in error


def test_a_tdd_frame_is_mapped_by_its_sib1(tmp_path):
    samples = generated(tmp_path, "--mode 2 --duplex tdd --ul-dl-config 1 --special-subframe 7")
    graph, events = gr.top_block(), blocks.message_debug()
    monitor = ltea.cell_monitor(RATE, measure=True, max_offset_hz=1e3)
    graph.connect(blocks.vector_source_c(samples), monitor)
    graph.msg_connect(monitor, "events", events, "store")
    run(graph)
    found = [pmt.to_python(events.get_message(i)) for i in range(events.num_messages())]
    (cell,) = [event for event in found if event["type"] == "measurement"]
    assert set(cell["kinds"]) == set(decode_plots.KINDS)
    grid = np.array(cell["kinds"])[cell["grid"]].reshape(10, 14, 180)
    assert [n for n in range(10) if (grid[n] == "uplink").all()] == [2, 3, 7, 8]
    # DwPTS has 10 symbols in this configuration.
    assert (grid[[1, 6], 10:] == "guard").all() and not (grid[:, :10] == "guard").any()
    assert (grid[[1, 6], 2] == "pss_sss").sum() == (grid[[0, 5], 13] == "pss_sss").sum() == 124
