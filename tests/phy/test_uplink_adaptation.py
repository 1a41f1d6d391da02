"""The uplink's rank, PMI and MCS from SINRs and soundings, against what theory allows."""

import numpy as np
import pytest
from gnuradio.ltea import Cell, UplinkGrant, phy

CELL, ROUND_TRIP = Cell(6), 8


def follow(sinr_of, subframes=1000, layers=4, **options):
    """Each subframe's grant. `sinr_of` gives the SINR of every layer by subframe and rank."""
    link = phy.UplinkAdaptation(CELL, UplinkGrant(layers=layers, ports=4), **options)
    grants = []
    for tti in range(subframes):
        if (due := tti - ROUND_TRIP) >= 0:
            link.measured(due, [sinr_of(due, grants[due].layers)] * grants[due].layers)
        grants.append(link.choose(tti))
    return grants


def bler_of(grant, sinr_db):
    word = phy.pusch_plan(CELL, grant)["codewords"][0]
    return phy.bler(word["q_m"], word["tbs"], word["coded_bits"], sinr_db)


@pytest.mark.parametrize(
    "by_rank, best", [((20, 3, 0, -5), 1), ((20, 17, 8, 2), 2), ((30, 27, 25, 24), 4)]
)
def test_a_steady_channel_gets_its_best_rank_and_few_trials(by_rank, best):
    grants = follow(lambda _, rank: by_rank[rank - 1])[2 * ROUND_TRIP :]
    assert np.mean([grant.layers == best for grant in grants]) > 0.94


def test_a_steady_channel_gets_the_highest_mcs_that_meets_the_target():
    grant = follow(lambda *_: 10, 300, layers=1)[-1]
    above = UplinkGrant(mcs=grant.mcs[0] + 1, ports=4)
    assert bler_of(grant, 10) <= 0.1 < bler_of(above, 10)


def test_a_rank_that_becomes_better_is_found():
    grants = follow(lambda tti, rank: 20 if rank == 1 or tti > 300 else -3, 600, layers=2)
    assert [np.median([g.layers for g in grants[at : at + 100]]) for at in (200, 500)] == [1, 2]


def test_a_channel_without_memory_gets_a_margin_of_its_deviation(rng):
    """Without the outer loop, so the prediction alone must come near the target."""
    sinr_db = rng.normal(10, 3, 600)
    grants = follow(lambda tti, _: sinr_db[tti], 600, layers=1)
    assert 0.03 < np.mean([bler_of(g, s) for g, s in zip(grants[100:], sinr_db[100:])]) < 0.15


def test_the_outer_loop_does_not_wind_up_at_the_lowest_mcs():
    link, fresh = (phy.UplinkAdaptation(CELL, UplinkGrant()) for _ in range(2))
    for tti in range(50):
        for each in (link, fresh):
            each.measured(tti, [-20])
            assert each.choose(tti + ROUND_TRIP).mcs[0] == 0
        link.result(False)
    for tti in range(50, 500):
        for each in (link, fresh):
            each.measured(tti, [15])
    assert link.choose(508) == fresh.choose(508)


def test_mcs_0_is_not_given_where_it_would_disable_the_block():
    assert {grant.mcs[0] for grant in follow(lambda *_: -20, 40)} == {1}


def sound(channel_of, subframes=400):
    """Each subframe's grant for a UE of two ports, whose flat channel is sounded every 10 ms."""
    link = phy.UplinkAdaptation(CELL, UplinkGrant(layers=2, ports=2))
    grants = []
    for tti in range(subframes):
        if (due := tti - ROUND_TRIP) >= 0:
            channel = channel_of(due)
            seen = channel @ phy.uplink_codebook(2, grants[due].layers)[grants[due].pmi]
            errors = np.linalg.inv(np.eye(grants[due].layers) + seen.conj().T @ seen).diagonal()
            link.measured(due, 10 * np.log10(np.maximum(1 / errors.real - 1, 1e-3)))
            if due % 10 == 0:
                link.sounded(due, np.tile(channel.conj().T @ channel, (6, 1, 1)))
        grants.append(link.choose(tti))
    return grants


@pytest.mark.parametrize("second, pmi", [(1, 0), (-1, 1), (-1j, 2), (1j, 3)])
def test_one_sounding_gives_a_beam_its_pmi_and_no_rank_is_tried(second, pmi):
    """TS 36.211 table 5.3.3A.2-1 has the precoders (1, 1), (1, -1), (1, j) and (1, -j)."""
    grants = sound(lambda _: 3 * np.array([[1, second], [1, second]]), 100)[ROUND_TRIP:]
    assert {(grant.layers, grant.pmi) for grant in grants} == {(1, pmi)}
    assert bler_of(grants[-1], 10 * np.log10(36)) <= 0.1 and grants[-1].mcs[0] > 20


def test_the_rank_follows_the_next_sounding():
    grants = sound(lambda tti: 10 * np.array([[1, 1], [1, 1 if tti < 200 else -1]]), 260)
    assert [grants[tti].layers for tti in (207, 218, 259)] == [1, 2, 2]


def test_a_fast_channel_keeps_the_beam_that_is_best_in_the_mean(rng):
    fades = rng.normal(size=(600, 2, 2, 2)) @ [1, 1j]
    grants = sound(lambda tti: fades[tti] @ np.array([[1, 1j], [0.3, -0.3j]]) * [[1], [0]], 600)
    pmis = [grant.pmi for grant in grants[400:]]
    assert pmis.count(3) > 0.9 * len(pmis)


@pytest.mark.parametrize(
    "gram, message",
    [
        (np.ones((6, 4, 4)), "ports is 4"),
        (np.ones((6, 2)), "shape"),
        (np.zeros((6, 2, 2)), "no PRBs"),
        (np.full((6, 2, 2), np.nan), "an entry of gram"),
    ],
)
def test_a_bad_sounding_is_refused(gram, message):
    with pytest.raises(ValueError, match=message):
        phy.UplinkAdaptation(CELL, UplinkGrant(layers=2, ports=2)).sounded(0, gram)
