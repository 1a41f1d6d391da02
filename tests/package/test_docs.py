import re
import subprocess
import sys

import pytest
from checkout import C_FLAGS, ROOT
from gnuradio.ltea import Cell
from gnuradio.ltea.sim import scenario

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(language):
    return [
        pytest.param(code, id=page.name)
        for page in PAGES
        for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


@pytest.mark.parametrize("code", snippets("python"))
def test_python_snippets_run(code):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("code", snippets("c"))
def test_c_snippets_print_what_their_comments_say(tmp_path, code):
    program = tmp_path / "snippet"
    subprocess.run(["cc", "-xc", "-", "-o", program, *C_FLAGS], input=code, text=True, check=True)
    assert f"/* {subprocess.check_output(program, text=True).strip()} */" in code


@pytest.mark.parametrize("text", snippets("yaml"))
def test_yaml_snippets_load(tmp_path, text):
    path = tmp_path / "snippet.yaml"
    path.write_text(text)
    if "simulate:" in text:
        assert scenario.load(path).points[0].trial.run((0, 0), 2)["subframes"] == 2
    else:
        assert Cell().with_scheme(path) != Cell()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_files_that_the_architecture_names_exist():
    names = re.findall(r"`([\w/]+/\w+\.\w+)`", (ROOT / "docs/architecture.md").read_text())
    bases = [ROOT / folder for folder in ("", "lib", "lib/phy", "python/ltea")]
    assert len(names) > 40
    assert [name for name in names if not any((base / name).exists() for base in bases)] == []
