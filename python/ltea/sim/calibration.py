"""Measures the decoder, for the effective-SNR mapping and the BLER curves of libltea."""

from concurrent.futures import wait
from typing import Iterable

import numpy as np
import numpy.typing as npt

from .. import phy
from . import workers

__all__ = ["threshold_db", "curve", "beta", "source"]

MODULATIONS = (2, 4, 6, 8)
BLOCK_BITS = (128, 1024, 6144)
CODE_RATES = (0.08, 0.16, 0.3, 0.45, 0.6, 0.75, 0.85, 0.93)
RATES_IN_USE = {
    2: (0.15, 0.35, 0.6),
    4: (0.38, 0.5, 0.62),
    6: (0.48, 0.65, 0.85),
    8: (0.7, 0.8, 0.9),
}
CRC_BITS = 24

Gains = npt.NDArray[np.float64]


def threshold_db(rng: np.random.Generator, q_m: int, block_bits: int, gains: Gains) -> float:
    """The least SNR at which one block decodes, for one draw of its data and its noise.

    `gains` is the channel's power on each symbol.
    """
    payload = rng.bytes((block_bits - CRC_BITS) // 8)
    c_init = int(rng.integers(2**31))
    bits = phy.scramble(phy.sch_encode(payload, q_m * len(gains), q_m), c_init)
    symbols = phy.qam_map(bits, q_m)
    noise = (rng.standard_normal(2 * len(gains)) * np.sqrt(0.5)).view(complex)
    shannon = 10 * np.log10(2 ** (block_bits / len(gains)) - 1)
    low, high = shannon - 6, shannon + 18
    for _ in range(9):
        middle = (low + high) / 2
        sinr = gains * 10 ** (middle / 10)
        llrs = phy.descramble(phy.qam_demap(symbols + noise / np.sqrt(sinr), sinr, q_m), c_init)
        if phy.sch_decode(llrs, 8 * len(payload), q_m) == payload:
            high = middle
        else:
            low = middle
    return float(low + high) / 2


def curve(q_m: int, block_bits: int, code_rate: float, trials: int) -> tuple[float, float]:
    """The mean and the deviation of the threshold in white noise."""
    rng = np.random.default_rng([q_m, block_bits, round(100 * code_rate)])
    flat = np.ones(int(np.ceil(block_bits / code_rate / q_m)))
    draws = trials if block_bits == max(BLOCK_BITS) else 3 * trials
    thresholds = [threshold_db(rng, q_m, block_bits, flat) for _ in range(draws)]
    return float(np.mean(thresholds)), float(np.std(thresholds, ddof=1))


def beta(q_m: int, trials: int) -> float:
    """The factor under which fading channels need the same effective SNR as a flat one."""
    rng = np.random.default_rng(q_m)
    betas = np.geomspace(0.5, 2.5, 57)
    errors = np.zeros(len(betas))
    for code_rate in RATES_IN_USE[q_m]:
        flat_db, _ = curve(q_m, max(BLOCK_BITS), code_rate, trials // 2)
        for _ in range(trials):
            gains = np.resize(
                rng.exponential(size=rng.integers(2, 24)), int(max(BLOCK_BITS) / code_rate / q_m)
            )
            gains /= gains.mean()
            sinr = gains * 10 ** (threshold_db(rng, q_m, max(BLOCK_BITS), gains) / 10)
            errors += [(phy.effective_snr(sinr, q_m, value) - flat_db) ** 2 for value in betas]
    return float(betas[errors.argmin()])


def _floats(values: Iterable[float], digits: int = 2) -> str:
    return "{" + ", ".join(f"{value:.{digits}f}F" for value in values) + "}"


def source(trials: int) -> str:
    """The text of lib/phy/csi/calibration.c."""
    with workers.local_pool() as (pool, _):
        betas = [pool.submit(beta, q_m, trials) for q_m in MODULATIONS]
        curves = {
            (q_m, bits): [pool.submit(curve, q_m, bits, rate, trials) for rate in CODE_RATES]
            for q_m in MODULATIONS
            for bits in BLOCK_BITS
        }
        wait(betas)
        wait([job for jobs in curves.values() for job in jobs])
    lines = [
        f"/* Written by `ltea calibrate --trials {trials}`. Redo it when the decoder changes. */",
        '#include "csi/calibration.h"',
        "",
        "/* clang-format off */",
        "const ltea_calibration LTEA_CALIBRATION = {",
        f"    .beta = {_floats(job.result() for job in betas)},",
        f"    .block_bits = {_floats(BLOCK_BITS, 1)},",
        f"    .code_rate = {_floats(CODE_RATES)},",
    ]
    for (q_m, bits), jobs in curves.items():
        points = [_floats(job.result()) for job in jobs]
        lines.append(f"    .curve[{MODULATIONS.index(q_m)}][{BLOCK_BITS.index(bits)}] = {{")
        lines += [f"        {', '.join(points[:4])},", f"        {', '.join(points[4:])}}},"]
    return "\n".join([*lines, "};", "/* clang-format on */", ""])
