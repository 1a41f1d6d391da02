"""What is announced to a UE comes back from the bytes as the same descriptions."""

import dataclasses

import pytest
from checkout import ROOT
from gnuradio import ltea
from gnuradio.ltea.config.announcement import UeSchemes, announce, learn

CELL = ltea.Cell(15, 7, crs_ports=2, csi_rs_ports=4, csi_rs_subframe_config=1, p_b=1)
OWN_COVERS = [[1, 1j, 1, 1j], [1, -1j, 1, -1j], [1, 1j, -1, -1j], [1, -1j, -1, 1j]]
OWN_ACK = ltea.PucchStructure(
    [2, 4], 6, [[1, 1], [1, -1]], [[1, 1, 1, 1], [1, -1, -1, 1], [1, 1, -1, -1], [1, -1, 1, -1]]
)


def heard(schemes):
    return learn(schemes.cell, schemes.ue, announce(schemes))


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"pilot_table": "joint15_scid", "pilot_layout": "dft", "joint_mcs": True},
        {"pilot_table": ltea.ExplicitSignalling("first_only", False, True, "A", 4, 2)},
        {"pilot_layout": ltea.PilotLayout(OWN_COVERS), "harq_delay": 9, "prb_bundling": False},
        {"pucch_scheme": ltea.PucchScheme("ack12", "cqi_spaced", 4, "zadoff_chu", 5, "slot", True)},
        {"pucch_scheme": ltea.PucchScheme(OWN_ACK, ltea.PucchStructure([0, 6]))},
        {"layer_mapping": ltea.LayerMapping(["3+1"], ["2+1+1"], [["1+3"]], [1, 3], [1, 2])},
        {"pilot_table": f"{ROOT}/examples/schemes/compact.yaml", "cyclic_shift": 5},
    ],
)
def test_the_cell_comes_back(fields):
    cell = dataclasses.replace(CELL, **fields)
    assert heard(UeSchemes(cell, ltea.UeConfig())).cell == cell


def test_all_that_is_the_ues_own_comes_back():
    subset = [(1, 3), (2, 0), (2, 15)]
    ue = ltea.UeConfig(77, qam256=True, uplink_ports=2, category=5, cycled_ports=4, subset=subset)
    csi = ltea.CsiConfig(
        "csi_rs", 3, "capacity", True, subset, "linear", 2, 1, False, True, period=8
    )
    schemes = UeSchemes(CELL, ue, csi, 9, 21, "cover_first", 5, 2, True, True, True, True)
    assert heard(schemes) == schemes


def test_a_ue_learns_only_from_the_blocks():
    cell = dataclasses.replace(CELL, pilot_table="joint14")
    *broadcast, own = announce(UeSchemes(cell, ltea.UeConfig()))
    assert learn(cell, ltea.UeConfig(), [own]).cell.pilot_table == "lte"
    with pytest.raises(ValueError, match="no reconfiguration for RNTI 100"):
        learn(cell, ltea.UeConfig(), broadcast)
    with pytest.raises(ValueError, match="delta is 12"):
        announce(UeSchemes(cell, ltea.UeConfig(), shift_mode="shift", delta=12))
