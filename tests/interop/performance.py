"""The rows of `ltea conformance` against the standard's tables of requirements."""

import numpy as np
from gnuradio.ltea import phy
from gnuradio.ltea.sim import conformance

from .files import expect_equal

ROWS = conformance.rows()


def check_rows(prefix, rows, percent):
    """Every row of the standard's that is in scope must be there, with its numbers."""
    ours = [
        (r.table, r.trial.channel, r.trial.rx, r.limit, r.trial.snr)
        for r in ROWS
        if r.id.startswith(prefix)
    ]
    theirs = [
        (
            row["table"],
            f"{row['channel']}{row['doppler_hz']}",
            row["rx"],
            row[percent],
            row["snr_db"],
        )
        for row in rows
    ]
    expect_equal(prefix, sorted(ours), sorted(theirs))


def check_pucch(rows):
    wanted = (rows["bandwidth_mhz"] == 10) & (rows["tx"] == 1) & (rows["rx"] <= 4)
    check_rows(
        "pucch", [row for row in rows[wanted] if row["format"] in ("1a", "2")], "max_probability"
    )


def check_pusch(rows):
    wanted = (rows["bandwidth_mhz"] == 10) & ((rows["tx"] == 2) | (rows["rx"] <= 4))
    check_rows("pusch", rows[wanted], "throughput_percent")


def check_prach(rows):
    """Format 4 is for TDD."""
    ours = [r for r in ROWS if r.id.startswith("prach")]
    expect_equal("the number of rows", len(ours), np.count_nonzero(rows["format"] < 4))
    for r, row in zip(ours, rows[rows["format"] < 4]):
        trial, sequence = r.trial, phy.prach_sequences(r.trial.config)[r.trial.preamble]
        values = {
            "table": r.table,
            "format": phy.prach_plan(trial.config)["format"],
            "rx": trial.rx,
            "frequency_offset_hz": trial.frequency_offset_hz,
            **{key: sequence[key] for key in ("n_cs", "logical_root", "v")},
            "max_timing_error_us": trial.timing_error_us,
            "min_detection": 1 - r.limit,
            "max_false_alarm": r.false_alarm[1],
            "snr_db": trial.snr,
        }
        expect_equal(r.id, values, {key: row[key] for key in values})
        doppler = row["doppler_hz"] if row["doppler_hz"] > 0 else ""
        expect_equal(r.id, trial.channel, f"{row['channel']}{doppler}")


def check_control(rows):
    """The file has PDCCH and PBCH, and no PHICH."""
    ours = [r for r in ROWS if r.id.startswith(("pdcch", "pbch"))]
    expect_equal("the number of rows", len(ours), len(rows))
    for r, row in zip(ours, rows):
        trial = r.trial
        values = {
            "table": r.table,
            "physical_channel": r.id.split("_")[0],
            "bandwidth_mhz": {6: 1.4, 25: 5, 50: 10}[trial.cell.n_prb],
            "tx": trial.cell.crs_ports,
            "rx": trial.rx,
            "correlation": trial.correlation,
            "max_miss_probability": r.limit,
            "snr_db": trial.snr,
        }
        if row["physical_channel"] == "pdcch":
            size = len(phy.pack_dci(trial.cell, trial.ue, {"format": trial.format}))
            values.update(cce=trial.aggregation, control_symbols=trial.cfi, payload_bits=size)
        expect_equal(r.id, values, {key: row[key] for key in values})
        expect_equal(r.id, trial.channel, f"{row['channel']}{row['doppler_hz']}")


def check_uplink_channels(rows):
    for row in rows:
        for trial in (r.trial for r in ROWS if f"_{row['frc']}_" in r.id):
            word = phy.pusch_plan(trial.cell, trial.grant)["codewords"][0]
            expect_equal(
                row["frc"],
                [word["tbs"], word["q_m"], word["coded_bits"]],
                [row["tbs"], row["qm"], row["channel_bits"]],
            )


def check_downlink_channels(rows):
    """R.43-1 is run without its MBSFN subframes, and so as R.43."""
    for row in rows[rows["frc"] != "R.43-1"]:
        name, subframe = f"_{row['frc'].replace('R.43', 'R.43-1')}_", int(row["subframe"])
        for trial in (r.trial for r in ROWS if name in r.id):
            grant = phy.avoid_broadcast(trial.cell, trial.grant, subframe)
            word = phy.pdsch_plan(trial.cell, grant, subframe)["codewords"][0]
            expect_equal(
                f"{row['frc']} in subframe {subframe}",
                [trial.sizes[subframe], word["q_m"], word["coded_bits"]],
                [row["tbs"], row["qm"], row["channel_bits"]],
            )


CHECKS = {
    "requirements_pucch.csv": check_pucch,
    "requirements_pusch.csv": check_pusch,
    "requirements_prach.csv": check_prach,
    "requirements_pdsch_tm9.csv": lambda rows: check_rows("tm9", rows, "throughput_percent"),
    "requirements_pdsch_crs.csv": lambda rows: check_rows("crs", rows, "throughput_percent"),
    "requirements_dl_control.csv": check_control,
    "requirements_pusch_frc.csv": check_uplink_channels,
    "requirements_pdsch_frc.csv": check_downlink_channels,
}
