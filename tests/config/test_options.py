"""Walks the table of docs/options.md: each option is where the table says, and carries data."""

import argparse
import dataclasses
import re

import pytest
import yaml
from checkout import ROOT
from gnuradio import ltea
from gnuradio.ltea._cli import link as link_command
from gnuradio.ltea._cli import station as station_command
from gnuradio.ltea.config.options import DownlinkOptions, UplinkOptions
from gnuradio.ltea.sim import scenario
from gnuradio.ltea.sim.link import Link, LinkSettings
from gnuradio.ltea.sim.uplink_link import Uplink, UplinkSettings
from grc_canvas import IGNORE_WARNINGS, place

pytestmark = IGNORE_WARNINGS

ROWS = {
    name: (flag.split(), in_enb, in_blocks)
    for name, flag, in_enb, in_blocks in re.findall(
        r"^\|[^|]+\| `(\w+)` \| `(--[^`]+)` \| ([^|]+) \| ([^|]+) \|$",
        (ROOT / "docs/options.md").read_text(),
        re.MULTILINE,
    )
}
DOWN, UP = ({f.name for f in dataclasses.fields(kind)} for kind in (DownlinkOptions, UplinkOptions))
BLOCKS = [yaml.safe_load(path.read_text()) for path in (ROOT / "grc").iterdir()]

EXPLICIT = "--pilot-table first_and_count"
NEEDS = {
    **dict.fromkeys(["agreed_use", "signal_cover", "su_group", "mu_group"], EXPLICIT),
    "preset_layers": "--pilot-table first_only",
    "pucch_shifts": "--pucch-scheme ack18",
    "pucch_root": "--pucch-base zadoff_chu",
    "rotation": "--report per-layer",
    **dict.fromkeys(["delta", "shift_priority", "cs_min", "comb"], "--shift-mode shift"),
}
LINKS = {
    "link": "--prb 15 --tx 2 --rx 2 --users 2 --layers auto --mcs auto --snr 25",
    "uplink": "--prb 15 --tx 2 --rx 4 --users 2 --layers auto --mcs auto --snr 25",
}


def flags_of(name):
    flags = [*NEEDS.get(name, "").split(), *ROWS[name][0]]
    return [str(ROOT / word) if "/" in word else word for word in flags]


def parse(module, *words):
    parser = argparse.ArgumentParser()
    module.add_to(parser.add_subparsers())
    return parser.parse_args(words)


def keywords(arguments, name):
    given = [flag[2:].replace("-", "_") for flag in flags_of(name) if flag.startswith("--")]
    return {key: getattr(arguments, key) for key in given}


def test_the_table_has_every_option():
    assert set(ROWS) == DOWN | UP


@pytest.mark.parametrize("name", ROWS)
def test_grc_has_the_fields_that_the_table_names(name):
    labels = {b["label"]: {p["label"]: p["id"] for p in b.get("parameters", ())} for b in BLOCKS}
    block, field = ROWS[name][2].split(" > ")
    assert labels["Base Station (eNB)"][ROWS[name][1]] == name and field in labels[block]


@pytest.mark.parametrize("name", ROWS)
def test_the_base_station_takes_it_by_flag_by_keyword_and_from_grc(name):
    given = keywords(parse(station_command, "enb", *flags_of(name)), name)
    assert given[name] != getattr(DownlinkOptions() if name in DOWN else UplinkOptions(), name)
    ltea.enb(15, tx_antennas=2, **given)

    values = {key: list(v) if isinstance(v, tuple) else v for key, v in given.items()}
    block, errors = place("ltea_enb", tx_antennas=2, **values)
    passed = eval(block.templates.render("make").replace("ltea.enb(", "dict("), {"ltea": ltea})
    assert errors == [] and {key: passed[key] for key in values} == values


@pytest.mark.parametrize(
    "kind, name", [("link", name) for name in sorted(DOWN)] + [("uplink", n) for n in sorted(UP)]
)
def test_a_link_takes_it_by_flag_and_from_a_scenario_and_needs_no_tags(tmp_path, kind, name):
    words = [*LINKS[kind].split(), *flags_of(name), "--no-tags"]
    direction = ["--direction", "up"] * (kind == "uplink")
    settings = link_command._settings(parse(link_command, "link", *direction, *words))

    pairs = re.findall(r"--([\w-]+)(?: ([^-]\S*))?", " ".join(words[:-1]))
    written = {key.replace("-", "_"): value or True for key, value in pairs}
    path = tmp_path / "scenario.yaml"
    path.write_text(yaml.safe_dump({"simulate": kind, "settings": {**written, "tags": False}}))
    assert vars(scenario.load(path).points[0].trial) == vars(settings)

    link = (Link if kind == "link" else Uplink)(dataclasses.replace(settings, subframes=40))
    link.run()
    result = link.summary()
    assert min(result["user_throughput_mbps"]) > 0.1 and result["missed_blocks"] == 0


@pytest.mark.parametrize("name, split", [("lte", [2, 2]), ("own1", [3, 1]), ("own2", [1, 3])])
def test_a_dci_names_a_mapping_of_a_scheme_file(tmp_path, name, split):
    path = tmp_path / "mappings.yaml"
    path.write_text("layer_mapping: {tables: [[3+1, 2+1], [1+3]], data_in_dci: [1, 3, 4]}")
    settings = LinkSettings(
        6, 4, 4, 4, channel="awgn", subframes=10, scheme=path, data_mapping=name
    )
    assert [word["layers"] for word in settings.plan()["codewords"]] == split
    link = Link(dataclasses.replace(settings, tags=False))
    link.run()
    assert (link.summary()["blocks"], link.summary()["bler"]) == (16, 0)


@pytest.mark.parametrize(
    "kind, settings, message",
    [
        (LinkSettings, {"agreed_use": "a2"}, "need an explicit form as pilot_table"),
        (LinkSettings, {"criterion": "best"}, "criterion is 'best'; it must be one of throughput"),
        (LinkSettings, {"overlap": 0}, "overlap is 0; it must be above 0"),
        (LinkSettings, {"layers": 2, "subset": [1]}, "subset has no precoder of rank 2"),
        (LinkSettings, {"data_mappings": ["lte"]}, "length of data_mappings is 1; it must be 2"),
        (LinkSettings, {"mcs": None, "users": 2, "su_group": "B"}, "in that group"),
        (LinkSettings, {"data_mapping": "own1"}, "own1 is not among the scheme's 0 tables"),
        (LinkSettings, {"tx": 8, "csi_source": "crs"}, "crs, which has up to 4 ports"),
        (UplinkSettings, {"cells": 3}, "they cannot share 2 antennas evenly"),
        (UplinkSettings, {"tags": False, "signalling": "ideal"}, "ideal, which needs the tags"),
        (UplinkSettings, {"tags": False, "tx": 2, "mcs": 0}, "grants cannot go on PDCCH"),
    ],
)
def test_options_that_cannot_work_are_refused_by_name(kind, settings, message):
    with pytest.raises(ValueError, match=message):
        (Link if kind is LinkSettings else Uplink)(kind(**settings))
