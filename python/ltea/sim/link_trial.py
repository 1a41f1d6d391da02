"""The closed loops of `ltea link` as trials."""

import dataclasses
from typing import Any, Sequence

import numpy as np

from ..io import console
from .link import Link, LinkSettings
from .trial import Counts
from .uplink_link import Uplink, UplinkSettings

__all__ = ["LinkTrial", "UplinkLinkTrial"]


def _run(kind: Any, settings: Any, seed: Sequence[int], subframes: int) -> Counts:
    number = int(np.random.default_rng(list(seed)).integers(2**48))
    with console.logs_to_stderr():
        link = kind(dataclasses.replace(settings, seed=number, subframes=subframes))
        link.run()
    result = link.summary()
    return Counts(
        subframes=subframes,
        bits=round(1000 * subframes * result["throughput_mbps"]),
        ack_fields=result.get("acks_sent", 0),
        wrong_ack_fields=result.get("ack_errors", 0),
        **{key: result[key] for key in ("blocks", "block_errors", "lost_blocks")},
    )


@dataclasses.dataclass(frozen=True)
class LinkTrial(LinkSettings):
    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        return _run(Link, self, seed, subframes)


@dataclasses.dataclass(frozen=True)
class UplinkLinkTrial(UplinkSettings):
    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        return _run(Uplink, self, seed, subframes)
