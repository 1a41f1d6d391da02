"""The base station's schemes are the same in Python, on the command line and in GRC."""

import dataclasses

import pytest
from gnuradio import ltea
from gnuradio.ltea.config.enb_schemes import EnbSchemes
from grc_canvas import IGNORE_WARNINGS, place

pytestmark = IGNORE_WARNINGS


def test_grc_and_the_help_have_every_setting_with_its_default():
    block, _ = place("ltea_enb")
    given = eval(block.templates.render("make").replace("ltea.enb", "dict"))
    for name, default in dataclasses.asdict(EnbSchemes()).items():
        assert given[name] == default and f"`{name}`" in ltea.enb.__doc__


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"pilot_table": "joint14", "mode": 4}, "mode is 4; a pilot table .* needs mode 9"),
        ({"report": "subbands"}, "report is 'subbands'"),
        ({"rotation": 1}, "it needs a report for each layer"),
        ({"delta": 3}, "it needs a shift mode other than lte"),
        ({"cqi_scale": "lte256"}, "must be lte or linear"),
        ({"subset": [3]}, "the codebook subset leaves no precoder"),
        ({"subset": [(1, 0)], "mode": 3}, "only a bit for each rank in mode 3"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        ltea.enb(6, tx_antennas=2, **settings)
