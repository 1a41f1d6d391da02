import dataclasses
import itertools
import pickle
import subprocess
import sys

import numpy as np
import pmt
import pytest
from checkout import ROOT
from flowgraphs import Messages, run
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, ExplicitSignalling, Grant, PilotRules, phy
from gnuradio.ltea.hier.wiring import connect_ports

COVERS = {
    "walsh": [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]],
    "sparse": [[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, -1, 0], [0, 1, 0, -1]],
    "dft": [[1, 1, 1, 1], [1, -1j, -1, 1j], [1, -1, 1, -1], [1, 1j, -1, -1j]],
}
UNITARY = np.linalg.qr(np.random.default_rng(5).normal(size=(4, 8)).view(complex))[0]
LAYOUTS = {
    **{name: name for name in ("lte", *COVERS, "separate")},
    "unitary": 2 * UNITARY,
    "identity": np.eye(4),
    "unequal": np.array(COVERS["walsh"]) * [[1], [2], [0.7], [1.5]],
}
TABLES = ["lte", "joint14", "joint15", "joint14_balanced", "joint15_balanced", "joint24"]
FORMS = [
    ExplicitSignalling(form, use, cover, layers=2)
    for form in ("first_and_count", "each_layer", "first_only")
    for use in (False, True)
    for cover in (False, True)
]


def rows_of(cell, indices=None):
    rows = {}
    for index in range(cell.pilot_indices) if indices is None else indices:
        try:
            rows[int(index)] = cell.decode_pilots(index)
        except ValueError:
            continue
    return rows


def grant_for(cell, index, rnti=1):
    """All that a UE makes of an index."""
    row = cell.decode_pilots(index)
    one = cell.pilot_table == "lte" and index < 8
    return Grant(rnti, len(row.pilots), 9, pilot_index=index, codewords=1 if one else None)


