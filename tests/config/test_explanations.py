import dataclasses
import pydoc

import pytest
from gnuradio import ltea
from gnuradio.ltea._cli.main import main

KINDS = [ltea.Cell, ltea.Grant, ltea.UeConfig, ltea.CsiConfig, ltea.UplinkGrant, ltea.PucchUe]


@pytest.mark.parametrize("kind", KINDS)
def test_help_explains_each_field(kind):
    lines = [line.lstrip(" |") for line in pydoc.plain(pydoc.render_doc(kind)).splitlines()]
    for field in dataclasses.fields(kind):
        assert any(line.startswith(f"{field.name}: ") for line in lines), field.name


def test_help_has_the_words_of_the_source():
    assert "n_prb: int = 25\n    6, 15, 25, 50, 75 or 100.\n" in ltea.Cell.__doc__


def test_repr_shows_what_differs_from_the_default_and_can_be_typed_again():
    assert repr(ltea.Cell(50, crs_ports=2)) == "Cell(n_prb=50, crs_ports=2)"
    assert [repr(kind()) for kind in KINDS] == [f"{kind.__name__}()" for kind in KINDS]
    for made in ltea.Grant(layers=3, prbs=range(4)), ltea.Cell(pucch_scheme="ack18"):
        assert eval(repr(made), vars(ltea)) == made


def test_the_program_and_the_module_have_one_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"ltea {ltea.__version__}\n" and ltea.__version__[0].isdigit()
