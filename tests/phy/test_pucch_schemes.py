import itertools

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, collect, run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea import DTX, Cell, PucchScheme, PucchStructure, PucchUe, phy
from reference import noise
from test_pucch import random_fields

ACKS = {"ack18": 18, "ack12": 12, "ack18_extended": 18}
CQIS = {
    "cqi_spaced": [2, 4],
    "cqi_spaced_2": [2, 5],
    "cqi_spaced_3": [1, 5],
    "cqi_two_pilots": [1, 4],
    "cqi_one_pilot": [2],
    "cqi_one_pilot_3": [3],
}
ZADOFF_CHU = np.exp(-1j * np.pi * 5 * np.arange(12) ** 2 / 12)
OWN_BASE = np.exp(2j * np.pi * np.array([0, 0, 1] * 4) / 3) * np.array([1, 1, 1, -1] * 3)


def cell_for(scheme, cp="normal", **options):
    return Cell(6, 150, cp, pucch_scheme=scheme, **options)


def load(cell, acks, cqis, ack_format="1b", cqi_format="2", bits=8):
    ues = [PucchUe(cqi_format, 0, 1 + i, bits) for i in range(cqis)] + [PucchUe(ack_format)] * acks
    return phy.allocate_pucch(cell, ues)


def on_the_air(rng, cell, ues, tti, fields, channel="EPA5", snr_db=20):
    samples = sum(
        phy.Fading(
            cell,
            1,
            2,
            channel,
            np.inf if user else snr_db,
            direction="up",
            seed=rng.integers(10**6),
        ).execute(phy.ofdm_modulate(cell, phy.pucch_modulate(cell, ue, tti, *sent)[None], "up"))
        for user, (ue, sent) in enumerate(zip(ues, fields))
    )
    return phy.ofdm_demodulate(cell, samples, "up")


def errors(rng, cell, ues, rounds=5, estimator="joint", **air):
    receiver, count = phy.PucchReceiver(cell, ues, 2, estimator=estimator), 0
    for tti in range(rounds):
        fields = [random_fields(rng, ue) for ue in ues]
        found = receiver.receive(tti, on_the_air(rng, cell, ues, tti, fields, **air))
        count += sum((heard["ack"], heard["cqi"]) != sent for heard, sent in zip(found, fields))
    return count


def in_one_block(cell, ues):
    return {phy.pucch_place(cell, ue)["block"] for ue in ues} == {0}


@pytest.mark.parametrize("estimator", ["joint", "average"])
@pytest.mark.parametrize(
    "preset, cp", [("ack18", "normal"), *itertools.product(list(ACKS)[1:], ["normal", "extended"])]
)
def test_an_ack_preset_decodes_at_full_load(rng, preset, cp, estimator):
    cell = cell_for(preset, cp)
    ues = load(cell, ACKS[preset], 0)
    assert in_one_block(cell, ues) and not in_one_block(cell, load(cell, ACKS[preset] + 1, 0))
    assert errors(rng, cell, ues, estimator=estimator) == 0


@pytest.mark.parametrize("estimator", ["joint", "average", "interpolate"])
@pytest.mark.parametrize("form, bits, joint", [("2", 10, False), ("2b", 8, False), ("2b", 9, True)])
@pytest.mark.parametrize("preset", CQIS)
def test_a_cqi_preset_decodes_at_full_load(rng, preset, form, bits, joint, estimator):
    cell = cell_for(
        PucchScheme(cqi=preset, joint=joint), "normal" if "spaced" in preset else "extended"
    )
    ues = load(cell, 0, 6, cqi_format=form, bits=bits)
    assert in_one_block(cell, ues) and phy.pucch_place(cell, ues[0])["pilots"] == CQIS[preset]
    assert errors(rng, cell, ues, estimator=estimator) == 0


@pytest.mark.parametrize("k", range(7))
def test_k_cqi_channels_leave_18_less_3k_for_ack_and_all_decode(rng, k):
    cell = cell_for(PucchScheme("ack18", "cqi_spaced"))
    ues = load(cell, 18 - 3 * k, k)
    assert in_one_block(cell, ues) and not in_one_block(cell, load(cell, 19 - 3 * k, k))
    assert errors(rng, cell, ues) == 0


@pytest.mark.parametrize("pilots, data", [(m, n) for m in range(1, 7) for n in range(1, 8 - m)])
@pytest.mark.parametrize("shifts", [4, 6])
def test_any_structure_has_shifts_times_the_lesser_length_in_channels(rng, pilots, data, shifts):
    covers = ["walsh" if length in (2, 4) and shifts == 4 else "dft" for length in (pilots, data)]
    structure = PucchStructure(rng.permutation(pilots + data)[:pilots], pilots + data, *covers)
    cell = cell_for(PucchScheme(structure, structure, shifts))
    channels = shifts * min(pilots, data)
    assert in_one_block(cell, load(cell, channels, 0)) and not in_one_block(
        cell, load(cell, channels + 1, 0)
    )
    assert errors(rng, cell, load(cell, channels, 0), 3, snr_db=25) == 0
    assert errors(rng, cell, load(cell, 0, shifts, bits=min(4 * data, 8)), 3, snr_db=25) == 0


