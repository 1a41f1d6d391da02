"""PRACH and SRS, and their tables."""

import itertools

import numpy as np
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import cf32, ci16, expect_close, expect_equal, tti_of


def noise(shape, power, seed):
    return np.random.default_rng(seed).normal(0, np.sqrt(power / 2), (*shape, 2)) @ [1, 1j]


def check_prach(folder, case):
    cell, tti, preamble = ltea.Cell(case["n_rb"]), tti_of(case), case["preamble_index"]
    config = ltea.PrachConfig(
        case["prach_config_index"],
        case["root_sequence_index"],
        case["zero_correlation_zone_config"],
        case["high_speed"],
        case["prach_freq_offset"],
    )
    expect_equal(
        "sequence",
        phy.prach_sequences(config)[preamble].tolist(),
        tuple(case[key] for key in ("logical_root", "u", "v", "c_v", "n_cs")),
    )
    theirs = ci16(folder / case["file"], case["scale"])
    expect_close("samples", phy.prach_generate(cell, config, preamble), theirs, 1e-3)

    late = round(5e-6 * case["sample_rate"])
    noisy = np.roll(theirs, late) + noise((2, theirs.size), 10, preamble)
    for samples, delay in (([theirs], 0), (noisy, late / case["sample_rate"])):
        found = phy.PrachDetector(cell, config, len(samples)).detect(tti, samples)
        expect_equal("found", [(one["tti"], one["preamble"]) for one in found], [(tti, preamble)])
        assert abs(found[0]["delay"] - delay) < 0.26e-6, f"the delay is {found[0]['delay']}"


def check_srs(folder, case):
    hopping = {key: case[key] for key in ("group_hopping", "sequence_hopping", "delta_ss")}
    cell = ltea.Cell(case["n_rb"], case["n_id_cell"], case["cp"], **hopping)
    common = ltea.SrsCommon(case["c_srs"], case["srs_subframe_config"])
    keys = ("i_srs", "b_srs", "b_hop", "n_rrc", "k_tc", "cyclic_shift")
    config = ltea.SrsConfig(1, *(case[key] for key in keys))
    symbols = cf32(
        folder / case["file"], case["offset"], (len(case["transmissions"]), cell.grid_shape[1])
    )
    estimator = phy.SrsEstimator(cell, common, [config])
    for transmission, symbol in zip(case["transmissions"], symbols):
        tti, theirs = tti_of(transmission), np.zeros((1, *cell.grid_shape), np.complex64)
        theirs[0, -1] = symbol
        expect_equal("period", phy.srs_plan(cell, common, config)["period"], case["period"])
        expect_close("grid", phy.srs_generate(cell, common, config, tti), theirs, case["tolerance"])

        late = 2 * np.exp(-2j * np.pi * 15e3 * 1.5e-6 * np.arange(symbol.size))
        (heard,) = estimator.estimate(tti, theirs * late + noise(theirs.shape, 0.004, tti))
        assert heard["present"], "it was not found"
        assert abs(heard["power"] - 4) < 0.2, f"the power is {heard['power']}, not 4"
        assert abs(heard["delay"] - 1.5e-6) < 0.05e-6, f"the delay is {heard['delay']}"


def is_valid(function, *arguments):
    try:
        function(*arguments)
    except ValueError:
        return False
    return True


def check_prach_configs(rows):
    for index, form, frames, subframes in rows.tolist():
        expect_equal(f"row {index}", is_valid(ltea.PrachConfig, index), bool(frames))
        if frames:
            plans = [phy.prach_plan(ltea.PrachConfig(index), tti) for tti in range(20)]
            starts = (0,) if frames == "even" else (0, 10)
            expect_equal(
                f"row {index}",
                (plans[0]["format"], [tti for tti in range(20) if plans[tti]["begins"]]),
                (form, [start + int(n) for start in starts for n in subframes.split()]),
            )


def check_prach_formats(rows):
    """A sample at 100 PRB is T_s."""
    for form, t_cp, t_seq in rows.tolist():
        sent = phy.prach_generate(ltea.Cell(100), ltea.PrachConfig(16 * form), 0)
        expect_equal(f"format {form}", np.trim_zeros(sent, "b").size, t_cp + t_seq)
        assert np.array_equal(sent[:t_cp], sent[t_seq : t_seq + t_cp]), f"prefix of format {form}"


def check_prach_zones(rows):
    for zone, *lengths in rows.tolist():
        for high_speed, n_cs in zip((False, True), lengths):
            expect_equal(
                f"row {zone}", is_valid(ltea.PrachConfig, 0, 0, zone, high_speed), n_cs >= 0
            )
            if n_cs >= 0:
                config = ltea.PrachConfig(0, 0, zone, high_speed)
                expect_equal(f"row {zone}", phy.prach_sequences(config)["n_cs"][0], n_cs)


def check_prach_roots(rows):
    ours = [phy.prach_sequences(ltea.PrachConfig(0, root))["root"][0] for root in rows["logical"]]
    expect_equal("roots", ours, rows["u"].tolist())


def check_srs_bandwidths(rows):
    for (least, most, c_srs, *levels), n_prb in itertools.product(rows.tolist(), (25, 50, 75, 100)):
        cell, common, places = ltea.Cell(n_prb), ltea.SrsCommon(c_srs), 1
        if not least <= n_prb <= most:
            continue
        if levels[0] > n_prb:
            assert not is_valid(phy.srs_plan, cell, common, ltea.SrsConfig()), f"C_SRS {c_srs}"
            continue
        for b_srs, (m_srs, n_b) in enumerate(zip(levels[::2], levels[1::2])):
            config, places = ltea.SrsConfig(bandwidth=b_srs), places * n_b
            bands = {phy.srs_plan(cell, common, config, 10 * n)["prbs"] for n in range(24)}
            expect_equal(f"C_SRS {c_srs}", [len(band) for band in bands], [m_srs] * places)


def check_srs_subframes(rows):
    for index, period, offsets in rows.tolist():
        expect_equal(f"row {index}", is_valid(ltea.SrsCommon, None, index), period > 0)
        if period > 0:
            theirs = [n for n in range(10) if str(n % period) in offsets.split()]
            config = ltea.SrsConfig(config_index=7 + theirs[0])
            ours = phy.srs_plan(ltea.Cell(), ltea.SrsCommon(None, index), config)["cell_subframes"]
            expect_equal(f"row {index}", ours, theirs)


def check_srs_periods(rows):
    cell, common = ltea.Cell(), ltea.SrsCommon()
    for first, last, period in rows.tolist():
        for index in (first, last):
            config = ltea.SrsConfig(config_index=index)
            due = [tti for tti in range(640) if phy.srs_plan(cell, common, config, tti)["due"]]
            expect_equal(f"I_SRS {index}", due, list(range(index - first, 640, period)))


CHECKS = {
    "prach_config_fdd.csv": check_prach_configs,
    "prach_formats.csv": check_prach_formats,
    "prach_ncs.csv": check_prach_zones,
    "prach_root_order.csv": check_prach_roots,
    "srs_bandwidth.csv": check_srs_bandwidths,
    "srs_subframe_config_fdd.csv": check_srs_subframes,
    "srs_periodicity_fdd.csv": check_srs_periods,
}
