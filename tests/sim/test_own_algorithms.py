"""A user's estimator and detector, against theory and against the module's own."""

import csv
import itertools
import runpy

import numpy as np
import pytest
from checkout import ROOT
from flowgraphs import run
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, Grant, algorithms, phy
from gnuradio.ltea._cli.main import main
from gnuradio.ltea.sim.downlink_trial import DownlinkTrial
from gnuradio.ltea.sim.own_algorithms import OwnAlgorithms

EXAMPLE = ROOT / "examples/python/least_squares.py"
least_squares = runpy.run_path(str(EXAMPLE))["least_squares"]
FORMS = {
    "one port": (Cell(6), Grant(mode=1, mcs=20), 1, 1),
    "CDD": (Cell(6, crs_ports=4), Grant(mode=3, layers=3, mcs=12), 4, 1),
    "PMI": (Cell(6, crs_ports=2, p_b=1), Grant(mode=4, layers=2, pmi=1, mcs=20, power_db=-3), 2, 1),
    "port 5": (Cell(15, crs_ports=2), Grant(mode=7, mcs=12), 2, 1),
    "two CDM groups": (Cell(6), Grant(layers=4, mcs=(20, 5)), 4, 1),
    "cycling": (Cell(6), Grant(layers=2, mcs=12, cycled_ports=4), 4, 1),
    "co-scheduled": (Cell(6), Grant(mcs=12), 4, 2),
}


def trial(form, snr=40, **own):
    cell, grant, antennas, users = FORMS[form]
    return DownlinkTrial(
        cell,
        antennas,
        "awgn",
        snr=snr,
        users=users,
        grant=grant,
        tx=antennas,
        own=OwnAlgorithms(**own),
    ).run((1, 1), 4)


@pytest.mark.parametrize("form", FORMS)
def test_least_squares_finds_a_flat_channel_in_every_form(form):
    counts = trial(form, estimator=least_squares)
    assert counts["blocks"] >= 3 and counts["block_errors"] == 0
    # A PRB has at least 4 pilots of a port to average.
    assert 1e-7 < counts["estimate_error"] / counts["channel_power"] < 1e-4


@pytest.mark.parametrize("form", FORMS)
def test_a_detector_is_given_the_model_that_the_signal_follows(form):
    errors = []

    def detector(received, channel, noise_power, constellations):
        symbols, sinr = algorithms.zero_forcing(received, channel, noise_power, constellations)
        for column, points, gain in zip(symbols.T, constellations, sinr.T):
            errors.append(np.mean(abs(column[:, None] - points).min(axis=1) ** 2 * gain))
        return symbols, sinr

    assert trial(form, 27, detector=detector)["block_errors"] == 0
    assert np.mean(errors) == pytest.approx(1, abs=0.45)


def test_the_result_is_what_the_functions_return():
    def upside_down(*job):
        return [-llr for llr in algorithms.maximum_likelihood(*job)]

    assert trial("PMI", detector=algorithms.maximum_likelihood)["block_errors"] == 0
    for own in ({"detector": upside_down}, {"estimator": lambda *job: -least_squares(*job)}):
        counts = trial("PMI", **own)
        assert counts["block_errors"] == counts["blocks"] > 0


def test_maximum_likelihood_equals_the_search_over_all_pairs(rng):
    def labels(bits):
        return np.array(list(itertools.product((0, 1), repeat=bits)), np.uint8)

    bits = [labels(4), labels(6)]
    points = [phy.qam_map(rows.ravel(), rows.shape[1]) for rows in bits]
    h, y = (rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in ((50, 3, 2), (50, 3)))
    pairs = np.stack(np.meshgrid(*points, indexing="ij"), axis=-1)
    distance = (abs(y[:, None, None] - np.einsum("nal,ijl->nija", h, pairs)) ** 2).sum(axis=3)
    for layer, llr in enumerate(algorithms.maximum_likelihood(y, h, 0.5, points)):
        best = distance.min(axis=2 - layer) / 0.5
        expected = [best[:, b == 0].min(1) - best[:, b == 1].min(1) for b in bits[layer].T]
        np.testing.assert_allclose(llr.T, expected, atol=1e-3)


