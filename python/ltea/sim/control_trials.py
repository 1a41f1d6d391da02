"""PDCCH, PHICH and PBCH, as in the tests of TS 36.101 8.4 to 8.6."""

from __future__ import annotations

import dataclasses
from typing import Any, Iterator, Sequence

import numpy as np

from .. import phy
from ..config import UeConfig
from .trial import STRIDE, Air, Counts, Grids, Samples, Trial

__all__ = ["PdcchTrial", "PhichTrial", "PbchTrial"]

WAVEFORMS = 40
"""The different subframes that a batch sends in turn. They make whole frames."""
MIB_FRAMES = 4
PLACE = ("aggregation", "first_cce")


class _Downlink:
    """A base station with an antenna for each CRS port, and the air to its UE."""

    def __init__(self, trial: Trial, seed: Sequence[int]) -> None:
        fading, self.rng = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        self._cell = cell = trial.cell
        self.enb = phy.EnbDl(cell, cell.crs_ports)
        self.air = Air(trial, [cell.crs_ports], "down", fading)

    def with_ocng(self, grids: Grids) -> Samples:
        """Random QPSK, at the power of data, goes on the REs that no antenna uses (OCNG, A.5)."""
        points = (
            np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], np.complex64) / (2 * len(grids)) ** 0.5
        )
        noise = points[self.rng.integers(4, size=grids.shape)] * ~grids.any(axis=0)
        samples: Samples = phy.ofdm_modulate(self._cell, grids + noise, "down")
        return samples

    def heard(self, sent: Sequence[Samples], subframes: int) -> Iterator[tuple[int, Samples]]:
        """Sends those subframes in turn, far apart, and gives each one's time and what arrives."""
        for time in range(0, subframes * STRIDE, STRIDE):
            yield time, self.air.carry_samples(time, [sent[time % len(sent)]])


@dataclasses.dataclass(frozen=True)
class PdcchTrial(Trial):
    """A DCI in each subframe. The UE reads PCFICH, and searches all its candidates."""

    ue: UeConfig = UeConfig(mode=1)
    format: str = "1"
    aggregation: int = 8
    cfi: int = 2

    def dci(self, rng: np.random.Generator) -> Any:
        """With random fields."""
        size = len(phy.pack_dci(self.cell, self.ue, {"format": self.format}))
        fields = phy.unpack_dci(self.cell, self.ue, self.format, rng.integers(2, size=size))
        return {key: value for key, value in fields.items() if key not in PLACE}

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        link, counts = _Downlink(self, seed), Counts(subframes=subframes)
        dcis, sent = [self.dci(link.rng) for _ in range(WAVEFORMS)], []
        for tti, dci in enumerate(dcis):
            placed = [(self.ue, {**dci, "aggregation": self.aggregation})]
            sent.append(
                link.with_ocng(link.enb.transmit(tti, cfi=self.cfi, dcis=placed, grids=True))
            )
        ue = phy.UeDl(self.cell, self.rx, self.ue, channels=["control"])
        for time, heard in link.heard(sent, subframes):
            wanted = dcis[time % WAVEFORMS].items()
            right = any(wanted <= found.items() for found in ue.receive(time, heard)["dcis"])
            counts.update(dcis=1, missed_dcis=not right)
        return counts


@dataclasses.dataclass(frozen=True)
class PhichTrial(Trial):
    """An ACK beside other UEs' random indicators. Every PHICH group has such a set of UEs."""

    sequences: Sequence[int] = (0,)
    """The measured UE's first."""
    powers_db: Sequence[float] = (0.0,)
    """Of each, against the others. Together they have the power of any other channel."""
    cfi: int = 2

    def _grids(self, link: _Downlink, tti: int, groups: int) -> Grids:
        powers = 10 ** (np.array(self.powers_db) / 10)
        without = link.enb.transmit(tti, cfi=self.cfi, grids=True)
        grids: Grids = without.copy()
        for user, (sequence, share) in enumerate(zip(self.sequences, powers / powers.sum())):
            acks = (link.rng.random(groups) < 0.5) | (user == 0)
            phich = [(group, sequence, bool(ack)) for group, ack in enumerate(acks)]
            whole = link.enb.transmit(tti, cfi=self.cfi, phich=phich, grids=True)
            grids += np.float32(share**0.5) * (whole - without)
        return grids

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        link, counts = _Downlink(self, seed), Counts(subframes=subframes)
        groups = 1 + max(phy.phich_resource(self.cell, prb)[0] for prb in range(self.cell.n_prb))
        sent = [link.with_ocng(self._grids(link, tti, groups)) for tti in range(WAVEFORMS)]
        ue = phy.UeDl(self.cell, self.rx, UeConfig(), channels=["control"])
        for time, heard in link.heard(sent, subframes):
            ue.receive(time, heard)
            nacks = sum(ue.phich(group, self.sequences[0]) <= 0 for group in range(groups))
            counts.update(acks=groups, wrong_acks=nacks)
        return counts


@dataclasses.dataclass(frozen=True)
class PbchTrial(Trial):
    """A MIB is missed if its four frames give none, or a wrong one."""

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        """`subframes` counts the MIBs."""
        link, counts = _Downlink(self, seed), Counts(subframes=subframes)
        cell, decoder = self.cell, phy.PbchDecoder(self.cell, self.rx)
        sent = [link.with_ocng(link.enb.transmit(10 * n, grids=True)) for n in range(WAVEFORMS)]
        for first in range(0, subframes * MIB_FRAMES * STRIDE, MIB_FRAMES * STRIDE):
            right = []
            for frame in range(first, first + MIB_FRAMES):
                heard = link.air.carry_samples(10 * frame, [sent[frame % WAVEFORMS]])
                if mib := decoder.decode(phy.ofdm_demodulate(cell, heard, "down")):
                    wanted = (frame % WAVEFORMS, cell.n_prb, cell.crs_ports)
                    right.append((mib["sfn"], mib["n_prb"], mib["crs_ports"]) == wanted)
            counts.update(mibs=1, missed_mibs=not (right and all(right)))
        return counts
