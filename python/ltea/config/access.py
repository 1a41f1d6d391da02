"""The descriptions of PRACH and SRS. Each is checked when it is made, and against a cell in use."""

from __future__ import annotations

import dataclasses
from typing import Optional

from .. import _native
from .explanations import explained
from .fields import _Description

__all__ = ["PrachConfig", "SrsCommon", "SrsConfig"]


@explained
@dataclasses.dataclass(frozen=True)
class PrachConfig(_Description):
    """A cell's random access channel. `phy.prach_for_range` chooses one."""

    config_index: int = 3
    """The format and the subframes, 0 to 63, TS 36.211 table 5.7.1-2."""
    root_index: int = 0
    """The first logical root sequence, 0 to 837."""
    zero_correlation_zone: int = 12
    """The row of table 5.7.2-2: 0 to 15, or to 14 with `high_speed`."""
    high_speed: bool = False
    """The cyclic shifts are those of restricted set type A."""
    frequency_offset: int = 0
    """The lowest of its six PRBs."""

    _check = staticmethod(_native.check_prach_config)


@explained
@dataclasses.dataclass(frozen=True)
class SrsCommon(_Description):
    """The band and the subframes in which a cell's UEs may sound."""

    bandwidth_config: Optional[int] = None
    """C_SRS, 0 to 7, TS 36.211 5.5.3.2. None is the widest band that fits the cell."""
    subframe_config: int = 0
    """0 to 14, table 5.5.3.3-1."""

    _check = staticmethod(_native.check_srs_common)


@explained
@dataclasses.dataclass(frozen=True)
class SrsConfig(_Description):
    """One UE's periodic sounding reference signal."""

    ports: int = 1
    """Antenna ports: 1, 2 or 4."""
    config_index: int = 7
    """I_SRS, 0 to 636: the period and the offset, TS 36.213 table 8.2-1."""
    bandwidth: int = 0
    """B_SRS, 0 to 3; 0 is all that the cell sounds."""
    hopping_bandwidth: int = 0
    """b_hop, 0 to 3. The SRS hops if this is less than `bandwidth`."""
    position: int = 0
    """n_RRC, 0 to 23."""
    comb: int = 0
    """The even subcarriers (0) or the odd ones (1)."""
    cyclic_shift: int = 0
    """Of the first port, 0 to 7."""

    _check = staticmethod(_native.check_srs_config)
