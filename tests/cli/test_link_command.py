import json
import os
import signal
import subprocess

import pytest
from checkout import ROOT, ltea
from gnuradio.ltea import phy
from matplotlib import image


def link(arguments, **environment):
    done = ltea(f"link --json {arguments}", **environment)
    assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
    (line,) = done.stdout.splitlines()
    return json.loads(line)


EIGHT_LAYERS = "--layers 8 --tx 8 --rx 8 --prb 100 --mcs 20 --channel awgn --subframes 20"


def test_eight_layers_at_20_mhz():
    result = link(f"{EIGHT_LAYERS} --snr 40")
    # Subframes 0 and 5 leave three allocation groups to the broadcast signals.
    bits = 8 * phy.transport_block_size(18, 100, 4) + 2 * phy.transport_block_size(18, 88, 4)
    assert result["throughput_mbps"] == pytest.approx(2 * bits / 10e3)
    assert (result["bler"], result["mean_layers"], result["subframes"]) == (0, 8, 20)
    assert (result["acks_sent"], result["ack_errors"]) == (20, 0)


def test_eight_layers_deliver_nothing_in_noise():
    result = link(f"{EIGHT_LAYERS} --snr=-5")
    assert (result["throughput_mbps"], result["bler"]) == (0, 1)


def test_two_users_in_fading_both_get_their_data():
    result = link("--users 2 --channel EPA5")
    assert result["bler"] < 0.05 and min(result["user_throughput_mbps"]) > 3.4


@pytest.mark.parametrize("snr, works", [(0, False), (2.5, True)])
def test_the_snr_is_calibrated(snr, works):
    # MCS 7 carries 0.9 bits in each RE here, for which capacity needs -0.6 dB.
    result = link(f"--tx 1 --rx 1 --mcs 7 --channel awgn --snr {snr} --subframes 50")
    assert result["bler"] == 0 if works else result["bler"] > 0.9


def test_the_seed_fixes_the_result_and_the_simd_paths_agree():
    marginal = "--prb 6 --layers 2 --mcs 12 --channel EVA70 --snr 14 --subframes 400"
    first = link(marginal)
    assert 0.05 < first["bler"] < 0.95
    assert link(marginal) == first != link(f"{marginal} --seed 1")
    generic = link(marginal, LTEA_SIMD="generic")
    assert (
        generic["simd"] == "generic" and abs(generic["block_errors"] - first["block_errors"]) <= 3
    )


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("link --prb 30", "n_prb is 30"),
        ("link --layers 4 --tx 2", "layers is 4"),
        ("link --mcs 29", "mcs is 29; it must be 0 to 28"),
        ("link --snr loud", "--snr"),
        ("link --channel XYZ", "channel is 'XYZ'"),
        ("link --plot no/such/folder.png", "no folder"),
        ("link --layers many", "--layers"),
        ("link --mcs auto --report long", "report is 'long'"),
        ("lunk", "lunk"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    done = ltea(arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1 and cause in done.stderr


def test_ctrl_c_keeps_the_results():
    command = ["ltea", "link", "--json", "--prb", "6", "--subframes", "10000"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A background job hands down a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "/10000" in line)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    assert process.returncode == 130 and 2000 <= json.loads(output)["subframes"] < 10000


def test_the_demo_needs_no_display(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [ROOT / "run", "demo", "--subframes", "100"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert done.returncode == 0 and "4x4" in done.stderr
    assert all(word in done.stdout for word in ("Throughput", "Block errors", "ACK errors"))
    assert image.imread(tmp_path / "constellations.png").std() > 0.05


def test_four_layers_upwards():
    result = link("--direction up --layers 4 --prb 100 --mcs 20 --channel awgn --subframes 10")
    assert result["throughput_mbps"] == 2 * phy.transport_block_size(19, 100, 2) / 1000
    assert (result["bler"], result["mean_layers"], result["subframes"]) == (0, 4, 10)


def test_a_flag_of_the_other_direction_is_refused():
    done = ltea("link --direction up --qam256")
    assert (done.returncode, done.stderr) == (
        2,
        "ltea link: qam256 does not apply to --direction up\n",
    )


def test_flags_may_still_be_cut_where_later_ones_begin_alike():
    assert link("--pr 6 --sub=7 --rep lte --channel awgn")["subframes"] == 7
