"""Modes 5 to 7 and the extended prefix through Python, with their DCIs and in trials."""

import numpy as np
import pytest
from gnuradio.ltea import Cell, Grant, phy
from gnuradio.ltea.sim.downlink_trial import DownlinkTrial

CASES = {
    "mode 5": ("normal", 5, {"users": 2}),
    "mode 6": ("normal", 6, {"precoding": "subband"}),
    "mode 7": ("normal", 7, {"precoding": "random"}),
    "mode 7, extended": ("extended", 7, {}),
    "mode 9, extended": ("extended", 9, {"users": 2}),
}


@pytest.mark.parametrize("true_channel", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_a_trial_delivers_every_block(case, true_channel):
    cp, mode, settings = CASES[case]
    trial = DownlinkTrial(
        cell=Cell(15, cp=cp, crs_ports=2),
        grant=Grant(mode=mode, mcs=12, cfi=2),
        channel="EVA5",
        snr=28,
        rx=2,
        pdcch=True,
        true_channel=true_channel,
        **settings,
    )
    counts = trial.run([1], 10)
    assert counts["blocks"] >= 10 and counts["block_errors"] == 0


def test_the_extended_prefix_has_four_despread_values_in_a_prb():
    cell, grant = Cell(6, cp="extended"), Grant()
    despread = phy.despread(cell, grant, 1, phy.dmrs(cell, 1, 7)[None])
    assert despread.shape == (8, 1, 2, 24)
    np.testing.assert_allclose(despread[0], 1, atol=1e-6)
    np.testing.assert_allclose(despread[1], 0, atol=1e-6)
