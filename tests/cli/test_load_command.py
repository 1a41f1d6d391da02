"""ltea decode --load, on cells whose UEs it is not told."""

import json

import pytest
from gnuradio.ltea._cli import main


@pytest.mark.parametrize(
    "flags, subframes_down", [("", 100), ("--duplex tdd --ul-dl-config 1", 60)], ids=["fdd", "tdd"]
)
def test_two_ues_that_share_all_prbs_are_found_and_not_decoded(
    flags, subframes_down, capfd, tmp_path
):
    cell = f"{tmp_path}/cell --prb 15 --users 2 --rnti 4000 --mcs 7 --subframes 110 {flags}"
    assert main.main(["generate", *cell.split()]) == 0
    capfd.readouterr()
    assert main.main(["decode", f"{tmp_path}/cell", "--load", "--json"]) == 0
    events = [json.loads(line) for line in capfd.readouterr().out.splitlines()]
    first, rest = (event for event in events if event["type"] == "load")
    assert (first["subframes"], first["seconds"], rest["seconds"]) == (100, 0, 0.1)
    assert first["dl_prbs"] == 15 * subframes_down
    assert 0.6 < first["dl_load"] < 1, "DM-RS leave out the PRBs of the sync signals"
    assert first["ul_load"] == 0
    assert [(ue["rnti"], ue["dl_mcs"]) for ue in sorted(first["rntis"], key=str)] == [
        (4000, 7),
        (4001, 7),
    ]
    dcis = [event for event in events if event["type"] == "dci" and event["sfn"] < 10]
    assert sum(dci["rnti"] == 4000 for dci in dcis) >= subframes_down - 7, "all but those of SIBs"
    assert {dci["rnti"] for dci in dcis} == {4000, 4001, 0xFFFF}
    assert {event["rnti"] for event in events if event["type"] == "pdsch"} == {0xFFFF}
