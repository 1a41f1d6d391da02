"""A whole simulated link as a flowgraph: data down, ACKs and CSI back on PUCCH."""

import dataclasses
import math
import sys
from typing import Any, Optional

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy
from ..config import Cell, CsiConfig, ExplicitSignalling, FeedbackUe, Grant, UeConfig
from ..config.enb_schemes import REPORTS
from ..config.values import check_choice, check_range
from ..hier.downlink import cfi_for, downlink_receiver, downlink_transmitter
from ..hier.feedback import feedback_receiver, feedback_transmitter
from ..hier.wiring import connect_ports
from .probes import AckChecker, SymbolProbe

__all__ = [
    "antennas_for",
    "pilot_table_for",
    "CommonSettings",
    "LinkSettings",
    "warn_of_code_rate",
    "totals_of",
    "Link",
    "FIRST_RNTI",
    "MAX_CODE_RATE",
]

MAX_CODE_RATE = 0.93
"""Above this a UE need not decode a first transmission, TS 36.213 7.1.7."""
FIRST_RNTI = 100


def antennas_for(layers: int) -> int:
    return next((count for count in (1, 2, 4) if count >= layers), 8)


def pilot_table_for(users: int, layers_in_all: int) -> str:
    """LTE's, unless it has too few orthogonal pilots for the users."""
    return "joint15" if users > 1 and layers_in_all > 2 else "lte"


@dataclasses.dataclass(frozen=True)
class CommonSettings:
    """The flags of `ltea link` that hold in both directions."""

    prb: int = 25
    tx: int = 2
    rx: int = 2
    layers: Optional[int] = 1
    mcs: Optional[int] = 10
    """In these two, None adapts to the channel."""
    users: int = 1
    channel: str = "EPA5"
    snr: float = 25.0
    subframes: int = 200
    seed: int = 0
    correlation: str = "low"
    harq: int = 4

    def _check_ranges(self, most_users: int) -> None:
        check_range("rx", self.rx, 1, 8)
        check_range("users", self.users, 1, most_users)
        check_range("subframes", self.subframes, 1, 10**12)
        check_range("seed", self.seed, 0, 2**48)
        check_range("harq", self.harq, 1, 28)

    @property
    def adaptive(self) -> bool:
        return self.layers is None or self.mcs is None


@dataclasses.dataclass(frozen=True)
class LinkSettings(CommonSettings):
    """The flags of `ltea link --direction down`."""

    qam256: bool = False
    pilot_table: Optional[str] = None
    """None is 'lte', or 'joint15' where LTE has too few orthogonal pilots for the users."""
    uplink_snr: Optional[float] = None
    feedback: str = "pucch"
    report: str = "lte"
    mcs_rule: str = "curves"
    outer_loop: bool = True
    pairing: bool = True
    fewer_layers: bool = False
    """The UEs report `layers`, and the scheduler may give them fewer."""
    pilot_layout: str = "lte"
    scheme: Optional[str] = None

    def __post_init__(self) -> None:
        if self.tx not in (1, 2, 4, 8):
            raise ValueError(f"tx is {self.tx}; it must be 1, 2, 4 or 8")
        self._check_ranges(most_users=4)
        check_choice("feedback", self.feedback, ("pucch", "ideal"))
        check_choice("report", self.report, REPORTS)
        if self.layers is None:
            return
        check_range("layers", self.layers, 1, 8)
        if self.layers > min(self.tx, self.rx):
            raise ValueError(
                f"layers is {self.layers}; with tx {self.tx} and rx {self.rx} it must be "
                f"1 to {min(self.tx, self.rx)}"
            )
        if not self.adaptive and self.layers * self.users > self.tx:
            raise ValueError(
                f"the users have {self.layers * self.users} layers in all, and tx is only {self.tx}"
            )

    @property
    def max_layers(self) -> int:
        return self.layers or min(self.tx, self.rx)

    def cell(self) -> Cell:
        table = self.pilot_table or pilot_table_for(
            self.users, min(self.users * self.max_layers, self.tx)
        )
        return Cell(
            self.prb,
            crs_ports=min(self.tx, 2),
            csi_rs_ports=self.tx if self.adaptive else 0,
            csi_rs_subframe_config=1,
            pilot_table=ExplicitSignalling(table, layers=self.max_layers)
            if table == "first_only"
            else table,
            pilot_layout=self.pilot_layout,
        ).with_scheme(self.scheme or "")

    def ranks(self) -> list[int]:
        """The layer counts that may be served and that the pilot table has."""
        cell, found, faults = self.cell(), [], []
        for layers in range(1, self.max_layers + 1):
            try:
                phy.allocate_pilots(cell, [Grant(layers=layers)])
                found.append(layers)
            except ValueError as fault:
                faults.append(fault)
        if not found or self.layers not in (None, *found):
            raise faults[-1]
        return found

    def csi(self) -> Optional[CsiConfig]:
        if not self.adaptive:
            return None
        ranks = [self.layers] if self.layers else self.ranks()
        restricted = self.layers or len(ranks) < self.max_layers
        return CsiConfig(
            max_rank=self.max_layers,
            subset=[(rank, pmi) for rank in ranks for pmi in range(256)] if restricted else None,
            scale="lte256" if self.qam256 else "lte",
            **REPORTS[self.report],
        )

    def grants(self) -> list[Grant]:
        """With a scheduler, these only name the UEs. They take turns unless it pairs them."""
        layers = self.ranks()[0] if self.adaptive else self.max_layers
        cfi = cfi_for(self.cell(), 2 * self.users)
        return [
            Grant(FIRST_RNTI + user, layers, self.mcs or 0, cfi=cfi, qam256=self.qam256)
            for user in range(self.users)
        ]

    def plan(self) -> Any:
        """Of the first UE of a fixed link, in an ordinary subframe."""
        return phy.pdsch_plan(self.cell(), phy.allocate_pilots(self.cell(), self.grants())[0])


