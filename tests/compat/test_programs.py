"""The examples, the docs' snippets and the benchmark of release 0.1.0 still compile and run."""

import json
import os
import re
import subprocess
import sys

import pytest
from checkout import C_FLAGS, RELEASE, without_host_noise
from gnuradio.ltea import Cell, scenario
from grc_canvas import IGNORE_WARNINGS, platform

pytestmark = IGNORE_WARNINGS

# What each must print. The other flowgraphs need a radio or a second flowgraph, or never end.
FLOWGRAPHS = {
    "link_from_blocks": r"100 of 100 PDUs arrived intact\n",
    "adaptive_link": r"",
    "mimo_link": r"",
    "uplink_su_mimo": r"",
    "uplink_cooperation": r"(UE \d: \d+\.\d+ Mbit/s, \d of 400 blocks failed\n){3}",
    "mu_mimo": r"(UE [AB]: \d+\.\d+ Mbit/s, \d of 600 blocks failed\n){2}",
    "pucch_18_ues": r"(N?ACK: (\d+) of \2 recognised\n){2}DTX: 29\d\d of 29\d\d recognised\n",
}
SCRIPTS = {
    "own_scheme": r"0 of 200 blocks failed\n",
    "own_scheduler": r"([6-9]|\d\d)\.\d Mbit/s, \d+ retransmissions\n",
}

# That release's Qt examples close their window from a thread, which then races with Qt's teardown.
RUN_AND_JOIN = """
import runpy, sys, threading
from PyQt5 import Qt

def run_and_join(application, run=Qt.QApplication.exec_):
    run()
    for thread in threading.enumerate():
        if "close_at_end" in thread.name:
            thread.join()

Qt.QApplication.exec_ = run_and_join
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def files(*patterns):
    paths = [path for pattern in patterns for path in sorted(RELEASE.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def output_of(tmp_path, *arguments):
    tmp_path.chmod(0o700)
    settings = {"QT_QPA_PLATFORM": "offscreen", "XDG_RUNTIME_DIR": tmp_path}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=RELEASE,
        env={**os.environ, **settings, "XDG_CONFIG_HOME": tmp_path},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, without_host_noise(done.stderr)) == (0, "")
    return done.stdout


@files("examples/*.grc")
def test_a_flowgraph(tmp_path, path):
    graph = platform().make_flow_graph(str(path))
    graph.rewrite()
    graph.validate()
    assert list(graph.iter_error_messages()) == []
    platform().Generator(graph, str(tmp_path)).write()
    program = tmp_path / f"{path.stem}.py"
    compile(program.read_text(), program, "exec")
    if path.stem in FLOWGRAPHS:
        printed = FLOWGRAPHS[path.stem]
        arguments = [program] if printed else ["-c", RUN_AND_JOIN, program, "--subframes", "30"]
        assert re.fullmatch(printed, output_of(tmp_path, *arguments))


@files("examples/python/*.py", "snippets/*.py")
def test_a_python_program(tmp_path, path):
    assert re.fullmatch(SCRIPTS.get(path.stem, "(?s).*"), output_of(tmp_path, path))


@files("examples/schemes/*")
def test_a_scheme_file(path):
    assert Cell().with_scheme(path) != Cell()


@files("examples/studies/*.yaml", "snippets/*.yaml")
def test_a_scenario_has_the_same_key_and_runs(path):
    """A sweep finds its finished batches by the keys of its points, which make up this one."""
    keys = json.loads((RELEASE / "stored/scenario_keys.json").read_text())
    plan = scenario.load(path)
    assert plan.key == keys[str(path.relative_to(RELEASE))]
    assert plan.points[-1].trial.run((0, 0), 2)["subframes"] == 2


@files("snippets/*.c")
def test_a_c_snippet_prints_what_its_comment_says(tmp_path, path):
    subprocess.run(["cc", path, "-o", tmp_path / "snippet", *C_FLAGS], check=True)
    printed = subprocess.check_output(tmp_path / "snippet", text=True).strip()
    assert f"/* {printed} */" in path.read_text()


def test_the_benchmark(tmp_path):
    """Each case checks what it has decoded, and ends the program if that is wrong."""
    sources = sorted(RELEASE.glob("bench/*.c"))
    subprocess.run(["cc", *sources, "-o", tmp_path / "bench", *C_FLAGS, "-lm"], check=True)
    lines = subprocess.check_output([tmp_path / "bench", "", "15", "0"], text=True).splitlines()
    names = {json.loads(line)["name"] for line in lines}
    assert {"dl_rx_tm4_2x2", "dl_rx_tm9_8x8", "pusch_rx_mcs20", "mmse_8x8"} <= names
