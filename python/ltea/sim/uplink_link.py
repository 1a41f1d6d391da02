"""A whole simulated uplink as a flowgraph."""

import dataclasses
import math
from typing import Any, Optional

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy
from ..config import Cell, UeConfig, UplinkGrant
from ..config.access import SrsCommon, SrsConfig
from ..config.announcement import UeSchemes, announce, learn
from ..hier.pusch import uplink_receiver, uplink_transmitter
from ..hier.uplink_scheduler import uplink_scheduler
from ..hier.wiring import connect_ports
from .link import WIRED_TIMEOUT, received, totals_of
from .probes import SymbolProbe
from .uplink_settings import CONTROL_CFI, SRS_COMMON, UplinkSettings

__all__ = ["UplinkSettings", "Uplink"]

COMBS = ("none", "even", "odd")
CONTROL_SEEDS = 8
"""The first of a run's 16 seeds that the downlink's channels take."""


def _shortened(cell: Cell, common: SrsCommon, srs: Optional[SrsConfig]) -> Cell:
    """`cell`, with room for the SRS."""
    if srs is None:
        return cell
    subframes = phy.srs_plan(cell, common, srs)["cell_subframes"]
    return dataclasses.replace(cell, shortened_subframes=subframes)


class Uplink(gr.top_block):
    """Each user has a channel of its own, and reads its grants from PDCCH.

    A UE then knows of the schemes only what it reads from the base station's RRC messages. With
    `on_air` false, the UEs get their plans and ACKs as messages, and the receiver reads their tags.
    """

    def __init__(self, settings: UplinkSettings, keep_symbols: bool = False) -> None:
        super().__init__("ltea link")
        self.settings = s = settings
        self.on_air = s.signalling != "ideal" and s.why_not_on_air is None
        self._srs: list[Optional[SrsConfig]] = [*s.soundings] or [None] * s.users
        self._cell = _shortened(s.cell(), SRS_COMMON, self._srs[0])
        self._plan = s.planned(self.on_air)
        self.receiver = uplink_receiver(
            self._cell,
            self._plan,
            s.rx // s.cells,
            s.cells,
            max_transmissions=s.harq,
            srs_common=SRS_COMMON,
            srs=s.soundings,
        )
        self.planner = self._make_planner()
        # No grant reaches the subframes before the first DCI's.
        frame = phy.Frame(self._cell)
        self._idle = frame.round_trip - frame.ack_tti(0) if self.on_air else 0
        self.transmitters = self._add_ues_on_air() if self.on_air else self._add_wired_ues()
        sums = [stock.add_cc() for _ in range(s.rx)]
        for user, transmitter in enumerate(self.transmitters):
            # The noise belongs to the base station, so only one of the channels adds it.
            channel = blocks.fading_channel(
                self._cell,
                s.tx,
                s.rx,
                s.channel,
                math.inf if user else s.snr,
                s.correlation,
                "up",
                16 * s.seed + user,
                first_column=user * s.tx,
            )
            connect_ports(self, s.tx, transmitter, channel)
            for antenna, adder in enumerate(sums):
                self.connect((channel, antenna), (adder, user))
        for antenna, adder in enumerate(sums):
            received(self, s.tags, adder, (self.receiver, antenna))
        self.probe = SymbolProbe(1)
        if keep_symbols:
            self.connect(self.receiver, self.probe)

    def _make_planner(self) -> Any:
        s = self.settings
        if not s.adaptive:
            return blocks.cyclic_shift_allocator(self._cell, s.grants(), **s.rule(self.on_air))
        planner = uplink_scheduler(
            self._cell, self._plan, s.layers is None, s.mcs is None, s.bler_target, mode="keep"
        )
        for port in ("measurements", "feedback"):
            self.msg_connect(self.receiver, port, planner, port)
        return planner

    def _ask_for_plans(self, block: Any) -> None:
        self.msg_connect(block, "requests", self.planner, "requests")
        self.msg_connect(self.planner, "plan", block, "plan")

    def _add_wired_ues(self) -> list[uplink_transmitter]:
        s = self.settings
        ues = [
            uplink_transmitter(
                self._cell, grant, s.subframes, False, s.harq, WIRED_TIMEOUT, False, SRS_COMMON, srs
            )
            for grant, srs in zip(self._plan, self._srs)
        ]
        for ue in ues:
            self._ask_for_plans(ue)
            if s.harq > 1:
                self.msg_connect(self.receiver, "feedback", ue, "feedback")
        self._senders: list[Any] = ues
        return ues

    def _add_ues_on_air(self) -> list[uplink_transmitter]:
        s, cell = self.settings, self._cell
        generator = blocks.uplink_dci_generator(
            cell, self._plan, s.subframes, s.harq, WIRED_TIMEOUT, CONTROL_CFI
        )
        self._ask_for_plans(generator)
        self.msg_connect(self.receiver, "feedback", generator, "feedback")
        self.msg_connect(generator, "granted", self.receiver, "granted")
        downlink = blocks.ofdm_modulator(cell)
        self.connect(generator, blocks.pdsch_transmitter(cell), downlink)
        self._senders = [generator]
        return [self._add_ue_on_air(user, downlink) for user in range(s.users)]

    def _configure(self, user: int) -> tuple[UeSchemes, UplinkGrant]:
        """What a UE makes of its serving cell's system information and of its reconfiguration."""
        planned = self._plan[user]
        told = UeSchemes(
            self.settings.cell(user),
            UeConfig(planned.rnti, uplink_ports=planned.antennas),
            shift_mode=planned.shift_mode,
            delta=0 if planned.shift_mode == "lte" else planned.delta,
            comb=COMBS.index(planned.comb),
            per_antenna=planned.per_antenna,
            diversity=planned.diversity,
            occ=planned.occ,
            hopping=planned.hopping != "none",
            srs_common=SRS_COMMON,
            srs=self._srs[user],
        )
        learned = learn(Cell(self._cell.n_prb), UeConfig(planned.rnti), announce(told))
        configured = UplinkGrant(
            planned.rnti,
            ports=learned.ue.uplink_ports,
            serving_cell=planned.serving_cell,
            shift_mode=learned.shift_mode,
            delta=learned.delta or UplinkGrant.delta,
            comb=COMBS[learned.comb],
            per_antenna=learned.per_antenna,
            diversity=learned.diversity,
            occ=learned.occ,
            hopping="half" if learned.hopping else "none",
            n_prb=2,
        )
        return learned, configured

    def _add_ue_on_air(self, user: int, downlink: Any) -> uplink_transmitter:
        s, (learned, configured) = self.settings, self._configure(user)
        model, snr_db = (
            ("awgn", math.inf) if s.downlink_snr is None else (s.channel, s.downlink_snr)
        )
        seed = 16 * s.seed + CONTROL_SEEDS + user
        channel = blocks.fading_channel(self._cell, 1, s.tx, model, snr_db, seed=seed)
        front = blocks.ofdm_demodulator(learned.cell, s.tx)
        control = blocks.control_decoder(learned.cell, learned.ue, s.tx)
        self.connect(downlink, channel)
        for antenna in range(s.tx):
            received(self, s.tags, (channel, antenna), (front, antenna))
        self.connect(front, control)
        ue = uplink_transmitter(
            _shortened(learned.cell, learned.srs_common, learned.srs),
            configured,
            s.subframes + self._idle,
            False,
            s.harq,
            WIRED_TIMEOUT,
            True,
            learned.srs_common,
            learned.srs,
        )
        self.msg_connect(control, "control", ue, "control")
        return ue

    def _statistics(self) -> list[dict[str, int]]:
        users = [self.receiver.statistics(user) for user in range(self.settings.users)]
        return [{**user, "subframes": max(user["subframes"] - self._idle, 0)} for user in users]

    def subframes_done(self) -> int:
        return min(user["subframes"] for user in self._statistics())

    def summary(self) -> dict[str, Any]:
        """The results so far."""
        return totals_of(self._statistics(), [sender.statistics() for sender in self._senders])
