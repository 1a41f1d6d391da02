"""PDSCH from transport blocks to transport blocks, for the first of one or more UEs."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, Optional, Sequence

import numpy as np

from .. import _native, phy
from ..config import RV_ORDER, TTI_PERIOD, Cell, CsiConfig, Grant, PilotRules
from ..config.values import check_choice, check_range
from .trial import Air, Counts, Grids, Trial, count_blocks, count_estimation, harq_settings, is_open

__all__ = ["DownlinkTrial"]

SECOND_CELL_ID = 126


@dataclasses.dataclass(frozen=True)
class DownlinkTrial(Trial):
    grant: Grant = Grant()
    """Of each UE. The others are co-scheduled on the same PRBs."""
    rules: PilotRules = PilotRules()
    non_orthogonal: bool = False
    tx: int = 2
    harq: int = 1
    rv_order: Sequence[int] = RV_ORDER
    precoding: str = "grant"
    """Or 'random' from the codebook for each PRG, or by the UE's 'wideband' or 'subband' PMI."""
    reject_partners: bool = True
    iterations: int = 8
    sizes: Optional[Sequence[int]] = None
    """Of a new transport block in each of the ten subframes, in place of the MCS's. 0 is idle."""
    crs_db: float = 0.0
    """The power of the cell's own signals, where the data have 0 dB."""
    second_cell_snr: Optional[float] = None
    """Of a neighbour that sends nothing but its CRS."""
    estimation_error: bool = True

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        return _Run(self, seed).through(subframes)


@functools.lru_cache(maxsize=4096)
def _changed(grant: Grant, **fields: Any) -> Grant:
    return dataclasses.replace(grant, **fields)


