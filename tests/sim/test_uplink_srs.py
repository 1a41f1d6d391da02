"""The simulated uplink's SRS, from the UE's samples to its grants."""

import pytest
from gnuradio import ltea
from gnuradio.ltea.sim.uplink_link import Uplink, UplinkSettings


def summary(**settings):
    link = Uplink(UplinkSettings(**{"prb": 6, "layers": None, "mcs": None, **settings}))
    link.run()
    return link.summary()


def test_the_sounded_pmi_beats_a_fixed_one_with_and_without_tags():
    """PMI 0 of four ports is (1, 1, 1, -1), which wastes most of a correlated array's power."""
    settings = {"tx": 4, "rx": 2, "correlation": "high", "snr": 5, "subframes": 150}
    sounded = summary(**settings)
    assert sounded == summary(**settings, tags=False)
    fixed = summary(**settings, layers=1)
    assert sounded["throughput_mbps"] > 1.1 * fixed["throughput_mbps"]


def test_each_of_eight_users_has_a_subframe_and_a_comb_of_its_own():
    soundings = UplinkSettings(50, 2, 8, None, users=8).soundings
    assert len({(srs.config_index, srs.comb) for srs in soundings}) == 8


def test_an_srs_needs_room_and_a_use():
    with pytest.raises(ValueError, match="subframe 0 has SRS, and is not among"):
        ltea.uplink_transmitter(srs=ltea.SrsConfig())
    with pytest.raises(ValueError, match="srs is on"):
        UplinkSettings(srs="on")
