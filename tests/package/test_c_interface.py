"""The public C headers: their explanations, their old names, and the layout behind the soname."""

import ctypes
import re
import sys

import pytest
from c_headers import (
    HEADERS,
    INCLUDE_ALL,
    RECORD,
    ROOT,
    compile_and_run,
    declared_name,
    functions,
    layout,
)

# As it could be written for release 0.1, with its names and its number of fields.
OLD_SOURCE = """
int main(void)
{
    const int elements = 5, partners = 6; /* ordinary words remain the program's own */
    ltea_pilot_row row = {2, {0, 1}, LTEA_GROUP_B, 4, LTEA_MODE_SU, 1, 2};
    ltea_fading_config fading = {1, 2, LTEA_PROFILE_EPA, 5, LTEA_CORRELATION_LOW,
                                 LTEA_UPLINK, 9, 7};
    static ltea_pdsch_plan plan;
    plan.elements = elements;
    plan.partners = partners;
    return !(row.groups == 2 && row.cover_length == 4 && row.occ_length == 4 && row.n_scid == 1 &&
             fading.seed == 7 && fading.first_column == 0 && plan.n_re == 5 &&
             plan.co_scheduled == 6 && LTEA_SHIFTS_COVER_FIRST == LTEA_SHIFTS_OCC_FIRST &&
             sizeof(ltea_pucch_cover("dft", 1, NULL, NULL)) == sizeof(bool));
}
"""


def explained_at_the_top(header):
    """The parameters that lead a line of the header's opening comment."""
    opening = header.read_text().partition("*/")[0]
    return set(", ".join(re.findall(r"^ \* (\w+(?:, \w+)*)(?:  |$)", opening, re.M)).split(", "))


@pytest.mark.parametrize("header", HEADERS, ids=lambda header: header.name)
def test_every_parameter_is_explained(header):
    common = explained_at_the_top(header) | explained_at_the_top(ROOT / "include/ltea/common.h")
    opaque = re.findall(r"typedef struct \w+ (\w+);", "".join(h.read_text() for h in HEADERS))
    missing = []
    for name, parameters, comment in functions(header):
        if parameters and parameters[0].removeprefix("const ").split()[0] in opaque:
            parameters = parameters[1:]
        words = common | set(re.findall(r"\w+", comment))
        missing += [f"{name}: {p}" for p in map(declared_name, parameters) if p not in words]
    assert missing == []


@pytest.mark.skipif(sys.maxsize < 2**32, reason="the record is for 64-bit machines")
def test_the_layout_is_the_one_recorded_for_this_soname():
    assert layout().splitlines() == RECORD.read_text().splitlines(), (
        "If a struct of a released soname has changed, raise LTEA_SOVERSION in version.h. "
        "Then run: python3 tests/c_headers.py"
    )


def test_hiding_the_old_names_leaves_the_layout():
    assert layout("-DLTEA_NO_OLD_NAMES") == layout()


@pytest.mark.parametrize("compiler, language", [("cc", "c"), ("c++", "c++")])
def test_old_names_and_initialisers_compile_without_a_warning(compiler, language):
    flags = ("-Wall", "-Wextra", "-Werror", f"-x{language}", "-")
    compile_and_run(INCLUDE_ALL + OLD_SOURCE, *flags, compiler=compiler)
    with pytest.raises(ValueError, match="cover_length"):
        compile_and_run(INCLUDE_ALL + OLD_SOURCE, "-DLTEA_NO_OLD_NAMES", *flags, compiler=compiler)


def test_the_build_has_the_version_and_the_soname_of_the_header():
    source = """#include <ltea/version.h>
        #include <stdio.h>
        int main(void) { printf("%d %d", LTEA_VERSION, LTEA_SOVERSION); }"""
    version, soname = map(int, compile_and_run(source, "-xc", "-").split())
    assert ctypes.CDLL(str(ROOT / f"build/lib/libltea.so.{soname}")).ltea_version() == version
    assert (ROOT / f"build/lib/libgnuradio-ltea.so.{soname}").exists()
    dotted = f"{version // 10000}.{version // 100 % 100}.{version % 100}"
    assert f"Version: {dotted}\n" in (ROOT / "build/ltea.pc").read_text()
