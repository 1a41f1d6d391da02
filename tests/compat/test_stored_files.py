"""What release 0.1.0 stored opens whole."""

import json
import pickle
import shutil

import gnuradio.ltea
from checkout import RELEASE, ltea

STORED = RELEASE / "stored"


def test_a_recordings_metadata_gives_the_scheme_and_the_ue(tmp_path):
    """Only the metadata is kept, and the samples that it describes are made again."""
    scheme = RELEASE / "examples/schemes/compact.yaml"
    flags = f"--prb 15 --subframes 20 --tx 2 --layers 2 --mcs 5 --qam256 --scheme {scheme}"
    assert ltea(f"generate {tmp_path}/cell {flags}").returncode == 0
    shutil.copy(STORED / "cell.sigmf-meta", tmp_path)
    lines = ltea(f"decode {tmp_path}/cell.sigmf-meta --rnti 100 --json").stdout.splitlines()
    blocks = [event["crc_ok"] for event in map(json.loads, lines) if event.get("rnti") == 100]
    assert len(blocks) >= 30 and all(blocks)


def test_a_half_finished_sweep_goes_on_without_redoing_a_batch(tmp_path):
    progress = tmp_path / "results.progress.jsonl"
    shutil.copy(STORED / progress.name, progress)
    (tmp_path / "results.csv").write_text("it counts as this scenario's, so --force is not needed")
    before = progress.read_text()
    done = ltea(f"sweep {STORED}/scenario.yaml --out {tmp_path} --jobs 1 --json")
    assert [json.loads(line)["snr"] for line in done.stdout.splitlines()] == [2, 8], done.stderr
    assert progress.read_text().startswith(before)
    entries = [json.loads(line) for line in progress.read_text().splitlines()[1:]]
    assert len(entries) == len({(entry["point"], entry["batch"]) for entry in entries}) == 10


def test_pickles_load_and_work_with_the_defaults_of_newer_fields():
    """Each object is stored under the expression that made it."""
    objects = pickle.loads((STORED / "objects.pickle").read_bytes())
    for expression, stored in objects.items():
        made = eval(expression, {"ltea": gnuradio.ltea})
        assert (stored, hash(stored), repr(stored)) == (made, hash(made), repr(made))
        if hasattr(stored, "run"):
            assert stored.run((0, 0), 2) == made.run((0, 0), 2)
