"""A field of a C structure must be in the Python class, its help, the binding, the tag and GRC."""

import ast
import ctypes
import dataclasses
import functools
import inspect
import itertools
import re
import subprocess

import pmt
import pytest
from checkout import ROOT
from gnuradio import ltea
from gnuradio.ltea import Cell, Grant, UplinkGrant, phy
from grc_canvas import IGNORE_WARNINGS, place

pytestmark = IGNORE_WARNINGS

# Each class, with its structure and its variable block.
KINDS = {
    Cell: ("ltea_cell", "cell"),
    Grant: ("ltea_grant", "grant"),
    UplinkGrant: ("ltea_uplink_grant", "uplink_grant"),
    ltea.UeConfig: ("ltea_ue_config", "ue_config"),
    ltea.CsiConfig: ("ltea_csi_config", "csi_config"),
    ltea.PucchUe: ("ltea_pucch_ue", "pucch_ue"),
    ltea.FeedbackUe: ("feedback_ue", "feedback_ue"),
    ltea.PilotRules: ("ltea_pilot_rules", "pilot_rules"),
}
# The members that Python holds in another form, and the field of each.
RENAMED = {
    "ltea_cell.phich_extended": "phich_duration",
    "ltea_cell.layer_mappings": "layer_mapping",
    "ltea_grant.subbands": "subband_pmi",  # the length of that list
    "ltea_csi_config.use_crs": "source",
    "ltea_csi_config.excluded": "subset",
}
NOT_IN_PYTHON = {
    "ltea_grant.first_layers": "a copy of the cell's layer mapping",
    "ltea_pilot_rules.non_orthogonal": "an argument of its own wherever the rules are one",
}
NOT_IN_C = {"Grant.precoder": "its size varies, so the blocks' own grant class holds it"}
HARQ = "the block that runs HARQ sets it in each subframe"
SET_BY_BLOCKS = {
    **{f"Grant.{name}": HARQ for name in ("harq_process", "first_block", "ndi")},
    **{f"UplinkGrant.{name}": HARQ for name in ("harq_process", "first_block", "ndi")},
    **{f"UplinkGrant.{name}": HARQ for name in ("initial_prb", "initial_symbols")},
    "Grant.dwpts_symbols": "the MAC sets it in each special subframe",
    **{
        f"Grant.{name}": "the pilot allocator sets it"
        for name in ("shared_layers", "beam", "prb_layers")
    },
}

# A field is changed to the first of these values that it takes, in the first setting that allows.
VALUES = [0x8000, 2, 1, 0, 4, 9, 15, [1], [(1, 0)], ["3+1"], "extended", "1", "joint15", "dft"]
VALUES += ["ack18", "half", "shift", "odd", "crs", "capacity", "linear", "A", "tdd"]
SETTINGS = {
    Cell: [{}, {"duplex": "tdd"}],
    Grant: [{}, {"layers": 2}, {"mode": 1}, {"mode": 4, "layers": 2, "pmi": 1}, {"mode": 4}],
    UplinkGrant: [{}, {"layers": 2}, {"ports": 2}, {"cqi_bits": 20}],
}

FIELDS = [
    pytest.param(kind, field.name, id=f"{kind.__name__}.{field.name}")
    for kind in KINDS
    for field in dataclasses.fields(kind)
]


@functools.cache
def body_of(structure):
    text = "".join(path.read_text() for path in sorted((ROOT / "include").rglob("*.h")))
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)
    found = re.search(rf"struct {structure} {{([^{{}}]*)}}|{{([^{{}}]*)}} {structure};", text)
    return found[1] or found[2]


def members_of(structure):
    return re.findall(r"(\w+)\s*[,;]", re.sub(r"\[.*?\]|=[^,;]*", "", body_of(structure)))


