"""A whole simulated uplink as a flowgraph."""

import dataclasses
import math
from typing import Any

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy
from ..config import Cell, UplinkGrant
from ..config.values import check_choice, check_range
from ..hier.pusch import uplink_receiver, uplink_transmitter
from ..hier.uplink_scheduler import uplink_scheduler
from ..hier.wiring import connect_ports
from .link import FIRST_RNTI, CommonSettings, totals_of
from .probes import SymbolProbe

__all__ = ["UplinkSettings", "Uplink"]


@dataclasses.dataclass(frozen=True)
class UplinkSettings(CommonSettings):
    """The flags of `ltea link --direction up`. Every UE has the whole band."""

    tx: int = 1
    shift_mode: str = "lte"

    def __post_init__(self) -> None:
        if self.tx not in (1, 2, 4):
            raise ValueError(f"tx is {self.tx}; a UE has 1, 2 or 4 antennas")
        self._check_ranges(most_users=8)
        check_choice("correlation", self.correlation, ("low", "medium", "high"))
        check_range("layers", self.max_layers, 1, self.tx)
        if self.max_layers * self.users > self.rx:
            raise ValueError(
                f"the users have {self.max_layers * self.users} layers, and rx is only {self.rx}"
            )

    @property
    def max_layers(self) -> int:
        return max(min(self.tx, self.rx // self.users), 1) if self.layers is None else self.layers

    def cell(self) -> Cell:
        return Cell(self.prb)

    def grants(self) -> list[UplinkGrant]:
        return [
            UplinkGrant(FIRST_RNTI + user, self.max_layers, self.mcs or 0, self.prb, ports=self.tx)
            for user in range(self.users)
        ]

    def plan(self) -> Any:
        """Of the first UE of a fixed link."""
        return phy.pusch_plan(self.cell(), self.grants()[0])


class Uplink(gr.top_block):
    """Each user has a channel of its own. Grants and ACKs reach the UEs without loss."""

    def __init__(self, settings: UplinkSettings, keep_symbols: bool = False) -> None:
        super().__init__("ltea link")
        self.settings = s = settings
        cell, grants = s.cell(), s.grants()
        self.receiver = uplink_receiver(cell, grants, s.rx, max_transmissions=s.harq)
        if s.adaptive:
            self.planner = uplink_scheduler(
                cell, grants, s.layers is None, s.mcs is None, mode=s.shift_mode
            )
            for port in ("measurements", "feedback"):
                self.msg_connect(self.receiver, port, self.planner, port)
        else:
            self.planner = blocks.cyclic_shift_allocator(cell, grants, s.shift_mode)
        # The loop is wired, so only a stopped process can be as late as this timeout.
        self.transmitters = [
            uplink_transmitter(cell, grant, s.subframes, False, s.harq, 600) for grant in grants
        ]
        sums = [stock.add_cc() for _ in range(s.rx)]
        for user, transmitter in enumerate(self.transmitters):
            # The noise belongs to the base station, so only one of the channels adds it.
            channel = blocks.fading_channel(
                cell,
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
            self.msg_connect(transmitter, "requests", self.planner, "requests")
            self.msg_connect(self.planner, "plan", transmitter, "plan")
            if s.harq > 1:
                self.msg_connect(self.receiver, "feedback", transmitter, "feedback")
        for antenna, adder in enumerate(sums):
            self.connect(adder, (self.receiver, antenna))
        self.probe = SymbolProbe(1)
        if keep_symbols:
            self.connect(self.receiver, self.probe)

    def subframes_done(self) -> int:
        return min(
            self.receiver.statistics(user)["subframes"] for user in range(self.settings.users)
        )

    def summary(self) -> dict[str, Any]:
        """The results so far."""
        users = [self.receiver.statistics(user) for user in range(self.settings.users)]
        return totals_of(users, [transmitter.statistics() for transmitter in self.transmitters])
