import dataclasses
import json
import math

import pytest
from checkout import ltea
from gnuradio.ltea import Cell
from gnuradio.ltea.sim import conformance
from gnuradio.ltea.sim.control_trials import PhichTrial


def rows(arguments):
    done = ltea(f"conformance --json {arguments}")
    assert done.returncode == 0, done.stdout + done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_list_has_every_kind_of_row_once():
    ids = [row["id"] for row in rows("--list")]
    assert len(set(ids)) == len(ids)
    assert {name.split("_")[0] for name in ids} == set(
        "pucch pusch prach tm9 crs pdcch phich pbch".split()
    )


@pytest.mark.parametrize(
    "name, length",
    [
        ("pucch_1a_1x2_EVA70", 0.4),
        ("pucch_2_dtx_1x2_ETU70", 0.2),
        ("pusch_A4-2_1x2_ETU70_70", 0.1),
        ("pusch_A3-5_2x2_EPA5_70", 0.1),
        ("prach_0_1x4_ETU70", 0.3),
        ("tm9_R.50_2x2", 0.1),
        ("tm9_R.75", 0.05),
        ("crs_tm1_R.7_1x2_ETU70", 0.1),
        ("crs_tm4_R.13", 0.1),
        ("pdcch_R.16", 0.05),
        ("phich_R.24", 0.02),
        ("pbch_R.22", 0.03),
    ],
)
def test_a_row_passes_with_a_decibel_to_spare(name, length):
    assert [row["pass"] for row in rows(f"--only {name} --snr-offset -1 --length {length}")] == [
        True
    ]


@pytest.mark.parametrize(
    "name",
    [
        "pucch_2_1x2_EVA5",
        "pusch_A3-1_1x2_EVA5_70",
        "prach_0_1x2_AWGN",
        "crs_tm2_R.12",
        "pdcch_R.17",
        "phich_R.19",
        "pbch_R.21",
    ],
)
def test_a_row_fails_far_below_its_snr(name):
    assert [row["pass"] for row in rows(f"--only {name} --snr-offset -8 --length 0.02")] == [False]


def test_a_missed_dci_costs_its_block():
    """The narrowest cell has only four CCEs."""
    (row,) = (row for row in conformance.rows() if "R.12" in row.id)
    trial = dataclasses.replace(row.trial, snr=-5, harq=1, sizes=(152,) * 10)
    searched, given = (
        dataclasses.replace(trial, pdcch=on).run((1, 1), 300) for on in (True, False)
    )
    assert searched["blocks"] == given["blocks"] == searched["dcis"]
    assert 20 < searched["missed_dcis"] <= searched["block_errors"]
    assert searched["bits"] < given["bits"]


def test_a_phich_has_the_errors_of_bpsk_at_its_share_of_the_power():
    """Twelve REs with a third of the power make 0 dB. The estimate of the channel costs little."""
    trial = PhichTrial(
        Cell(50, phich_ng="1"), 1, "awgn", snr=-6.02, sequences=(0, 1, 4), powers_db=(0, 0, 0)
    )
    counts = trial.run((1, 0), 400)
    assert counts["wrong_acks"] / counts["acks"] == pytest.approx(math.erfc(1) / 2, rel=0.2)


def test_a_search_puts_the_true_channel_first_and_the_requirement_last():
    (row,) = rows("--only pusch_A3-1_1x2_ETU300_70 --length 0.1")
    assert row["true_channel_snr_db"] < row["achieved_snr_db"] < row["required_snr_db"] - 1


@pytest.mark.parametrize("root", [-20, -0.3, 0, 7.7])
def test_the_search_finds_where_a_margin_turns(root):
    assert conformance.crossing(lambda snr: math.atan(snr - root), 0) == pytest.approx(
        root, abs=0.05
    )
    assert conformance.crossing(lambda snr: -1, root) == math.inf