def test_ack18_follows_its_formulas_and_uses_all_four_walsh_rows():
    cell = cell_for(PucchScheme("ack18", base="zadoff_chu", root=5, hopping="none"))
    walsh = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
    places = [phy.pucch_place(cell, PucchUe("1b", resource)) for resource in range(18)]
    assert {place["data_cover"][0] for place in places} == {0, 1, 2, 3}
    for resource, place in enumerate(places):
        values = np.zeros(7, complex)
        values[[2, 3, 4]] = np.exp(2j * np.pi * place["pilot_cover"][0] * np.arange(3) / 3)
        values[[0, 1, 5, 6]] = 1j * walsh[place["data_cover"][0]]
        slot = np.outer(
            values, ZADOFF_CHU * np.exp(2j * np.pi * place["shift"][0] * np.arange(12) / 12)
        )
        grid = phy.pucch_modulate(cell, PucchUe("1b", resource), 4, ack=0b10)
        assert np.allclose(grid[:7, :12], slot, atol=1e-5) and np.allclose(
            grid[7:, 60:], slot, atol=1e-5
        )


def test_the_spread_modulator_sends_the_dft_of_the_cyclically_shifted_sequence():
    cell = cell_for(PucchScheme("ack18", base=OWN_BASE, hopping="none", dft_spread=True))
    pilot = phy.pucch_modulate(cell, PucchUe("1a", 6), 0, ack=1)[2, :12]
    assert np.allclose(np.fft.ifft(pilot, norm="ortho"), np.roll(OWN_BASE, -4), atol=1e-5)


@pytest.mark.parametrize(
    "hopping, within_slot, in_all", [("none", 1, 1), ("slot", 1, 6), ("symbol", 2, 10)]
)
def test_the_shift_hops_as_asked(hopping, within_slot, in_all):
    cell = cell_for(PucchScheme("ack18", base="zadoff_chu", root=5, hopping=hopping))
    slots = [phy.pucch_modulate(cell, PucchUe(), tti, ack=0)[:7, :12] for tti in range(10)]
    shifts = np.abs(np.fft.fft(slots / ZADOFF_CHU)).argmax(axis=2)
    counts = min(len(set(row)) for row in shifts), len(set(shifts.flat))
    assert counts[0] >= within_slot and counts[1] >= in_all
    assert (max(len(set(row)) for row in shifts) == 1, counts[1] == 1) == (
        hopping != "symbol",
        hopping == "none",
    )


@pytest.mark.parametrize("structures", [("lte", "lte"), ("ack18", "cqi_spaced")])
@pytest.mark.parametrize("base", ["lte", "zadoff_chu", tuple(OWN_BASE)], ids=["lte", "zc", "own"])
@pytest.mark.parametrize("hopping", ["none", "slot", "symbol"])
@pytest.mark.parametrize("spread", [False, True])
def test_every_sequence_hopping_and_modulator_decodes(rng, structures, base, hopping, spread):
    scheme = PucchScheme(*structures, base=base, hopping=hopping, dft_spread=spread)
    cell = cell_for(scheme, shortened_subframes=[1], group_hopping=True)
    assert errors(rng, cell, load(cell, 9, 3, cqi_format="2a"), 3, channel="EVA5") == 0


def test_with_the_extended_prefix_lte_appends_the_ack_to_the_cqi():
    cell = cell_for("lte", "extended")  # TS 36.212 5.2.3.4
    joint = phy.pucch_modulate(cell, PucchUe("2b", 3, 9, 6), 2, ack=0b10, cqi=0b110001)
    assert np.array_equal(joint, phy.pucch_modulate(cell, PucchUe("2", 3, 9, 8), 2, cqi=0b11000110))


@pytest.mark.parametrize("preset, distance", [("cqi_two_pilots", 4), ("cqi_one_pilot", 6)])
def test_the_codes_of_ten_bits_have_the_best_known_distance(preset, distance):
    cell = cell_for(preset, "extended")
    words = np.array(
        [phy.pucch_modulate(cell, PucchUe("2", cqi_bits=10), 0, cqi=v).ravel() for v in range(1024)]
    )
    assert np.isclose(
        (np.abs(words[1:] - words[0]) ** 2).sum(axis=1).min(), 24 * distance, rtol=1e-4
    )


def test_interpolation_helps_fast_ues_and_averaging_slow_ones(rng):
    cell = cell_for("cqi_spaced_3")

    def failed(estimator, **air):
        return errors(
            np.random.default_rng(2), cell, load(cell, 0, 1, bits=10), 400, estimator, **air
        )

    fast, slow = {"channel": "flat1200", "snr_db": 15}, {"channel": "flat5", "snr_db": -5}
    assert failed("interpolate", **fast) < 0.7 * failed("average", **fast)
    assert failed("average", **slow) < failed("interpolate", **slow)


