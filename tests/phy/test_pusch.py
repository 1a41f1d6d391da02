import dataclasses

import numpy as np
import pytest
import reference
from gnuradio.ltea import Cell, PucchUe, UplinkGrant, phy
from reference import db
from uplink_air import carry, payloads_for, through_the_air

CELL = Cell(25, 41)


@pytest.mark.parametrize("layers, ports", [(1, 1), (1, 2), (2, 2), (3, 4), (4, 4)])
def test_the_data_worked_through_the_standard(rng, layers, ports):
    grant, subframe = UplinkGrant(77, layers, [12, 5], 3, 4, ports), 3
    payloads, streams = payloads_for(rng, CELL, grant), []
    for q, word in enumerate(phy.pusch_plan(CELL, grant, subframe)["codewords"]):
        bits = phy.sch_encode(payloads[q], word["coded_bits"], word["q_m"], word["layers"])
        bits = bits.reshape(36, 12, -1).transpose(1, 0, 2).ravel()
        bits = bits ^ reference.gold(77 << 14 | q << 13 | subframe << 9 | 41, len(bits))
        streams += list(reference.qam(bits, word["q_m"]).reshape(-1, word["layers"]).T)
    spread = np.fft.fft(np.reshape(streams, (layers, 12, 36)), norm="ortho")
    expected = np.tensordot(phy.uplink_codebook(ports, layers)[0], spread, 1)
    ours = np.delete(phy.pusch_transmit(CELL, grant, subframe, payloads), [3, 10], axis=1)
    assert np.allclose(ours[..., 48:84], expected, atol=1e-5)
    assert not ours[..., :48].any() and not ours[..., 84:].any()


@pytest.mark.parametrize("ports, sizes", [(2, [6, 1]), (4, [24, 16, 12, 1])])
def test_every_precoder_keeps_a_single_carrier_and_carries_data(rng, ports, sizes):
    for layers, size in enumerate(sizes, 1):
        codebook = phy.uplink_codebook(ports, layers)
        assert len(codebook) == size and np.count_nonzero(codebook, axis=2).max() == 1
        for pmi in range(size):
            grant = UplinkGrant(layers=layers, mcs=6, ports=ports, pmi=pmi, per_antenna=pmi % 2)
            assert carry(rng, CELL, [grant], 6, rounds=1)[0] == 0


