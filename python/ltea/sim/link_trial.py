"""The closed loop of `ltea link` as a trial."""

import dataclasses
from typing import Sequence

import numpy as np

from ..io import console
from .link import Link, LinkSettings
from .trial import Counts

__all__ = ["LinkTrial"]


@dataclasses.dataclass(frozen=True)
class LinkTrial(LinkSettings):
    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        number = int(np.random.default_rng(list(seed)).integers(2**48))
        with console.logs_to_stderr():
            link = Link(dataclasses.replace(self, seed=number, subframes=subframes))
            link.run()
        result = link.summary()
        return Counts(
            subframes=subframes,
            bits=round(1000 * subframes * result["throughput_mbps"]),
            ack_fields=result["acks_sent"],
            wrong_ack_fields=result["ack_errors"],
            **{key: result[key] for key in ("blocks", "block_errors", "lost_blocks")},
        )
