import os
import re
import subprocess
import sys

import pytest
from checkout import ROOT, without_host_noise
from flowgraphs import BLOCKS
from gnuradio import gr, ltea
from grc_canvas import IGNORE_WARNINGS, place

IDS = sorted(path.name.split(".")[0] for path in (ROOT / "grc").iterdir())
EXAMPLES = {
    "link_from_blocks": ([], r"100 of 100 PDUs arrived intact\n"),
    "adaptive_link": (["--subframes", "150"], r""),
    "mimo_link": (["--subframes", "150"], r""),
    "uplink_su_mimo": (["--subframes", "150"], r""),
    "uplink_joint_reception": ([], r"(UE \d: \d+\.\d+ Mbit/s, \d of 400 blocks failed\n){3}"),
    "mu_mimo": ([], r"(UE [AB]: \d+\.\d+ Mbit/s, \d of 600 blocks failed\n){2}"),
    "pucch_18_ues": ([], r"(N?ACK: (\d+) of \2 recognised\n){2}DTX: 29\d\d of 29\d\d recognised\n"),
    "plain_occ": ([], r"first: \[\(1\+0j\), \(2\+0j\), \(3\+0j\)\]\nsecond: \[4j, 5j, 6j\]\n"),
    "plain_dmrs": ([], r"port 0: 0.80\+0.10j\nport 1: 0.30-0.50j\n"),
    "plain_mmse": ([], r"symbols: 1.00\+1.00j 1.00-1.00j -1.00\+1.00j -1.00-1.00j\nSINRs: .*\n"),
    "plain_layer_mapping": ([], r"layer 0: 1 2 3\nlayer 1: 11 13 15\nlayer 2: 12 14 16\n"),
    "plain_pilot_allocation": ([], r"index \d+ has the DM-RS ports 7 8\n(.* ports \d+\n){2}"),
    "plain_pucch_ack": ([], r"(59\d|600) of 600 fields are right\n"),
    "plain_pucch_cqi": ([], r"(59\d|600) of 600 fields are right\n"),
    "plain_grids": ([], r"80 blocks, 0 failed\n"),
    "plain_ofdm_2x2": ([], r"(layer \d: 0 of 6000 symbols wrong\n){2}"),
}

# These need a radio or a second flowgraph, or never end, so they are only compiled here.
COMPILED = ["first_link", "radio_monitor", "usrp_link", "zmq_base_station", "zmq_ue"]
COMPILED += ["enb_over_zmq", "ue_over_zmq", "enb_on_radio", "ue_on_radio"]
COMPILED += ["recording_monitor"]  # tests/cli/test_decode_input.py runs it

pytestmark = IGNORE_WARNINGS


def test_every_block_is_in_grc():
    assert {f"ltea_{block.__name__}" for block in BLOCKS} == {
        i.replace("plain_", "") for i in IDS if "variable" not in i
    }


@pytest.mark.parametrize("block_id", IDS)
@pytest.mark.parametrize("wide", [False, True])
def test_a_block_is_valid_and_has_the_ports_of_the_real_one(block_id, wide):
    block, _ = place(block_id)
    wider = {
        "csi": "ltea.CsiConfig('crs')",
        "antennas": 4,
        "layers": 3,
        "mapping": "1+2",
        "ues": "[ltea.PucchUe('2a')]",
    }
    if "uplink_" in block_id or "pusch" in block_id:
        wider.update(grant="ltea.UplinkGrant(layers=3, ack_bits=1)", cells=2)
    if block_id == "ltea_pusch_detector":
        wider["antennas"] = "[2, 2]"
    if "pucch" not in block_id or "ack_modulator" in block_id:
        del wider["ues"]
    if not wide or block.is_variable:
        wider = {}
    block, errors = place(block_id, **{k: v for k, v in wider.items() if k in block.params})
    assert errors == [] and len(block.documentation[""]) > 20
    if block.is_variable:
        made = block.parent_flowgraph.namespace["under_test"]
        assert wide or made == type(made)()
        return
    real = eval(block.templates.render("make"), {"ltea": ltea, "gr": gr})
    sizes = {"complex": 8, "float": 4, "short": 2, "byte": 1}
    for ports, signature in (
        (block.active_sinks, real.input_signature()),
        (block.active_sources, real.output_signature()),
    ):
        streams = [port for port in ports if port.domain == "stream"]
        while len(streams) > signature.max_streams() and streams[-1].optional:
            streams.pop()
        drawn = [(port.key, sizes[port.dtype] * port.vlen) for port in streams]
        real_sizes = map(signature.sizeof_stream_item, range(signature.max_streams()))
        assert drawn == [(str(number), size) for number, size in enumerate(real_sizes)]


@pytest.mark.parametrize(
    "block_id, values, message",
    [
        (
            "variable_ltea_cell",
            {"n_prb": 30},
            "n_prb is 30; LTE cells have 6, 15, 25, 50, 75 or 100",
        ),
        ("variable_ltea_grant", {"mcs": 40}, "mcs is 40; it must be 0 to 28"),
        ("variable_ltea_pucch_ue", {"rnti": 0}, "rnti is 0; it must be 1 to 65535"),
        ("ltea_mmse_detector", {"layers": 9}, "1 <= layers <= 8"),
        ("ltea_dmrs_generator", {"layers": 0}, "1 <= layers <= 8"),
        ("ltea_occ_despreader", {"antennas": 12}, "1 <= antennas <= 8"),
        ("ltea_layer_mapper", {"mapping": "5+4"}, "<= 8"),
        ("ltea_pucch_ack_demodulator", {"false_alarm": 2}, "1e-9 <= false_alarm <= 0.5"),
        ("ltea_fading_channel", {"channel": "XYZ5"}, "'EPA', 'EVA', 'ETU'"),
    ],
)
def test_a_bad_parameter_is_named_with_its_range(block_id, values, message):
    assert any(message in text for text in place(block_id, **values)[1])


def test_a_cell_takes_a_scheme_file_and_scheme_objects():
    path = ROOT / "examples/schemes/compact.csv"
    block, errors = place(
        "variable_ltea_cell", scheme_file=path, schemes="[ltea.PucchScheme('ack12')]"
    )
    expected = ltea.Cell(pilot_table=path, pucch_scheme=ltea.PucchScheme("ack12"))
    assert errors == [] and block.parent_flowgraph.namespace["under_test"] == expected
    assert eval(block.templates.render("var_make").split(" = ")[2], {"ltea": ltea}) == expected


def test_every_example_is_tried():
    assert {path.stem for path in (ROOT / "examples").glob("*.grc")} == {*EXAMPLES, *COMPILED}


@pytest.mark.parametrize("name", [*EXAMPLES, *COMPILED])
def test_an_example_compiles_and_runs_to_its_end_without_a_warning(tmp_path, name):
    tmp_path.chmod(0o700)
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_RUNTIME_DIR": str(tmp_path),
        "XDG_CONFIG_HOME": str(tmp_path),
    }

    def output_of(*command):
        done = subprocess.run(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=environment,
            timeout=300,
        )
        assert done.returncode == 0, done.stdout
        return done.stdout

    compiled = output_of("grcc", "-o", tmp_path, ROOT / "examples" / f"{name}.grc")
    assert not re.search("warning|error", compiled, re.IGNORECASE), compiled
    if name in COMPILED:
        return
    arguments, expected = EXAMPLES[name]
    printed = output_of(sys.executable, tmp_path / f"{name}.py", *arguments)
    printed = without_host_noise(printed)
    assert re.fullmatch(expected, printed), printed
