import json
import re
import subprocess

import numpy as np
import pytest
from checkout import ROOT
from gnuradio import ltea
from gnuradio.ltea import Cell, Grant, phy
from gnuradio.ltea.config import scheme_files

SAMPLES = ROOT / "examples/schemes"
YAML, CSV = ((SAMPLES / f"compact.{ending}").read_text() for ending in ("yaml", "csv"))
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "upper": lambda text: text.upper().encode(),
    "lower": lambda text: text.lower().encode(),
    "blank": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "codepage": lambda text: ("# f\xfcr Sie\n" + text).encode("cp1252"),
}
SPREADSHEETS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "My table,,,,\n,,,,\n" + text + ",,,,\n",
    "padding": lambda text: text.replace(",", " , ").replace("\n", ",,\n"),
    "decimals": lambda text: text.replace(",", ";").replace(";2;", ";2,0;"),
    "quoted": lambda text: text.replace("P1 P2,", '"P1, P2",'),
    "shuffled": lambda text: "\n".join([text.split("\n")[0], *text.split("\n")[:0:-1]]),
}


def load(tmp_path, name, content, cell=Cell()):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return cell.with_scheme(tmp_path / name)


def ltea_json(*arguments):
    lines = subprocess.check_output(
        ["ltea", *map(str, arguments), "--json"], text=True
    ).splitlines()
    return [json.loads(line) for line in lines]


def test_the_sample_files_mean_what_they_say():
    cell = Cell().with_scheme(SAMPLES / "compact.yaml")
    assert cell.pilot_layout.covers[1] == (1, -1j, 1, -1j)
    assert cell.pilot_table == Cell(pilot_table=str(SAMPLES / "compact.csv")).pilot_table
    assert (cell.decode_pilots(0).partners, cell.decode_pilots(3).pilots) == ((2,), (1, 2, 5))
    assert cell.pucch_scheme.ack == ltea.PucchStructure([1, 2, 4, 5], 7, "walsh")
    assert cell.layer_mapping == ltea.LayerMapping(["2+1", "3+1"], ["2+1+1"])
    stored = json.dumps(
        {name: scheme_files.plain(getattr(cell, name)) for name in scheme_files.SECTIONS}
    )
    assert Cell(**json.loads(stored)) == cell


@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("name, text", [("a.yaml", YAML), ("A.CSV", CSV)], ids=["yaml", "csv"])
def test_files_load_the_same_however_they_were_saved(tmp_path, name, text, save):
    assert load(tmp_path, name, SAVED[save](text)) == load(tmp_path, name, text) != Cell()


@pytest.mark.parametrize("change", SPREADSHEETS)
def test_tables_from_spreadsheets(tmp_path, change):
    assert load(tmp_path, "a.csv", SPREADSHEETS[change](CSV)) == load(tmp_path, "a.csv", CSV)


def test_occs_and_mappings_as_csv(tmp_path):
    covers = "Cover;a;b;c;d\nc1;0,5;0,5;0,5;0,5\nc2;1;\u2212j;-1;i\nc3;1;-1;1;-1\nc4;1;J;-1;-1j\n"
    assert load(tmp_path, "a.csv", covers).pilot_layout.covers[:2] == ((0.5,) * 4, (1, -1j, -1, 1j))
    mapping = load(tmp_path, "a.csv", "Layers,Data,Report\n3,2 + 1,\n4,3+1,2+2\n").layer_mapping
    assert mapping == ltea.LayerMapping(["2+1", "3+1"], ["2+2"])


