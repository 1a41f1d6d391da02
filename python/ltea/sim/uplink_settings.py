"""What a simulated uplink is made of, from the flags of `ltea link --direction up`."""

import dataclasses
import functools
from typing import Any, Optional

from .. import blocks, phy
from ..config import Cell, UeConfig, UplinkGrant
from ..config.access import SrsCommon, SrsConfig
from ..config.options import UplinkOptions
from ..config.values import check_choice, check_range
from .link_settings import FIRST_RNTI, CommonSettings

__all__ = ["UplinkSettings", "CONTROL_CFI", "SRS_COMMON"]

CONTROL_CFI = 3
"""The downlink carries nothing but the DCIs, so they get the longest control region."""
SIGNALLING = ("auto", "pdcch", "ideal")
SRS_COMMON = SrsCommon(subframe_config=9)
"""The widest band, in subframe 0 alone, which costs one data symbol in 120."""
SRS_INDICES = ((7,), (17, 27), (37, 47, 57), (37, 47, 57, 67))
"""By the number of pairs of UEs, the I_SRS of each: in turn, every 10, 20 or 40 ms."""


@dataclasses.dataclass(frozen=True)
class _Positional(CommonSettings):
    """Programs pass these by position, so the option among them has its place here."""

    tx: int = 1
    shift_mode: str = "lte"


@dataclasses.dataclass(frozen=True)
class UplinkSettings(UplinkOptions, _Positional):
    """The flags of `ltea link --direction up`. The UEs share their PRBs, unless `mu` is 'never'."""

    cells: int = 1
    """That share the `rx` antennas in joint reception. They serve the UEs in turn, and each has the
    n1 after that of the one before."""
    shift_scope: str = "area"
    """Whose increment it is: that of the 'area', of each 'cell' or of each 'ue'."""
    signalling: str = "auto"
    """The grants go on 'pdcch', or by 'ideal' messages. 'auto' is PDCCH wherever they fit it."""
    downlink_snr: Optional[float] = None
    """Of PDCCH, which then fades as the uplink does. None leaves it without noise or fading."""
    tags: bool = True
    """False takes every tag off the samples between the ends."""
    srs: str = "auto"
    """The UEs sound, and get the best PMI: 'on', 'off', or 'auto' for when their rank adapts."""

    def __post_init__(self) -> None:
        if self.tx not in (1, 2, 4):
            raise ValueError(f"tx is {self.tx}; a UE has 1, 2 or 4 antennas")
        self._check_ranges(most_users=8)
        self.check_options()
        check_choice("correlation", self.correlation, ("low", "medium", "high"))
        check_choice("signalling", self.signalling, SIGNALLING)
        check_choice("srs", self.srs, ("auto", "on", "off"))
        if self.srs == "on" and not (self.adaptive and self._has_precoders):
            raise ValueError(
                "srs is on, which is for an adaptive link of several precoded antennas"
            )
        check_range("layers", self.max_layers, 1, self.tx)
        if self.delta is not None:
            check_range("delta", self.delta, 1, 11)
        if self.rx % check_range("cells", self.cells, 1, 8):
            raise ValueError(f"cells is {self.cells}; they cannot share {self.rx} antennas evenly")
        if self.max_layers * self._sharing > self.rx:
            raise ValueError(
                f"the users have {self.max_layers * self._sharing} layers, and rx is only {self.rx}"
            )
        needs_air = not self.tags or self.downlink_snr is not None
        if self.signalling == "ideal" and needs_air:
            raise ValueError("signalling is ideal, which needs the tags and has no downlink")
        if (self.signalling == "pdcch" or needs_air) and (cause := self.why_not_on_air):
            raise ValueError(f"the grants cannot go on PDCCH: {cause}")

    @property
    def _sharing(self) -> int:
        return 1 if self.mu == "never" else self.users

    @property
    def _has_precoders(self) -> bool:
        return self.tx > 1 and self.uplink_mimo != "diversity"

    @property
    def soundings(self) -> list[SrsConfig]:
        """The SRS of each UE, or none. Two UEs share a subframe, each on a comb of its own."""
        wanted = self.layers is None if self.srs == "auto" else self.srs == "on"
        indices = SRS_INDICES[(self.users - 1) // 2]
        return [
            SrsConfig(self.tx, indices[user // 2], comb=user % 2)
            for user in range(self.users if wanted and self._has_precoders else 0)
        ]

    @property
    def max_layers(self) -> int:
        if self.layers is not None:
            return self.layers
        most = 1 if self.uplink_mimo == "diversity" else self.tx
        return max(min(most, self.rx // self._sharing), 1)

    def cell(self, user: int = 0) -> Cell:
        """The one that serves `user`. All have the identity that gives the area's DM-RS. Its
        shortened subframes follow from the SRS, and are left out."""
        first = check_range("cyclic_shift", self.cyclic_shift, 0, 7)
        return Cell(self.prb, cyclic_shift=(first + user % self.cells) % 8)

    def _width(self) -> int:
        room = self.prb // (self.users // self._sharing) // (2 if self.slot_hopping else 1)
        step = 2 if self.comb else 1
        widths = list(filter(phy.uplink_width_allowed, range(step, room + 1, step)))
        if not widths:
            raise ValueError(f"prb is {self.prb}, which is too few for these {self.users} UEs")
        return widths[-1]

    def grants(self) -> list[UplinkGrant]:
        """Before their DM-RS are planned."""
        width = self._width()
        n1 = [phy.uplink_n1(self.cell(user).cyclic_shift) for user in range(self.users)]
        return [
            UplinkGrant(
                FIRST_RNTI + user,
                self.max_layers,
                1 if self.mcs is None else self.mcs,
                width,
                width * user if self.mu == "never" else 0,
                self.tx,
                hopping="half" if self.slot_hopping else "none",
                serving_cell=user % self.cells if self.cells > 1 else None,
                per_antenna=self.uplink_mimo == "per-antenna",
                serving_shift=(n1[user] - n1[0]) % 12,
                diversity=self.uplink_mimo == "diversity",
            )
            for user in range(self.users)
        ]

    def rule(self, dci: bool) -> dict[str, Any]:
        """The arguments of the shift allocator."""
        return {
            "mode": self.shift_mode,
            "priority": self.shift_priority,
            "cs_min": self.cs_min,
            "scope": self.shift_scope,
            "comb": self.comb,
            "dci": dci,
            "delta": self.delta or 0,
        }

    def planned(self, dci: bool) -> list[UplinkGrant]:
        """With DM-RS for the most layers, which stay as the rank adapts."""
        return list(phy.allocate_shifts(self.cell(), self.grants(), **self.rule(dci)))

    @functools.cached_property
    def why_not_on_air(self) -> Optional[str]:
        """None if DCIs can hold all grants, and the control region of each subframe those DCIs."""
        self.planned(dci=False)
        cell = self.cell()
        try:
            grants = self.planned(dci=True)
            blocks.uplink_dci_generator(cell, grants)
            enb = phy.EnbDl(cell, 1, [], channels=["control"])
            dcis = [
                (UeConfig(grant.rnti, uplink_ports=self.tx), {"format": "04"[self.tx > 1]})
                for grant in grants
            ]
            for tti in range(10):
                enb.transmit(tti, [], cfi=CONTROL_CFI, dcis=dcis, grids=True)
        except ValueError as error:
            return str(error)
        return None

    def plan(self) -> Any:
        """Of the first UE of a fixed link."""
        return phy.pusch_plan(self.cell(), self.grants()[0])