def warn_of_code_rate(plan: dict[str, Any], mcs: Optional[int]) -> None:
    rate = max((word["tbs"] + 24) / word["coded_bits"] for word in plan["codewords"])
    if rate > MAX_CODE_RATE:
        print(
            f"Warning: MCS {mcs} has a code rate of {rate:.2f} beside these pilots; "
            f"above {MAX_CODE_RATE}, blocks may fail at any SNR.",
            file=sys.stderr,
        )


def totals_of(users: list[dict[str, int]], senders: list[dict[str, int]]) -> dict[str, Any]:
    """A link's results from the statistics of its receivers and its transmitters."""
    total = {key: sum(user[key] for user in users) for key in users[0]}
    sent = {key: sum(sender[key] for sender in senders) for key in senders[0]}
    missed = max(sum(sent[key] - total[key] for key in ("blocks", "retransmissions")), 0)
    for key in ("blocks", "block_errors"):
        total[key] += missed
    rates = [user["bits"] / (1000 * max(user["subframes"], 1)) for user in users]
    return {
        "throughput_mbps": round(sum(rates), 6),
        "bler": total["block_errors"] / max(total["blocks"], 1),
        "mean_layers": total["layers"] / max(total["grants"], 1),
        "subframes": min(user["subframes"] for user in users),
        **{key: total[key] for key in ("blocks", "block_errors", "retransmissions", "lost_blocks")},
        "missed_blocks": missed,
        "mean_mcs": sent["mcs_sum"] / max(sent["blocks"], 1),
        "user_throughput_mbps": rates,
        "simd": phy.simd(),
    }


