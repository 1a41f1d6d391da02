import json
import math

import pytest
from checkout import ltea
from gnuradio.ltea.sim import conformance


def rows(arguments):
    done = ltea(f"conformance --json {arguments}")
    assert done.returncode == 0, done.stdout + done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_list_has_every_kind_of_row_once():
    ids = [row["id"] for row in rows("--list")]
    assert len(set(ids)) == len(ids)
    assert {name.split("_")[0] for name in ids} == {"pucch", "pusch", "prach", "tm9", "crs"}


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
    ],
)
def test_a_row_passes_with_a_decibel_to_spare(name, length):
    assert [row["pass"] for row in rows(f"--only {name} --snr-offset -1 --length {length}")] == [
        True
    ]


@pytest.mark.parametrize(
    "name", ["pucch_2_1x2_EVA5", "pusch_A3-1_1x2_EVA5_70", "prach_0_1x2_AWGN", "crs_tm2_R.12"]
)
def test_a_row_fails_far_below_its_snr(name):
    assert [row["pass"] for row in rows(f"--only {name} --snr-offset -8 --length 0.05")] == [False]


def test_a_search_puts_the_true_channel_first_and_the_requirement_last():
    (row,) = rows("--only pusch_A3-1_1x2_ETU300_70 --length 0.1")
    assert row["true_channel_snr_db"] < row["achieved_snr_db"] < row["required_snr_db"] - 1


@pytest.mark.parametrize("root", [-20, -0.3, 0, 7.7])
def test_the_search_finds_where_a_margin_turns(root):
    assert conformance.crossing(lambda snr: math.atan(snr - root), 0) == pytest.approx(
        root, abs=0.05
    )
    assert conformance.crossing(lambda snr: -1, root) == math.inf