def transmit(rng, cell, grants, antennas, channel="EPA5", snr_db=40, tti=1):
    sent = [
        [rng.bytes(w["tbs"] // 8) for w in phy.pdsch_plan(cell, g)["codewords"]] for g in grants
    ]
    grids = sum(
        phy.precode(cell, grant, tti, phy.pdsch_transmit(cell, grant, tti, payloads), antennas)
        for grant, payloads in zip(grants, sent)
    )
    fading = phy.Fading(cell, antennas, antennas, channel, snr_db, seed=rng.integers(1000))
    return sent, phy.ofdm_demodulate(cell, fading.execute(phy.ofdm_modulate(cell, grids)))


def carry_rows(rng, cell, rows):
    receiver = phy.PdschReceiver(cell, 8)
    for index, row in rows.items():
        grants = [grant_for(cell, index)]
        for other, theirs in rows.items():
            same_use = (theirs.groups, theirs.occ, theirs.n_scid) == (
                row.groups,
                row.occ,
                row.n_scid,
            )
            if (
                len(grants) == 1
                and same_use
                and theirs.multi_user
                and set(theirs.pilots) <= set(row.partners)
            ):
                grants.append(grant_for(cell, other, 2))
        sent, grids = transmit(rng, cell, phy.allocate_pilots(cell, grants), 8)
        assert receiver.receive(grant_for(cell, index), 1, grids) == sent[0], (index, row)


@pytest.mark.parametrize("name", COVERS)
def test_the_occ_sets_are_on_the_air(name):
    cell = Cell(6, pilot_layout=name)
    bare = phy.dmrs(Cell(6), 3, 7)[[5, 6, 12, 13], 1]
    for subcarrier, ports in ((1, (7, 8, 11, 13)), (0, (9, 10, 12, 14))):
        found = [phy.dmrs(cell, 3, port)[[5, 6, 12, 13], subcarrier] / bare for port in ports]
        assert np.allclose(found, COVERS[name], atol=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("table", TABLES)
def test_every_row_carries_data_to_a_receiver_that_has_only_its_index(rng, table, layout):
    cell = Cell(6, pilot_table=table, pilot_layout=LAYOUTS[layout])
    rows = rows_of(cell)
    assert len(rows) >= (7 if layout == "separate" else cell.pilot_indices - 1)
    carry_rows(rng, cell, rows)


@pytest.mark.parametrize("layout", [*COVERS, "separate"])
@pytest.mark.parametrize("form", FORMS, ids=lambda f: f"{f.form}-{f.with_use:d}{f.with_cover:d}")
def test_explicit_indices_decode_to_what_was_encoded_and_carry_data(rng, form, layout):
    cell = Cell(6, pilot_table=form, pilot_layout=layout)
    if form.form == "each_layer":  # most of its indices name a pilot twice
        count = 4 if layout == "separate" else 8
        rows = {}
        for _ in range(400):
            pilots = rng.permutation(count)[: rng.integers(1, count + 1)] + 1
            try:
                index = cell.encode_pilots(
                    pilots, rng.choice(["A", "B", "AB", "ABCD"]), rng.choice([2, 4])
                )
            except ValueError:
                continue
            rows[index] = cell.decode_pilots(index)
            assert rows[index].pilots == tuple(pilots)
    else:
        rows = rows_of(cell)
    assert rows
    for row in rows.values():
        assert cell.decode_pilots(cell.encode_pilots(row.pilots, row.groups, row.occ)) == row
    carry_rows(rng, cell, dict(list(rows.items())[:: 1 + len(rows) // 8]))


@pytest.mark.parametrize("name, pair", [("walsh", (1, 2)), ("sparse", (1, 2)), ("dft", (1, 5))])
@pytest.mark.parametrize("table", [*TABLES, "first_and_count", "each_layer"])
def test_two_layers_of_a_group_are_orthogonal_within_a_slot(table, name, pair):
    cell = Cell(pilot_table=table, pilot_layout=name)
    row = cell.decode_pilots(phy.allocate_pilots(cell, [Grant(layers=2)])[0].pilot_index)
    assert (row.pilots, row.groups, row.occ) == (pair, "A", 2)


@pytest.mark.parametrize("table", ["joint14_balanced", "joint15_balanced"])
def test_balanced_tables_spread_the_layers_evenly(table):
    for row in rows_of(Cell(pilot_table=table)).values():
        in_a = len({1, 2, 5, 6} & {*row.pilots})
        assert row.groups == "A" or in_a == (len(row.pilots) + 1) // 2


def first_and_count(first, layers, **options):
    layout = options.pop("layout", "walsh")
    cell = Cell(6, pilot_table=ExplicitSignalling(with_use=False, **options), pilot_layout=layout)
    index = first - 1 + (4 if layout == "separate" else 8) * (layers - 1)
    elements = phy.pdsch_plan(cell, Grant(layers=layers, pilot_index=index))["n_re"]
    return cell.decode_pilots(index), 12 * 12 - 6 - elements // 6  # less CRS


def test_the_worked_examples_of_explicit_signalling():
    row, withheld = first_and_count(3, 2, groups="AB")
    assert (row.pilots, withheld) == ((3, 4), 24)
    row, withheld = first_and_count(2, 2, groups="A")
    assert (row.pilots, row.partners, withheld) == ((2, 5), (1, 6), 12)
    assert first_and_count(1, 1, groups="A")[0].partners == (2, 5, 6)
    row, withheld = first_and_count(2, 2, groups="ABC", layout="separate")
    assert (row.pilots, row.partners, withheld) == ((2, 3), (1,), 18)


def test_a_signalled_occ_reaches_ports_that_a_run_cannot():
    with pytest.raises(ValueError, match="cannot signal"):
        Cell(pilot_table="first_and_count").encode_pilots([2, 5, 4], "AB", 4)
    cell = Cell(pilot_table=ExplicitSignalling(with_cover=True))
    assert cell.decode_pilots(cell.encode_pilots([2, 5, 4], "AB", 4)).pilots == (2, 5, 4)


@pytest.mark.parametrize("n_prb", [6, 100])
@pytest.mark.parametrize("table", [*TABLES, *FORMS])
def test_the_index_passes_through_a_dci(table, n_prb):
    cell, ue = Cell(n_prb, pilot_table=table), ltea.UeConfig(1)
    for grant in phy.allocate_pilots(cell, [Grant(1, 2)]):
        bits = phy.pack_dci(cell, ue, phy.dci_of(cell, grant))
        heard = phy.grant_of(cell, ue, phy.unpack_dci(cell, ue, "2C", bits))
        assert (heard.pilot_index, heard.layers) == (grant.pilot_index, 2)


def uses(cell, grants):
    return [(row.groups, row.occ) for row in (cell.decode_pilots(g.pilot_index) for g in grants)]


@pytest.mark.parametrize("table", ["joint24", "first_and_count"])
@pytest.mark.parametrize("su, mu", itertools.product("AB", repeat=2))
def test_su_and_mu_have_the_same_overhead_in_the_chosen_groups(table, su, mu):
    cell, rules = Cell(pilot_table=table), PilotRules(True, su, mu)
    for layers in ([1, 1], [2, 1], [2, 2], [1, 1, 1, 1]):
        alone = phy.allocate_pilots(cell, [Grant(layers=sum(layers))], rules=rules)
        shared = phy.allocate_pilots(
            cell, [Grant(1 + i, n) for i, n in enumerate(layers)], rules=rules
        )
        assert (uses(cell, alone)[0][0], uses(cell, shared)[0][0]) == (su, mu)
        assert phy.pdsch_plan(cell, alone[0])["n_re"] == phy.pdsch_plan(cell, shared[0])["n_re"]


def test_a_rule_that_the_table_cannot_meet_is_named():
    with pytest.raises(ValueError, match="3 layers and 2 codewords with the same overhead"):
        phy.allocate_pilots(Cell(pilot_table="joint14"), [Grant(layers=3)], rules=PilotRules(True))


@pytest.mark.parametrize("keep, second", [(False, ("A", 2)), (True, ("A", 4))])
def test_a_retransmission_keeps_its_cdm_groups_and_occ_length(keep, second):
    cell = Cell(pilot_table="first_and_count")
    allocator = phy.PilotAllocator(cell, rules=PilotRules(keep_use=keep))
    grant = Grant(1, 2, harq_process=3)
    assert uses(cell, allocator.allocate([grant, Grant(2, 2)])) == [("A", 4)] * 2
    assert uses(cell, allocator.allocate([grant])) == [second]
    assert uses(cell, allocator.allocate([dataclasses.replace(grant, ndi=1)])) == [("A", 2)]


def test_allocations_never_collide_and_every_ue_expects_the_co_scheduled_ones(rng):
    cells = [
        Cell(6, pilot_table=t, pilot_layout=v) for t in TABLES + FORMS for v in LAYOUTS.values()
    ]
    served = 0
    for _ in range(1500):
        cell = cells[rng.integers(len(cells))]
        users = rng.integers(1, 5)
        layers = rng.integers(1, 9 if users == 1 else 3, users)
        rules = PilotRules(rng.random() < 0.2, *rng.choice(["any", "any", "any", "A", "B"], 2))
        try:
            grants = phy.allocate_pilots(
                cell, [Grant(1 + i, n) for i, n in enumerate(layers)], rules=rules
            )
        except ValueError as error:
            assert "has no" in str(error) or "layers of all MU UEs" in str(error)
            continue
        served += 1
        rows = [cell.decode_pilots(grant.pilot_index) for grant in grants]
        assert [len(row.pilots) for row in rows] == list(layers) and len(
            set(uses(cell, grants))
        ) == 1
        for own, other in itertools.permutations(rows, 2):
            assert set(other.pilots) <= set(own.partners)
        signals = np.array(
            [phy.dmrs(cell, 1, port, row.n_scid)[:, :12] for row in rows for port in row.ports]
        )
        for part in np.split(signals, 4 // rows[0].occ, axis=1):
            gram = np.einsum("alk,blk->ab", part, part.conj())
            assert np.allclose(gram, np.diag(np.diag(gram)), atol=1e-4) and np.diag(gram).all()
    assert served > 400


@pytest.mark.parametrize("layout", [*COVERS, "unequal"])
def test_the_receiver_finds_just_the_co_scheduled_ues_that_are_there(rng, layout):
    cell = Cell(25, pilot_table="joint14", pilot_layout=LAYOUTS[layout])
    for others in ([], [9], [11], [9, 10], [13], [9, 10, 11]):
        grants = [grant_for(cell, index, index) for index in [8, *others]]
        _, grids = transmit(rng, cell, phy.allocate_pilots(cell, grants), 4, "EVA5", 10)
        there = sorted(p for index in others for p in cell.decode_pilots(index).pilots)
        assert phy.estimate_channel(cell, grants[0], 1, grids)["co_scheduled"] == there


@pytest.mark.parametrize(
    "layers, on_other_n_scid", [([1, 1, 1, 1], [1, 2]), ([2, 2], [1, 2]), ([1, 1], [])]
)
def test_ues_that_share_ports_are_told_apart_by_n_scid(rng, layers, on_other_n_scid):
    cell = Cell(25)
    grants = phy.allocate_pilots(cell, [Grant(1 + i, n, 12) for i, n in enumerate(layers)], True)
    for _ in range(4):
        sent, grids = transmit(rng, cell, grants, 8, snr_db=30)
        for grant, payloads in zip(grants, sent):
            assert phy.estimate_channel(cell, grant, 1, grids)["other_scid"] == on_other_n_scid
            assert phy.PdschReceiver(cell, 8).receive(grant, 1, grids) == payloads


@pytest.mark.parametrize("table", ["joint15", "each_layer"])
def test_su_and_mu_change_every_subframe(table):
    class alternating(gr.basic_block):
        def __init__(self):
            super().__init__("alternating", None, None)
            self.message_port_register_in(pmt.intern("requests"))
            self.message_port_register_out(pmt.intern("grants"))
            self.set_msg_handler(pmt.intern("requests"), self.answer)

        def answer(self, message):
            tti = pmt.to_python(message)["tti"]
            layers = [[4], [2, 1], [1], [1, 1]][tti % 4]
            grants = [
                {"rnti": 1 + i, "layers": n, "mcs": 5, "cfi": 3} for i, n in enumerate(layers)
            ]
            self.message_port_pub(pmt.intern("grants"), pmt.to_pmt({"tti": tti, "grants": grants}))

    cell, graph, scheduler = (
        Cell(25, pilot_table=table, pilot_layout="dft"),
        gr.top_block(),
        alternating(),
    )
    grants = [Grant(1, cfi=3), Grant(2, cfi=3)]
    transmitter = ltea.downlink_transmitter(
        cell, grants, 4, 40, max_layers=4, pdcch=True, feedback_timeout=600
    )
    channel, receiver = ltea.fading_channel(cell, 4, 4, "EVA5", 35), ltea.downlink_receiver(
        cell, 4, ue=ltea.UeConfig(1)
    )
    feedback = ltea.ideal_feedback([ltea.FeedbackUe(1)], False)
    connect_ports(graph, 4, transmitter, channel, receiver)
    graph.connect(receiver, feedback)
    graph.msg_connect(feedback, "feedback", transmitter, "feedback")
    graph.msg_connect(transmitter, "requests", scheduler, "requests")
    graph.msg_connect(scheduler, "grants", transmitter, "grants")
    measured = Messages(graph, receiver, "measurements")
    run(graph)
    assert [len(m["co_scheduled"]) for m in measured.dictionaries()] == [0, 1, 0, 1] * 10
    assert (receiver.statistics()["blocks"], receiver.statistics()["block_errors"]) == (60, 0)


def test_a_cell_with_a_scheme_survives_pickling():
    cell = Cell(pilot_layout=COVERS["dft"], pilot_table=[([1, 5], "A", 2)])
    copy = pickle.loads(pickle.dumps(cell))
    assert copy == cell == Cell(**vars(cell)) and copy.decode_pilots(0).pilots == (1, 5)


def test_the_example_of_a_new_scheme_is_short_and_runs():
    script = ROOT / "examples/python/own_scheme.py"
    assert len(script.read_text().splitlines()) < 30
    assert (
        subprocess.check_output([sys.executable, script], text=True) == "0 of 200 blocks failed\n"
    )
