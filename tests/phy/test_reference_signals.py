import numpy as np
import pytest
import reference
from gnuradio import ltea
from gnuradio.ltea import phy

COVERS = {
    7: "++++",
    8: "+-+-",
    9: "++++",
    10: "+-+-",
    11: "++--",
    12: "--++",
    13: "+--+",
    14: "-++-",
}


def sequence(c_init, count):
    return reference.qam(reference.gold(c_init, 2 * count), 2)


def cell_sequence(cell, slot, symbol, count):
    return sequence(
        1024 * (7 * (slot + 1) + symbol + 1) * (2 * cell.cell_id + 1) + 2 * cell.cell_id + 1, count
    )


@pytest.mark.parametrize("port", COVERS)
@pytest.mark.parametrize("n_scid", [0, 1])
def test_dmrs_follows_the_formula(port, n_scid):
    cell, subframe, prbs = ltea.Cell(15, 503), 9, [0, 3, 14]
    r = sequence((subframe + 1) * (2 * cell.cell_id + 1) * 2**16 + n_scid, 12 * 110)
    expected = np.zeros(cell.grid_shape, complex)
    for prb in prbs:
        for m, i in np.ndindex(3, 4):
            sign = int(COVERS[port][3 - i if (m + prb) % 2 else i] + "1")
            k = 5 * m + 12 * prb + (port in (7, 8, 11, 13))
            expected[(5, 6, 12, 13)[i], k] = sign * r[3 * i * 110 + 3 * prb + m]
    assert np.allclose(phy.dmrs(cell, 10 + subframe, port, n_scid, prbs), expected, atol=1e-6)


def test_crs_follows_the_formula():
    cell = ltea.Cell(6, 101, crs_ports=4)
    expected = np.zeros((4, *cell.grid_shape), complex)
    for slot in (0, 1):
        places = [
            (0, 0, 0),
            (0, 4, 3),
            (1, 0, 3),
            (1, 4, 0),
            (2, 1, 3 * slot),
            (3, 1, 3 + 3 * slot),
        ]
        for port, symbol, v in places:
            r = cell_sequence(cell, 6 + slot, symbol, 220)[104:116]
            expected[port, 7 * slot + symbol, (v + 101) % 6 :: 6] = r
    assert np.allclose(phy.crs(cell, 3), expected, atol=1e-6)


def test_csi_rs_follows_the_formula_and_its_period():
    cell = ltea.Cell(15, 7, csi_rs_ports=8, csi_rs_config=1, csi_rs_subframe_config=18)
    expected = np.zeros((8, *cell.grid_shape), complex)
    for port, second in np.ndindex(8, 2):
        r = cell_sequence(cell, 7, 2 + second, 110)[47:62] * (-1) ** (second * port)
        expected[port, 9 + second, 11 - (0, 6, 1, 7)[port // 2] :: 12] = r
    assert np.allclose(phy.csi_rs(cell, 23), expected, atol=1e-6)
    assert [tti for tti in range(50) if phy.csi_rs(cell, tti).any()] == [3, 23, 43]


@pytest.mark.parametrize("config, subframes", [(0, []), (1, [15]), (4, [0, 10, 15])])
def test_csi_rs_gives_way_to_the_broadcast_signals(config, subframes):
    cell = ltea.Cell(csi_rs_ports=2, csi_rs_config=config)
    assert [tti for tti in range(20) if phy.csi_rs(cell, tti).any()] == subframes


@pytest.mark.parametrize("layers, per_prb", [(1, 120), (3, 108), (8, 108)])
def test_data_fill_exactly_what_the_other_signals_leave(rng, layers, per_prb):
    cell = ltea.Cell(25, 4, crs_ports=2, csi_rs_ports=4, csi_rs_subframe_config=2)
    grant = ltea.Grant(layers=layers, mcs=3, cfi=2)
    assert phy.pdsch_plan(cell, grant, 1)["n_re"] == 25 * per_prb
    plan = phy.pdsch_plan(cell, grant, 2)
    assert plan["n_re"] == 25 * (per_prb - 4)
    ports = phy.pdsch_transmit(
        cell, grant, 2, [rng.bytes(word["tbs"] // 8) for word in plan["codewords"]]
    )
    used = sum(
        grids.any(axis=0).astype(int) for grids in (ports, phy.crs(cell, 2), phy.csi_rs(cell, 2))
    )
    assert (used[2:] == 1).all() and not ports[:, :2].any()
    antennas = phy.precode(cell, grant, 2, ports, 8)
    assert 8 * reference.power(antennas[:, 2:4]) == pytest.approx(1, rel=1e-4)


def test_zero_power_csi_rs_takes_four_elements_for_each_bit():
    plain, muted = ltea.Cell(6), ltea.Cell(6, zp_csi_rs_bitmap=0x9000, zp_csi_rs_subframe_config=1)
    res = [phy.pdsch_plan(cell, ltea.Grant(), 1)["n_re"] for cell in (plain, muted)]
    assert res[0] - res[1] == 6 * 8
