"""A cell's system information (TS 36.331 6.2.2)."""

import dataclasses
import json
import re
from typing import Any, Optional

from .. import _native
from ..config import Cell
from ..config.values import check_range

__all__ = ["Sib1", "parse", "build", "build_sib2", "blocks"]

MAX_FBI, MAX_FBI2 = 64, 256
"""A band above the first is sent as that value, and stands in freqBandIndicator-v9e0."""
MAX_PLMN = 6


@dataclasses.dataclass(frozen=True)
class Sib1:
    """What SIB1 says of the network. `blocks` gives all of its fields."""

    operators: tuple[str, ...] = ("001-01",)
    """Each as MCC-MNC. The default is the one for test networks."""
    tracking_area: int = 1
    cell_identity: int = 1
    barred: bool = True
    band: int = 7
    """1 to 256."""


def parse(data: bytes) -> Optional[Sib1]:
    """Returns None for any other message, and for a broken one."""
    fields = _native.read_sib1(bytes(data))
    return Sib1(*fields) if fields else None


def blocks(data: bytes) -> list[tuple[str, Optional[dict[str, Any]]]]:
    """The SIBs of a transport block, each as its name, such as "sib2", and its fields by their
    names in TS 36.331. From SIB12 on the fields are None. A broken message raises ValueError."""
    return [block.popitem() for block in json.loads(_native.sibs_to_json(bytes(data)))]


def build_sib2(cell: Cell) -> bytes:
    """An SI message: SIB2 with the cell's radio settings and MBSFN subframes, and SIB3."""
    return bytes(_native.write_sib2(cell))


def build(sib: Sib1, cell: Optional[Cell] = None) -> bytes:
    """The shortest message with these fields. With a `cell` it has that cell's TDD configuration,
    and gives the message of `build_sib2` the first 20 ms of every 80."""
    check_range("the number of operators", len(sib.operators), 1, MAX_PLMN)
    check_range("tracking_area", sib.tracking_area, 0, 2**16 - 1)
    check_range("cell_identity", sib.cell_identity, 0, 2**28 - 1)
    check_range("band", sib.band, 1, MAX_FBI2)
    for operator in sib.operators:
        if not re.fullmatch("[0-9]{3}-[0-9]{2,3}", operator):
            raise ValueError(f"an operator is {operator!r}; it must be MCC-MNC, such as 001-01")
    return bytes(_native.write_sib1(cell, *dataclasses.astuple(sib)))
