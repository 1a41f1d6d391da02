"""Every name, signature, flag and GRC parameter of release 0.1.0 is still there."""

import inspect
import json
import pkgutil
import subprocess
import sys
from unittest import mock

import interface
import pytest
from checkout import C_FLAGS, RELEASE, ROOT
from gnuradio import ltea
from gnuradio.ltea import _compat
from gnuradio.ltea._cli.main import _written_out

RECORDED = json.loads((RELEASE / "interface.json").read_text())
# This default is now the cell's delay, which is 4 in every cell that 0.1.0 could describe.
RECORDED["calls"][":ack_generator.__init__"] = ["cell=? codewords=1 delay=None"]
RECORDED["grc"]["ltea_ack_generator.block.yml"].remove("delay=4")


def find(name):
    module, _, attribute = name.partition(":")
    return pkgutil.resolve_name(f"gnuradio.ltea.{module}".rstrip(".") + f":{attribute}")


@pytest.mark.parametrize("name", RECORDED["names"])
def test_a_module_has_its_names(name):
    module = interface.module_named(name)
    assert [old for old in RECORDED["names"][name] if not hasattr(module, old)] == []


def test_the_classes_have_their_members():
    members = [(kind, name) for kind, names in RECORDED["members"].items() for name in names]
    assert [(kind, name) for kind, name in members if not hasattr(find(kind), name)] == []


def takes_the_calls_of(old, new, renamed):
    """A parameter may gain a default, and new ones with defaults may follow."""
    old, new = ([word.partition("=") for word in words.split()] for words in (old, new))
    kept = all(
        (renamed.get(name, name) == new_name or name.startswith("arg") and name[3:].isdigit())
        and default in ("", new_default)
        for (name, _, default), (new_name, _, new_default) in zip(old, new)
    )
    return kept and len(new) >= len(old) and all(default for _, _, default in new[len(old) :])


def test_the_functions_take_their_calls():
    renamed = [(find(name), keywords) for name, keywords in _compat.KEYWORDS.items()]
    broken = {}
    for name, overloads in RECORDED["calls"].items():
        function = find(name)
        keywords = next((keywords for other, keywords in renamed if other is function), {})
        today = interface.signatures_of(function)
        for old in overloads:
            if not any(takes_the_calls_of(old, new, keywords) for new in today):
                broken[name] = old, today
    assert broken == {}


@pytest.mark.parametrize("new", ["b a=1", "a", "a b=2", "a c=1", "a b=1 c", "a c=0 b=1"])
def test_a_changed_signature_is_noticed(new):
    assert takes_the_calls_of("a b=1", "a=0 b=1 c=2", {})
    assert not takes_the_calls_of("a b=1", new, {})


def test_an_old_keyword_reaches_the_new_one():
    cfi_for, cell = ltea.downlink.cfi_for, ltea.Cell(15)
    assert cfi_for(cell, elements=4) == cfi_for(cell, cces=4) == cfi_for(cell, 4) == 2
    with pytest.raises(TypeError, match="elements is the old name of cces"):
        cfi_for(cell, elements=4, cces=4)


def test_an_old_module_is_imported_in_every_form():
    """In a new interpreter, because the order of the imports matters."""
    code = """
import sys
from gnuradio import ltea
assert ltea.wiring.connect_ports and ltea.schemes.PilotRow and "matplotlib" not in sys.modules
import gnuradio.ltea.link_meter, gnuradio.ltea.uplink_scheduler, gnuradio.ltea.uplink_timer
from gnuradio.ltea.uplink_timer import uplink_timer
assert ltea.uplink_timer is uplink_timer
assert isinstance(ltea.link_meter, type) and isinstance(ltea.uplink_scheduler, type)
import gnuradio.ltea.link
from gnuradio.ltea import link, sweep
from gnuradio.ltea.link import Link
from gnuradio.ltea.sim.link import Link as today
assert gnuradio.ltea.link.Link is link.Link is Link is today
from gnuradio.ltea.recordings import *
assert open_recording and EXTENSION and check_choice
from gnuradio.ltea import *
assert Cell and scheduler and phy.crc and wiring.check_range
assert not hasattr(ltea, "links") and not hasattr(link, "Links")
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_value_that_is_set_in_an_old_module_takes_effect():
    with mock.patch("gnuradio.ltea.link.FIRST_RNTI", 7):
        assert ltea.link.LinkSettings().grants()[0].rnti == 7
    assert ltea.link.LinkSettings().grants()[0].rnti == 100


def test_a_definition_can_be_kept_in_an_old_module(monkeypatch):
    monkeypatch.setitem(_compat.MODULES, "gone", ["io.pcap"])
    monkeypatch.setitem(_compat.NAMES, "gone", {"Capture": "io.pcap:Writer"})
    _compat.kept_in("gone")(find)
    from gnuradio.ltea import gone

    del sys.modules[gone.__name__], ltea.gone
    assert gone.find is find and inspect.isclass(gone.Capture) and gone.Capture is gone.Writer


@pytest.mark.parametrize("command", RECORDED["flags"])
def test_a_command_has_its_flags(command):
    assert set(RECORDED["flags"][command]) <= set(interface.flags_of(command))


@pytest.mark.parametrize("command", RECORDED["flags"])
def test_a_flag_may_be_cut_as_short_as_before(command):
    old, new = [*RECORDED["flags"][command], "--help"], [*interface.flags_of(command), "--help"]
    for flag in (flag for flag in old if flag.startswith("--")):
        for cut in (flag[:length] for length in range(3, len(flag))):
            if {other for other in old if other.startswith(cut)} == {flag}:
                word = _written_out(command, cut)
                assert word == flag or {other for other in new if other.startswith(cut)} == {flag}


def test_the_grc_blocks_have_their_parameters_and_ports():
    lost = {
        name: set(words) - set(interface.grc_block(ROOT / "grc" / name))
        for name, words in RECORDED["grc"].items()
    }
    assert {name: words for name, words in lost.items() if words} == {}


def test_the_c_library_has_its_names(tmp_path):
    strict = ["-Werror", "-Wno-deprecated-declarations"]
    subprocess.run(["cc", RELEASE / "names.c", "-o", tmp_path / "c", *strict, *C_FLAGS], check=True)


def test_the_blocks_have_their_cpp_names():
    command = ["c++", "-std=c++17", "-fsyntax-only", RELEASE / "names.cc", *C_FLAGS]
    subprocess.run(command, check=True)
