"""The shape of libltea: which folder of lib/phy and lib/stack may include which."""

import graphlib
import re

from c_headers import HEADERS, ROOT, functions

LIBRARY = ROOT / "lib"
TIERS = [
    {"base", "simd"},
    {"sequence", "scheme", "grid", "fec", "mimo", "pilot"},
    {"downlink", "control", "uplink", "csi", "sync", "channel"},
    {"link", "radio", "rebuild"},
    {"procedures"},
    {"stack/mac", "stack/rlc", "stack/pdcp", "stack/rrc"},
    {"stack/bearers", "stack/station"},
    {"stack/enb", "stack/ue", "stack/monitor"},
]
TIER_OF = {folder: number for number, tier in enumerate(TIERS) for folder in tier}
SOURCES = sorted([*LIBRARY.glob("phy/*/*"), *LIBRARY.glob("stack/*/*")])


def folder_of_source(path):
    return str(path.parent.relative_to(LIBRARY)).removeprefix("phy/")


DEFINITION = re.compile(r"^(?!static)(?:\w[\w *]*[ *])?(ltea_\w+)\([^;{]*\{", re.M)
DEFINED_IN = {
    name: folder_of_source(path)
    for path in SOURCES
    for name in DEFINITION.findall(path.read_text())
}


def folders_of_header(header):
    """A header belongs where its functions are defined. Some have only types."""
    homes = {"link": "link", "station": "grid", "monitor": "stack/monitor", "load": "stack/monitor"}
    homes["measurement"] = "rebuild"
    without_functions = homes.get(header.stem, "base")
    return {DEFINED_IN[name] for name, _, _ in functions(header)} or {without_functions}


def includes():
    """Each include of a file of ours, as its own file, that file's folder, and the other's."""
    public = {f"ltea/{header.name}": min(folders_of_header(header)) for header in HEADERS}
    files = [(path, folder_of_source(path)) for path in SOURCES]
    for path, folder in files + [(header, public[f"ltea/{header.name}"]) for header in HEADERS]:
        for name in re.findall(r'#\s*include\s*(?:<(?=ltea/)|")([^>"]+)', path.read_text()):
            yield path.name, folder, public.get(name) or name.rpartition("/")[0]


def test_each_header_is_implemented_in_one_folder():
    assert [header.name for header in HEADERS if len(folders_of_header(header)) != 1] == []


def test_no_include_points_upward():
    assert {folder_of_source(path) for path in SOURCES} <= set(TIER_OF)
    assert [(name, to) for name, own, to in includes() if TIER_OF[to] > TIER_OF[own]] == []


def test_the_folders_form_no_circle():
    order = graphlib.TopologicalSorter()
    for _, own, to in includes():
        if own != to:
            order.add(own, to)
    assert next(order.static_order()) == "base"
