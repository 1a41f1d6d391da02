"""Uplink link adaptation."""

import operator
from typing import Any, Sequence

import numpy as np
import pmt
from gnuradio import gr

from .. import phy
from ..config import TTI_PERIOD, Cell, UplinkGrant
from ..config.values import check_range
from .guard import Guard

__all__ = ["uplink_scheduler"]


class uplink_scheduler(gr.basic_block):
    """Adapts each UE's MCS, layers and PMI to the receiver's "measurements" and "feedback".

    It takes the place of the cyclic-shift allocator, and plans the DM-RS with `mode`. With 'keep',
    the UEs keep the DM-RS of their grants, as they must where DCIs carry the plan. A grant's layers
    are the most that its UE gets. Rank and PMI follow the UE's SRS, if the receiver measures one.
    Without it the UE keeps its PMI, and tries a neighbouring rank now and then.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        grants: Sequence[UplinkGrant] = (UplinkGrant(),),
        adapt_layers: bool = True,
        adapt_mcs: bool = True,
        bler_target: float = 0.1,
        mode: str = "shift",
    ) -> None:
        if not 0.001 <= bler_target <= 0.5:
            raise ValueError(f"bler_target is {bler_target}; it must be 0.001 to 0.5")
        if mode != "keep":
            phy.allocate_shifts(cell, grants, mode)
        super().__init__("uplink_scheduler", None, None)
        self._cell, self._mode = cell, mode
        self._ues = {
            grant.rnti: phy.UplinkAdaptation(cell, grant, adapt_layers, adapt_mcs, bler_target)
            for grant in grants
        }
        self._news: dict[str, dict[int, Any]] = {"measurements": {}, "feedback": {}}
        self._ports = {grant.rnti: grant.antennas for grant in grants}
        self._grams: dict[int, dict[int, Any]] = {}
        self._frame, self._asked, self._next = phy.Frame(cell), -1, 0
        self._guard = Guard("uplink_scheduler")
        self.message_port_register_out(pmt.intern("plan"))
        for port in ("requests", *self._news):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"_on_{port}"))

    def dropped(self) -> int:
        """The number of malformed messages."""
        return self._guard.dropped

    def _tti(self, message: dict[str, Any]) -> int:
        return check_range("tti", operator.index(message["tti"]), 0, self._next + TTI_PERIOD)

    def _on_requests(self, message: Any) -> None:
        with self._guard.reading("a request"):
            self._asked = max(self._asked, self._tti(pmt.to_python(message)))
        self._answer()

    def _on_measurements(self, message: Any) -> None:
        self._note("measurements", "sinr_db", message, 0)

    def _on_feedback(self, message: Any) -> None:
        self._note("feedback", "acks", message, self._frame.ack_tti(0))

    def _note(self, kind: str, key: str, message: Any, delay: int) -> None:
        with self._guard.reading(f"a message on {kind}"):
            fields = pmt.to_python(message)
            self._news[kind][self._tti(fields) - delay] = {
                ue["rnti"]: [check_range(key, float(value), -1000, 1000) for value in ue[key]]
                for ue in fields["ues"]
                if ue["rnti"] in self._ues
            }
            for ue in fields.get("soundings", ()):
                if ports := self._ports.get(ue["rnti"]):
                    gram = np.reshape(ue["gram"], (self._cell.n_prb, ports, ports))
                    self._grams.setdefault(fields["tti"], {})[ue["rnti"]] = gram
        self._answer()

    def _answer(self) -> None:
        """Waits for the news that is due, so that a simulation is repeatable."""
        while self._next <= self._asked:
            due = self._next - self._frame.round_trip
            if due >= 0 and any(max(news, default=-1) < due for news in self._news.values()):
                return
            for rnti, sinr_db in self._news["measurements"].pop(due, {}).items():
                with self._guard.reading("a measurement"):
                    self._ues[rnti].measured(due, sinr_db)
            for rnti, gram in self._grams.pop(due, {}).items():
                with self._guard.reading("a sounding"):
                    self._ues[rnti].sounded(due, gram)
            for rnti, acks in self._news["feedback"].pop(due, {}).items():
                for ack in acks:
                    self._ues[rnti].result(bool(ack))
            grants = [ue.choose(self._next) for ue in self._ues.values()]
            if self._mode != "keep":
                grants = phy.allocate_shifts(self._cell, grants, self._mode)
            plan = pmt.make_vector(len(grants), pmt.PMT_NIL)
            for user, grant in enumerate(grants):
                pmt.vector_set(plan, user, grant.to_pmt())
            message = pmt.dict_add(
                pmt.to_pmt({"tti": self._next}), pmt.intern("uplink_grants"), plan
            )
            self.message_port_pub(pmt.intern("plan"), message)
            self._next += 1
