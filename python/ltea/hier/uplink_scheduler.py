"""Uplink link adaptation."""

import dataclasses
import operator
import statistics
from typing import Any, Sequence

import pmt
from gnuradio import gr

from .. import phy
from ..config import TTI_PERIOD, Cell, UplinkGrant
from ..config.values import check_range
from .guard import Guard

__all__ = ["uplink_scheduler"]

PROBE_PERIOD = 16
PROBE_MARGIN_DB = 3.0


@dataclasses.dataclass
class _Ue:
    grant: UplinkGrant
    most_layers: int
    layers: int
    sinr_db: dict[int, list[float]] = dataclasses.field(default_factory=dict)
    """Of each layer, as last measured under each rank."""
    correction_db: float = 0.0


class uplink_scheduler(gr.basic_block):
    """Adapts each UE's MCS and layers to the receiver's "measurements" and "feedback".

    It takes the place of the cyclic-shift allocator, and plans the DM-RS with `mode`. With
    'keep', the UEs keep the DM-RS of their grants, as they must where DCIs carry the plan. A grant's
    layers are the most that its UE gets; the UE tries a neighbouring rank in one subframe of 16.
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
        self._cell, self._mode, self._target = cell, mode, bler_target
        self._adapt_layers, self._adapt_mcs = adapt_layers, adapt_mcs
        self._ues = {
            grant.rnti: _Ue(
                dataclasses.replace(grant, ports=grant.antennas),
                grant.layers,
                1 if adapt_layers else grant.layers,
            )
            for grant in grants
        }
        self._formats: dict[tuple[int, int], list[Any]] = {}
        self._news: dict[str, dict[int, Any]] = {"measurements": {}, "feedback": {}}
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
        self._answer()

    def _answer(self) -> None:
        """Waits for the news that is due, so that a simulation is repeatable."""
        while self._next <= self._asked:
            due = self._next - self._frame.round_trip
            if due >= 0 and any(max(news, default=-1) < due for news in self._news.values()):
                return
            for rnti, sinr_db in self._news["measurements"].pop(due, {}).items():
                self._ues[rnti].sinr_db[len(sinr_db)] = sinr_db
            for rnti, acks in self._news["feedback"].pop(due, {}).items():
                ue = self._ues[rnti]
                for ack in acks:
                    ue.correction_db = phy.outer_loop(ue.correction_db, bool(ack), self._target)
            grants = [self._grant(ue, user) for user, ue in enumerate(self._ues.values())]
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

    def _codewords(self, ue: _Ue, layers: int) -> list[Any]:
        """The formats of every MCS that the UE may use, by codeword."""
        key = (ue.grant.rnti, layers)
        if key not in self._formats:
            # In DCI 4, MCS 0 disables a transport block, and on one PRB MCS 28 does.
            unusable = None if ue.grant.antennas == 1 else 0 if ue.grant.n_prb > 1 else 28
            plans = {
                mcs: phy.pusch_plan(self._cell, self._with(ue, layers, mcs))["codewords"]
                for mcs in (range(29) if self._adapt_mcs else [ue.grant.mcs])
                if mcs != unusable or not self._adapt_mcs
            }
            count = len(next(iter(plans.values())))
            self._formats[key] = [
                {mcs: words[q] for mcs, words in plans.items()} for q in range(count)
            ]
        return self._formats[key]

    def _with(self, ue: _Ue, layers: int, mcs: Any) -> UplinkGrant:
        if layers == ue.most_layers:
            return dataclasses.replace(ue.grant, mcs=mcs)
        return dataclasses.replace(ue.grant, layers=layers, mcs=mcs, pmi=0, codewords=None)

    def _choose(self, ue: _Ue, layers: int, margin_db: float = 0) -> tuple[float, Any]:
        """The bits to expect of a rank, and the MCS for them."""
        sinr_db = list(ue.sinr_db.get(layers, [-100.0] * layers))
        total, chosen = 0.0, []
        for formats in self._codewords(ue, layers):
            count = next(iter(formats.values()))["layers"]
            snr_db = (
                statistics.fmean(sinr_db.pop(0) for _ in range(count))
                + ue.correction_db
                - margin_db
            )
            bler = {
                mcs: phy.bler(f["q_m"], f["tbs"], f["coded_bits"], snr_db)
                for mcs, f in formats.items()
            }
            chosen.append(
                max((mcs for mcs in bler if bler[mcs] <= self._target), default=min(bler))
            )
            total += formats[chosen[-1]]["tbs"] * (1 - bler[chosen[-1]])
        return total, chosen if self._adapt_mcs else ue.grant.mcs

    def _grant(self, ue: _Ue, user: int) -> UplinkGrant:
        if self._adapt_layers:
            near = range(max(ue.layers - 1, 1), min(ue.layers + 1, ue.most_layers) + 1)
            ue.layers = max(near, key=lambda layers: self._choose(ue, layers)[0])
            turn, place = divmod(self._next - user, PROBE_PERIOD)
            others = [layers for layers in near if layers != ue.layers]
            if place == 0 and others:
                layers = others[turn % len(others)]
                return self._with(ue, layers, self._choose(ue, layers, PROBE_MARGIN_DB)[1])
        return self._with(ue, ue.layers, self._choose(ue, ue.layers)[1])
