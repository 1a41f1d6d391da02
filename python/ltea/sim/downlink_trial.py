"""PDSCH from transport blocks to transport blocks, for the first of one or more UEs."""

from __future__ import annotations

import collections
import dataclasses
import functools
from typing import Any, Optional, Sequence

import numpy as np

from .. import phy
from ..config import RV_ORDER, TTI_PERIOD, Cell, CsiConfig, Grant, PilotRules, UeConfig
from ..config.values import check_choice, check_range
from .own_algorithms import OwnAlgorithms
from .trial import (
    Air,
    Counts,
    Grids,
    Trial,
    count_estimation,
    harq_settings,
    is_open,
)

__all__ = ["DownlinkTrial"]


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
    """Of a neighbour's CRS, and of its data if it has any."""
    estimation_error: bool = True
    second_cell_layers: int = 0
    """Of the neighbour's data, which fill the band and have random precoders."""
    second_cell_id: int = 126
    pdcch: bool = False
    """Whole subframes are sent, and a UE without the true channel searches PDCCH for its grant."""
    receiver: str = "mmse"
    """Or 'irc', 'sic' or 'irc-sic'."""
    own: OwnAlgorithms = OwnAlgorithms()
    """No scenario file can set it."""

    @property
    def has_transmit_diversity(self) -> bool:
        """Which has no layers for a detector to separate."""
        g = self.grant
        no_pmi = g.mode == 4 and g.pmi is None and self.precoding == "grant"
        return g.layers == 1 and (g.mode in (2, 3) or no_pmi)

    def run(self, seed: Sequence[int], subframes: int) -> Counts:
        return _Run(self, seed).through(subframes)


@functools.lru_cache(maxsize=4096)
def _changed(grant: Grant, **fields: Any) -> Grant:
    return dataclasses.replace(grant, **fields)


