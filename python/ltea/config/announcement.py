"""A UE's schemes as the RRC messages of `ltea enb`, and what a UE makes of those.

They let the two ends of a simulation share nothing but bytes.
"""

import dataclasses
from typing import Optional, Sequence

from .. import _native
from .access import SrsCommon, SrsConfig
from .descriptions import Cell, CsiConfig, UeConfig
from .options import SHIFT_MODES
from .schemes import LayerMapping, PucchScheme
from .values import check_choice

__all__ = ["UeSchemes", "announce", "learn"]

MIB_FIELDS = ("n_prb", "cell_id", "cp", "crs_ports", "phich_duration", "phich_ng")
"""What a UE knows of a cell before it has read any message."""


@dataclasses.dataclass(frozen=True)
class UeSchemes:
    """What higher layers tell one UE."""

    cell: Cell
    ue: UeConfig
    csi: Optional[CsiConfig] = None
    cqi_resource: int = 0
    """Of PUCCH, for a UE that has `csi`."""
    ack_resource: Optional[int] = None
    """None follows from the first CCE of each DCI."""
    shift_mode: str = "lte"
    """This and the rest are as in UplinkGrant, but `delta` is 0 in LTE's mode."""
    delta: int = 0
    comb: int = 0
    per_antenna: bool = False
    diversity: bool = False
    occ: bool = False
    hopping: bool = False
    """A PUSCH of DCI 4, which has no flag for it, hops between the slots."""
    srs_common: SrsCommon = SrsCommon()
    srs: Optional[SrsConfig] = None
    """None for a UE that does not sound. The cell's shortened subframes follow from `srs_common`,
    and are not given."""


def announce(schemes: UeSchemes) -> list[tuple[int, bytes]]:
    """The RNTI and the transport block of each message: the system information, and then the UE's
    reconfiguration."""
    check_choice("shift_mode", schemes.shift_mode, SHIFT_MODES)
    return list(_native.announce_schemes(schemes, SHIFT_MODES.index(schemes.shift_mode)))


def learn(cell: Cell, ue: UeConfig, blocks: Sequence[tuple[int, bytes]]) -> UeSchemes:
    """What the `blocks` tell a UE. Of `cell` it knows only what the MIB and the synchronisation
    signals show, and of `ue` only its RNTI, its category and its soft buffer.

    A value may come back in another form that means the same, such as a `p_b` of 1 for None.
    """
    found = Cell(**{name: getattr(cell, name) for name in MIB_FIELDS})
    own = UeConfig(ue.rnti, None, soft_buffer_bits=ue.soft_buffer_bits, category=ue.category)
    told = _native.learn_schemes(found, own, blocks)
    for name, usual in (("pucch_scheme", PucchScheme()), ("layer_mapping", LayerMapping())):
        if told["cell"][name] == usual:
            del told["cell"][name]
    told["cell"] = dataclasses.replace(found, **told["cell"])
    told["ue"] = dataclasses.replace(own, **told["ue"])
    told["shift_mode"] = SHIFT_MODES[told["shift_mode"]]
    return UeSchemes(**told)