def field_of(structure, member):
    return RENAMED.get(f"{structure}.{member}", member)


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    """The offset and the size of each member, as the compiler lays them out."""
    members = [(name, member) for name, _ in KINDS.values() for member in members_of(name)]
    lines = [f'#include "{path}"' for path in sorted((ROOT / "include/ltea").glob("*.h"))]
    lines += ["#include <cstdio>", f"struct feedback_ue {{{body_of('feedback_ue')}}};"]
    lines += ["int main() {"]
    lines += [f'printf("%zu %zu\\n", offsetof({s}, {m}), sizeof({s}::{m}));' for s, m in members]
    program = tmp_path_factory.mktemp("fields") / "places"
    command = ["c++", "-xc++", "-", "-o", program, f"-I{ROOT}/include", f"-I{ROOT}/build/include"]
    subprocess.run(command, input="\n".join([*lines, "}"]), text=True, check=True)
    printed = subprocess.check_output(program, text=True).splitlines()
    return {member: tuple(map(int, line.split())) for member, line in zip(members, printed)}


def bytes_in_c(description, offset, size):
    """The binding leaves the structure that it made in a capsule."""
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = prototype(("PyCapsule_GetPointer", ctypes.pythonapi))(description._converted, None)
    return ctypes.string_at(address + offset, size)


def changed(kind, name):
    """Two descriptions that differ in this field alone."""
    for settings, value in itertools.product(SETTINGS.get(kind, [{}]), VALUES):
        try:
            before, after = kind(**settings), kind(**{**settings, name: value})
        except (ValueError, TypeError):
            continue
        same_in_c = name in ("codewords", "ports") and value == before.layers  # as for None
        if before != after and not same_in_c:
            return before, after
    pytest.fail(f"{name} takes none of VALUES in any of SETTINGS")


@pytest.mark.parametrize("kind", KINDS)
def test_a_class_has_the_fields_of_its_structure(kind):
    structure = KINDS[kind][0]
    in_c = {
        field_of(structure, member)
        for member in members_of(structure)
        if f"{structure}.{member}" not in NOT_IN_PYTHON
    }
    names = [field.name for field in dataclasses.fields(kind)]
    assert in_c == {name for name in names if f"{kind.__name__}.{name}" not in NOT_IN_C}


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_is_documented(kind):
    body = ast.parse(inspect.getsource(kind)).body[0].body
    documented = [
        field.target.id
        for field, following in zip(body, body[1:])
        if isinstance(field, ast.AnnAssign) and isinstance(following, ast.Expr)
    ]
    assert documented == [field.name for field in dataclasses.fields(kind)]


@pytest.mark.parametrize("kind, name", [case for case in FIELDS if case.id not in NOT_IN_C])
def test_a_field_reaches_its_member_in_c(places, kind, name):
    structure, (before, after) = KINDS[kind][0], changed(kind, name)
    own = [places[structure, m] for m in members_of(structure) if field_of(structure, m) == name]
    assert own and all(bytes_in_c(before, *at) != bytes_in_c(after, *at) for at in own)


@pytest.mark.parametrize("kind, name", [c for c in FIELDS if c.values[0] in (Grant, UplinkGrant)])
def test_a_grants_field_is_in_the_dictionary_that_the_blocks_write(monkeypatch, kind, name):
    grant = changed(kind, name)[1]
    assert kind.from_pmt(grant.to_pmt()) == grant
    monkeypatch.setattr(kind, "from_pmt", pmt.to_python)
    if kind is Grant:
        tdd = {"duplex": "tdd", "special_subframe": 1} if name == "dwpts_symbols" else {}
        written = phy.avoid_broadcast(Cell(crs_ports=2, **tdd), grant, 1)
    else:
        (written,) = phy.allocate_shifts(Cell(), [grant], "lte")
    assert name in written


@pytest.mark.parametrize("kind, name", [case for case in FIELDS if case.id not in SET_BY_BLOCKS])
def test_a_field_has_a_grc_parameter_that_is_passed_on(kind, name):
    default, wanted = kind(), changed(kind, name)[1]
    values = {
        key: repr(list(value) if isinstance(value, tuple) else value)
        for key, value in vars(wanted).items()
        if value != getattr(default, key)
    }
    if name == "layer_mapping":
        values[name] = f"ltea.{values[name]}"
    block, errors = place(f"variable_ltea_{KINDS[kind][1]}", **values)
    assert errors == [] and block.parent_flowgraph.namespace["under_test"] == wanted
    assert eval(block.templates.render("var_make").split(" = ")[2], {"ltea": ltea}) == wanted
