"""What SystemInformationBlockType1 says of a cell (TS 36.331 6.2.2)."""

import dataclasses
import re
from typing import Optional

from .. import _native
from ..config.values import check_range

__all__ = ["Sib1", "parse", "build"]

MAX_FBI, MAX_FBI2 = 64, 256
"""A band above the first is sent as that value, and stands in freqBandIndicator-v9e0."""
MAX_PLMN = 6


@dataclasses.dataclass(frozen=True)
class Sib1:
    operators: tuple[str, ...] = ("001-01",)
    """Each as MCC-MNC. The default is the one for test networks."""
    tracking_area: int = 1
    cell_identity: int = 1
    barred: bool = True
    band: int = 7
    """1 to 256."""


def parse(data: bytes) -> Optional[Sib1]:
    """Returns None for any other message, and for a broken one."""
    fields = _native.unpack_sib1(bytes(data))
    return Sib1(*fields) if fields else None


def build(sib: Sib1) -> bytes:
    """The shortest message with these fields."""
    check_range("the number of operators", len(sib.operators), 1, MAX_PLMN)
    check_range("tracking_area", sib.tracking_area, 0, 2**16 - 1)
    check_range("cell_identity", sib.cell_identity, 0, 2**28 - 1)
    check_range("band", sib.band, 1, MAX_FBI2)
    for operator in sib.operators:
        if not re.fullmatch("[0-9]{3}-[0-9]{2,3}", operator):
            raise ValueError(f"an operator is {operator!r}; it must be MCC-MNC, such as 001-01")
    return bytes(_native.pack_sib1(*dataclasses.astuple(sib)))