def test_maximum_likelihood_beats_mmse_and_that_beats_zero_forcing():
    def errors(detector):
        return DownlinkTrial(
            Cell(6),
            channel="ETU70",
            correlation="medium",
            snr=11,
            grant=Grant(layers=2, mcs=5),
            true_channel=True,
            own=OwnAlgorithms(detector=detector),
        ).run((1, 1), 60)["block_errors"]

    assert errors(algorithms.maximum_likelihood) < errors(None) < errors(algorithms.zero_forcing)


@pytest.mark.parametrize(
    "own, message",
    [
        ({"estimator": lambda y, x: 1 / 0}, r"<lambda>, line \d+: ZeroDivisionError"),
        ({"estimator": lambda y, x: y}, r"the estimator's channel.*\(1, 1, 14, 72\)"),
        ({"estimator": lambda y, x: None}, "the estimator's channel is no array"),
        ({"estimator": lambda y, x: y[None] * np.nan}, "not finite at stream 0, antenna 0, symbol"),
        ({"estimator": lambda y, x: (y[None], -1)}, "the estimator's noise power is -1"),
        ({"detector": lambda y, *_: y}, "a tuple of symbols and SINRs, or a list"),
        ({"detector": lambda y, *_: [y.real]}, "the detector's LLRs"),
        ({"detector": lambda y, *_: (y, y.real * np.nan)}, "not all of the detector's SINRs"),
    ],
)
def test_a_faulty_function_is_named(own, message):
    with pytest.raises(ValueError, match=message):
        trial("one port", **own)


def test_a_flowgraph_calls_both():
    cell, graph = Cell(15), gr.top_block()
    transmitter = ltea.downlink_transmitter(cell, [Grant(layers=2)], 2, subframes=20)
    channel, calls = ltea.fading_channel(cell, 2, 2, "awgn"), []

    def estimator(received, pilots):
        calls.append(pilots.shape)
        return least_squares(received, pilots)

    receiver = ltea.downlink_receiver(
        cell, 2, estimator=estimator, detector=algorithms.maximum_likelihood
    )
    for antenna in range(2):
        graph.connect((transmitter, antenna), (channel, antenna), (receiver, antenna))
    run(graph)
    assert calls == [(2, 14, 180)] * 20
    assert [receiver.statistics()[key] for key in ("blocks", "block_errors")] == [40, 0]
    with pytest.raises(ValueError, match="without IRC or SIC"):
        ltea.downlink_receiver(receiver="irc", estimator=estimator)
    with pytest.raises(TypeError, match="detector is 'zf'; it must be a function"):
        ltea.downlink_receiver(detector="zf")


def test_a_sweep_has_three_curves_and_notices_an_edit(tmp_path, capsys):
    scenario, code = tmp_path / "s.yaml", tmp_path / "mine.py"
    scenario.write_text(
        "simulate: pdsch\nbatch: 2\nstop: {max_subframes: 10}\n"
        "settings: {cell: {n_prb: 6}, channel: ETU70}\naxes: {snr: [30]}\n"
    )
    code.write_text(EXAMPLE.read_text())
    command = ["sweep", str(scenario), f"--out={tmp_path}", f"--estimator={code}:least_squares"]
    assert main(command) == 0
    with (tmp_path / "results.csv").open() as file:
        rows = {row["algorithm"]: row["estimation_error_db"] for row in csv.DictReader(file)}
    assert list(rows) == ["least_squares", "ltea", "true channel"]
    assert float(rows["least_squares"]) > float(rows["ltea"]) + 5
    code.write_text(EXAMPLE.read_text() + "# edited\n")
    assert main(command) == 2 and "--force" in capsys.readouterr().err
    scenario.write_text(f"simulate: pdsch\nsettings: {{own: {{estimator: '{code}'}}}}\n")
    assert main(command[:3]) == 2 and "own" in capsys.readouterr().err


def test_conformance_takes_the_rows_that_have_layers(capsys):
    assert main(["conformance", "--list", "--detector", "ml"]) == 0
    listed = capsys.readouterr().out
    assert "tm9" in listed and "tm2" not in listed and "pusch" not in listed
    assert main(["conformance", "--only", "pucch", "--estimator", str(EXAMPLE)]) == 2
    assert "none of those rows has a PDSCH" in capsys.readouterr().err