@pytest.mark.parametrize("scheme", ["lte", "ack18"])
def test_the_search_reports_the_shifts_in_use(rng, scheme):
    cell = cell_for(scheme, pucch_n_rb2=0)
    receiver, wrong = phy.PucchReceiver(cell, [], 2), 0
    for tti, count in enumerate([0, 1, 2, 4, 9, 18] * 5):
        ues = [PucchUe("1b", int(resource)) for resource in sorted(rng.permutation(18)[:count])]
        grids = (
            noise(rng, (2, 14, 72))
            if not ues
            else on_the_air(rng, cell, ues, tti, [(1, DTX)] * count, snr_db=15)
        )
        found = receiver.search(tti, grids)
        shifts = [
            sorted({phy.pucch_place(cell, ue)["shift"][slot] for ue in ues}) for slot in (0, 1)
        ]
        wrong += (list(found["shifts"]), found["ack_resources"]) != (
            shifts,
            [ue.resource for ue in ues],
        )
    assert wrong <= 2


def test_the_search_sees_cqi_ues_too(rng):
    cell = cell_for("cqi_spaced")
    ues = [PucchUe("2", 0), PucchUe("2", 3), PucchUe("1a", 0)]
    found = phy.PucchReceiver(cell, [], 2).search(0, on_the_air(rng, cell, ues, 0, [(1, 5)] * 3))
    assert found["shifts"] == ([0, 4, 10], [0, 4, 10])


def test_allocations_are_always_orthogonal(rng):
    for _ in range(150):
        ack, cqi = rng.choice(["lte", *ACKS]), rng.choice(["lte", *CQIS])
        lte = rng.random() < 0.3
        scheme = "lte" if lte else PucchScheme(ack, cqi, rng.choice([3, 6, 12]))
        cell = Cell(
            15,
            pucch_scheme=scheme,
            pucch_n_cs1=rng.choice([0, 2, 6]),
            shortened_subframes=[0] * lte,
        )
        formats = [
            *rng.choice(["2", "2b"], rng.integers(13)),
            *rng.choice(["1", "1a", "1b"], rng.integers(1, 25)),
        ]
        ues = phy.allocate_pucch(
            cell, [PucchUe(f) for f in rng.permutation(formats)], rng.random() < 0.5
        )
        signals = np.array([phy.pucch_modulate(cell, ue, 0, *random_fields(rng, ue)) for ue in ues])
        for slot in np.split(signals, 2, axis=1):
            gram = slot.reshape(len(ues), -1) @ slot.reshape(len(ues), -1).conj().T
            assert np.allclose(gram, np.diag(np.diag(gram)), atol=1e-3)


def test_the_allocator_keeps_few_ues_apart_and_says_when_it_is_full():
    cell = cell_for("ack18")
    assert [phy.pucch_place(cell, ue)["shift"][0] for ue in load(cell, 2, 0)] == [0, 6]
    with pytest.raises(ValueError, match="no CQI resource left for UE 12; raise pucch_n_rb2"):
        load(Cell(), 0, 13)
    with pytest.raises(ValueError, match="a CQI resource takes the whole shift"):
        phy.PucchReceiver(cell, [PucchUe("1a", 17), PucchUe("2", 0)])


@pytest.mark.parametrize("active", [None, [1, 4, 9]])
def test_modulator_and_demodulator_follow_the_allocator_block(rng, active):
    cell, graph = cell_for(PucchScheme("ack18", "cqi_spaced")), gr.top_block()
    ues = [PucchUe("2" if rnti <= 2 else "1a", rnti=rnti) for rnti in range(1, 15)]
    sent = np.array(
        [
            [
                random_fields(rng, ue) if ue.rnti in (active or range(15)) else (DTX, DTX)
                for ue in ues
            ]
            for _ in range(20)
        ]
    )
    allocator, transmitter = ltea.pucch_allocator(cell, ues), ltea.pucch_transmitter(
        cell, phy.allocate_pucch(cell, ues, False)
    )
    if active:
        allocator.to_basic_block()._post(pmt.intern("active"), pmt.to_pmt({"rntis": active}))
    channel = ltea.fading_channel(cell, 1, 1, "awgn", 10, direction="up")
    receiver = ltea.pucch_receiver(cell, phy.allocate_pucch(cell, ues, False), search=True)
    for port in range(2):
        graph.connect(
            blocks.vector_source_s(sent[..., port].ravel().tolist()),
            (allocator, port),
            (transmitter, port),
        )
    graph.connect(transmitter, channel, receiver)
    sinks, searches = collect(graph, receiver, (0, 1), blocks.vector_sink_s), Messages(
        graph, receiver, "shifts"
    )
    run(graph)
    assert [sink.data() for sink in sinks] == [
        sent[..., port].ravel().tolist() for port in range(2)
    ]
    assert sum(resource >= 0 for resource in allocator.resources()) == len(active or ues)
    assert len(searches.dictionaries()) == 20 and len(searches.dictionaries()[0]["shifts"]) == 2
