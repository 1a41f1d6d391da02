"""What a simulated downlink is made of, from the flags of `ltea link`."""

import dataclasses
import itertools
import math
from typing import Any, Optional

from .. import phy
from ..config import Cell, CsiConfig, FeedbackUe, Grant, PilotRules, PucchUe, UeConfig
from ..config.options import MAX_PMI, RECEIVERS, DownlinkOptions
from ..config.values import check_choice, check_range
from ..hier.downlink import cfi_for

__all__ = [
    "antennas_for",
    "pilot_table_for",
    "CommonSettings",
    "LinkSettings",
    "first_ack_resource",
    "FIRST_RNTI",
    "MAX_USERS",
]

FIRST_RNTI = 100
MAX_USERS = 4
"""Of the downlink."""
CQI_SPACING = 3
"""Between the UEs' CQI resources."""


def antennas_for(layers: int) -> int:
    return next((count for count in (1, 2, 4) if count >= layers), 8)


def pilot_table_for(users: int, layers_in_all: int) -> str:
    """LTE's, unless it has too few orthogonal pilots for the users."""
    return "joint15" if users > 1 and layers_in_all > 2 else "lte"


def _in_order(pairs: Optional[list[tuple[int, int]]]) -> Optional[list[tuple[int, int]]]:
    return None if pairs is None else sorted(set(pairs))


def _pucch_block(cell: Cell, pucch_format: str, resource: int) -> int:
    return int(phy.pucch_place(cell, PucchUe(pucch_format, resource))["block"])


def first_ack_resource(cell: Cell) -> int:
    """N(1)_PUCCH, which puts the ACKs beyond the PRBs of all CQI resources."""
    taken = _pucch_block(cell, "2", CQI_SPACING * (MAX_USERS - 1))
    return next(n for n in itertools.count() if _pucch_block(cell, "1a", n) > taken)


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
class _Positional(CommonSettings):
    """Programs pass these by position, so the options among them have their places here."""

    qam256: bool = False
    pilot_table: Any = None
    uplink_snr: Optional[float] = None
    feedback: str = "pucch"
    report: str = "lte"
    mcs_rule: str = "curves"
    outer_loop: bool = True
    pairing: bool = True
    """False makes adaptive UEs take turns, as `mu` 'never' does."""
    fewer_layers: bool = False
    """The UEs report `layers`, and the scheduler may give them fewer."""
    pilot_layout: Any = "lte"
    scheme: Any = None


