import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from checkout import ROOT, ltea
from gnuradio.ltea.sim import scenario
from matplotlib import image

SCENARIO = """\
title: Small
simulate: pdsch
seed: 5
batch: 20
stop: {errors: 60, max_subframes: 400}
settings:
  cell: {n_prb: 15}
  channel: EVA70
axes:
  grant.mcs: [4, 9]
  snr: {from: -4, to: 8, step: 4}
"""


def written(folder, text=SCENARIO):
    path = folder / "small.yaml"
    path.write_text(text)
    return path


def sweep(folder, flags="", text=SCENARIO):
    done = ltea(f"sweep {written(folder, text)} --out {folder}/out --json {flags}")
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return folder, sweep(folder, "--jobs 1")


def journal(folder):
    path = folder / "out" / "results.progress.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def started(folder, *flags):
    return subprocess.Popen(
        ["ltea", "sweep", written(folder), "--out", folder / "out", "--json", *flags],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_points_have_intervals_and_stop_on_their_errors(undisturbed):
    folder, points = undisturbed
    assert [(p["grant.mcs"], p["snr"]) for p in points] == [
        (m, s) for m in (4, 9) for s in (-4, 0, 4, 8)
    ]
    for p in points:
        assert p["bler_low"] <= p["bler"] <= p["bler_high"] > p["bler_low"]
        assert p["subframes"] == 400 or p["errors"] >= 60
    assert points[4]["subframes"] == 100 and points[4]["bler"] > 0.9 and points[3]["bler"] < 0.01
    assert points[3]["estimation_error_db"] < points[0]["estimation_error_db"] - 6
    with (folder / "out" / "results.csv").open() as file:
        assert [float(row["bler"]) for row in csv.DictReader(file)] == [p["bler"] for p in points]
    assert image.imread(folder / "out" / "results.png").std() > 0.05


def test_results_depend_on_the_seed_and_not_on_the_workers(tmp_path, undisturbed):
    assert sweep(tmp_path, "--jobs 3") == undisturbed[1]
    assert sweep(tmp_path, "--force", SCENARIO.replace("seed: 5", "seed: 6")) != undisturbed[1]


@pytest.mark.parametrize("how, status", [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_goes_on_with_nothing_lost_or_done_twice(
    tmp_path, undisturbed, how, status
):
    with started(tmp_path, "--jobs", "1") as process:
        wait_until(lambda: len(journal(tmp_path)) > 15)
        process.send_signal(how)
        assert (
            "Traceback" not in process.communicate(timeout=60)[1] and process.returncode == status
        )
    before = journal(tmp_path)
    with (tmp_path / "out" / "results.progress.jsonl").open("a") as file:
        file.write('{"point": "cut sh')
    assert sweep(tmp_path) == undisturbed[1]
    after = journal(tmp_path)
    assert after[: len(before)] == before and len(set(after)) == len(after) > len(before)


def test_dask_gives_the_same_although_a_worker_is_killed(tmp_path, undisturbed):
    listing = tmp_path / "scheduler.json"
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        listing,
    ]
    with contextlib.ExitStack() as running:

        def start(program, *flags):
            log = running.enter_context((tmp_path / "log").open("a"))
            command = [sys.executable, "-m", f"distributed.cli.{program}", *local, *flags]
            process = running.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=log))
            running.callback(process.kill)
            return process

        start("dask_scheduler", "--port", "0")
        workers = [
            start("dask_worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
            for _ in range(2)
        ]
        wait_until(lambda: (tmp_path / "log").read_text().count("Registered to") == 2)
        with started(
            tmp_path, "--scheduler", json.loads(listing.read_text())["address"]
        ) as process:
            wait_until(lambda: len(journal(tmp_path)) > 15 or process.poll() is not None)
            workers[0].kill()
            done_by_then = len(journal(tmp_path))
            output, errors = process.communicate(timeout=120)
    assert process.returncode == 0 and len(journal(tmp_path)) > done_by_then, errors
    assert [json.loads(line) for line in output.splitlines()] == undisturbed[1]


def test_another_scenarios_results_are_not_replaced_unasked(tmp_path):
    text = "simulate: pucch\nbatch: 10\nstop: {max_subframes: 50}\naxes: {snr: [-12]}"
    (first,) = sweep(tmp_path, text=text)
    assert first["missed_ack"] > 0 and "false_ack_high" in first
    wider = text.replace("[-12]", "[-12, 0]")
    done = ltea(f"sweep {written(tmp_path, wider)} --out {tmp_path}/out")
    assert done.returncode == 2 and "--force" in done.stderr
    assert sweep(tmp_path, "--force", wider)[0] == first


def test_a_label_stays_text_in_a_spreadsheet(tmp_path):
    text = "simulate: link\nbatch: 10\nstop: {max_subframes: 50}\n"
    text += "axes: {way: [{label: '=1+$', prb: 15}]}"
    assert sweep(tmp_path, text=text)[0]["throughput_mbps"] > 1
    assert (tmp_path / "out" / "results.csv").read_text().splitlines()[1].startswith("'=1+$,")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_as_windows_saves_it(tmp_path, encoding):
    clean = scenario.load(written(tmp_path)).key
    text = SCENARIO.replace("simulate: pdsch", "Simulate: PDSCH ").replace("\n", "\r\n")
    (tmp_path / "small.yaml").write_bytes(text.encode(encoding))
    assert scenario.load(tmp_path / "small.yaml").key == clean


@pytest.mark.parametrize(
    "old, new, cause",
    [
        (SCENARIO, "", "small.yaml"),
        ("channel: EVA70", "chanel: EVA70", "line 8"),
        ("n_prb: 15", "n_prb: 30", "line 7: n_prb is 30"),
        ("channel: EVA70", "channel: hills", "hills"),
        ("[4, 9]", "[4, 99]", "mcs is 99"),
        ("step: 4", "step: 1e-9", "10000 steps"),
        ("seed: 5", "version: 2", "version is 2"),
        ("Small", "!!python/object/apply:os.getcwd []", "line 1"),
        ("Small", "[" * 500 + "]" * 500, "line 1"),
    ],
)
def test_a_wrong_scenario_gets_one_line(tmp_path, old, new, cause):
    done = ltea(f"sweep {written(tmp_path, SCENARIO.replace(old, new))} --out {tmp_path}/out")
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples" / "studies").glob("*.yaml")), ids=os.path.basename
)
def test_a_study_runs(path):
    points = scenario.load(path).points
    assert all(point.trial.run((0, 0), 2)["subframes"] == 2 for point in (points[0], points[-1]))
