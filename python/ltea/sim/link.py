"""A whole simulated link as a flowgraph: data down, ACKs and CSI back on PUCCH."""

import dataclasses
import math
import sys
from typing import Any, Optional

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy
from ..config import Cell, FeedbackUe, Grant, UeConfig
from ..config.announcement import UeSchemes, announce, learn
from ..hier.downlink import downlink_receiver, downlink_transmitter
from ..hier.feedback import feedback_receiver, feedback_transmitter
from ..hier.wiring import COMPLEX, connect_ports
from .link_settings import (
    FIRST_RNTI,
    MAX_USERS,
    CommonSettings,
    LinkSettings,
    antennas_for,
    first_ack_resource,
    pilot_table_for,
)
from .probes import AckChecker, ShiftCounter, SymbolProbe

__all__ = [
    "antennas_for",
    "pilot_table_for",
    "CommonSettings",
    "LinkSettings",
    "warn_of_code_rate",
    "totals_of",
    "received",
    "WIRED_TIMEOUT",
    "Link",
    "FIRST_RNTI",
    "MAX_CODE_RATE",
]

MAX_CODE_RATE = 0.93
"""Above this a UE need not decode a first transmission, TS 36.213 7.1.7."""
WIRED_TIMEOUT = 600
"""In seconds. The loop is wired, so only a stopped process can be that late."""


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


def received(graph: Any, tags: bool, source: Any, sink: Any) -> None:
    """Connects one antenna to a receiver, and takes the tags off unless they are wanted."""
    graph.connect(source, *([] if tags else [stock.tag_gate(COMPLEX)]), sink)


