"""A cell's downlink, or its UEs' uplink, subframe by subframe with random data."""

import dataclasses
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
SIB2_PERIOD, SIB2_SUBFRAME = 80, 15
"""A subframe 5 without SIB1, which is downlink in every frame structure, in the first SI window."""
TDD_BAND = 38


def _system_information(cell: Cell, message: bytes) -> tuple[Grant, dict[int, list[bytes]]]:
    """The grant and the padded payload, in the smallest block that DCI 1A can announce."""
    sizes = (phy.transport_block_size(i_tbs, prbs) for i_tbs in range(27) for prbs in (2, 3))
    tbs = min(size for size in sizes if size >= max(8 * len(message), SIB1_BITS))
    grant = Grant(
        SI_RNTI, 1, 0, range(6), tbs=tbs, cfi=cfi_for(cell, 4), mode=min(cell.crs_ports, 2)
    )
    return grant, {SI_RNTI: [message.ljust(tbs // 8, b"\0")]}


def _random_blocks(seed: int) -> Callable[[int, int], bytes]:
    rng = np.random.default_rng(seed)
    return lambda _, size: rng.bytes(size)


def downlink(cell: Cell, grants: Sequence[Grant], antennas: int, seed: int) -> Iterator[Samples]:
    """SIB1 has its subframes to itself. So has SIB2, which only TDD and MBSFN cells send."""
    allocated, frame = phy.allocate_pilots(cell, grants), phy.Frame(cell)
    enb = phy.EnbDl(cell, antennas, [grant.rnti for grant in grants], _random_blocks(seed))
    with_sib2 = cell.duplex == "tdd" or bool(cell.mbsfn_subframes)
    fields = sib1.Sib1(band=TDD_BAND) if cell.duplex == "tdd" else sib1.Sib1()
    first, payload = _system_information(cell, sib1.build(fields, cell if with_sib2 else None))
    second = _system_information(cell, sib1.build_sib2(cell)) if with_sib2 else None
    for tti in itertools.count():
        if frame.has_sib1(tti):
            version = phy.redundancy_version(tti // 20)  # TS 36.321 5.3.1
            yield enb.transmit(tti, [dataclasses.replace(first, rv=version)], payload)
        elif second and tti % SIB2_PERIOD == SIB2_SUBFRAME:
            yield enb.transmit(tti, [second[0]], second[1])
        else:
            yield enb.transmit(tti, allocated, cfi=allocated[0].cfi)


def uplink(cell: Cell, grants: Sequence[UplinkGrant], seed: int) -> Iterator[Samples]:
    """The rows are the antenna ports of one UE after another."""
    planned, source = phy.allocate_shifts(cell, grants, "lte"), _random_blocks(seed)
    ues = [phy.UeUl(cell, grant.antennas, source=source, channels=["pusch"]) for grant in planned]
    for tti in itertools.count():
        yield np.concatenate([ue.transmit(tti, grant) for ue, grant in zip(ues, planned)])
