"""PUSCH and PUCCH from several UEs, each through a channel of its own."""

from __future__ import annotations

import dataclasses
from typing import Any, Optional, Sequence

import numpy as np

from .. import phy
from ..config import DTX, RV_ORDER, TTI_PERIOD, CsiConfig, FeedbackUe, Grant, PucchUe, UplinkGrant
from ..config.values import check_choice, check_range
from .trial import (
    STRIDE,
    Air,
    Counts,
    Grids,
    Trial,
    count_blocks,
    count_estimation,
    harq_settings,
    is_open,
)

__all__ = ["UplinkTrial", "PucchTrial", "FeedbackTrial"]


@dataclasses.dataclass(frozen=True)
class UplinkTrial(Trial):
    grant: UplinkGrant = UplinkGrant()
    """Of each UE. All have the same PRBs."""
    shift_mode: Optional[str] = None
    """This and the next three are the shift allocator's. None leaves a lone UE's grant as it is."""
    priority: str = "users"
    cs_min: int = 6
    comb: bool = False
    harq: int = 1
    rv_order: Sequence[int] = RV_ORDER
    iterations: int = 8
    estimation_error: bool = True

    def _grants(self) -> list[UplinkGrant]:
        if self.grant.uci_bits:
            raise ValueError("the grant has control fields, which a sweep does not send")
        users = range(check_range("users", self.users, 1, 8))
        grants = [dataclasses.replace(self.grant, rnti=self.grant.rnti + user) for user in users]
        if self.shift_mode is None and self.users == 1:
            return grants
        return list(
            phy.allocate_shifts(
                self.cell,
                grants,
                self.shift_mode or "lte",
                self.priority,
                self.cs_min,
                comb=self.comb,
            )
        )

    def _true_channel(self, grant: UplinkGrant, tti: int, path: Any) -> Grids:
        precoder = phy.uplink_codebook(grant.antennas, grant.layers)[grant.pmi]
        response = path.response()
        layers = np.zeros((grant.layers, *response.shape[1:]), np.complex64)
        per_slot = response.shape[2] // 2
        for slot, prb in enumerate(phy.pusch_plan(self.cell, grant, tti)["first_prb"]):
            part = np.s_[
                ..., slot * per_slot : (slot + 1) * per_slot, 12 * prb : 12 * (prb + grant.n_prb)
            ]
            for port, layer in zip(*precoder.nonzero()):
                layers[layer][part] += precoder[port, layer] * response[port][part]
        return layers

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        fading, rng = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        grants, counts = self._grants(), Counts()
        air = Air(self, [grant.antennas for grant in grants], "up", fading)
        harq, frame = harq_settings(self.harq, self.rv_order, rng), phy.Frame(self.cell)
        ues = [phy.UeUl(self.cell, grant.antennas, channels=["pusch"], **harq) for grant in grants]
        enb = phy.EnbUl(
            self.cell,
            self.rx,
            [FeedbackUe(grant.rnti) for grant in grants],
            max_transmissions=self.harq,
            iterations=self.iterations,
            channels=["pusch"],
        )
        offered = sum(word["tbs"] for word in phy.pusch_plan(self.cell, grants[0])["codewords"])
        time, still_open = seed[-1] % 10, False
        while counts["subframes"] < subframes or still_open:
            sent = [ue.transmit(time, grant, grids=True) for ue, grant in zip(ues, grants)]
            heard = air.carry(time, sent)
            truths = [
                self._true_channel(grant, time % TTI_PERIOD, path)
                for grant, path in zip(grants, air.paths)
                if self.true_channel or self.estimation_error and not grant.diversity
            ]
            due = [ue.sent()[0] for ue in ues]
            results = enb.receive(time, heard, due, truths * self.true_channel, self.noise_power)
            for user, (ue, result) in enumerate(zip(ues, results)):
                acks = "".join("0" if block is None else "1" for block in result["blocks"])
                outcomes = ue.feedback(frame.ack_tti(time), int(acks, 2), len(acks))
                still_open = still_open if user else is_open(outcomes)
                if truths and not self.true_channel:
                    count_estimation(enb.channel(user), truths[user], counts)
            counts.update(subframes=1, offered_bits=offered * len(ues))
            time += frame.round_trip
        for user in range(len(ues)):
            count_blocks(enb.statistics(user), counts)
        return counts


