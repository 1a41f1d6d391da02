"""PDSCH from transport blocks to transport blocks, for the first of one or more UEs."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, Optional, Sequence

import numpy as np

from .. import _native, phy
from ..config import RV_ORDER, TTI_PERIOD, Cell, CsiConfig, Grant, PilotRules
from ..config.values import check_choice, check_range
from .trial import (
    HARQ_ROUND_TRIP,
    Air,
    Counts,
    Grids,
    Process,
    Trial,
    count_estimation,
    versions_for,
)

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


@functools.lru_cache(maxsize=64)
def _cell_signals(cell: Cell, subframe: int, antennas: int) -> Grids:
    """CSI-RS ports beyond the antennas take them in turn. The subframe counts to 80."""
    grids = np.zeros((antennas, *cell.grid_shape), np.complex64)
    grids[: cell.crs_ports] = phy.crs(cell, subframe)
    for port, signal in enumerate(phy.csi_rs(cell, subframe)):
        grids[port % antennas] += signal
    return grids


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
        self._lowest = int(self._on_crs and (ports, grant.layers) == (2, 2))  # not the identity
        self._band = (
            _native.subband_size(trial.cell) if trial.precoding == "subband" else trial.cell.n_prb
        )
        self._pmis = (self._lowest,) * -(-trial.cell.n_prb // self._band)
        if self.reported:
            if not self._on_crs and trial.cell.csi_rs_ports != trial.tx:
                raise ValueError(
                    f"precoding is {trial.precoding}, so csi_rs_ports must be tx, {trial.tx}"
                )
            self._estimator = phy.CsiEstimator(
                trial.cell,
                CsiConfig("crs" if self._on_crs else "csi_rs", 1, subset=[(1, 0)]),
                trial.rx,
            )

    def measure(self, tti: int, grids: Grids) -> None:
        """The UE takes the PMI of the highest capacity after its detector, in each band."""
        found = self._estimator.estimate(tti, grids)
        channel = found["channel"][..., 6::12]
        precoded = np.einsum("cpl,pak->lack", self._codebook[self._lowest :], channel)
        flat = precoded.reshape(*precoded.shape[:2], -1)
        _, sinr = phy.mmse_detect(flat[0], flat, found["noise_power"])
        capacity = np.log1p(sinr).sum(axis=0).reshape(precoded.shape[2:])
        by_band = np.add.reduceat(capacity, np.arange(0, capacity.shape[1], self._band), axis=1)
        self._pmis = tuple((self._lowest + by_band.argmax(axis=0)).tolist())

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
        fading, self.rng, precoding = map(
            np.random.default_rng, np.random.SeedSequence(seed).spawn(3)
        )
        users = range(check_range("users", t.users, 1, 4))
        grants = [dataclasses.replace(t.grant, rnti=t.grant.rnti + user) for user in users]
        self.grants = phy.allocate_pilots(t.cell, grants, t.non_orthogonal, t.rules)
        self.narrow = [phy.avoid_broadcast(t.cell, grant, 0) for grant in self.grants]
        self.air = Air(t, [t.tx] * (1 if t.second_cell_snr is None else 2), "down", fading)
        self.neighbour = Cell(t.cell.n_prb, SECOND_CELL_ID, t.cell.cp, t.cell.crs_ports)
        self.precoders = _Precoders(t, self.grants[0], precoding)
        self.receiver = phy.PdschReceiver(t.cell, t.rx, t.iterations, 1, t.reject_partners)
        versions = versions_for(t.rv_order, t.harq)
        self.processes = [Process(versions, self.rng) for _ in range(self.grants[0].codewords)]
        self.start = seed[-1] % 10  # one process meets only the even subframes, or only the odd
        self.pending: Optional[tuple[int, Grids]] = None
        self.counts = Counts()

    def through(self, subframes: int) -> Counts:
        """It goes on to the end of a block, lest retransmissions be left out of the count."""
        time, last = self.start, self.start + HARQ_ROUND_TRIP * (subframes - 1)
        while time <= last or self.processes[0].open:
            heard = self.subframe(time)
            if self.precoders.reported:
                self.report(time, heard)
            time += HARQ_ROUND_TRIP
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
            for n in range(time + 1, time + HARQ_ROUND_TRIP)
            if phy.csi_rs(cell, n % TTI_PERIOD).any()
        ]
        self.pending = (due[-1] % TTI_PERIOD, self.carry(due[-1])) if due else None

    def carry(self, time: int, data: Any = 0) -> Grids:
        t = self.trial
        own = _cell_signals(
            t.cell, time % (80 if t.cell.csi_rs_subframe_config >= 15 else 20), t.tx
        )
        sent = [data + (own * np.float32(10 ** (t.crs_db / 20)) if t.crs_db else own)]
        if t.second_cell_snr is not None:
            gain = np.float32(10 ** ((t.second_cell_snr - t.snr) / 20))
            sent.append(gain * _cell_signals(self.neighbour, time % 10, t.tx))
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
        tbs, rv = zip(*(process.next(bits) for process, bits in zip(self.processes, offered)))
        grants = self.precoders.applied([_changed(grants[0], tbs=tbs, rv=rv), *grants[1:]])
        data: Any = 0
        for grant in grants:
            if grant is grants[0]:
                payloads = [process.payload for process in self.processes]
            else:
                payloads = [
                    self.rng.bytes(word["tbs"] // 8)
                    for word in phy.pdsch_plan(t.cell, grant, tti)["codewords"]
                ]
            ports = phy.pdsch_transmit(t.cell, grant, tti, payloads)
            data = phy.precode(t.cell, grant, tti, ports, t.tx) + data
        heard = self.carry(time, data)

        buffers = [process.buffer for process in self.processes]
        if t.true_channel:
            truth = self.true_channel(grants if t.reject_partners else grants[:1], tti)
            noise = t.noise_power + (0 if t.reject_partners else 1 - 1 / t.users)
            found = self.receiver.receive(grants[0], tti, heard, buffers, truth, noise)
        else:
            found = self.receiver.receive(grants[0], tti, heard, buffers)
            if t.estimation_error:
                count_estimation(
                    self.receiver.channel(), self.true_channel(grants[:1], tti), self.counts
                )
        for process, block, bits in zip(self.processes, found, offered):
            process.settle(block, bits, self.counts)
        return heard
