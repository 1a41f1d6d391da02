"""A cell's downlink, or its UEs' uplink, subframe by subframe with random data."""

import itertools
from typing import Any, Iterator, Sequence

import numpy as np

from .. import phy
from ..config import RV_ORDER, TTI_PERIOD, Cell, Grant, UeConfig, UplinkGrant
from ..hier.downlink import cfi_for
from ..io import sib1
from ..io.recordings import Samples

__all__ = ["downlink", "uplink"]

SI_RNTI = 0xFFFF
SIB1_BITS = 144


def _payloads(rng: np.random.Generator, plan: dict[str, Any]) -> list[bytes]:
    return [rng.bytes(word["tbs"] // 8) for word in plan["codewords"]]


def _system_information(cell: Cell, tti: int) -> Grant:
    """TS 36.321 5.3.1 gives the redundancy version."""
    mode = min(cell.crs_ports, 2)
    return Grant(
        SI_RNTI,
        1,
        0,
        range(6),
        rv=RV_ORDER[tti // 20 % 4],
        tbs=SIB1_BITS,
        cfi=cfi_for(cell, 4),
        mode=mode,
    )


def downlink(cell: Cell, grants: Sequence[Grant], antennas: int, seed: int) -> Iterator[Samples]:
    """SIB1 has subframe 5 of every other frame to itself."""
    rng = np.random.default_rng(seed)
    ordinary = phy.allocate_pilots(cell, grants)
    narrowed = [kept for grant in ordinary if (kept := phy.avoid_broadcast(cell, grant, 0))]
    for tti in itertools.cycle(range(TTI_PERIOD)):
        due = (
            [_system_information(cell, tti)] if tti % 20 == 5 else ordinary if tti % 5 else narrowed
        )
        dcis = [(UeConfig(grant.rnti, grant.mode), phy.dci_of(cell, grant, tti)) for grant in due]
        grids = np.zeros((antennas, *cell.grid_shape), np.complex64)
        grids[: cell.crs_ports] = (
            phy.crs(cell, tti)
            + phy.broadcast(cell, tti)
            + phy.control(cell, tti, (due or ordinary)[0].cfi, dcis)
        )
        for grant in due:
            if tti % 20 == 5:
                payloads = [sib1.build(sib1.Sib1()).ljust(SIB1_BITS // 8, b"\0")]
            else:
                payloads = _payloads(rng, phy.pdsch_plan(cell, grant, tti))
            grids += phy.precode(
                cell, grant, tti, phy.pdsch_transmit(cell, grant, tti, payloads), antennas
            )
        yield phy.ofdm_modulate(cell, grids)


def uplink(cell: Cell, grants: Sequence[UplinkGrant], seed: int) -> Iterator[Samples]:
    """The rows are the antenna ports of one UE after another."""
    rng = np.random.default_rng(seed)
    planned = phy.allocate_shifts(cell, grants, "lte")
    for tti in itertools.cycle(range(TTI_PERIOD)):
        ports = [
            phy.pusch_transmit(cell, grant, tti, _payloads(rng, phy.pusch_plan(cell, grant, tti)))
            for grant in planned
        ]
        yield phy.ofdm_modulate(cell, np.concatenate(ports), "up")