@dataclasses.dataclass(frozen=True)
class PucchTrial(Trial):
    format: str = "1a"
    cqi_bits: int = 4
    resources: Optional[Sequence[int]] = None
    """Of each UE. None leaves them to the allocator."""
    powers_db: Optional[Sequence[float]] = None
    estimator: str = "joint"
    false_alarm: float = 0.01
    silent: float = 0.25
    """The chance that a measured UE sends nothing in a subframe."""
    acks: str = "random"
    """Or 'all': a measured UE never sends NACK."""
    measured: str = "all"
    """Or only the 'first' UE."""

    def _ues(self) -> list[PucchUe]:
        check_range("users", self.users, 1, 72)
        check_choice("format", self.format, ("1", "1a", "1b", "2", "2a", "2b"))
        for name in ("resources", "powers_db"):
            if getattr(self, name) is not None:
                check_range(
                    f"the length of {name}", len(getattr(self, name)), self.users, self.users
                )
        resources = self.resources or [0] * self.users
        ues = [
            PucchUe(self.format, resource, 100 + user, self.cqi_bits)
            for user, resource in enumerate(resources)
        ]
        return ues if self.resources else list(phy.allocate_pucch(self.cell, ues))

    def _fields(self, ue: PucchUe, measured: bool, rng: np.random.Generator) -> tuple[int, int]:
        ones = {"a": 1, "b": 3}.get(ue.format[-1], 0)
        silence, ack, cqi = rng.random(3)
        if measured and silence < self.silent:
            return DTX, DTX
        drawn = (
            max(ones, 1) if not ones or measured and self.acks == "all" else int(ack * (ones + 1))
        )
        return drawn if ue.has_ack else DTX, int(cqi * 2**ue.cqi_bits) if ue.has_cqi else DTX

    @staticmethod
    def _count(ue: PucchUe, sent: tuple[int, int], ack: int, cqi: int, counts: Counts) -> None:
        for bit in range(0 if not ue.has_ack else 2 if ue.format[-1] == "b" else 1):
            kind = "dtx" if sent[0] == DTX else "acks" if sent[0] >> bit & 1 else "nacks"
            counts[kind] += 1
            counts[f"wrong_{kind}"] += (ack != DTX and bool(ack >> bit & 1)) != (kind == "acks")
        if ue.has_cqi:
            kind = "silent_cqis" if sent[1] == DTX else "cqis"
            counts[kind] += 1
            counts[f"wrong_{kind}"] += cqi != sent[1]

    def _ends(self, ues: list[PucchUe]) -> Any:
        return _PucchEnds(self, ues)

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        check_range("silent", self.silent, 0, 1)
        check_choice("acks", self.acks, ("random", "all"))
        check_choice("measured", self.measured, ("all", "first"))
        fading, rng = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        ues, counts = self._ues(), Counts(subframes=subframes)
        measured = len(ues) if self.measured == "all" else 1
        gains = (10 ** (np.array(self.powers_db or [0] * len(ues)) / 20)).astype(np.float32)
        air = Air(self, [1] * len(ues), "up", fading)
        ends = self._ends(ues)
        for time in range(STRIDE, (subframes + 1) * STRIDE, STRIDE):
            fields = [self._fields(ue, user < measured, rng) for user, ue in enumerate(ues)]
            sent = [
                gain * ends.transmit(user, time, *fields[user]) for user, gain in enumerate(gains)
            ]
            heard = air.carry(time, sent)
            if self.true_channel:
                truths = [gain * path.response() for gain, path in zip(gains[:measured], air.paths)]
                found = ends.receive_known(time, heard, np.concatenate(truths))
            else:
                found = ends.receive(time, heard)
            for ue, given, (ack, cqi, *_) in zip(ues[:measured], fields, found):
                self._count(ue, given, ack, cqi, counts)
        return counts


@dataclasses.dataclass(frozen=True)
class FeedbackTrial(PucchTrial):
    """One ACK bit, or a wideband CQI of four bits, from UeUl to an EnbUl with its own defaults."""

    def _ends(self, ues: list[PucchUe]) -> Any:
        check_choice("format", self.format, ("1a", "2"))
        return _PucchEnds(self, ues) if self.true_channel else _LinkEnds(self, ues)


class _PucchEnds:
    """The modulator and the receiver by themselves, which take every format and any load."""

    def __init__(self, trial: PucchTrial, ues: list[PucchUe]) -> None:
        self._trial, self._ues = trial, ues
        self._receiver = phy.PucchReceiver(
            trial.cell, ues, trial.rx, trial.false_alarm, trial.estimator
        )

    def transmit(self, user: int, time: int, ack: int, cqi: int) -> Any:
        tti = time % TTI_PERIOD
        return phy.pucch_modulate(self._trial.cell, self._ues[user], tti, ack, cqi)[None]

    def receive(self, time: int, heard: Grids) -> Any:
        return self._receiver.receive(time % TTI_PERIOD, heard).tolist()

    def receive_known(self, time: int, heard: Grids, truths: Grids) -> Any:
        tti, noise = time % TTI_PERIOD, self._trial.noise_power
        return self._receiver.receive_known(tti, heard, truths, noise).tolist()


class _LinkEnds:
    def __init__(self, trial: PucchTrial, ues: list[PucchUe]) -> None:
        cell, self._frame, self._has_cqi = trial.cell, phy.Frame(trial.cell), ues[0].has_cqi
        csi = CsiConfig("crs", period=1, offset=0) if self._has_cqi else None
        places = [FeedbackUe(ue.rnti, ue.resource, ue.resource * ue.has_cqi) for ue in ues]
        self._ues = [phy.UeUl(cell, 1, place, csi, channels=["pucch"]) for place in places]
        self._enb = phy.EnbUl(cell, trial.rx, places, csi, channels=["pucch"])
        # What the downlink has sent tells the base station which ACKs are due.
        grants = [Grant(ue.rnti, mode=1, prbs=[prb]) for prb, ue in enumerate(ues) if ue.has_ack]
        self._downlink = phy.EnbDl(
            cell, cell.crs_ports, [ue.rnti for ue in ues], channels=["pdsch"]
        )
        self._downlink.transmit(1, grants, grids=True)

    def transmit(self, user: int, time: int, ack: int, cqi: int) -> Any:
        report = {"rank": 1, "pmi": 0, "mapping": "1", "cqi": [cqi], "snr_db": [0.0]}
        self._ues[user].queue(time, ack, 1, None if cqi == DTX else report)
        grids = self._ues[user].transmit(time, grids=True)
        return 0 * grids if self._has_cqi and cqi == DTX else grids  # as if the UE had left

    def receive(self, time: int, heard: Grids) -> Any:
        self._enb.expect(self._frame.acked_tti(time), self._downlink)
        return [
            (found["ack"], found["csi"]["cqi"][0] if found["csi"] else DTX)
            for found in self._enb.receive(time, heard)
        ]
