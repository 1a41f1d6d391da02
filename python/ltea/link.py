"""A whole simulated link as a flowgraph: data down, ACKs back on PUCCH."""

import dataclasses
import math
from typing import Any, Optional

from gnuradio import blocks as stock
from gnuradio import gr

from . import blocks, phy
from .config import Cell, Grant, PucchUe
from .downlink import downlink_receiver, downlink_transmitter
from .probes import AckChecker, SymbolProbe
from .uplink import pucch_receiver, pucch_transmitter
from .wiring import check_range, connect_ports

MAX_CODE_RATE = 0.93
"""Above this a UE need not decode a first transmission, TS 36.213 7.1.7."""
FIRST_RNTI = 100


@dataclasses.dataclass(frozen=True)
class LinkSettings:
    """The flags of `ltea link`."""

    prb: int = 25
    tx: int = 2
    rx: int = 2
    layers: int = 1
    mcs: int = 10
    users: int = 1
    channel: str = "EPA5"
    snr: float = 25.0
    subframes: int = 200
    seed: int = 0
    correlation: str = "low"
    qam256: bool = False
    pilot_table: Optional[str] = None
    """None is 'lte', or 'joint15' where LTE has too few orthogonal pilots for the users."""
    uplink_snr: Optional[float] = None

    def __post_init__(self) -> None:
        if self.tx not in (1, 2, 4, 8):
            raise ValueError(f"tx is {self.tx}; it must be 1, 2, 4 or 8")
        check_range("rx", self.rx, 1, 8)
        check_range("users", self.users, 1, 4)
        check_range("layers", self.layers, 1, 8)
        check_range("subframes", self.subframes, 1, 10**12)
        check_range("seed", self.seed, 0, 2**48)
        if self.layers > min(self.tx, self.rx):
            raise ValueError(
                f"layers is {self.layers}; with tx {self.tx} and rx {self.rx} it must be "
                f"1 to {min(self.tx, self.rx)}"
            )
        if self.layers * self.users > self.tx:
            raise ValueError(
                f"the users have {self.layers * self.users} layers in all, and tx is only {self.tx}"
            )

    def cell(self) -> Cell:
        beyond_lte = self.users > 1 and self.users * self.layers > 2
        table = self.pilot_table or ("joint15" if beyond_lte else "lte")
        return Cell(self.prb, crs_ports=min(self.tx, 2), pilot_table=table)

    def grants(self) -> list[Grant]:
        return [
            Grant(FIRST_RNTI + user, self.layers, self.mcs, qam256=self.qam256)
            for user in range(self.users)
        ]

    def code_rate(self) -> float:
        """The highest of any codeword, in an ordinary subframe."""
        plan = phy.pdsch_plan(self.cell(), phy.allocate_pilots(self.cell(), self.grants())[0])
        return float(max((word["tbs"] + 24) / word["coded_bits"] for word in plan["codewords"]))


class Link(gr.top_block):
    """Each user has a channel of its own in each direction."""

    def __init__(self, settings: LinkSettings, keep_symbols: bool = False) -> None:
        super().__init__("ltea link")
        self.settings = settings
        self._cell = settings.cell()
        grants = settings.grants()
        self.transmitter = downlink_transmitter(self._cell, grants, settings.tx, settings.subframes)
        self.receivers = [self._add_downlink(user) for user in range(settings.users)]
        self.acks = self._add_uplink()
        self.probe = SymbolProbe(settings.layers)
        for layer in range(settings.layers if keep_symbols else 0):
            self.connect((self.receivers[0], 1 + layer), (self.probe, layer))

    def _channel(self, user: int, direction: str, antennas: tuple[int, int], snr_db: float) -> Any:
        s = self.settings
        seed = 16 * s.seed + 2 * user + (direction == "up")
        # A UE sends on one antenna, for which the standard has no cross-polarised model.
        correlation = s.correlation if direction == "down" else s.correlation.replace("xpol_", "")
        return blocks.fading_channel(
            self._cell, *antennas, s.channel, snr_db, correlation, direction, seed
        )

    def _add_downlink(self, user: int) -> downlink_receiver:
        s = self.settings
        channel = self._channel(user, "down", (s.tx, s.rx), s.snr)
        receiver = downlink_receiver(self._cell, s.rx, FIRST_RNTI + user, s.layers)
        connect_ports(self, s.tx, self.transmitter, channel)
        connect_ports(self, s.rx, channel, receiver)
        return receiver

    def _add_uplink(self) -> AckChecker:
        s = self.settings
        ack_format = "1a" if s.layers == 1 else "1b"
        ues = [PucchUe(ack_format, user, FIRST_RNTI + user) for user in range(s.users)]
        receiver = pucch_receiver(self._cell, ues, s.tx)
        sums = [stock.add_cc() for _ in range(s.tx)]
        sent = stock.interleave(gr.sizeof_short)
        for user, ue in enumerate(ues):
            # The noise belongs to the base station, so only one of the channels adds it.
            snr_db = math.inf if user else s.snr if s.uplink_snr is None else s.uplink_snr
            channel = self._channel(user, "up", (1, s.tx), snr_db)
            self.connect(self.receivers[user], pucch_transmitter(self._cell, [ue]), channel)
            self.connect(self.receivers[user], (sent, user))
            for antenna, adder in enumerate(sums):
                self.connect((channel, antenna), (adder, user))
        for antenna, adder in enumerate(sums):
            self.connect(adder, (receiver, antenna))
        checker = AckChecker()
        self.connect(sent, (checker, 0))
        self.connect(receiver, (checker, 1))
        return checker

    def subframes_done(self) -> int:
        return min(receiver.statistics()["subframes"] for receiver in self.receivers)

    def summary(self) -> dict[str, Any]:
        """The results so far."""
        users = [receiver.statistics() for receiver in self.receivers]
        total = {key: sum(user[key] for user in users) for key in users[0]}
        rates = [user["bits"] / (1000 * max(user["subframes"], 1)) for user in users]
        return {
            "throughput_mbps": round(sum(rates), 6),
            "bler": total["block_errors"] / max(total["blocks"], 1),
            "mean_layers": total["layers"] / max(total["grants"], 1),
            "subframes": self.subframes_done(),
            "blocks": total["blocks"],
            "block_errors": total["block_errors"],
            "user_throughput_mbps": rates,
            "acks_sent": self.acks.sent,
            "ack_errors": self.acks.errors,
            "simd": phy.simd(),
        }