class Link(gr.top_block):
    """Each user has a channel of its own in each direction.

    A UE knows of the schemes only what it reads from the base station's RRC messages.
    """

    def __init__(self, settings: LinkSettings, keep_symbols: bool = False) -> None:
        super().__init__("ltea link")
        self.settings = s = settings
        self._cell, self._csi = s.cell(), s.csi()
        grants = s.grants()
        # The transmitter wants grants that can share their PRBs, which is for a scheduler to say.
        turns = s.adaptive and s.users > 1
        self.transmitter = downlink_transmitter(
            self._cell,
            [dataclasses.replace(g, prbs=[n]) for n, g in enumerate(grants)] if turns else grants,
            s.tx,
            s.subframes,
            max_layers=s.cycled_ports or s.max_layers,
            non_orthogonal=s.non_orthogonal,
            max_transmissions=s.harq,
            feedback_timeout=WIRED_TIMEOUT,
            pdcch=True,
            pilot_rules=s.pilot_rules(),
        )
        self.transmitter.mac.set_grants(grants)
        ues = s.feedback_ues()
        self._learned = [self._configure(user, ue) for user, ue in enumerate(ues)]
        self._neighbour = None if s.interference is None else self._make_neighbour()
        self.receivers = [self._add_downlink(user) for user in range(s.users)]
        self.acks, self.shifts = AckChecker(), ShiftCounter()
        uplink = self._add_ideal_uplink(ues) if s.feedback == "ideal" else self._add_pucch(ues)
        if s.adaptive or s.harq > 1:
            self.msg_connect(uplink, "feedback", self.transmitter, "feedback")
        if s.adaptive:
            self._add_scheduler()
        self.probe = SymbolProbe(s.max_layers)
        for layer in range(s.max_layers if keep_symbols else 0):
            self.connect((self.receivers[0], 1 + layer), (self.probe, layer))

    def _configure(self, user: int, ue: FeedbackUe) -> UeSchemes:
        """What that UE makes of the system information and of its reconfiguration."""
        config = self.settings.ue_config(user)
        resources = ue.cqi_resource, None if ue.by_cce else ue.ack_resource
        messages = announce(UeSchemes(self._cell, config, self._csi, *resources))
        plain = Cell(self._cell.n_prb, self._cell.cell_id, crs_ports=self._cell.crs_ports)
        return learn(plain, UeConfig(ue.rnti), messages)

    def _add_scheduler(self) -> None:
        s = self.settings
        scheduler = blocks.scheduler(
            self._cell,
            s.tx,
            s.rx,
            s.mcs,
            s.mcs_rule,
            s.bler_target,
            s.outer_loop,
            multi_user=s.pairing and s.mu != "never",
            keep_rank=bool(s.layers) and not s.fewer_layers,
            data_mapping=s.data_mapping_number(),
            report_mapping=self._csi.mapping if self._csi and self._names_reports() else None,
            pilot_rules=s.pilot_rules(),
            always_pair=s.mu == "always",
            overlap=s.overlap,
            non_orthogonal=s.non_orthogonal,
        )
        self.msg_connect(self.transmitter, "requests", scheduler, "requests")
        self.msg_connect(scheduler, "grants", self.transmitter, "grants")

    def _names_reports(self) -> bool:
        return bool(getattr(self._cell.layer_mapping, "report_in_dci", ()))

    def _make_neighbour(self) -> downlink_transmitter:
        s = self.settings
        cell = Cell(s.prb, self._cell.cell_id + 1, crs_ports=self._cell.crs_ports)
        grant = Grant(cfi=s.grants()[0].cfi)
        return downlink_transmitter(cell, [grant], s.tx, s.subframes, pdcch=True)

    def _channel(
        self, user: int, direction: str, antennas: tuple[int, int], snr_db: float, **more: Any
    ) -> Any:
        s = self.settings
        seed = 16 * s.seed + 2 * user + (direction == "up")
        # A UE sends on one antenna, for which the standard has no cross-polarised model.
        correlation = s.correlation if direction == "down" else s.correlation.replace("xpol_", "")
        return blocks.fading_channel(
            self._cell, *antennas, s.channel, snr_db, correlation, direction, seed, **more
        )

    def _with_neighbour(self, user: int, antennas: list[Any], interference: float) -> list[Any]:
        s = self.settings
        channel = self._channel(MAX_USERS + user, "down", (s.tx, s.rx), math.inf, first_column=s.tx)
        connect_ports(self, s.tx, self._neighbour, channel)
        sums = [stock.add_cc() for _ in antennas]
        for antenna, (own, adder) in enumerate(zip(antennas, sums)):
            gain = stock.multiply_const_cc(10 ** ((interference - s.snr) / 20))
            self.connect((channel, antenna), stock.tag_gate(COMPLEX), gain, (adder, 1))
            self.connect(own, (adder, 0))
        return sums

    def _add_downlink(self, user: int) -> downlink_receiver:
        s, learned = self.settings, self._learned[user]
        channel = self._channel(user, "down", (s.tx, s.rx), s.snr, first_row=user * s.rx)
        receiver = downlink_receiver(
            learned.cell,
            s.rx,
            max_layers=s.max_layers,
            csi=learned.csi,
            max_transmissions=s.harq,
            ue=learned.ue,
            receiver=s.receiver,
        )
        connect_ports(self, s.tx, self.transmitter, channel)
        antennas = [(channel, antenna) for antenna in range(s.rx)]
        if s.interference is not None:
            antennas = self._with_neighbour(user, antennas, s.interference)
        for antenna, source in enumerate(antennas):
            received(self, s.tags, source, (receiver, antenna))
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
        receiver = feedback_receiver(
            self._cell,
            ues,
            self._csi,
            s.tx,
            estimator=s.pucch_estimator,
            search=s.pucch_search,
            first_tti=phy.Frame(self._cell).ack_tti(0),
        )
        sums = [stock.add_cc() for _ in range(s.tx)]
        sent = stock.interleave(gr.sizeof_short)
        sent.set_tag_propagation_policy(gr.TPP_DONT)  # it would keep those of 32,768 subframes
        for user, (ue, learned) in enumerate(zip(ues, self._learned)):
            # The noise belongs to the base station, so only one of the channels adds it.
            snr_db = math.inf if user else s.snr if s.uplink_snr is None else s.uplink_snr
            channel = self._channel(user, "up", (1, s.tx), snr_db)
            given = learned.ack_resource
            resources = dataclasses.replace(
                ue,
                ack_resource=first_ack_resource(learned.cell) if given is None else given,
                cqi_resource=learned.cqi_resource,
                by_cce=given is None,
            )
            transmitter = feedback_transmitter(learned.cell, resources, learned.csi)
            for port, output in enumerate(self._feedback_outputs(user)):
                self.connect(output, (transmitter, port))
            self.connect(transmitter, channel)
            self.connect(self.receivers[user], (sent, user))
            for antenna, adder in enumerate(sums):
                self.connect((channel, antenna), (adder, user))
        for antenna, adder in enumerate(sums):
            received(self, s.tags, adder, (receiver, antenna))
        self.connect(sent, (self.acks, 0))
        self.connect(receiver, (self.acks, 1))
        self.msg_connect(self.transmitter, "sent", receiver, "sent")
        if s.pucch_search:
            self.msg_connect(receiver, "feedback", self.shifts.sink, "in")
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
            else float(self.settings.users > 1 and self.settings.mu != "never"),
            "reports": sent["reports"],
            "acks_sent": self.acks.sent,
            "ack_errors": self.acks.errors,
            **({"mean_pucch_shifts": self.shifts.mean} if self.settings.pucch_search else {}),
        }