HEADER = "index,pilots,groups,occ,mode\n0,P1,A,2,SU\n"
FAULTS = [
    ("csv", HEADER + "0,P2,A,2,SU", 3, "index 0 is given twice; a table must be one-to-one"),
    ("csv", HEADER + "\n5,P1,A,2,SU", 4, "indices 0 and 5 mean the same"),
    ("csv", HEADER + "1,P1 P1,A,2,SU", 3, "two layers have the same pilot"),
    ("csv", HEADER + "1,P1 P5,A,2,SU", 3, "P1 and P5 are not orthogonal within a slot"),
    ("csv", HEADER + "1,P3,A,2,SU", 3, "P3 collides with data, because its group B is not in use"),
    ("csv", HEADER + "1,P2,A,2,MU\n2,P6,A,2,MU", 3, "with its partners: P2 and P6 are not"),
    ("csv", HEADER + "1,P9,A,2,SU", 3, "a pilot is 'P9'; it must be P1 to P8"),
    ("csv", HEADER + "1,P2,A,3,SU", 3, "occ is 3; it must be 2 or 4"),
    ("csv", HEADER + "1,P2,A,,SU", 3, "a row lacks occ"),
    ("csv", HEADER + "1,P1..P3,AB,2,MU", 3, "an MU row has 3 layers"),
    ("csv", HEADER + "1,P2,A,2,SU,7", 3, "a column that has no name"),
    ("csv", HEADER.replace("mode", "mods"), 1, "has no mods; is mode meant?"),
    ("csv", "1,1,1,1\n1,-1,1,-1\n1,1,-1,-1\n1,1,1,-1", 4, "OCC 4 is not orthogonal to OCC 1"),
    ("csv", "1,1,1,1\n1,-1,1\n1,1,-1,-1\n1,-1,-1,1", 2, "has 3 entries; it must have 4"),
    ("csv", "layers,data\n4,2+1", 2, "does not add up to 4 layers"),
    ("yaml", YAML.replace("[1, j, -1, -j]", "[1, x, -1, -j]"), 7, "it must be a number"),
    ("yaml", YAML.replace("version: 1", "version: 2"), 2, "this release reads version 1"),
    ("yaml", YAML.replace("root: 5", "root: 5\n  root: 7"), 24, "root is given twice"),
    (
        "yaml",
        YAML.replace("walsh", "[[1,1,1,1],[1,-1,1,-1],[1,1,-1,-1],[1,1,1,1]]"),
        19,
        "row 4 of pilot_cover is not orthogonal to row 1",
    ),
    ("yaml", YAML.replace("zadoff_chu", str([1] * 12)), 22, "base needs zero autocorrelation"),
    (
        "yaml",
        YAML.replace("2+1+1", "4"),
        27,
        "a reported codeword's layers is 4; it must be 1 to 3",
    ),
    ("yaml", YAML.replace("[2+1, 3+1]", "[2+1, 1+2]"), 26, "two splits of 3 layers"),
    (
        "yaml",
        "pilot_layout:\n  symbols: [4, 5, 12, 13]\n  subcarriers: [[3, 6, 9], [0, 5, 10]]",
        2,
        "collides with the cell's CRS",
    ),
    (
        "yaml",
        "pilot_layout:\n  subcarriers: [[1, 6, 11], [0, 6, 10]]",
        2,
        "collide on subcarrier 6",
    ),
    ("yaml", "pilot_table: !!python/object/apply:os.getcwd []", 1, "is not allowed"),
    ("yaml", "a: " + "[" * 40 + "]" * 40, 1, "16 deep"),
    (
        "yaml",
        "a0: &a0 [1,1,1,1,1,1,1,1,1]\n"
        + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)),
        6,
        "at most 100000 values",
    ),
    ("yaml", "pilot_table: [\n", 2, "not valid YAML"),
]


@pytest.mark.parametrize("ending, text, line, rule", FAULTS, ids=[fault[3] for fault in FAULTS])
def test_a_fault_names_the_file_the_line_and_the_rule(tmp_path, ending, text, line, rule):
    with pytest.raises(
        ValueError, match=rf"^\S*bad\.{ending}, line {line}: (?!.*bad\.).*{re.escape(rule)}"
    ):
        load(tmp_path, f"bad.{ending}", text)


@pytest.mark.parametrize(
    "content, rule",
    [
        (b"", "is empty"),
        (b"PK\3\4" + bytes(range(256)), "is not a text file"),
        (b"#" * 2**21, "larger than 1 MiB"),
    ],
    ids=["empty", "binary", "large"],
)
def test_files_that_are_no_scheme(tmp_path, content, rule):
    with pytest.raises(ValueError, match=rule):
        load(tmp_path, "a.csv", content)


@pytest.mark.parametrize("name, text", [("a.yaml", YAML), ("a.csv", CSV)], ids=["yaml", "csv"])
def test_damaged_files_load_or_get_a_one_line_error(tmp_path, rng, name, text):
    pieces = re.findall(r"\w+|\W", text)
    spare = pieces + ["", "-1", "1e99", "nan", "[]", "{}", "~", "9" * 30, "\xe9", "*a", "0"]
    refused = 0
    for _ in range(600):
        changed = list(pieces)
        for place in rng.integers(len(pieces), size=rng.integers(1, 4)):
            changed[place] = spare[rng.integers(len(spare))]
        try:
            load(tmp_path, name, "".join(changed))
        except ValueError as error:
            assert "\n" not in str(error) and name in str(error), error
            refused += 1
    assert 300 < refused < 600


