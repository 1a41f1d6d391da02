"""A cell's downlink, or its UEs' uplink, subframe by subframe with random data."""

import itertools
from typing import Callable, Iterator, Sequence

import numpy as np

from .. import phy
from ..config import Cell, Grant, UplinkGrant
from ..hier.downlink import cfi_for
from ..io import sib1
from ..io.recordings import Samples

__all__ = ["downlink", "uplink"]

SI_RNTI = 0xFFFF
SIB1_BITS = 144


def _system_information(cell: Cell, tti: int) -> Grant:
    """TS 36.321 5.3.1 gives the redundancy version."""
    rv, mode = phy.redundancy_version(tti // 20), min(cell.crs_ports, 2)
    return Grant(SI_RNTI, 1, 0, range(6), rv=rv, tbs=SIB1_BITS, cfi=cfi_for(cell, 4), mode=mode)


def _random_blocks(seed: int) -> Callable[[int, int], bytes]:
    rng = np.random.default_rng(seed)
    return lambda _, size: rng.bytes(size)


def downlink(cell: Cell, grants: Sequence[Grant], antennas: int, seed: int) -> Iterator[Samples]:
    """SIB1 has its subframes to itself."""
    allocated, frame = phy.allocate_pilots(cell, grants), phy.Frame(cell)
    enb = phy.EnbDl(cell, antennas, [grant.rnti for grant in grants], _random_blocks(seed))
    information = {SI_RNTI: [sib1.build(sib1.Sib1()).ljust(SIB1_BITS // 8, b"\0")]}
    for tti in itertools.count():
        if frame.has_sib1(tti):
            yield enb.transmit(tti, [_system_information(cell, tti)], information)
        else:
            yield enb.transmit(tti, allocated, cfi=allocated[0].cfi)


def uplink(cell: Cell, grants: Sequence[UplinkGrant], seed: int) -> Iterator[Samples]:
    """The rows are the antenna ports of one UE after another."""
    planned, source = phy.allocate_shifts(cell, grants, "lte"), _random_blocks(seed)
    ues = [phy.UeUl(cell, grant.antennas, source=source, channels=["pusch"]) for grant in planned]
    for tti in itertools.count():
        yield np.concatenate([ue.transmit(tti, grant) for ue, grant in zip(ues, planned)])