@pytest.mark.parametrize(
    "hopping, second", [("half", 13), ("quarter", 8), ("minus_quarter", 18), ("pattern", 18)]
)
def test_hopping_goes_where_the_standard_says(rng, hopping, second):
    cell, grant = Cell(25, pusch_hopping_offset=4), UplinkGrant(
        n_prb=4, prb_start=3, hopping=hopping
    )
    grid = phy.pusch_transmit(cell, grant, 0, payloads_for(rng, cell, grant))[0]
    assert [np.flatnonzero(grid[symbol])[0] // 12 for symbol in (3, 10)] == [3, second]
    assert carry(rng, cell, [grant], 2)[0] == 0


@pytest.mark.parametrize("cp", ["normal", "extended"])
@pytest.mark.parametrize("layers, data", [(1, True), (2, True), (3, True), (4, True), (1, False)])
@pytest.mark.parametrize("sizes", [(1, 1, 4), (2, 2, 11), (4, 3, 12), (11, 0, 64)])
def test_control_information_arrives(rng, cp, layers, data, sizes):
    cell = Cell(15, cp=cp, shortened_subframes=[1])
    ack_bits, ri_bits, cqi_bits = sizes
    grant = UplinkGrant(
        9,
        layers,
        [5, 12],
        data=data,
        ack_bits=ack_bits,
        ri_bits=ri_bits,
        cqi_bits=cqi_bits,
        ack_offset=3,
        ri_offset=0,
    )
    for tti in range(3):
        uci = {
            name: rng.integers(2, size=size).tolist()
            for name, size in zip(("ack", "ri", "cqi"), sizes)
        }
        if tti == 2 and (not data or ack_bits > 2):  # a few symbols of data can pass for an ACK
            uci["ack"] = None
        payloads = payloads_for(rng, cell, grant)
        grids = through_the_air(
            cell, phy.pusch_transmit(cell, grant, tti, payloads, **uci), 6, "EVA5", 30, tti
        )
        (result,) = phy.PuschReceiver(cell, 6).receive([grant], tti, grids)
        assert result["blocks"] == payloads and {name: result[name] for name in uci} == uci


@pytest.mark.parametrize("antennas", [1, 2, 4, 8])
def test_the_sinr_is_the_snr_times_the_antennas(rng, each_simd, antennas):
    _, results = carry(rng, CELL, [UplinkGrant(n_prb=25)], antennas, "awgn", 10)
    assert db(np.mean([r["sinr"] for r, in results])) == pytest.approx(10 + db(antennas), abs=0.4)
    assert db(np.mean([r["noise_power"] for r, in results])) == pytest.approx(-10, abs=0.4)


def test_an_unknown_interferer_is_rejected(rng):
    grants = [UplinkGrant(mcs=20, n_prb=24), UplinkGrant(7, n_prb=25, cs_field=3)]
    failed, results = carry(rng, CELL, grants, 4, "flat5", unknown=1, rounds=10)
    # Combining alone would give about 6 dB.
    assert failed == 0 and db(np.median([r["sinr"] for r, in results])) > 20


def test_harq_combining_decodes_what_no_transmission_does_alone(rng):
    grant = UplinkGrant(layers=2, mcs=20)
    payloads, receiver = payloads_for(rng, CELL, grant), phy.PuschReceiver(CELL, 2)
    buffers = [phy.SoftBuffer(), phy.SoftBuffer()]
    for tti, rv in enumerate((0, 2, 3, 1)):
        sent = dataclasses.replace(grant, rv=rv)
        grids = through_the_air(
            CELL, phy.pusch_transmit(CELL, sent, tti, payloads), 2, "awgn", 4, tti
        )
        assert receiver.receive([sent], tti, grids)[0]["blocks"] == [None, None]
        (combined,) = receiver.receive([sent], tti, grids, [buffers])
    assert combined["blocks"] == payloads


# The cyclic prefix has 36 samples here, and the window starts 4 early.
DELAYS = [-4, 0, 9, 18, 27, 32, 36]
OFFSETS_HZ = [-300, -100, 0, 300]


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize("offset_hz", OFFSETS_HZ)
@pytest.mark.parametrize("layers, hopping", [(1, "none"), (4, "none"), (1, "half")])
def test_timing_and_frequency_errors_on_pusch(rng, delay, offset_hz, layers, hopping):
    grant = UplinkGrant(layers=layers, mcs=24 if delay <= 32 else 16, n_prb=12, hopping=hopping)
    failed, results = carry(rng, CELL, [grant], 4, "awgn", rounds=2, errors=[(delay, offset_hz)])
    assert failed == 0
    for (result,) in results:
        assert result["delay"] == pytest.approx(delay / CELL.sample_rate, abs=0.05e-6)
        assert result["frequency"] == pytest.approx(offset_hz, abs=10)


def test_each_ue_has_its_own_timing_and_frequency(rng):
    grants = phy.allocate_shifts(CELL, [UplinkGrant(rnti, 1, 16, 24) for rnti in (1, 2, 3)])
    errors = [(0, 300), (28, -300), (14, 100)]
    failed, results = carry(rng, CELL, grants, 4, "flat5", errors=errors)
    assert failed == 0
    for result, (delay, offset_hz) in zip(results[0], errors):
        assert result["delay"] == pytest.approx(delay / CELL.sample_rate, abs=0.1e-6)
        assert result["frequency"] == pytest.approx(offset_hz, abs=15)


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize("offset_hz", OFFSETS_HZ)
def test_timing_and_frequency_errors_on_pucch(rng, delay, offset_hz):
    ues = [PucchUe("1b", resource, resource + 1) for resource in range(0, 18, 4)]
    ues += [PucchUe("2b", resource, resource + 50, 11) for resource in range(0, 12, 3)]
    for tti in range(3):
        sent = [(rng.integers(4), rng.integers(2**11) if ue.has_cqi else -1) for ue in ues]
        grids = sum(
            through_the_air(
                CELL,
                [phy.pucch_modulate(CELL, ue, tti, *sent[n])],
                2,
                "awgn",
                np.inf if n else 10,
                tti,
                delay,
                offset_hz * (-1) ** n,
            )
            for n, ue in enumerate(ues)
        )
        heard = phy.PucchReceiver(CELL, ues, 2).receive(tti, grids)
        assert list(zip(heard["ack"], heard["cqi"])) == sent


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
def test_a_broken_grid_yields_nothing(value):
    grant = UplinkGrant(layers=2, ack_bits=1, cqi_bits=20, hopping="half")
    (result,) = phy.PuschReceiver(CELL, 2).receive([grant], 0, np.full((2, 14, 300), value))
    assert result["blocks"] == [None, None] and np.isfinite(result["sinr"]).all()
