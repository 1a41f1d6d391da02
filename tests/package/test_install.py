"""The build, installed under a prefix of its own and used from elsewhere."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from checkout import ROOT
from test_docs import snippets

FLOWGRAPH = """
#include <gnuradio/ltea/downlink_mac.h>
#include <gnuradio/ltea/pilots.h>
#include <gnuradio/top_block.h>

int main()
{
    const ltea_cell cell = ltea_cell_default();
    const auto graph = gr::make_top_block("installed");
    return gr::ltea::pilot_allocator::make(cell)->dropped() != 0;
}
"""
PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(user C CXX)
find_package(gnuradio-ltea 0.1 REQUIRED)
add_executable(program program.c)
target_link_libraries(program gnuradio::ltea)
add_executable(flowgraph flowgraph.cc)
target_link_libraries(flowgraph gnuradio::gnuradio-ltea)
"""


class Prefix:
    def __init__(self, folder):
        self.folder = folder
        self.environment = {"PATH": "/usr/bin:/bin", "HOME": str(folder)}
        advice = self.run(f"cmake --install {ROOT}/build --prefix {folder}/prefix").stdout
        self.exports = "\n".join(re.findall(r"export .*", advice))
        (self.package,) = folder.glob("prefix/lib*/*/*/gnuradio/ltea")
        (folder / "program.c").write_text(snippets("c")[0].values[0])
        (folder / "flowgraph.cc").write_text(FLOWGRAPH)
        (folder / "CMakeLists.txt").write_text(PROJECT)

    def run(self, script, status=0):
        done = subprocess.run(
            ["bash", "-ec", script],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def use(self, script, status=0):
        return self.run(f"{self.exports}\n{script}", status)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return Prefix(tmp_path_factory.mktemp("install"))


def test_the_program_needs_no_setting_and_nothing_of_the_checkout(prefix):
    assert "Throughput" in prefix.run("prefix/bin/ltea link --prb 6 --subframes 20").stdout
    assert "mmse_2x2" in prefix.run("prefix/bin/ltea bench --only mmse_2 --seconds 0").stdout
    code = "from gnuradio import ltea; print(ltea.__file__, open('/proc/self/maps').read())"
    loaded = prefix.use(f'{sys.executable} -c "{code}"').stdout
    assert f"{prefix.folder}/prefix/lib" in loaded and f"{ROOT}/" not in loaded


def test_grc_has_the_blocks_and_compiles_an_example(prefix):
    installed = prefix.folder / "prefix/share/gnuradio"
    assert sorted(os.listdir(installed / "grc/blocks")) == sorted(os.listdir(ROOT / "grc"))
    prefix.use(
        f"grcc -o . {installed}/examples/ltea/link_from_blocks.grc; test -s link_from_blocks.py"
    )


def test_programs_build_through_pkg_config(prefix):
    done = prefix.use(
        "cc program.c -o program $(pkg-config --cflags --libs ltea); ./program\n"
        "c++ flowgraph.cc -o flowgraph $(pkg-config --cflags --libs gnuradio-ltea); ./flowgraph"
    )
    assert "n_prb is 30" in done.stdout


def test_programs_build_through_find_package(prefix):
    done = prefix.use("cmake -B made -G Ninja; ninja -C made; made/program; made/flowgraph")
    assert "n_prb is 30" in done.stdout


def broken_copy(prefix, tmp_path):
    shutil.copytree(prefix.folder / "prefix", tmp_path / "prefix", symlinks=True)
    (native,) = tmp_path.glob("prefix/lib*/*/*/gnuradio/ltea/_native*")
    return native


def test_another_interpreter_is_told_which_one_to_use(prefix, tmp_path):
    native = broken_copy(prefix, tmp_path)
    native.rename(native.with_name("_native.cpython-27-other.so"))
    message = prefix.run(f"{tmp_path}/prefix/bin/ltea link", 2).stderr
    assert "is not the interpreter" in message and "use /usr/bin/python3" in message


def test_another_pybind11_is_named_with_its_cure(prefix, tmp_path):
    native = broken_copy(prefix, tmp_path)
    native.write_bytes(re.sub(rb"(pybind11_internals_v)\d", rb"\g<1>0", native.read_bytes()))
    message = prefix.run(f"{tmp_path}/prefix/bin/ltea link", 2).stderr
    assert "-Dpybind11_DIR" in message and message.count("\n") == 1


@pytest.mark.parametrize(
    "module, arguments",
    [("matplotlib", "link --plot a.png"), ("distributed", "conformance --scheduler 127.0.0.1:1")],
)
def test_a_missing_optional_package_is_named(prefix, module, arguments):
    code = f"import sys; sys.modules['{module}'] = None\n"
    code += "from gnuradio.ltea._cli.main import main; sys.exit(main())"
    message = prefix.use(f'{sys.executable} -c "{code}" {arguments}', 2).stderr
    assert f"apt install python3-{module}" in message and message.count("\n") == 1