def _random_precoders(cell: Cell, codebook: Any, users: int, rng: np.random.Generator) -> Any:
    """For each UE one in each PRG, and no two UEs have the same."""
    draws = rng.random((len(codebook), -(-cell.n_prb // cell.prg_size)))
    return codebook[draws.argsort(axis=0)[:users]]


class _Precoders:
    """Changes the grants of each subframe by the trial's `precoding`."""

    def __init__(self, trial: DownlinkTrial, grant: Grant, rng: np.random.Generator) -> None:
        check_choice("precoding", trial.precoding, ("grant", "random", "wideband", "subband"))
        self._trial, self._rng, on_crs = trial, rng, grant.mode <= 6
        self.csi: Optional[CsiConfig] = None
        """What the UE is to measure."""
        if trial.precoding == "grant":
            return
        modes = {"random": (7, 8, 9), "wideband": (4, 5, 6, 8, 9), "subband": (4, 6)}
        if grant.mode not in modes[trial.precoding]:
            raise ValueError(
                f"precoding is {trial.precoding}, which mode {grant.mode} does not have"
            )
        ports = trial.cell.crs_ports if on_crs else trial.tx
        self._codebook = phy.codebook(ports, grant.layers)
        check_range("users", trial.users, 1, len(self._codebook))
        if trial.precoding == "random":
            return
        if trial.users > 1:
            raise ValueError(f"precoding is {trial.precoding}; that is for one user")
        if not on_crs and trial.cell.csi_rs_ports != trial.tx:
            raise ValueError(
                f"precoding is {trial.precoding}, so csi_rs_ports must be tx, {trial.tx}"
            )
        subset = [(grant.layers, pmi) for pmi in range(len(self._codebook))]
        source = "crs" if on_crs else "csi_rs"
        self.csi = CsiConfig(source, grant.layers, subset=subset, period=1, offset=0)
        lowest = int(on_crs and (ports, grant.layers) == (2, 2))  # not the identity
        self._fields: dict[str, Any] = {"pmi": lowest}
        self._reports: collections.deque[tuple[int, dict[str, Any]]] = collections.deque()

    def report(self, usable: int, ue: Any, csi: dict[str, Any]) -> None:
        """Takes what a UeDl has just measured, for the subframes from `usable` on."""
        fields = {"pmi": csi["pmi"]}
        if self._trial.precoding == "subband":
            fields = {"subband_pmi": tuple(ue.report_subbands()), "latest_pmi": 1}
        self._reports.append((usable, fields))

    def applied(self, time: int, grants: list[Grant]) -> list[Grant]:
        if self._trial.precoding == "random":
            drawn = _random_precoders(self._trial.cell, self._codebook, len(grants), self._rng)
            return [dataclasses.replace(g, precoder=one) for g, one in zip(grants, drawn)]
        if self.csi is None:
            return grants
        while self._reports and self._reports[0][0] <= time:
            self._fields = self._reports.popleft()[1]
        return [_changed(grants[0], **self._fields)]


class _SecondCell:
    """A neighbour that is in time with the cell, and has its antennas and its control region."""

    def __init__(self, trial: DownlinkTrial, snr: float, rng: np.random.Generator) -> None:
        own, mode = trial.cell, trial.grant.mode
        self._cell = Cell(own.n_prb, trial.second_cell_id, own.cp, own.crs_ports)
        self._gain, self._rng = np.float32(10 ** ((snr - trial.snr) / 20)), rng
        ports = own.crs_ports if mode <= 6 else trial.tx
        layers = check_range("second_cell_layers", trial.second_cell_layers, 0, ports)
        self.data_power = float(self._gain) ** 2 * (layers > 0)
        self._cfi = trial.grant.cfi
        mode = 9 if mode > 6 else 4 if ports > 1 else 1
        self._grant = Grant(layers=layers, mcs=10, cfi=self._cfi, mode=mode) if layers else None
        self._codebook = phy.codebook(ports, layers) if layers and ports > 1 else None
        self._enb = phy.EnbDl(
            self._cell,
            trial.tx,
            source=lambda _, size: rng.bytes(size),
            channels=None if trial.pdcch else ["pdsch", "reference"],
        )

    def _precoded(self, grant: Grant) -> Grant:
        if self._codebook is None:
            return grant
        if grant.mode == 4:
            lowest = int((self._cell.crs_ports, grant.layers) == (2, 2))
            return _changed(grant, pmi=int(self._rng.integers(lowest, len(self._codebook))))
        (precoder,) = _random_precoders(self._cell, self._codebook, 1, self._rng)
        return dataclasses.replace(grant, precoder=precoder)

    def transmit(self, time: int) -> Grids:
        grants = [self._precoded(self._grant)] if self._grant else []
        grids: Grids = self._gain * self._enb.transmit(time, grants, cfi=self._cfi, grids=True)
        return grids


class _Run:
    def __init__(self, trial: DownlinkTrial, seed: Sequence[int]) -> None:
        self.trial = t = trial
        check_range("tx", t.tx, t.cell.crs_ports, 8)
        if t.sizes is not None:
            check_range("the length of sizes", len(t.sizes), 10, 10)
        if t.own.detector and t.has_transmit_diversity:
            raise ValueError("transmit diversity has its own combiner, and takes no detector")
        if t.second_cell_layers and t.second_cell_snr is None:
            raise ValueError("second_cell_layers needs a second_cell_snr")
        fading, data, precoding, other = map(
            np.random.default_rng, np.random.SeedSequence(seed).spawn(4)
        )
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
            channels=None if t.pdcch else ["pdsch", "reference"],
            reference_db=t.crs_db,
            **harq_settings(t.harq, t.rv_order, data),
        )
        self.neighbour = (
            None if t.second_cell_snr is None else _SecondCell(t, t.second_cell_snr, other)
        )
        self.searches = t.pdcch and not t.true_channel
        g = t.grant
        self.ue = phy.UeDl(
            t.cell,
            t.rx,
            UeConfig(g.rnti, g.mode, g.qam256, g.soft_buffer_bits),
            self.precoders.csi,
            t.harq,
            t.iterations,
            None if self.searches else ["pdsch"],
            t.reject_partners,
            receiver=t.receiver,
            **t.own.arguments(),
        )
        # The control region goes with CRS, and not with the data.
        in_control = phy.crs(t.cell, 0).any(axis=0)[: g.cfi + (t.cell.n_prb <= 10)]
        self.control_gains = np.where(in_control, 1, 10 ** (t.crs_db / 20)).astype(np.float32)
        self.round_trip, self.open = phy.Frame(t.cell).round_trip, False
        self.start = seed[-1] % 10  # one process meets only the even subframes, or only the odd
        self.counts = Counts()

    def through(self, subframes: int) -> Counts:
        time = self.start
        while self.counts["subframes"] < subframes or self.open:
            self.subframe(time)
            if self.precoders.csi and self.grants[0].mode > 6:
                self.measure_csi_rs(range(time + 1, time + self.round_trip))
            time += self.round_trip
        self.counts["bits"] = self.ue.statistics()["bits"]
        return self.counts

    def measure_csi_rs(self, idle: range) -> None:
        due = [time for time in idle if phy.csi_rs(self.trial.cell, time % TTI_PERIOD).any()]
        if due:
            self.receive(due[-1], self.carry(due[-1]))

    def carry(self, time: int, grants: Sequence[Grant] = ()) -> Grids:
        sent = [self.enb.transmit(time, grants, cfi=self.trial.grant.cfi, grids=True)]
        if self.trial.crs_db:
            sent[0][:, : len(self.control_gains)] *= self.control_gains
        if self.neighbour:
            sent.append(self.neighbour.transmit(time))
        return self.air.carry(time, sent)

    def receive(self, time: int, heard: Grids, *short_cuts: Any) -> Any:
        """A PMI is used from a round trip after its measurement."""
        found = self.ue.receive(time, heard, *short_cuts)
        if found["csi"]:
            self.precoders.report(time + self.round_trip, self.ue, found["csi"])
        return found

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
        if grants[0].mode <= 6:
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

    def count_blocks(self, outcomes: list[Any], delivered: list[Any], codewords: int) -> None:
        """As the base station knows them, since a UE does not know of a grant that it missed."""
        if self.trial.harq == 1:  # no ACK is awaited
            acks = [block is not None for block in delivered] + [False] * codewords
            outcomes = [{"first": True, "ack": ack, "failed": not ack} for ack in acks[:codewords]]
        for block in outcomes:
            self.counts["blocks"] += block["first"]
            self.counts["block_errors"] += block["first"] and not block["ack"]
            self.counts["lost_blocks"] += block["failed"]

    def subframe(self, time: int) -> None:
        t, tti = self.trial, time % TTI_PERIOD
        self.counts["subframes"] += 1
        grants = self.grants if tti % 5 else self.narrow
        if grants[0] is None or not all(offered := self.sizes(grants[0], tti)):
            if self.precoders.csi:
                self.receive(time, self.carry(time))
            return
        self.counts["offered_bits"] += sum(offered)
        sized = _changed(grants[0], tbs=tuple(offered))
        grants = self.precoders.applied(time, [sized, *grants[1:]])
        heard = self.carry(time, grants)

        truth, noise = None, t.noise_power + (0 if t.reject_partners else 1 - 1 / t.users)
        if t.true_channel:
            truth = self.true_channel(grants if t.reject_partners else grants[:1], tti)
            noise += self.neighbour.data_power if self.neighbour else 0
        given = None if self.searches else self.enb.sent()[0]
        found = self.receive(time, heard, given, truth, noise)
        if t.estimation_error and not t.true_channel and found["blocks"]:
            count_estimation(self.ue.channel(), self.true_channel(grants[:1], tti), self.counts)
        if self.searches:
            self.counts.update(dcis=1, missed_dcis=not found["blocks"])
        due = found["ack_tti"]
        outcomes = self.enb.feedback(due, found["ack"], found["ack_bits"], grants[0].rnti)
        self.count_blocks(outcomes, found["blocks"], len(offered))
        self.open = is_open(outcomes)
        for other in grants[1:]:
            self.enb.feedback(due, 2**other.codewords - 1, other.codewords, other.rnti)