def test_a_layer_mapping_shapes_data_and_reports():
    cell = Cell(csi_rs_ports=4, layer_mapping={"data": ["2", "3+1"], "report": ["2+1+1"]})
    words = phy.pdsch_plan(cell, Grant(layers=4))["codewords"]
    assert [(w["layers"], w["tbs"]) for w in words] == [
        (n, phy.transport_block_size(9, 25, n)) for n in (3, 1)
    ]
    assert len(phy.pdsch_plan(cell, Grant(layers=2))["codewords"]) == 1
    channel = np.eye(4)[..., None] * np.ones(300)
    for number, split in ((1, "3+1"), (2, "2+1+1")):
        report = phy.CsiEstimator(cell, ltea.CsiConfig(mapping=number), 4).evaluate(channel, 1e-3)
        assert report["mapping"] == split


@pytest.mark.parametrize(
    "flags", [("--layers", 4), ("--layers", "auto", "--mcs", "auto", "--report", "per-layer")]
)
def test_a_whole_link_runs_on_a_scheme_file(flags):
    result = ltea_json(
        "link", "--scheme", SAMPLES / "compact.yaml", "--snr", 35, "--subframes", 60, *flags
    )[-1]
    assert result["bler"] < 0.2 and result["mean_layers"] > 2.5 and result["ack_errors"] == 0


def test_a_recording_holds_its_scheme(tmp_path):
    ltea_json("generate", tmp_path / "a", "--layers", 4, "--scheme", SAMPLES / "compact.yaml")
    blocks = [
        e
        for e in ltea_json("decode", tmp_path / "a.sigmf-meta", "--rnti", 100)
        if e.get("rnti") == 100
    ]
    assert len(blocks) > 60 and all(block["crc_ok"] for block in blocks)


@pytest.mark.parametrize(
    "flags, expected",
    [
        (
            "downlink --table joint14 --index 13",
            {"pilots": [5, 6], "groups": "A", "occ": 4, "partners": [1, 2]},
        ),
        (
            "downlink --table joint15 --index 3",
            {"pilots": [1, 2, 3], "groups": "AB", "occ": 2, "partners": []},
        ),
        (
            "downlink --table each_layer --layout separate --layers 3",
            {"pilots": [1, 2, 3], "groups": "ABC"},
        ),
        (
            "uplink --users 4 --layers 2 --priority users",
            {"delta": 1, "shifts": [[0, 1], [3, 4], [6, 7], [9, 10]]},
        ),
        ("uplink --layers 4 --cs-min 2 --mode cover_first", {"delta": 2, "shifts": [[0, 0, 2, 2]]}),
        ("pucch --preset ack18 --cqi-channels 2", {"ack_channels": 12, "cqi_channels": 2}),
        ("pucch --preset ack12", {"ack_channels": 12, "cqi_channels": 0}),
        ("pucch --preset cqi_one_pilot", {"ack_channels": 0, "cqi_channels": 6}),
        ("pucch --cqi-channels 4", {"ack_channels": 9, "cqi_channels": 4}),
        ("layers --layers 3", {"data": [1, 2], "report": [1, 1, 1]}),
    ],
)
def test_the_pilots_command_prints_and_draws(tmp_path, flags, expected):
    (result,) = ltea_json("pilots", *flags.split(), "--plot", tmp_path / "a.svg")
    assert {key: result[key] for key in expected} == expected
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("downlink --table joint14 --index 14", "index is 14; it must be 0 to 13"),
        ("downlink --table none.csv", "cannot read none.csv"),
        ("uplink --users 7 --layers 2", "too many pilots"),
        ("pucch --preset ack18 --cqi-channels 7", "cqi-channels is 7; it must be 0 to 6"),
        ("pucch --preset ack19", "the PUCCH preset is 'ack19'"),
    ],
)
def test_the_pilots_command_refuses_in_one_line(flags, cause):
    done = subprocess.run(["ltea", "pilots", *flags.split()], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (
        2,
        "",
        1,
    ) and cause in done.stderr


def test_a_column_of_remarks_is_skipped(tmp_path):
    (tmp_path / "plain.csv").write_text("pilots,groups,occ\n1,A,2\n")
    (tmp_path / "noted.csv").write_text("pilots,groups,occ,Remarks\n1,A,2,my first row\n")
    plain, noted = (ltea.Cell(pilot_table=tmp_path / name) for name in ("plain.csv", "noted.csv"))
    assert noted.decode_pilots(0) == plain.decode_pilots(0)
