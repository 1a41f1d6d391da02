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

__all__ = ["Trial", "Air", "harq_settings", "is_open", "count_blocks", "count_estimation"]

Grids = npt.NDArray[np.complex64]
Samples = npt.NDArray[np.complex64]
Counts = collections.Counter[str]

STRIDE = 37
"""From one subframe of a trial without HARQ to the next: far apart, and through all ten."""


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
    cfo_hz: float = dataclasses.field(default=0.0, kw_only=True)
    phase_noise_hz: float = dataclasses.field(default=0.0, kw_only=True)
    iq_gain_db: float = dataclasses.field(default=0.0, kw_only=True)
    iq_phase_deg: float = dataclasses.field(default=0.0, kw_only=True)
    """These four are as in fading_channel. The receiver does not correct them."""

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
                first_column=sum(antennas[:number]),
                cfo_hz=trial.cfo_hz,
                phase_noise_hz=trial.phase_noise_hz,
                iq_gain_db=trial.iq_gain_db,
                iq_phase_deg=trial.iq_phase_deg,
            )
            for number, tx in enumerate(antennas)
        ]

    def carry_samples(self, time: int, sent: Sequence[Samples]) -> Samples:
        """`time` counts subframes, and only goes forward."""
        total: Any = None
        for path, samples in zip(self.paths, sent):
            path.skip(time - self._next)
            heard = path.execute(samples)
            total = heard if total is None else np.add(total, heard, out=total)
        self._next = time + 1
        summed: Samples = total
        return summed

    def carry(self, time: int, sent: Sequence[Grids]) -> Grids:
        """The same from grids to grids."""
        samples = [phy.ofdm_modulate(self._cell, grids, self._direction) for grids in sent]
        heard = self.carry_samples(time, samples)
        received: Grids = phy.ofdm_demodulate(self._cell, heard, self._direction)
        return received


def harq_settings(transmissions: int, rv_order: Sequence[int], rng: np.random.Generator) -> Any:
    """The arguments of an EnbDl or a UeUl that sends random blocks.

    A trial has one transmission in each round trip, and skips the subframes between. The other
    processes would fare alike, and so the same work covers eight times as much of the fading.
    """
    check_range("the length of rv_order", len(rv_order), 1, 28)
    return {
        "max_transmissions": check_range("harq", transmissions, 1, 28),
        "rv_order": rv_order,
        "source": lambda _, size: rng.bytes(size),
    }


def is_open(outcomes: Sequence[dict[str, Any]]) -> bool:
    """Whether the first codeword's block will come again. A trial goes on until it has ended, lest
    retransmissions be left out of the count."""
    return bool(outcomes) and not (outcomes[0]["ack"] or outcomes[0]["failed"])


def count_blocks(statistics: dict[str, int], counts: Counts) -> None:
    for key in ("bits", "blocks", "block_errors", "lost_blocks"):
        counts[key] += statistics[key]


def count_estimation(estimate: Grids, truth: Grids, counts: Any) -> None:
    for name, values in (("estimate_error", estimate - truth), ("channel_power", truth)):
        counts[name] += float(np.square(np.ascontiguousarray(values).view(np.float32)).sum())
