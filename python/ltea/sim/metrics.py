"""Rates and their 95 % confidence intervals, from the counts of independent batches.

Subframes of one batch share their fading, so errors come in bursts and a binomial interval would be
too narrow. The scatter between batches tells by how much.
"""

import math
from typing import Mapping, NamedTuple, Optional, Sequence

__all__ = ["Metric", "estimate", "summary", "METRICS"]

Batch = Mapping[str, float]


class Metric(NamedTuple):
    label: str
    numerator: str
    denominator: str
    kind: str = "rate"
    """Or a 'mean' times `scale`, or one in 'decibels'."""
    scale: float = 1


METRICS = {
    "bler": Metric("BLER of first transmissions", "block_errors", "blocks"),
    "residual_bler": Metric("BLER after HARQ", "lost_blocks", "blocks"),
    "throughput_mbps": Metric("Throughput (Mbit/s)", "bits", "subframes", "mean", 1e-3),
    "throughput_percent": Metric("Throughput (% of the most)", "bits", "offered_bits", "mean", 100),
    "estimation_error_db": Metric(
        "Estimation error (dB)", "estimate_error", "channel_power", "decibels"
    ),
    "missed_ack": Metric("Missed ACKs", "wrong_acks", "acks"),
    "false_ack": Metric("DTX taken for ACK", "wrong_dtx", "dtx"),
    "nack_to_ack": Metric("NACK taken for ACK", "wrong_nacks", "nacks"),
    "ack_error": Metric("Wrong ACK fields", "wrong_ack_fields", "ack_fields"),
    "cqi_error": Metric("Wrong or missed CQI", "wrong_cqis", "cqis"),
    "false_cqi": Metric("DTX taken for CQI", "wrong_silent_cqis", "silent_cqis"),
    "missed_preamble": Metric("Wrong or missed preambles", "wrong_preambles", "preambles"),
    "false_preamble": Metric(
        "Noise taken for a preamble", "false_preambles", "silent_opportunities"
    ),
    "missed_dci": Metric("Missed DCIs", "missed_dcis", "dcis"),
    "missed_mib": Metric("Missed MIBs", "missed_mibs", "mibs"),
}
ERRORS = ("block_errors", "wrong_acks", "wrong_cqis")
"""What a point's stopping rule counts."""


def _student(degrees: int) -> float:
    """The 97.5 % quantile, to 1 %."""
    return {1: 12.71, 2: 4.30}.get(degrees, 1.96 + 2.35 / degrees + 3.8 / degrees**2)


def _wilson(rate: float, trials: float, z: float) -> tuple[float, float]:
    centre = rate + z * z / (2 * trials)
    reach = z * math.sqrt(rate * (1 - rate) / trials + (z / (2 * trials)) ** 2)
    low, high = ((centre + sign * reach) / (1 + z * z / trials) for sign in (-1, 1))
    return low, high


def _within(ceiling: float, value: float, low: float, high: float) -> tuple[float, float, float]:
    """Brings an interval between 0 and the ceiling, and around its value."""
    value = min(value, ceiling)
    return value, min(max(low, 0.0), value), max(min(high, ceiling), value)


def estimate(name: str, batches: Sequence[Batch]) -> Optional[tuple[float, float, float]]:
    """The value and its interval's ends, or None if the batches did not measure it."""
    metric = METRICS[name]
    pairs = [(b.get(metric.numerator, 0), b.get(metric.denominator, 0)) for b in batches]
    total = sum(below for _, below in pairs)
    if total == 0 or metric.kind == "mean" and not any("blocks" in batch for batch in batches):
        return None
    value, degrees = sum(above for above, _ in pairs) / total, max(len(pairs) - 1, 1)
    scatter = sum((above - value * below) ** 2 for above, below in pairs)
    deviation = math.sqrt(scatter * len(pairs) / degrees) / total * _student(degrees)
    if metric.kind == "rate":
        value = min(value, 1.0)
        independent = (
            1.96**2 * value * (1 - value) / deviation**2 if deviation and value < 1 else total
        )
        return _within(1.0, value, *_wilson(value, min(total, independent), 1.96))
    if metric.kind == "decibels":
        value = max(value, 1e-30)
        level, reach = 10 * math.log10(value), 10 * math.log10(1 + deviation / value)
        return level, level - reach, level + reach
    # No more gets through than is sent. A link that adapts does not count that, and has no ceiling.
    most = max(b.get("offered_bits", math.inf) / n for b, (_, n) in zip(batches, pairs) if n)
    return _within(*(metric.scale * x for x in (most, value, value - deviation, value + deviation)))


def summary(batches: Sequence[Batch]) -> dict[str, float]:
    """Every metric that was measured, each followed by the ends of its interval."""
    result: dict[str, float] = {
        "subframes": sum(batch["subframes"] for batch in batches),
        "errors": sum(batch.get(key, 0) for batch in batches for key in ERRORS),
    }
    for name in METRICS:
        for suffix, value in zip(("", "_low", "_high"), estimate(name, batches) or ()):
            result[name + suffix] = float(f"{value:.5g}")
    return result
