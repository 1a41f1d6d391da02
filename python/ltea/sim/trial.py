"""What the Monte Carlo trials share. Each passes whole subframes through the time-domain chain."""

from __future__ import annotations

import collections
import dataclasses
import math
import re
from typing import Any, Optional, Sequence

import numpy as np
import numpy.typing as npt

from .. import phy
from ..config import Cell
from ..config.values import check_range

__all__ = ["Trial", "Air", "Process", "versions_for", "count_estimation"]

Grids = npt.NDArray[np.complex64]
Counts = collections.Counter[str]
HARQ_ROUND_TRIP = 8
"""A trial follows one HARQ process, and skips the subframes between. The others would fare alike,
and so the same work covers eight times as much of the fading."""


@dataclasses.dataclass(frozen=True)
class Trial:
    cell: Cell = Cell()
    rx: int = 2
    channel: str = "EPA5"
    doppler: Optional[float] = None
    """In Hz, in place of the number in the channel's name."""
    correlation: str = "low"
    snr: float = 10.0
    users: int = 1
    true_channel: bool = False
    """The receiver is given the channel and the noise power, and estimates nothing."""

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        raise NotImplementedError

    @property
    def noise_power(self) -> float:
        return float(10 ** (-self.snr / 10))

    @property
    def model(self) -> str:
        if self.doppler is None:
            return self.channel
        check_range("doppler", self.doppler, 0, 5000)
        return re.sub(r"[\d. ]*$", f"{self.doppler:.3f}", self.channel, count=1)


class Air:
    """A channel from each transmitter, and the receiver's noise."""

    def __init__(
        self, trial: Trial, antennas: Sequence[int], direction: str, rng: np.random.Generator
    ) -> None:
        self._cell, self._direction, self._next = trial.cell, direction, 0
        self.paths = [
            phy.Fading(
                trial.cell,
                tx,
                trial.rx,
                trial.model,
                math.inf if number else trial.snr,
                trial.correlation,
                direction,
                rng.integers(2**62),
            )
            for number, tx in enumerate(antennas)
        ]

    def carry(self, time: int, sent: Sequence[Grids]) -> Grids:
        """`time` counts subframes, and only goes forward."""
        samples: Any = None
        for path, grids in zip(self.paths, sent):
            path.skip(time - self._next)
            heard = path.execute(phy.ofdm_modulate(self._cell, grids, self._direction))
            samples = heard if samples is None else np.add(samples, heard, out=samples)
        self._next = time + 1
        received: Grids = phy.ofdm_demodulate(self._cell, samples, self._direction)
        return received


class Process:
    """One transport block after another, each until it is decoded or has had all its versions."""

    def __init__(self, versions: Sequence[int], rng: np.random.Generator) -> None:
        self._versions, self._rng = versions, rng
        self.buffer = phy.SoftBuffer()
        self.payload = b""
        self._sent = 0

    def next(self, bits: int) -> tuple[int, int]:
        """The size and the redundancy version for a transmission that has room for so many."""
        if self._sent == 0:
            self.payload = self._rng.bytes(bits // 8)
            self.buffer.clear()
        return 8 * len(self.payload), self._versions[self._sent]

    @property
    def open(self) -> bool:
        return self._sent > 0

    def settle(self, found: Optional[bytes], offered: int, counts: Counts) -> None:
        good = found == self.payload
        counts["offered_bits"] += offered
        counts["bits"] += 8 * len(self.payload) * good
        counts["blocks"] += self._sent == 0
        counts["block_errors"] += self._sent == 0 and not good
        self._sent = 0 if good else (self._sent + 1) % len(self._versions)
        counts["lost_blocks"] += self._sent == 0 and not good


def versions_for(order: Sequence[int], transmissions: int) -> list[int]:
    check_range("the length of rv_order", len(order), 1, 28)
    return [
        check_range("rv_order", order[i % len(order)], 0, 3)
        for i in range(check_range("harq", transmissions, 1, 28))
    ]


def count_estimation(estimate: Grids, truth: Grids, counts: Any) -> None:
    for name, values in (("estimate_error", estimate - truth), ("channel_power", truth)):
        counts[name] += float(np.square(np.ascontiguousarray(values).view(np.float32)).sum())