class Link(gr.top_block):
    """Each user has a channel of its own in each direction."""

    def __init__(self, settings: LinkSettings, keep_symbols: bool = False) -> None:
        super().__init__("ltea link")
        self.settings = s = settings
        self._cell, self._csi = s.cell(), s.csi()
        self._pdcch = not (self._csi and self._csi.cycling)  # no DCI can signal cycling
        self.transmitter = downlink_transmitter(
            self._cell,
            s.grants(),
            s.tx,
            s.subframes,
            max_layers=s.tx if self._csi and self._csi.cycling else s.max_layers,
            max_transmissions=s.harq,
            feedback_timeout=600,  # it is wired, so only a stopped process can be that late
            pdcch=self._pdcch,
        )
        self.receivers = [self._add_downlink(user) for user in range(s.users)]
        self.acks = AckChecker()
        width = min((s.prb - 2) // s.users, 4)
        ues = [
            FeedbackUe(FIRST_RNTI + user, user, 3 * user, 1 + width * user, width)
            for user in range(s.users)
        ]
        uplink = self._add_ideal_uplink(ues) if s.feedback == "ideal" else self._add_pucch(ues)
        if s.adaptive or s.harq > 1:
            self.msg_connect(uplink, "feedback", self.transmitter, "feedback")
        if s.adaptive:
            scheduler = blocks.scheduler(
                self._cell,
                s.tx,
                s.rx,
                s.mcs,
                s.mcs_rule,
                outer_loop=s.outer_loop,
                multi_user=s.pairing,
                keep_rank=bool(s.layers) and not s.fewer_layers,
            )
            self.msg_connect(self.transmitter, "requests", scheduler, "requests")
            self.msg_connect(scheduler, "grants", self.transmitter, "grants")
        self.probe = SymbolProbe(s.max_layers)
        for layer in range(s.max_layers if keep_symbols else 0):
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
        receiver = downlink_receiver(
            self._cell,
            s.rx,
            FIRST_RNTI + user,
            s.max_layers,
            csi=self._csi,
            ue=UeConfig(FIRST_RNTI + user, qam256=s.qam256) if self._pdcch else None,
            max_transmissions=s.harq,
        )
        connect_ports(self, s.tx, self.transmitter, channel)
        connect_ports(self, s.rx, channel, receiver)
        return receiver

    def _feedback_outputs(self, user: int) -> list[tuple[Any, int]]:
        ports = [0, 1 + self.settings.max_layers] if self._csi else [0]
        return [(self.receivers[user], port) for port in ports]

    def _add_ideal_uplink(self, ues: list[FeedbackUe]) -> Any:
        uplink = blocks.ideal_feedback(ues, self._csi is not None)
        for user in range(len(ues)):
            for kind, output in enumerate(self._feedback_outputs(user)):
                self.connect(output, (uplink, kind * len(ues) + user))
        return uplink

    def _add_pucch(self, ues: list[FeedbackUe]) -> Any:
        s = self.settings
        receiver = feedback_receiver(self._cell, ues, self._csi, s.tx)
        sums = [stock.add_cc() for _ in range(s.tx)]
        sent = stock.interleave(gr.sizeof_short)
        sent.set_tag_propagation_policy(gr.TPP_DONT)  # it would keep those of 32,768 subframes
        for user, ue in enumerate(ues):
            # The noise belongs to the base station, so only one of the channels adds it.
            snr_db = math.inf if user else s.snr if s.uplink_snr is None else s.uplink_snr
            channel = self._channel(user, "up", (1, s.tx), snr_db)
            transmitter = feedback_transmitter(self._cell, ue, self._csi)
            for port, output in enumerate(self._feedback_outputs(user)):
                self.connect(output, (transmitter, port))
            self.connect(transmitter, channel)
            self.connect(self.receivers[user], (sent, user))
            for antenna, adder in enumerate(sums):
                self.connect((channel, antenna), (adder, user))
        for antenna, adder in enumerate(sums):
            self.connect(adder, (receiver, antenna))
        self.connect(sent, (self.acks, 0))
        self.connect(receiver, (self.acks, 1))
        self.msg_connect(self.transmitter, "sent", receiver, "sent")
        return receiver

    def subframes_done(self) -> int:
        return min(receiver.statistics()["subframes"] for receiver in self.receivers)

    def summary(self) -> dict[str, Any]:
        """The results so far."""
        users = [receiver.statistics() for receiver in self.receivers]
        sent = self.transmitter.statistics()
        grants = max(sum(user["grants"] for user in users), 1)
        return {
            **totals_of(users, [sent]),
            "mu_share": sent["mu_grants"] / grants
            if self.settings.adaptive
            else float(self.settings.users > 1),
            "reports": sent["reports"],
            "acks_sent": self.acks.sent,
            "ack_errors": self.acks.errors,
        }
