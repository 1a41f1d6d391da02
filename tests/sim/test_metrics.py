import math

import pytest
from gnuradio.ltea.sim import metrics


def batch(good, blocks=10):
    return {
        "subframes": blocks,
        "blocks": blocks,
        "block_errors": blocks - good,
        "bits": 1000 * good,
        "offered_bits": 1000 * blocks,
    }


def test_throughput_does_not_reach_beyond_what_was_sent():
    result = metrics.summary([batch(good) for good in (10, 10, 10, 10, 5)])
    assert [result["throughput_percent" + end] for end in ("", "_high")] == [90, 100]
    assert [result["throughput_mbps" + end] for end in ("", "_high")] == [0.9, 1]
    assert result["throughput_percent_low"] == pytest.approx(90 - 27.8, abs=0.3)


def test_a_link_that_adapts_has_no_ceiling():
    batches = [{"subframes": 10, "blocks": 10, "bits": bits} for bits in (9000, 10000, 10000)]
    assert metrics.summary(batches)["throughput_mbps_high"] > 1.1


@pytest.mark.parametrize("name", metrics.METRICS)
def test_every_interval_holds_its_value_within_the_metrics_range(name, rng):
    metric = metrics.METRICS[name]
    floor = -math.inf if metric.kind == "decibels" else 0
    ceiling = {"rate": 1, "mean": metric.scale, "decibels": math.inf}[metric.kind]
    for _ in range(500):
        share = rng.choice([0, 0.01, 0.5, 0.99, 1])
        batches = [
            {
                "blocks": size,
                "offered_bits": size,
                metric.denominator: size,
                metric.numerator: rng.binomial(size, share) + (rng.random() < 0.02),
            }
            for size in rng.integers(1, 60, rng.integers(1, 7))
        ]
        value, low, high = metrics.estimate(name, batches)
        assert floor <= low <= value <= high <= ceiling
        assert (low, high) != (value, value) or metric.kind != "rate"
