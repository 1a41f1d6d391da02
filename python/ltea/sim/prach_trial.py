"""One UE's random access preambles, as in the test of TS 36.104 8.4."""

from __future__ import annotations

import dataclasses
from typing import Any, Sequence

import numpy as np

from .. import phy
from ..config import PrachConfig
from .trial import Air, Counts, Trial

__all__ = ["PrachTrial"]

CHIP = 800e-6 / 839
FRAMES_APART = 4
"""From one preamble to the next, so that each meets other fading."""


@dataclasses.dataclass(frozen=True)
class PrachTrial(Trial):
    config: PrachConfig = PrachConfig()
    preamble: int = 0
    frequency_offset_hz: float = 0.0
    path_delay_us: float = 0.0
    """Of the channel's strongest path, against which the timing is judged."""
    timing_error_us: float = 1.04
    """A preamble whose delay is further off counts as missed."""
    silent: float = 0.0
    """The chance that the UE sends nothing in an opportunity."""

    def _delayed(self) -> list[tuple[float, Any]]:
        """Ten delays, 0.1 us apart from the middle of the zone on, each with its samples."""
        sent = phy.prach_generate(self.cell, self.config, self.preamble)
        rate = 1e3 * sent.size / phy.prach_plan(self.config)["subframes"]
        spectrum, frequencies = np.fft.fft(sent), np.fft.fftfreq(sent.size, 1 / rate)
        turning = np.exp(2j * np.pi * self.frequency_offset_hz / rate * np.arange(sent.size))
        middle = phy.prach_sequences(self.config)["n_cs"][0] * CHIP / 2
        return [
            (delay, turning * np.fft.ifft(spectrum * np.exp(-2j * np.pi * frequencies * delay)))
            for delay in middle + 0.1e-6 * np.arange(10)
        ]

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        """`subframes` counts the opportunities."""
        fading, rng = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        (path,) = Air(self, [1], "up", fading).paths
        detector = phy.PrachDetector(self.cell, self.config, self.rx)
        length = phy.prach_plan(self.config)["subframes"]
        tti = next(tti for tti in range(20) if phy.prach_plan(self.config, tti)["begins"])
        delayed, counts = self._delayed(), Counts(subframes=subframes)
        for number in range(subframes):
            delay, sent = delayed[number % len(delayed)]
            silent = rng.random() < self.silent
            heard = [path.execute(part) for part in (sent * (not silent)).reshape(length, 1, -1)]
            path.skip(10 * FRAMES_APART - length)
            found = detector.detect(tti, np.concatenate(heard, axis=1))
            if silent:
                counts.update(silent_opportunities=1, false_preambles=bool(found))
                continue
            right = [one["preamble"] for one in found] == [self.preamble] and abs(
                1e6 * (found[0]["delay"] - delay) - self.path_delay_us
            ) <= self.timing_error_us
            counts.update(preambles=1, wrong_preambles=not right)
        return counts
