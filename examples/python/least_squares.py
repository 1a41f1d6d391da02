"""A channel estimator of your own. Compare it with the module's:

./run ltea sweep examples/own_estimator.yaml --estimator examples/python/least_squares.py
"""

from typing import Any

import numpy as np


def least_squares(received: Any, pilots: Any) -> Any:
    """One gain for each PRB, which the pilots of a whole subframe fit best."""

    def sum_by_prb(values: Any) -> Any:
        return values.reshape(*values.shape[:-1], -1, 12).sum(axis=(-3, -1))

    correlation = sum_by_prb(pilots.conj()[:, None] * received)
    energy = sum_by_prb(abs(pilots[:, None]) ** 2)
    gains = correlation / np.maximum(energy, 1e-9)
    return gains[:, :, None].repeat(received.shape[1], axis=2).repeat(12, axis=3)