class _Precoders:
    """Changes the grants of each subframe by the trial's `precoding`."""

    def __init__(self, trial: DownlinkTrial, grant: Grant, rng: np.random.Generator) -> None:
        check_choice("precoding", trial.precoding, ("grant", "random", "wideband", "subband"))
        self._trial, self._rng, self._on_crs = trial, rng, grant.mode <= 4
        self.reported = trial.precoding in ("wideband", "subband")
        if trial.precoding == "grant":
            return
        if (
            grant.mode
            not in {"random": (8, 9), "wideband": (4, 8, 9), "subband": (4,)}[trial.precoding]
        ):
            raise ValueError(
                f"precoding is {trial.precoding}, which mode {grant.mode} does not have"
            )
        if self.reported and trial.users > 1:
            raise ValueError(f"precoding is {trial.precoding}; that is for one user")
        ports = trial.cell.crs_ports if self._on_crs else trial.tx
        self._codebook = phy.codebook(ports, grant.layers)
        check_range("users", trial.users, 1, len(self._codebook))
        band = _native.subband_size(trial.cell) if trial.precoding == "subband" else 100
        lowest = int(self._on_crs and (ports, grant.layers) == (2, 2))  # not the identity
        self._pmis = (lowest,) * -(-trial.cell.n_prb // band)
        if self.reported:
            if not self._on_crs and trial.cell.csi_rs_ports != trial.tx:
                raise ValueError(
                    f"precoding is {trial.precoding}, so csi_rs_ports must be tx, {trial.tx}"
                )
            subset = [(grant.layers, pmi) for pmi in range(len(self._codebook))]
            csi = CsiConfig(
                "crs" if self._on_crs else "csi_rs", grant.layers, "capacity", False, subset
            )
            self._estimator = phy.CsiEstimator(trial.cell, csi, trial.rx)

    def measure(self, tti: int, grids: Grids) -> None:
        report = self._estimator.estimate(tti, grids)
        self._pmis = (report["pmi"],)
        if self._trial.precoding == "subband":
            self._pmis = tuple(self._estimator.subband_pmis(report["rank"], report["noise_power"]))

    def applied(self, grants: list[Grant]) -> list[Grant]:
        cell, precoding = self._trial.cell, self._trial.precoding
        if precoding == "random":  # no two UEs have the same
            draws = self._rng.random((len(self._codebook), -(-cell.n_prb // cell.prg_size)))
            return [
                dataclasses.replace(grant, precoder=self._codebook[pmis])
                for grant, pmis in zip(grants, draws.argsort(axis=0))
            ]
        if precoding == "subband":
            return [_changed(grants[0], subband_pmi=self._pmis)]
        return [_changed(grants[0], pmi=self._pmis[0])] if self.reported else grants


class _Run:
    def __init__(self, trial: DownlinkTrial, seed: Sequence[int]) -> None:
        self.trial = t = trial
        check_range("tx", t.tx, t.cell.crs_ports, 8)
        if t.sizes is not None:
            check_range("the length of sizes", len(t.sizes), 10, 10)
        fading, data, precoding = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))
        users = range(check_range("users", t.users, 1, 4))
        grants = [dataclasses.replace(t.grant, rnti=t.grant.rnti + user) for user in users]
        self.grants = phy.allocate_pilots(t.cell, grants, t.non_orthogonal, t.rules)
        self.narrow = [phy.avoid_broadcast(t.cell, grant, 0) for grant in self.grants]
        self.air = Air(t, [t.tx] * (1 if t.second_cell_snr is None else 2), "down", fading)
        self.precoders = _Precoders(t, self.grants[0], precoding)
        self.enb = phy.EnbDl(
            t.cell,
            t.tx,
            [grant.rnti for grant in grants],
            rules=t.rules,
            non_orthogonal=t.non_orthogonal,
            channels=["pdsch", "reference"],
            reference_db=t.crs_db,
            **harq_settings(t.harq, t.rv_order, data),
        )
        self.neighbour = t.second_cell_snr is not None and phy.EnbDl(
            Cell(t.cell.n_prb, SECOND_CELL_ID, t.cell.cp, t.cell.crs_ports),
            t.tx,
            channels=["reference"],
            reference_db=t.second_cell_snr - t.snr,
        )
        self.ue = phy.UeDl(
            t.cell, t.rx, None, None, t.harq, t.iterations, ["pdsch"], t.reject_partners
        )
        self.round_trip, self.open = phy.Frame(t.cell).round_trip, False
        self.start = seed[-1] % 10  # one process meets only the even subframes, or only the odd
        self.pending: Optional[tuple[int, Grids]] = None
        self.counts = Counts()

    def through(self, subframes: int) -> Counts:
        time = self.start
        while self.counts["subframes"] < subframes or self.open:
            heard = self.subframe(time)
            if self.precoders.reported:
                self.report(time, heard)
            time += self.round_trip
        count_blocks(self.ue.statistics(), self.counts)
        return self.counts

    def report(self, time: int, heard: Optional[Grids]) -> None:
        """CRS is measured a round trip before its PMI is used, and CSI-RS at least that."""
        cell = self.trial.cell
        if self.grants[0].mode <= 4:
            self.precoders.measure(time % TTI_PERIOD, self.carry(time) if heard is None else heard)
            return
        if self.pending:
            self.precoders.measure(*self.pending)
        due = [
            n
            for n in range(time + 1, time + self.round_trip)
            if phy.csi_rs(cell, n % TTI_PERIOD).any()
        ]
        self.pending = (due[-1] % TTI_PERIOD, self.carry(due[-1])) if due else None

    def carry(self, time: int, grants: Sequence[Grant] = ()) -> Grids:
        sent = [self.enb.transmit(time, grants, grids=True)]
        if self.neighbour:
            sent.append(self.neighbour.transmit(time, grids=True))
        return self.air.carry(time, sent)

    def sizes(self, grant: Grant, tti: int) -> list[int]:
        words = phy.pdsch_plan(self.trial.cell, grant, tti)["codewords"]
        return [
            word["tbs"] if self.trial.sizes is None else self.trial.sizes[tti % 10]
            for word in words
        ]

    def true_channel(self, grants: list[Grant], tti: int) -> Grids:
        """Of the CRS ports, or else of each layer's data."""
        t = self.trial
        response: Grids = self.air.paths[0].response()
        if grants[0].mode <= 4:
            return response[: t.cell.crs_ports] * np.float32(10 ** (t.crs_db / 20))
        streams = []
        for grant in grants:
            row = t.cell.decode_pilots(grant.pilot_index or 0)
            probe = np.zeros((len(row.pilots), *t.cell.grid_shape), np.complex64)
            for layer in range(len(probe)):  # one symbol each, so that the layers stay apart
                probe[layer, -1 - layer] = len(row.groups) ** -0.5
            weights = phy.precode(t.cell, grant, tti, probe, t.tx)
            streams += [
                (response * weights[:, None, None, -1 - layer]).sum(axis=0)
                for layer in range(len(probe))
            ]
        return np.array(streams)

    def subframe(self, time: int) -> Optional[Grids]:
        t, tti = self.trial, time % TTI_PERIOD
        self.counts["subframes"] += 1
        grants = self.grants if tti % 5 else self.narrow
        if grants[0] is None or not all(offered := self.sizes(grants[0], tti)):
            return None
        self.counts["offered_bits"] += sum(offered)
        grants = self.precoders.applied([_changed(grants[0], tbs=tuple(offered)), *grants[1:]])
        heard = self.carry(time, grants)

        truth, noise = None, t.noise_power + (0 if t.reject_partners else 1 - 1 / t.users)
        if t.true_channel:
            truth = self.true_channel(grants if t.reject_partners else grants[:1], tti)
        found = self.ue.receive(time, heard, self.enb.sent()[0], truth, noise)
        if t.estimation_error and not t.true_channel:
            count_estimation(self.ue.channel(), self.true_channel(grants[:1], tti), self.counts)
        due, bits = found["ack_tti"], found["ack_bits"]
        self.open = is_open(self.enb.feedback(due, found["ack"], bits, grants[0].rnti))
        for other in grants[1:]:
            self.enb.feedback(due, 2**bits - 1, bits, other.rnti)
        return heard
