"""ltea scan, on a wide recording and through a driver that is tuned within it."""

import argparse
import io
import json
import os

import numpy as np
import pytest
from checkout import ROOT
from gnuradio import ltea
from gnuradio.ltea._cli import main, scan_report
from gnuradio.ltea.io import bands, carriers, tuner

RATE, CENTRE = 7.68e6, 2140e6
CELLS = [
    # offset in MHz, level in dB, and the flags of `generate`
    (-2.2, 0, "--prb 15 --cell-id 11"),
    (0.0, -25, "--prb 6 --cell-id 11"),
    (1.4, -5, "--prb 6 --cell-id 301"),
    (1.4, -9, "--prb 6 --cell-id 302 --cp extended"),
]
EXPECTED = [(278, 11, 15), (300, 11, 6), (314, 301, 6), (314, 302, 6)]


@pytest.fixture(scope="module")
def air(tmp_path_factory):
    """Three carriers that touch. The middle one is far weaker, and the last has two cells."""
    folder = tmp_path_factory.mktemp("air")
    total = 0
    for index, (offset, level, flags) in enumerate(CELLS):
        path = folder / f"{index}.cf32"
        words = f"generate {path} --mode 1 --mcs 0 --subframes 80 --rate {RATE} --back-off 20"
        assert main.main([*words.split(), *flags.split()]) == 0
        samples = np.roll(np.fromfile(path, np.complex64), 9001 * index)
        turns = offset * 1e6 / RATE * np.arange(len(samples))
        total = total + samples * np.exp(2j * np.pi * turns) * 10 ** (level / 20)
    noise = np.random.default_rng(1).standard_normal(2 * len(total)).view(complex)
    (total + 3e-4 * noise + 0.02).astype(np.complex64).tofile(folder / "air.cf32")
    return folder / "air.cf32"


@pytest.fixture
def scan(capfd, monkeypatch):
    """Returns the status, the cells, and standard error."""
    monkeypatch.setitem(os.environ, "SOAPY_SDR_PLUGIN_PATH", str(ROOT / "build" / "soapy"))
    monkeypatch.setitem(os.environ, "SOAPY_SDR_ROOT", str(ROOT / "build"))

    def run(words):
        capfd.readouterr()
        status = main.main(["scan", "--json", *words.split()])
        out, err = capfd.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def device(air, more):
    return f"--device driver=ltea_playback,file={air},centre={CENTRE},file_rate={RATE},{more}"


def names(cells):
    return [(cell["earfcn"], cell["pci"], cell["n_prb"]) for cell in cells]


needs_soapy = pytest.mark.skipif(not ltea.blocks.HAS_SOAPY, reason="built without SoapySDR")


def test_each_cell_of_a_wide_recording_is_listed_once_with_its_levels(air, scan):
    status, cells, _ = scan(f"{air} --rate 7.68M --frequency 2140M")
    assert (status, names(cells)) == (0, EXPECTED)
    assert [cell["frequency_hz"] for cell in cells] == [2137.8e6, 2140e6, 2141.4e6, 2141.4e6]
    assert [cell["operator"] for cell in cells[:3]] == 3 * ["001-01"]
    for cell, (_, level, _) in zip(cells, CELLS):
        per_re = -20 + level - 10 * np.log10(12 * cell["n_prb"])
        assert cell["rsrp_dbfs"] == pytest.approx(per_re, abs=1.5)
    assert cells[2]["rsrq_db"] - cells[3]["rsrq_db"] == pytest.approx(4, abs=1), "one RSSI"
    # A cell that fills every RE has 12 times the power of one in each PRB.
    assert [cell["rsrq_db"] for cell in cells[:2]] == pytest.approx(2 * [-10.8], abs=1)


@needs_soapy
def test_a_narrow_radio_that_is_off_by_more_than_a_channel_and_slow_to_settle(air, scan):
    radio = device(air, "max_rate=3.2e6,ppm=60,settle=0.02,dc=0.01,noise=1e-5")
    status, cells, err = scan(f"{radio} --from 2137.5M --to 2140.5M --settle 25ms")
    assert (status, names(cells)) == (0, EXPECTED[:2])
    assert [cell["operator"] for cell in cells] == 2 * ["001-01"], "15 PRB need a higher rate"
    assert "off by +60.0 ppm" in err


