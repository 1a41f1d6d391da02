"""The base station's schemes are the same in Python, on the command line and in GRC."""

import dataclasses

import pytest
from gnuradio import ltea
from gnuradio.ltea.config.enb_schemes import EnbSchemes
from grc_canvas import IGNORE_WARNINGS, place

pytestmark = IGNORE_WARNINGS


def test_grc_has_every_setting_with_its_default():
    block, _ = place("ltea_enb")
    given = eval(block.templates.render("make").replace("ltea.enb", "dict"))
    same = {"scheme": "", "pilot_table": "lte", "pucch_cqi": "lte"}
    for name, default in dataclasses.asdict(EnbSchemes()).items():
        assert given[name] == same.get(name, default)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"pilot_table": "joint14", "mode": 4}, "mode is 4; a pilot table .* needs mode 9"),
        ({"report": "wideband"}, "report is 'wideband'"),
        ({"data_mapping": "auto"}, "needs mappings for the DCI to name"),
        ({"overlap": 0}, "overlap is 0"),
        ({"cs_min": 12}, "cs_min is 12"),
        ({"joint_mcs": True, "mode": 4}, "a joint index .* needs mode 9"),
        ({"rotation": 1}, "it needs a report for each layer"),
        ({"delta": 3}, "it needs a shift mode other than lte"),
        ({"cqi_scale": "lte256"}, "cqi_scale is 'lte256'"),
        ({"subset": [3]}, "the subset leaves no precoder"),
        ({"subset": [(1, 0)], "mode": 3}, "mode 3 has no PMI"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        ltea.enb(6, tx_antennas=2, **settings)