@dataclasses.dataclass(frozen=True)
class LinkSettings(DownlinkOptions, _Positional):
    """The flags of `ltea link --direction down`.

    Without a `pilot_table` it has 'lte', or 'joint15' where LTE has too few orthogonal pilots.
    """

    receiver: str = "mmse"
    interference: Optional[float] = None
    """A fully loaded neighbouring cell, in dB over the noise."""
    tags: bool = True
    """False takes every tag off the samples between the ends."""

    def __post_init__(self) -> None:
        if self.tx not in (1, 2, 4, 8):
            raise ValueError(f"tx is {self.tx}; it must be 1, 2, 4 or 8")
        self._check_ranges(most_users=MAX_USERS)
        self.check_options()
        self.csi_config()
        check_choice("feedback", self.feedback, ("pucch", "ideal"))
        check_choice("receiver", self.receiver, RECEIVERS)
        if not 0 < self.overlap <= 1:
            raise ValueError(f"overlap is {self.overlap}; it must be above 0, and at most 1")
        if self.interference is not None:
            check_range("interference", self.interference, -50, 100)
            check_range("snr, beside an interference,", self.snr, -100, 200)
        if self.csi_source == "crs" and self.tx > 4:
            raise ValueError(f"csi_source is crs, which has up to 4 ports, and tx is {self.tx}")
        if self.layers is None:
            return
        check_range("layers", self.layers, 1, 8)
        if self.layers > min(self.tx, self.rx):
            raise ValueError(
                f"layers is {self.layers}; with tx {self.tx} and rx {self.rx} it must be "
                f"1 to {min(self.tx, self.rx)}"
            )
        if not self.adaptive and self.mu != "never" and self.layers * self.users > self.tx:
            raise ValueError(
                f"the users have {self.layers * self.users} layers in all, and tx is only {self.tx}"
            )

    @property
    def max_layers(self) -> int:
        return self.layers or min(self.tx, self.rx)

    @property
    def cycled_ports(self) -> int:
        cycles = self.cycling or self.adaptive and self.report == "no-pmi"
        return self.tx if cycles and self.tx > 1 else 0

    def cell(self) -> Cell:
        on_crs = self.csi_source == "crs"
        plain = Cell(
            self.prb,
            crs_ports=self.tx if on_crs else min(self.tx, 2),
            csi_rs_ports=self.tx if self.adaptive and not on_crs else 0,
            csi_rs_subframe_config=1,
        )
        sharing = 1 if self.mu == "never" or self.non_orthogonal else self.users
        table = pilot_table_for(sharing, min(sharing * self.max_layers, self.tx))
        return self.with_schemes(plain, table, self.cycled_ports or self.max_layers)

    def _grant(self, user: int, layers: int, **fields: Any) -> Grant:
        mapping = self.data_mapping_number()
        return Grant(
            FIRST_RNTI + user,
            layers,
            self.mcs or 0,
            codewords=1 if mapping == 0 else None,
            qam256=self.qam256,
            cycled_ports=self.cycled_ports,
            subset=_in_order(self.precoders()) if self.cycled_ports else None,
            data_mapping=None if mapping == 1 and not self.data_mappings else mapping,
            **fields,
        )

    def ranks(self) -> list[int]:
        """The layer counts that may be served and that the pilot table has."""
        cell, found, faults = self.cell(), [], []
        rules = self.pilot_rules() if self.adaptive else PilotRules()
        allowed = {rank for rank, _ in self.precoders() or ()}
        for layers in range(1, self.max_layers + 1):
            try:
                if self.subset is not None and layers not in allowed:
                    raise ValueError(f"subset has no precoder of rank {layers}")
                phy.allocate_pilots(cell, [self._grant(0, layers)], False, rules)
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
        pairs = self.precoders()
        if self.layers or len(ranks) < self.max_layers:
            every = [(rank, pmi) for rank in ranks for pmi in range(MAX_PMI)]
            pairs = every if pairs is None else [pair for pair in pairs if pair[0] in ranks]
        scale = "lte256" if self.qam256 and self.cqi_scale == "lte" else self.cqi_scale
        return self.csi_config(max_rank=self.max_layers, subset=_in_order(pairs), scale=scale)

    def _prbs(self, user: int) -> Optional[range]:
        """Of a fixed link, in whole RBGs."""
        size = self.cell().rbg_size
        rbgs = math.ceil(self.prb / size)
        if self.mu == "never":
            first, last = (rbgs * place // self.users for place in (user, user + 1))
        else:
            first, last = 0, max(round(rbgs * self.overlap), 1) if user else rbgs
        return None if last - first == rbgs else range(first * size, min(last * size, self.prb))

    def grants(self) -> list[Grant]:
        """With a scheduler, these only name the UEs. They take turns unless it pairs them."""
        layers = self.ranks()[0 if self.adaptive else -1]
        cfi = cfi_for(self.cell(), 2 * self.users)
        return [
            self._grant(user, layers, cfi=cfi, prbs=None if self.adaptive else self._prbs(user))
            for user in range(self.users)
        ]

    def ue_config(self, user: int) -> UeConfig:
        grant = self._grant(user, self.ranks()[0])
        return UeConfig(
            grant.rnti, qam256=self.qam256, cycled_ports=grant.cycled_ports, subset=grant.subset
        )

    def feedback_ues(self) -> list[FeedbackUe]:
        """Reports by sub-band share the PRBs that PUCCH leaves."""
        cell, by_cce = self.cell(), self.ack_resource == "cce"
        first = first_ack_resource(cell)
        count = phy.cces(cell, self.grants()[0].cfi) if by_cce else self.users
        edge = _pucch_block(cell, "1a", first + count - 1) // 2 + 1
        width = min((self.prb - 2 * edge) // self.users, 4)
        return [
            FeedbackUe(
                FIRST_RNTI + user,
                first + (0 if by_cce else user),
                CQI_SPACING * user,
                edge + width * user,
                width,
                by_cce,
            )
            for user in range(self.users)
        ]

    def plan(self) -> Any:
        """Of the first UE of a fixed link, in an ordinary subframe."""
        cell = self.cell()
        allocated = phy.allocate_pilots(
            cell, self.grants(), self.non_orthogonal, self.pilot_rules()
        )
        return phy.pdsch_plan(cell, allocated[0])
