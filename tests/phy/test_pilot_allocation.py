import itertools

import pytest
from gnuradio import ltea
from gnuradio.ltea import phy

JOINT15 = [
    ((1,), "A", 2, (2,)),
    ((2,), "A", 2, (1,)),
    ((1, 2), "A", 2, ()),
    ((1, 2, 3), "AB", 2, ()),
    *((tuple(range(1, layers + 1)), "AB", 4, ()) for layers in range(4, 9)),
    ((1,), "A", 4, (2, 5, 6)),
    ((2,), "A", 4, (1, 5, 6)),
    ((5,), "A", 4, (1, 2, 6)),
    ((6,), "A", 4, (1, 2, 5)),
    ((1, 2), "A", 4, (5, 6)),
    ((5, 6), "A", 4, (1, 2)),
]
JOINT14 = [((1,), "A", 2, ()), *JOINT15[2:]]


def allocate(table, layers, non_orthogonal=False):
    cell = ltea.Cell(pilot_table=table)
    grants = [ltea.Grant(100 + user, count) for user, count in enumerate(layers)]
    return [grant.pilot_index for grant in phy.allocate_pilots(cell, grants, non_orthogonal)]


@pytest.mark.parametrize("table, rows", [("joint14", JOINT14), ("joint15", JOINT15)])
def test_joint_tables(table, rows):
    cell = ltea.Cell(pilot_table=table)
    decoded = map(cell.decode_pilots, range(len(rows)))
    assert [(row.pilots, row.groups, row.occ, row.partners) for row in decoded] == rows
    with pytest.raises(ValueError, match=f"pilot_index is {len(rows)}; it must be 0 to"):
        cell.decode_pilots(len(rows))


def test_the_lte_table_is_that_of_dci_2c():
    one = [(1, 7, 0), (1, 7, 1), (1, 8, 0), (1, 8, 1), (2, 7, 0), (3, 7, 0), (4, 7, 0)]
    two = [(2, 7, 0), (2, 7, 1), *((layers, 7, 0) for layers in range(3, 9))]
    for index, (layers, port, n_scid) in [*enumerate(one), *enumerate(two, 8)]:
        row = ltea.Cell().decode_pilots(index)
        assert (row.ports, row.n_scid) == (tuple(range(port, port + layers)), n_scid)
    with pytest.raises(ValueError, match="reserves"):
        ltea.Cell().decode_pilots(7)


@pytest.mark.parametrize(
    "table, indices",
    [
        ("lte", [0, 8, 10, 11, 12, 13, 14, 15]),
        ("joint14", range(8)),
        ("joint15", [0, *range(2, 9)]),
    ],
)
def test_a_lone_ue_gets_the_su_index(table, indices):
    assert [allocate(table, [layers])[0] for layers in range(1, 9)] == list(indices)


@pytest.mark.parametrize("table", ["joint14", "joint15"])
def test_every_mu_combination_gets_distinct_ports_that_the_others_expect(table):
    combinations = [
        c for users in (2, 3, 4) for c in itertools.product((1, 2), repeat=users) if sum(c) <= 4
    ]
    assert len(combinations) == 9
    for layers in combinations:
        rows = [ltea.Cell(pilot_table=table).decode_pilots(i) for i in allocate(table, layers)]
        assert tuple(len(row.pilots) for row in rows) == layers
        for own, other in itertools.permutations(rows, 2):
            assert set(other.pilots) <= set(own.partners) - set(own.pilots)
            assert (own.groups, own.occ) == (other.groups, other.occ)


def test_two_ues_get_ports_that_are_orthogonal_within_a_slot():
    assert [allocate(table, [1, 1]) for table in ("lte", "joint14", "joint15")] == [
        [0, 2],
        [8, 9],
        [0, 1],
    ]


def test_scrambling_identities_are_the_last_resort():
    assert allocate("lte", [1, 1], non_orthogonal=True) == [0, 2]
    assert allocate("lte", [2, 2], non_orthogonal=True) == [8, 9]
    assert allocate("lte", [1, 1, 1, 1], non_orthogonal=True) == [0, 1, 2, 3]


def test_only_grants_that_overlap_are_paired():
    grants = [ltea.Grant(1, prbs=[0, 1]), ltea.Grant(2, 8, prbs=[5]), ltea.Grant(3, prbs=[1, 2])]
    allocated = phy.allocate_pilots(ltea.Cell(pilot_table="joint14"), grants)
    found = [(grant.pilot_index, grant.multi_user, grant.shared_layers) for grant in allocated]
    assert found == [(8, True, 2), (7, False, 8), (9, True, 2)]


@pytest.mark.parametrize(
    "table, layers, reason",
    [
        ("lte", [2, 2], r"no orthogonal pilots for UEs of 2\+2 layers; use a joint table"),
        ("joint15", [3, 1], "layers of an MU UE is 3; it must be 1 to 2"),
        ("joint15", [2, 2, 1], "layers of all MU UEs is 5; it must be 1 to 4"),
        ("joint15", [1] * 5, "the number of UEs on a PRB is 5; it must be 1 to 4"),
    ],
)
def test_the_allocator_says_why_it_cannot(table, layers, reason):
    with pytest.raises(ValueError, match=reason):
        allocate(table, layers)


def test_given_indices_are_checked():
    with pytest.raises(ValueError, match="collide"):
        phy.allocate_pilots(ltea.Cell(), [ltea.Grant(rnti, pilot_index=2) for rnti in (1, 2)])
