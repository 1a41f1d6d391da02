"""The uplink's rank and MCS from measured SINRs, against what the BLER curves allow."""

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
    grant = follow(lambda *_: 10, 30, layers=1)[-1]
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