@needs_soapy
def test_ctrl_c_gives_what_was_found(air, scan, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(carriers.Capture, "read_whole", interrupt)
    status, cells, _ = scan(f"{device(air, 'max_rate=2e6')} --earfcn 278 --settle 0")
    assert (status, names(cells), cells[0]["operator"]) == (130, EXPECTED[:1], None)


@needs_soapy
def test_a_radio_that_loses_samples_goes_to_a_lower_rate(air, scan):
    radio = device(air, "max_rate=4e6,every=300000,drop=1000")
    status, cells, err = scan(f"{radio} --frequency 2100M --settle 0")
    assert (status, cells) == (0, [])
    assert "goes on at 2.4Msps" in err and "No cell was found" in err


@needs_soapy
def test_the_stock_source_serves_where_the_build_lacks_soapysdr(air, scan, monkeypatch):
    monkeypatch.setattr(tuner.blocks, "HAS_SOAPY", False)
    status, cells, _ = scan(f"{device(air, 'noise=1e-5')} --earfcn 300 --rate 1.92M --settle 0")
    assert (status, names(cells)) == (0, EXPECTED[1:2])


@pytest.mark.parametrize("rate", [19.2e6, 15.36e6])
def test_a_carrier_from_beyond_the_edge_is_put_where_it_is(rate):
    def seen(pci, carrier, fold):
        frequency = carrier / (1 - 14e-6) + fold
        levels, where = (-50.0, -10.0, float(pci)), {"offset": frequency - 1867.5e6, "rate": rate}
        return carriers.FoundCell(pci, False, "normal", frequency, -13.0, *levels, 6, 25, **where)

    cells, out = [seen(1, 1867.5e6, 0), seen(2, 1860e6, 0), seen(3, 1855e6, rate)], io.StringIO()
    scan_report.write(out, cells, argparse.Namespace(ppm=None, band=None, json=True), None)
    records = map(json.loads, out.getvalue().splitlines())
    assert [(r["earfcn"], r["alias"]) for r in records] == [
        (1700, True),
        (1750, False),
        (1825, False),
    ]


def test_noise_and_tones_are_no_cell(rng, scan, tmp_path):
    tones = np.exp(2j * np.pi * np.outer([0.1, -0.23], np.arange(153600))).sum(0)
    (rng.standard_normal(307200).view(complex) + tones).astype("c8").tofile(tmp_path / "n.cf32")
    status, cells, err = scan(f"{tmp_path}/n.cf32 --rate 3.84M --frequency 806M")
    assert (status, cells) == (0, []) and "No cell was found" in err


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--band 20", "give either FILE or --device"),
        ("--device driver=x", "--device needs one of --band"),
        ("--device serial=1 --band 20", "name it as driver=NAME"),
        ("--device driver=x --band 15", "band is 15; it must be one of 1, 2,"),
        ("--device driver=x --from 800M", "give either --band, or both --from and --to"),
        ("--device driver=x --from 820M --to 800M", "the lower first"),
        ("--device driver=x --band 20 --skip 1", "--skip is for a FILE"),
        ("{} --rate 7.68M", "does not say where it was tuned; give --frequency"),
        ("{} --rate 7.68M --frequency 2140M --band 20", "holds nothing of 791 to 820.9 MHz"),
    ],
)
def test_bad_flags_get_their_cause(words, cause, air, scan):
    status, cells, err = scan(words.format(air))
    assert (status, cells) == (2, []) and cause in err


@pytest.mark.parametrize(
    "megahertz, width, tdd, band, earfcn",
    [
        (806, 10, False, 20, 6300),
        (763, 10, False, 14, 5330),
        (765.5, 15, False, 28, 9285),
        (1890, 20, True, 39, 38350),
        (2585, 20, True, 38, 37900),
        (2565, 20, True, 41, 40340),
        (2585, 20, False, 69, 67986),
    ],
)
def test_of_overlapping_bands_the_first_has_the_duplex_and_room(
    megahertz, width, tdd, band, earfcn
):
    assert bands.bands_at(megahertz * 1e6, width * 1e6, tdd)[0] == band
    assert bands.BANDS[band].earfcn(megahertz * 1e6) == earfcn
    assert bands.carriers_of_earfcn(earfcn).downlink == megahertz * 1e6
