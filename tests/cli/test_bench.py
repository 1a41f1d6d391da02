"""The benchmarks must run and check their results. Their times are no concern of a test."""

import json

import pytest
from checkout import ltea


def cases(arguments, **environment):
    done = ltea(f"bench --json --seconds 0 {arguments}", **environment)
    assert done.returncode == 0, done.stderr
    return {case["name"]: case for case in map(json.loads, done.stdout.splitlines())}


def test_the_cases_that_outside_checks_name():
    found = cases("--prb 25")
    assert set(found) >= set(
        "dl_rx_tm4_2x2 dl_tx_tm4_2x2 dl_rx_tm9_4x4 dl_rx_tm9_8x8 pusch_rx_mcs20 pucch_rx_1a_18ues "
        "turbo_6144_6it mmse_2x2 mmse_4x4 mmse_8x8".split()
    )
    assert all(case["us"] > 0 for case in found.values())


def test_the_full_cell_has_150_mbit_on_the_portable_path_too():
    (case,) = cases("--only dl_rx_tm4", LTEA_SIMD="generic").values()
    assert (case["bits"], case["simd"]) == (150752, "generic")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_flowgraphs(threads):
    found = cases(f"--flowgraph --prb 15 --only tm4 --threads {threads}")
    assert found["flowgraph_sync_tm4_2x2"]["times_real_time"] > 0
    assert (
        0
        < found["flowgraph_delay_tm4_2x2"]["median_delay_ms"]
        <= found["flowgraph_delay_tm4_2x2"]["p99_delay_ms"]
    )
