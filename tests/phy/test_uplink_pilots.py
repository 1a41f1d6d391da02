import dataclasses
import itertools

import numpy as np
import pytest
import reference
from gnuradio.ltea import Cell, UplinkGrant, phy
from uplink_air import carry

CELL = Cell(15, 77)
MODES = ["lte", "shift", "cover_first", "shift_and_cover", "shift_and_pairs"]


def ues(*layers, **fields):
    return [UplinkGrant(100 + user, count, 8, 12, **fields) for user, count in enumerate(layers)]


def shifts(grants):
    return [phy.pusch_plan(CELL, grant)["shifts"] for grant in grants]


@pytest.mark.parametrize("n_prb, length", [(3, 31), (6, 71), (25, 293), (100, 1193)])
@pytest.mark.parametrize("sequence_hopping", [False, True])
def test_dmrs_are_the_exact_zadoff_chu_sequences(n_prb, length, sequence_hopping):
    cell = Cell(100, 77, sequence_hopping=sequence_hopping, delta_ss=5, cyclic_shift=2)
    group, subframe, n = (77 + 5) % 30, 7, np.arange(12 * n_prb)
    bits = reference.gold(77 // 30 * 32 + group, 8 * 7 * 20)
    ours = phy.uplink_dmrs(cell, UplinkGrant(layers=4, n_prb=n_prb, cs_field=1), subframe)
    for layer, slot in itertools.product(range(4), (0, 1)):
        number = 2 * subframe + slot
        second = int(bits[number]) * (sequence_hopping and n_prb >= 6)
        q = length * (group + 1) / 31
        root = int(q + 0.5) + second * (-1) ** int(2 * q)
        base = np.exp(-1j * np.pi * root * (n % length) * (n % length + 1) / length)
        shift = 3 + (6, 0, 9, 3)[layer] + bits[56 * number :][:8] @ 2 ** np.arange(8)
        expected = base * np.exp(2j * np.pi * shift * n / 12) * (-1, -1, 1, 1)[layer] ** slot
        assert np.abs(ours[layer, slot] - expected).max() < 2e-6


@pytest.mark.parametrize(
    "mode, expected, covers",
    [
        ("shift", [1, 3, 5, 7], [1, 1, 1, 1]),
        ("cover_first", [1, 1, 3, 3], [1, -1, 1, -1]),
        ("shift_and_cover", [1, 3, 5, 7], [1, -1, 1, -1]),
        ("shift_and_pairs", [1, 3, 5, 7], [1, 1, -1, -1]),
    ],
)
def test_four_dmrs_from_shift_1_with_increment_2(rng, mode, expected, covers):
    grants = ues(4, shift_mode=mode, first_shift=1, delta=2)
    plan = phy.pusch_plan(CELL, grants[0])
    assert (plan["shifts"], plan["covers"]) == (expected, covers)
    pilots = phy.uplink_dmrs(CELL, grants[0], 0).reshape(4, -1)
    assert np.allclose(pilots @ pilots.conj().T / pilots.shape[1], np.eye(4), atol=1e-5)
    assert carry(rng, CELL, grants, 4)[0] == 0


@pytest.mark.parametrize(
    "layers, options, delta, expected",
    [
        ([2] * 4, {}, 1, [[0, 1], [3, 4], [6, 7], [9, 10]]),
        ([2] * 3, {}, 2, [[0, 2], [4, 6], [8, 10]]),
        ([2] * 3, {"priority": "layers"}, 6, [[0, 6], [2, 8], [4, 10]]),
        ([2] * 2, {"cs_min": 2}, 2, [[0, 2], [6, 8]]),
        ([4] * 2, {"mode": "cover_first"}, 3, [[0, 0, 3, 3], [6, 6, 9, 9]]),
        ([2] * 4, {"comb": True}, 3, [[0, 3], [0, 3], [6, 9], [6, 9]]),
    ],
)
def test_a_plan_follows_the_formulas_and_carries_data(rng, layers, options, delta, expected):
    grants = phy.allocate_shifts(CELL, ues(*layers), **options)
    assert shifts(grants) == expected and {grant.delta for grant in grants} == {delta}
    assert carry(rng, CELL, grants, 8)[0] == 0


def test_the_increment_of_a_ue_a_cell_and_an_area(rng):
    grants = [dataclasses.replace(g, serving_cell=cell) for g, cell in zip(ues(1, 1, 4), (5, 5, 9))]
    for scope, deltas in {"area": [1, 1, 1], "ue": [4, 4, 1], "cell": [3, 3, 1]}.items():
        planned = phy.allocate_shifts(CELL, grants, scope=scope)
        assert [grant.delta for grant in planned] == deltas
        assert carry(rng, CELL, planned, 8)[0] == 0


def test_dmrs_by_antenna_count_the_ports(rng):
    grants = phy.allocate_shifts(CELL, ues(2, 1, ports=4, pmi=5, per_antenna=True))
    assert shifts(grants) == [[0, 1, 2, 3], [6, 7, 8, 9]]
    assert carry(rng, CELL, grants, 4)[0] == 0


@pytest.mark.parametrize("mode", MODES)
def test_a_hopping_ue_does_not_rely_on_the_occ(rng, mode):
    grants = [UplinkGrant(rnti, 2, 8, hopping="half") for rnti in (1, 2)]
    planned = phy.allocate_shifts(CELL, grants, mode)
    assert len({shift for ue in shifts(planned) for shift in ue}) == 4
    assert carry(rng, CELL, planned, 6)[0] == 0


def test_collisions_are_refused():
    with pytest.raises(ValueError, match="too many pilots: 4 times 4"):
        phy.allocate_shifts(CELL, ues(4, 4, 4, 4))
    with pytest.raises(ValueError, match="the pilots of RNTIs 1 and 2 collide"):
        phy.allocate_shifts(CELL, [UplinkGrant(1, n_prb=4), UplinkGrant(2, n_prb=6)])
    grids = np.zeros((4, *CELL.grid_shape))
    with pytest.raises(ValueError, match="the pilots of RNTIs 100 and 101 collide"):
        phy.PuschReceiver(CELL, 4).receive(ues(1, 1), 0, grids)
    with pytest.raises(ValueError, match="two pilots of RNTI 100 collide"):
        phy.PuschReceiver(CELL, 4).receive(
            [UplinkGrant(layers=2, shift_mode="cover_first", hopping="half")], 0, grids
        )


def test_whatever_the_allocator_accepts_is_orthogonal(rng):
    accepted = 0
    for _ in range(300):
        try:
            grants = phy.allocate_shifts(
                CELL,
                ues(*rng.integers(1, 5, rng.integers(1, 7))),
                rng.choice(MODES),
                rng.choice(["users", "layers"]),
                rng.integers(1, 12),
                rng.choice(["area", "ue", "cell"]),
                bool(rng.integers(2)),
            )
        except ValueError:
            continue
        accepted += 1
        pilots = np.concatenate([phy.uplink_dmrs(CELL, g, 3) for g in grants]).reshape(-1, 288)
        assert np.allclose(pilots @ pilots.conj().T / 288, np.eye(len(pilots)), atol=1e-4)
    assert accepted > 150
