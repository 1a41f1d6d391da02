"""The product's tables against a folder of the standard's, as CSV."""

import numpy as np
from gnuradio import ltea
from gnuradio.ltea import phy

from . import access, performance
from .files import expect_close, expect_equal


def check_codebook(rows, ports, codebook=phy.codebook):
    for layers in range(1, ports + 1):
        ours = codebook(ports, layers)
        theirs = np.zeros_like(ours)
        for row in rows[rows["layers"] == layers]:
            theirs[row["index"], row["port"], row["layer"]] = row["re"] + 1j * row["im"]
        expect_close(f"rank {layers}", ours, theirs, 1e-6)


def check_eight_ports(rows):
    for layers in range(1, 9):
        own = rows[rows["layers"] == layers]
        theirs = np.zeros((own["i1"].max() + 1, own["i2"].max() + 1, 8, layers), complex)
        for row in own:
            beam = np.exp(2j * np.pi * row["m"] * np.arange(4) / 32) / np.sqrt(8 * layers)
            theirs[row["i1"], row["i2"], :, row["layer"]] = [*beam, *1j ** row["q"] * beam]
        expect_close(f"rank {layers}", phy.codebook(8, layers), theirs.reshape(-1, 8, layers), 1e-6)


def check_householder(rows):
    for index, *phases_and_picks in rows.tolist():
        u = np.exp(1j * np.pi / 4 * np.array(phases_and_picks[:4]))
        matrix = np.eye(4) - np.outer(u, u.conj()) / 2
        for layers, picks in enumerate(phases_and_picks[4:], 1):
            theirs = matrix[:, [int(digit) - 1 for digit in str(picks)]] / np.sqrt(layers)
            expect_close(f"entry {index}", phy.codebook(4, layers)[index], theirs, 1e-6)


def check_sizes(rows):
    for i_tbs, *sizes in rows.tolist():
        expect_equal(
            f"row {i_tbs}", [phy.transport_block_size(i_tbs, n) for n in range(1, 111)], sizes
        )


def check_mcs(rows, qam256):
    for mcs, q_m, i_tbs in rows[rows["i_tbs"] >= 0].tolist():
        (word,) = phy.pdsch_plan(ltea.Cell(), ltea.Grant(mcs=mcs, qam256=qam256))["codewords"]
        expect_equal(
            f"MCS {mcs}", (word["q_m"], word["tbs"]), (q_m, phy.transport_block_size(i_tbs, 25))
        )


def check_uplink_mcs(rows):
    for mcs, q_m, i_tbs, _ in rows[rows["i_mcs"] <= 28].tolist():
        (word,) = phy.pusch_plan(ltea.Cell(), ltea.UplinkGrant(mcs=mcs))["codewords"]
        expect_equal(
            f"MCS {mcs}", (word["q_m"], word["tbs"]), (q_m, phy.transport_block_size(i_tbs, 6))
        )


def check_shifts(rows):
    for field, *values in rows.tolist():
        plan = phy.pusch_plan(ltea.Cell(), ltea.UplinkGrant(layers=4, cs_field=field))
        expect_equal(f"field {field}", plan["shifts"] + plan["covers"], values)


def tdd_cell(config=1, special_subframe=0, cp="normal"):
    return ltea.Cell(cp=cp, duplex="tdd", ul_dl_config=config, special_subframe=special_subframe)


def check_ul_dl_configs(rows):
    for config, _, *letters, processes in rows.tolist():
        cell = tdd_cell(config)
        ours = [cell.subframe(tti).kind[0].upper() for tti in range(10)]
        expect_equal(f"configuration {config}", ours, letters)
        expect_equal("its processes", phy.Frame(cell).downlink_processes, processes)


def check_special_subframes(rows):
    for cp, config, _, symbols, *_ in rows.tolist():
        ours = tdd_cell(1, config, cp).subframe(1).downlink_symbols
        expect_equal(f"{cp} {config}", ours, symbols)


def check_phich_factors(rows):
    """The cell of an uplink subframe is empty, which reads as -1, or in a whole column as False."""
    for config, *factors in rows.tolist():
        ours = [tdd_cell(config).subframe(tti).phich_factor for tti in range(10)]
        expect_equal(f"configuration {config}", ours, [max(int(m), 0) for m in factors])


CHECKS = {
    **access.CHECKS,
    **performance.CHECKS,
    "codebook_ul_2port.csv": lambda rows: check_codebook(rows, 2, phy.uplink_codebook),
    "codebook_ul_4port.csv": lambda rows: check_codebook(rows, 4, phy.uplink_codebook),
    "mcs_ul.csv": check_uplink_mcs,
    "ul_dmrs_cs_occ.csv": check_shifts,
    "codebook_dl_2port.csv": lambda rows: check_codebook(rows, 2),
    "codebook_dl_4port.csv": lambda rows: check_codebook(rows, 4),
    "codebook_dl_4port_householder.csv": check_householder,
    "codebook_dl_8port.csv": check_eight_ports,
    "tdd_ul_dl_config.csv": check_ul_dl_configs,
    "tdd_special_subframe.csv": check_special_subframes,
    "tdd_phich_mi.csv": check_phich_factors,
    "tbs.csv": check_sizes,
    "mcs_dl.csv": lambda rows: check_mcs(rows, False),
    "mcs_dl_256qam.csv": lambda rows: check_mcs(rows, True),
}


def check_table(folder, case):
    CHECKS[case["file"]](
        np.genfromtxt(folder / case["file"], None, delimiter=",", names=True, encoding="utf-8")
    )
