"""PUCCH format 3, SORTD, joint reception and transmit diversity, on arrays and in flowgraphs."""

import numpy as np
import pytest
import reference
from flowgraphs import Messages, collect, feed, receive_uplink, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import DTX, Cell, PucchUe, UplinkGrant, phy
from uplink_air import carry, payloads_for, through_the_air

# The columns of TS 36.212 table 5.2.2.6.4-1, down to row 23.
COLUMNS = """
    111111111111111111111111 110011001001010110100101 010110100111000010001001
    001110011100110001100100 000001111100001111100011 000000000011111111110000
    001001100111000110111000 000011011010111100100010 001101110001100001000011
    011000101110110110000101 111111111111111100001111
"""
BASIS = np.array([list(map(int, column)) for column in COLUMNS.split()])


@pytest.mark.parametrize("count", range(12, 23))
def test_the_dual_code_of_format_3_worked_through_the_standard(rng, count):
    # TS 36.212 5.2.3.1: the even bits go to the first code, the odd ones to the second, and the two
    # take turns by pairs of coded bits. Resource 7 lies in pair 1, with the OCCs 2 and 1.
    cell, ue, subframe = Cell(6, 150), PucchUe("3", 7, 77, ack_bits=count), 3
    bits = rng.integers(2, size=count)
    words = np.array([half @ BASIS[: len(half)] % 2 for half in (bits[::2], bits[1::2])])
    coded = words.reshape(2, 12, 2).transpose(1, 0, 2).ravel()
    ack = int("".join(map(str, bits)), 2)
    d = reference.qam(coded ^ reference.gold(4 * 301 * 2**16 + 77, 48), 2).reshape(2, 12)
    hops = reference.gold(150, 8 * 14 * 4)[-8 * 14 :].reshape(2, 7, 8) @ 2 ** np.arange(8)
    ours = phy.pucch_modulate(cell, ue, subframe, ack=ack).reshape(2, 7, 6, 12)
    for slot, (prb, occ) in enumerate([(5, 2), (0, 1)]):
        for n, symbol in enumerate([0, 2, 3, 4, 6]):
            hop = int(hops[slot, symbol])
            y = np.exp(2j * np.pi * occ * n / 5) * 1j ** (hop // 64) * np.roll(d[slot], -hop)
            assert np.allclose(ours[slot, symbol, prb], np.fft.fft(y, norm="ortho"), atol=1e-5)


@pytest.mark.parametrize("name", ["1b", "2a", "3"])
def test_each_port_of_sortd_is_the_signal_of_its_resource(name):
    ports = phy.pucch_modulate(Cell(6), PucchUe(name, 2, sortd=True, second_resource=9), 4, 1, 5)
    alone = [phy.pucch_modulate(Cell(6), PucchUe(name, n), 4, 1, 5) for n in (2, 9)]
    assert np.allclose(ports, np.array(alone) / np.sqrt(2), atol=1e-6)


@pytest.mark.parametrize("delay_us", [-0.5, 2, 4.2])
def test_format_3_bears_timing_and_frequency_errors(rng, delay_us):
    cell = Cell(25)
    ues = [PucchUe("3", n, 50 + n, ack_bits=22) for n in range(5)]
    receiver, delay = phy.PucchReceiver(cell, ues, 2), round(delay_us * cell.sample_rate / 1e6)
    for tti in range(3):
        sent, grids = rng.integers(2**22, size=5).tolist(), 0
        for n, (ue, ack) in enumerate(zip(ues, sent)):
            port, snr_db = [phy.pucch_modulate(cell, ue, tti, ack)], np.inf if n else 10
            grids += through_the_air(cell, port, 2, "awgn", snr_db, tti, delay * (n % 2), 70 * n)
        assert receiver.receive(tti, grids)["ack"].tolist() == sent


def test_the_blocks_carry_format_3_and_sortd(rng):
    cell, graph = Cell(15), gr.top_block()
    ues = [PucchUe("3", 20, 1, ack_bits=15, sortd=True, second_resource=21)]
    ues += [PucchUe("3", 22, 2), PucchUe("1b", 0, 3, sortd=True)]
    sent = rng.integers(DTX, [2**15, 16, 4], (20, 3))
    transmitter = ltea.pucch_transmitter(cell, ues)
    channel = ltea.fading_channel(cell, 2, 2, "awgn", 10, direction="up")
    receiver = ltea.pucch_receiver(cell, ues, 2, 1e-6, search=True)
    source = blocks.vector_source_s(sent.ravel().tolist())
    graph.connect(source, ltea.pucch_allocator(cell, ues), transmitter)
    for port in range(2):
        graph.connect((transmitter, port), (channel, port), (receiver, port))
    (sink,) = collect(graph, receiver, [0], blocks.vector_sink_s)
    run(graph)
    assert list(sink.data()) == sent.ravel().tolist()


def test_the_blocks_refuse_a_field_that_a_short_cannot_hold():
    with pytest.raises(ValueError, match="ack_bits, in a stream of shorts, is 16"):
        ltea.pucch_receiver(ues=[PucchUe("3", ack_bits=16)])


def test_the_detector_block_and_the_receiver_find_a_delay_for_each_cell(rng):
    cell = Cell(15)
    wanted = [UplinkGrant(n + 1, 2, 10, 12, serving_shift=n // 2 * 3) for n in range(4)]
    grants = phy.allocate_shifts(cell, wanted, dci=True)
    assert all(grant.first_shift is None for grant in grants)
    sent, grids = [payloads_for(rng, cell, grant) for grant in grants], 0
    for n, grant in enumerate(grants):
        ports = phy.pusch_transmit(cell, grant, 0, sent[n])
        grids += through_the_air(cell, ports, 8, "EPA5", np.inf if n else 30, n)
    grids[4:] *= 2 * np.exp(-2j * np.pi * 15e3 * 3e-6 * np.arange(180))
    results = phy.PuschReceiver(cell, 8, cells=2).receive(grants, 0, grids)
    assert [result["blocks"] for result in results] == sent
    assert [result["delay"] for result in results] == pytest.approx([3e-6] * 4, abs=0.3e-6)

    ues, channels = [ltea.FeedbackUe(grant.rnti) for grant in grants], []
    for cells in (2, 1):
        enb = phy.EnbUl(cell, 8, ues, channels=["pusch"], cells=cells)
        enb.receive(0, grids, grants)
        alone = phy.PuschReceiver(cell, 8, cells=cells)
        alone.receive(grants, 0, grids)
        channels.append(enb.channel(3))
        assert np.allclose(channels[-1], alone.channel(3))
    assert not np.allclose(*channels, atol=0.05)
    with pytest.raises(ValueError, match="the cells have 6 antennas, and the detector has 8"):
        phy.EnbUl(cell, 8, ues, channels=["pusch"], cells=3)

    graph, samples = gr.top_block(), phy.ofdm_modulate(cell, grids, "up")
    receiver = ltea.uplink_receiver(cell, grants, 4, cells=2, standing=True, reassemble=False)
    feed(graph, samples, receiver)
    found = [Messages(graph, receiver, f"blocks{user}") for user in range(4)]
    run(graph)
    assert [[bytes(data) for _, data in ue.pdus()] for ue in found] == sent


def test_a_given_delta_replaces_the_rule_and_n1_is_the_tables():
    grants = phy.allocate_shifts(Cell(), [UplinkGrant(rnti, layers=2) for rnti in (1, 2)], delta=2)
    assert [phy.pusch_plan(Cell(), grant)["shifts"] for grant in grants] == [[0, 2], [6, 8]]
    assert [phy.uplink_n1(index) for index in range(8)] == [0, 2, 3, 4, 6, 8, 9, 10]
    with pytest.raises(ValueError, match="cyclic_shift is 8"):
        phy.uplink_n1(8)


@pytest.mark.parametrize("ports", [2, 4])
def test_transmit_diversity_passes_through_the_receiver_blocks(rng, ports):
    cell, grant = Cell(15), UplinkGrant(mcs=16, ports=ports, diversity=True)
    sent = payloads_for(rng, cell, grant)
    heard = through_the_air(cell, phy.pusch_transmit(cell, grant, 0, sent), 1, "EVA70", 30)
    assert receive_uplink(cell, [grant], 0, phy.ofdm_modulate(cell, heard, "up")) == [sent]


def test_transmit_diversity_loses_fewer_blocks_in_flat_fading(rng):
    grants = [UplinkGrant(mcs=8, ports=ports, diversity=ports > 1) for ports in (1, 2)]
    one, two = (carry(rng, Cell(6), [grant], 1, "flat5", 12, 300)[0] for grant in grants)
    assert one > 0.06 and two < one / 2
