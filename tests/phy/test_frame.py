import dataclasses

import numpy as np
import pmt
import pytest
import reference
from flowgraphs import Messages, run
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, Grant, UeConfig, phy
from gnuradio.ltea.hier.wiring import connect_ports

WIDTHS = (6, 15, 25, 50, 75, 100)


def through(cell, ports, channel="EVA5", snr_db=30, antennas=4, seed=0):
    fading = phy.Fading(cell, len(ports), antennas, channel, snr_db, seed=seed)
    return phy.ofdm_demodulate(cell, fading.execute(phy.ofdm_modulate(cell, ports)))


def data_for(rng, cell, grant, tti):
    payloads = [
        rng.bytes(word["tbs"] // 8) for word in phy.pdsch_plan(cell, grant, tti)["codewords"]
    ]
    return payloads, phy.precode(
        cell, grant, tti, phy.pdsch_transmit(cell, grant, tti, payloads), cell.crs_ports
    )


def test_the_synchronisation_signals_name_each_cell():
    n = np.delete(np.arange(63), 31)
    seen = set()
    for cell_id in range(504):
        first, second = (phy.broadcast(Cell(6, cell_id), tti)[0, :, 5:67] for tti in (0, 5))
        assert np.allclose(
            first[6], np.exp(-1j * np.pi * (25, 29, 34)[cell_id % 3] * n * (n + 1) / 63), atol=1e-5
        )
        seen |= {tuple(first[5].real), tuple(second[5].real)}
    assert len(seen) == 2 * 504


@pytest.mark.parametrize(
    "name, ports, sizes",
    [
        ("0", 1, (21, 22, 25, 27, 27, 28)),
        ("1A", 1, (21, 22, 25, 27, 27, 28)),
        ("1", 1, (19, 23, 27, 31, 33, 39)),
        ("1C", 1, (8, 10, 12, 13, 14, 15)),
        ("2", 2, (31, 34, 39, 43, 45, 51)),
        ("2", 4, (34, 37, 42, 46, 48, 54)),
        ("2A", 2, (28, 31, 36, 41, 42, 48)),
        ("2A", 4, (30, 33, 38, 42, 45, 50)),
        ("2B", 2, (28, 31, 36, 41, 42, 48)),
        ("2C", 2, (30, 33, 38, 42, 45, 50)),
        ("4", 2, (31, 31, 34, 36, 37, 38)),
    ],
)
def test_a_dci_has_the_standards_size_and_unpacks_to_what_was_packed(rng, name, ports, sizes):
    for n_prb, size in zip(WIDTHS, sizes):
        cell, ue = Cell(n_prb, crs_ports=ports), UeConfig(uplink_ports=2)
        assert len(phy.pack_dci(cell, ue, {"format": name})) == size
        dci = phy.unpack_dci(cell, ue, name, rng.integers(2, size=size))
        assert phy.unpack_dci(cell, ue, name, phy.pack_dci(cell, ue, dci)) == dci


@pytest.mark.parametrize(
    "dci, prbs",
    [
        ({"format": "1", "allocation": 0b1000000000001}, (0, 1, 24)),
        ({"format": "1", "allocation_type": 1, "allocation": 0b0_0_10100000001}, (0, 4, 20)),
        ({"format": "1", "allocation_type": 1, "allocation": 0b1_1_10000000001}, (3, 23)),
        ({"format": "1A", "allocation": 25 * 2 + 7}, (7, 8, 9)),
        ({"format": "1A", "allocation": 25 * 6 + 24 - 3}, tuple(range(3, 23))),
        ({"format": "1C", "allocation": 12 * 1 + 2}, (4, 5, 6, 7)),
    ],
)
def test_allocations_worked_through_the_standard(dci, prbs):
    assert (
        phy.grant_of(Cell(25), UeConfig(0xFFFF if dci["format"] == "1C" else 100), dci).prbs == prbs
    )


@pytest.mark.parametrize(
    "n_prb, gap, blocks, size",
    [
        (6, 1, 6, 3),
        (15, 1, 14, 8),
        (25, 1, 24, 12),
        (50, 1, 46, 27),
        (50, 2, 36, 9),
        (75, 1, 64, 32),
        (75, 2, 64, 16),
        (100, 1, 96, 48),
        (100, 2, 96, 16),
    ],
)
def test_distributed_blocks_follow_the_interleaver(rng, n_prb, gap, blocks, size):
    cell, unit = Cell(n_prb), blocks if gap == 1 else 2 * size
    group = 1 + sum(n_prb > limit for limit in (10, 26, 63))
    matrix = np.zeros((-(-unit // (4 * group)) * group, 4), int)
    matrix[len(matrix) - (matrix.size - unit) // 2 :, 1::2] = -1
    matrix[matrix == 0] = range(unit)
    order = [block for block in matrix.T.ravel() if block >= 0]
    for block in range(blocks):
        grid = data_for(rng, cell, Grant(prbs=[block], mode=1, distributed=gap), 1)[1][0]
        for slot, symbol in enumerate((5, 12)):
            place = (order.index(block % unit) + slot * unit // 2) % unit + block // unit * unit
            assert np.flatnonzero(grid[symbol])[0] == 12 * (
                place + (size - unit // 2) * (place >= unit // 2)
            )


@pytest.mark.parametrize("layers", [2, 3, 4])
@pytest.mark.parametrize("mode", [3, 4])
def test_four_port_precoding_worked_through_the_standard(rng, mode, layers):
    cell, grant = Cell(6, crs_ports=4), Grant(
        layers=layers, mode=mode, pmi=9 if mode == 4 else None
    )
    payloads, ports = data_for(rng, cell, grant, 1)
    sent = phy.pdsch_transmit(cell, grant, 1, payloads).reshape(layers, -1)
    n = np.arange(layers)
    for i, place in enumerate(np.flatnonzero(sent[0])[:100]):
        matrix = phy.codebook(4, layers)[9]
        if mode == 3:
            spread = np.exp(-2j * np.pi * np.outer(n, n) / layers) / np.sqrt(layers)
            matrix = (
                phy.codebook(4, layers)[12 + i // layers % 4]
                @ np.diag(np.exp(-2j * np.pi * n * i / layers))
                @ spread
            )
        assert np.allclose(ports.reshape(4, -1)[:, place], matrix @ sent[:, place], atol=1e-5)


GRANTS = [
    (1, Grant(mode=1, mcs=20)),
    (1, Grant(mode=1, prbs=[3, 4, 5], power_db=-6, mcs=12)),
    (2, Grant(mode=2, prbs=[0, 4, 5, 9])),
    (2, Grant(mode=2, prbs=range(2, 9), distributed=1)),
    (4, Grant(mode=2, mcs=20, power_db=3)),
    (2, Grant(mode=3)),
    (2, Grant(mode=3, layers=2, mcs=[4, 15])),
    (4, Grant(mode=3, layers=2, codewords=1)),
    *[(4, Grant(mode=3, layers=layers)) for layers in (2, 3, 4)],
    (2, Grant(mode=4)),
    (2, Grant(mode=4, pmi=3)),
    (2, Grant(mode=4, layers=2, pmi=2, qam256=True)),
    (4, Grant(mode=4, layers=2, codewords=1, pmi=15)),
    *[(4, Grant(mode=4, layers=layers, pmi=4 * layers - 1)) for layers in (1, 2, 3, 4)],
    (0xFFFF, Grant(0xFFFF, mcs=0, tbs=328, prbs=range(12), mode=2, distributed=1, rv=2)),
]


@pytest.mark.parametrize("ports, grant", GRANTS)
@pytest.mark.parametrize("cp, tti", [("normal", 0), ("extended", 15), ("normal", 7)])
def test_a_ue_learns_its_grant_and_its_power_from_the_air(rng, ports, grant, cp, tti):
    cell = Cell(15, 211, cp, min(ports, 4), p_b=tti % 4)
    grant, ue = dataclasses.replace(grant, cfi=2), UeConfig(grant.rnti, grant.mode, grant.qam256)
    payloads, data = data_for(rng, cell, grant, tti)
    parts = [
        data,
        phy.crs(cell, tti),
        phy.broadcast(cell, tti),
        phy.control(cell, tti, 2, [(ue, phy.dci_of(cell, grant, tti))]),
    ]
    assert sum(part.any(axis=0).astype(int) for part in parts).max() == 1
    grids, told = through(cell, sum(parts), snr_db=35, antennas=6), dataclasses.replace(
        cell, p_b=None
    )
    heard = phy.receive_control(told, tti, grids, [ue])
    (dci,) = heard["dcis"]
    assert (
        phy.PdschReceiver(told, 6).receive(
            phy.grant_of(told, ue, dci, tti, heard["cfi"]), tti, grids
        )
        == payloads
    )


@pytest.mark.parametrize(
    "table, mode, size", [("lte", 9, 16), ("joint14", 9, 14), ("joint15", 9, 15), ("lte", 8, 10)]
)
def test_the_pilot_index_travels_in_the_dci(table, mode, size):
    cell = Cell(25, pilot_table=table)
    for index in (
        set(range(size)) - ({7} if table == "lte" else set()) - ({4, 5, 6} if mode == 8 else set())
    ):
        layers = len(cell.decode_pilots(index).pilots)
        codewords = 1 + index // 8 if table == "lte" else min(layers, 2)
        dci = phy.dci_of(
            cell, Grant(layers=layers, codewords=codewords, pilot_index=index, mode=mode)
        )
        ue = UeConfig(mode=mode)
        read = phy.grant_of(
            cell, ue, phy.unpack_dci(cell, ue, dci["format"], phy.pack_dci(cell, ue, dci))
        )
        assert (read.pilot_index, read.layers, read.codewords) == (index, layers, codewords)


@pytest.mark.parametrize("ports", [1, 2, 4])
@pytest.mark.parametrize(
    "cp, duration", [("normal", "normal"), ("extended", "normal"), ("extended", "extended")]
)
def test_a_full_control_region_decodes(rng, ports, cp, duration):
    cell = Cell(25, 400, cp, ports, phich_duration=duration, phich_ng="1")
    resources = sorted(
        {phy.phich_resource(cell, prb, field) for prb in range(25) for field in range(8)}
    )
    assert len(resources) == 32
    sent = [(*resource, bool(rng.integers(2))) for resource in resources if resource != (1, 1)]
    ues = [UeConfig(0xFFFF), UeConfig(200), UeConfig(300), UeConfig(400, uplink_ports=4)]
    dcis = [{"format": name, "allocation": 7, "mcs": [5, 0]} for name in ("1C", "0", "2C", "4")]
    grids = through(
        cell, phy.crs(cell, 3) + phy.control(cell, 3, 3, list(zip(ues, dcis)), sent), "EPA5"
    )
    heard = phy.receive_control(cell, 3, grids, ues, [entry[:2] for entry in sent] + [(1, 1)])
    assert [{key: dci[key] for key in dcis[0]} for dci in heard["dcis"]] == dcis
    assert np.allclose(heard["phich"], [2 * entry[2] - 1 for entry in sent] + [0], atol=0.35)


def test_noise_yields_no_dci_and_no_mib(rng):
    cell, ues = Cell(25, crs_ports=2), [UeConfig(rnti, None) for rnti in range(100, 110)]
    found = 0
    for tti in range(20):
        grids = through(cell, phy.crs(cell, 0), snr_db=0, antennas=1, seed=tti) + reference.noise(
            rng, cell.grid_shape
        )
        found += len(phy.receive_control(cell, 0, grids, ues)["dcis"])
        assert phy.receive_pbch(cell, grids) is None
    assert found == 0


@pytest.mark.parametrize(
    "mode, layers, ports", [(1, 1, 1), (2, 1, 4), (3, 2, 2), (4, 3, 4), (8, 2, 2), (9, 4, 2)]
)
def test_a_file_crosses_with_harq_and_nothing_but_the_air(rng, mode, layers, ports):
    cell = Cell(15, 33, crs_ports=ports)
    grant = Grant(layers=layers, mcs=16, cfi=2, mode=mode)
    graph = gr.top_block()
    transmitter = ltea.downlink_transmitter(
        cell, [grant], 4, until_sent=True, max_transmissions=4, feedback_timeout=60, pdcch=True
    )
    channel = ltea.fading_channel(cell, 4, 4, "EVA70", 3 * layers + 1)
    receiver = ltea.downlink_receiver(cell, 4, ue=UeConfig(mode=mode))
    feedback = ltea.ideal_feedback()
    connect_ports(graph, 4, transmitter, channel, receiver)
    graph.connect(receiver, feedback)
    graph.msg_connect(feedback, "feedback", transmitter, "feedback")
    pdus, control = Messages(graph, receiver, "pdus"), Messages(graph, receiver, "control")
    sent = [rng.bytes(200 * layers) for _ in range(100)]
    for data in sent:
        transmitter.send(data)
    transmitter.close()
    transmitter.frame._post(
        pmt.intern("control"), pmt.to_pmt({"tti": 30, "dcis": [{"format": "0", "rnti": 100}]})
    )
    run(graph)
    assert [data for _, data in pdus.pdus()] == sent
    assert transmitter.statistics()["retransmissions"] > 0 and transmitter.frame.dropped() == 0
    assert "0" in [dci["format"] for dci in control.dictionaries()[30]["dcis"]]


def test_a_grant_that_no_dci_can_signal_is_refused():
    with pytest.raises(ValueError, match="no DCI of mode 9 can signal the prbs of RNTI 100"):
        ltea.downlink_transmitter(grants=[Grant(prbs=[1, 2, 3])], pdcch=True)
