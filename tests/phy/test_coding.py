import numpy as np
import pytest
import reference
from gnuradio.ltea import Cell, Grant, phy

QPP = {40: (3, 10), 528: (17, 66), 3072: (47, 96), 3136: (13, 28), 6144: (263, 480)}


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8)).tolist()


def through_noise(rng, bits, snr_db):
    variance = 0.5 * 10 ** (-snr_db / 10)
    return 2 * (2.0 * bits - 1 + rng.normal(0, np.sqrt(variance), bits.shape)) / variance


@pytest.mark.parametrize("c_init, count", [(0, 1), (1, 28), (0x7FFFFFFF, 333), (123456, 57)])
def test_scrambling_is_the_gold_sequence(c_init, count):
    expected = reference.gold(c_init, count)
    assert np.array_equal(phy.scramble(np.zeros(count), c_init), expected)
    assert np.array_equal(phy.descramble(np.ones(count), c_init), 1 - 2 * expected)


@pytest.mark.parametrize("k", QPP)
def test_turbo_encoder(rng, k):
    data = rng.bytes(k // 8)
    assert phy.turbo_encode(data).tolist() == reference.turbo(bits_of(data), *QPP[k])


@pytest.mark.parametrize("rv", range(4))
@pytest.mark.parametrize("limit", [0, 11000])
def test_two_block_sizes_with_fillers_and_a_limited_buffer(rng, rv, limit):
    # 6128 + 24 + 2 * 24 bits take blocks of 3072 and 3136, with 8 fillers.
    payload = rng.bytes(6128 // 8)
    bits = [0] * 8 + reference.with_crc(bits_of(payload), reference.CRC24A)
    expected = []
    for part, fillers, count in ((bits[:3048], 8, 9000), (bits[3048:], 0, 9012)):
        block = reference.with_crc(part, reference.CRC24B)
        streams = reference.turbo(block, *QPP[len(block)])
        streams[0][:fillers] = streams[1][:fillers] = [None] * fillers
        expected.extend(reference.rate_match(streams, count, rv, limit // 2))
    coded = phy.sch_encode(payload, 18012, 6, 2, rv, limit)
    assert coded.tolist() == expected
    assert phy.sch_decode(through_noise(rng, coded, 3), 6128, 6, 2, rv, limit) == payload


def test_turbo_decoder_is_within_a_decibel_and_a_quarter_of_capacity(rng):
    # Capacity at rate 1/3 with BPSK is at an Eb/N0 of -0.5 dB.
    errors = 0
    for _ in range(400):
        data = rng.bytes(768)
        llrs = through_noise(rng, phy.turbo_encode(data), 0.75 + reference.db(1 / 3))
        errors += phy.turbo_decode(llrs, iterations=6)[0] != data
    assert errors <= 4


@pytest.mark.parametrize("k", QPP)
def test_both_simd_paths_decode_alike_even_when_wrong(rng, k):
    llrs = through_noise(rng, phy.turbo_encode(rng.bytes(k // 8)), -7)
    fast = phy.turbo_decode(llrs)
    phy.select_simd("generic")
    assert phy.turbo_decode(llrs) == fast


@pytest.mark.parametrize("value", [0, 1e-9, np.nan])
@pytest.mark.parametrize("tbs", [16, 7992])
def test_silence_does_not_pass_for_the_all_zero_block(value, tbs):
    assert phy.sch_decode(np.full(24000, value), tbs) is None


def test_retransmissions_combine(rng):
    payload, buffer = rng.bytes(1500), phy.SoftBuffer()
    results = []
    for rv in (0, 2, 3):
        llrs = through_noise(rng, phy.sch_encode(payload, 14000, rv=rv), -4.3)
        assert phy.sch_decode(llrs, 12000, rv=rv) is None
        results.append(phy.sch_decode(llrs, 12000, rv=rv, buffer=buffer))
    assert results == [None, None, payload]
    with pytest.raises(ValueError, match="clear it for a new block"):
        phy.sch_decode(llrs, 8000, buffer=buffer)
    buffer.clear()
    assert phy.sch_decode(llrs, 12000, buffer=buffer) is None


def test_sizes_of_the_standard():
    sizes = [phy.transport_block_size(26, 100, layers) for layers in (1, 2, 3, 4)]
    assert sizes == [75376, 149776, 226416, 299856]
    assert phy.transport_block_size(6, 1) == 328
    assert phy.transport_block_size(9, 25, 4) == phy.transport_block_size(9, 100)
    assert phy.soft_buffer_bits(8) == 35982720 // (5 * 2 * 8)
    assert phy.soft_buffer_bits(6, max_layers=2) == phy.soft_buffer_bits(6) // 2


def test_a_receiver_keeps_nothing_of_the_block_before(rng):
    cell = Cell(15)
    used = phy.PdschReceiver(cell, 1)
    outcomes = []
    for _ in range(150):
        prbs, rv = range(rng.integers(9, 16)), int(rng.choice([0, 0, 1, 3]))
        grant = Grant(mcs=5, prbs=prbs, rv=rv, tbs=1800)
        ports = phy.pdsch_transmit(cell, grant, 1, [bytes(range(225))])
        heard = ports + reference.noise(rng, ports.shape, 0.4)
        outcomes.append(used.receive(grant, 1, heard))
        assert outcomes[-1] == phy.PdschReceiver(cell, 1).receive(grant, 1, heard)
    assert 15 < outcomes.count([None]) < 135
