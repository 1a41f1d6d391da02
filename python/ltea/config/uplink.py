"""The descriptions of the uplink's channels. Each is checked when it is made."""

from __future__ import annotations

import dataclasses
from typing import Optional

from .. import _native
from .explanations import explained
from .fields import PerCodeword, _Description, _Tagged

__all__ = ["UplinkGrant", "PucchUe", "FeedbackUe"]


@explained
@dataclasses.dataclass(frozen=True)
class UplinkGrant(_Tagged):
    """One UE's transmission on PUSCH. What is per codeword takes one value or two."""

    rnti: int = 100
    """Names the UE, and scrambles its data."""
    layers: int = 1
    """1 to 4."""
    mcs: PerCodeword = 10
    """0 to 28."""
    n_prb: int = 6
    """A product of 2, 3 and 5."""
    prb_start: int = 0
    """The lowest PRB, before any hopping."""
    ports: Optional[int] = None
    """1, 2 or 4; None is the fewest that carry the layers."""
    pmi: int = 0
    """Into the codebook for these ports and layers, TS 36.211 5.3.3A.2."""
    codewords: Optional[int] = None
    """None is two wherever there are two layers."""
    rv: PerCodeword = 0
    """The redundancy version, 0 to 3."""
    tbs: PerCodeword = 0
    """0 takes the size from the MCS. A retransmission keeps its first size."""
    qam64: bool = True
    """Without it, the high MCS use 16QAM."""
    hopping: str = "none"
    """Between the slots: by 'half', 'quarter' or 'minus_quarter' of the band, or by 'pattern'."""
    serving_cell: Optional[int] = None
    """With joint reception (CoMP), the ID that scrambles the data. None is the Cell's."""
    shift_mode: str = "lte"
    """Or by increment: 'shift', 'cover_first', 'shift_and_cover' or 'shift_and_pairs'."""
    cs_field: int = 0
    """The DCI's cyclic shift field, 0 to 7."""
    occ: bool = False
    """In LTE's mode, a one-port UE uses the table's OCC too."""
    first_shift: Optional[int] = None
    """n2, 0 to 11, in the modes with an increment. None takes it from cs_field."""
    delta: int = 3
    """The increment of the cyclic shift from layer to layer."""
    comb: str = "none"
    """Or DM-RS on the 'even' or 'odd' subcarriers alone."""
    per_antenna: bool = False
    """Each port has its own DM-RS, and the receiver applies the precoder."""
    data: bool = True
    """False sends control information alone, with the modulation of the MCS."""
    ack_bits: int = 0
    """The HARQ-ACK bits that go with the data."""
    ri_bits: int = 0
    """Likewise of the rank indicator."""
    cqi_bits: int = 0
    """Likewise of the CQI and PMI."""
    ack_offset: int = 9
    """Gives beta_offset, and so the REs of those bits, by TS 36.213 table 8.6.3-1."""
    ri_offset: int = 6
    """Likewise by table 8.6.3-2."""
    cqi_offset: int = 6
    """Likewise by table 8.6.3-3."""
    least_cqi_bits: int = 0
    """Without data, the report's length at rank 1. 0 is cqi_bits."""
    harq_process: Optional[int] = None
    """As in Grant. This and the next four are set by the block that runs HARQ."""
    first_block: int = 0
    """As in Grant."""
    ndi: PerCodeword = 0
    """As in Grant."""
    initial_prb: int = 0
    """The PRBs of a retransmitted block's first transmission; 0 is this grant's."""
    initial_symbols: int = 0
    """Likewise its SC-FDMA symbols with data."""
    serving_shift: int = 0
    """With joint reception, the n1 of the serving cell less that of the Cell, modulo 12."""
    diversity: bool = False
    """Open-loop transmit diversity: one layer on 2 or 4 ports, each with a DM-RS."""

    _check = staticmethod(_native.check_uplink_grant)

    @property
    def antennas(self) -> int:
        """The number of antenna ports."""
        return self.ports or (4 if self.layers > 2 else self.layers)

    @property
    def uci_bits(self) -> int:
        return self.ack_bits + self.ri_bits + self.cqi_bits


@explained
@dataclasses.dataclass(frozen=True)
class PucchUe(_Description):
    """One UE on the uplink control channel."""

    format: str = "1a"
    """'1', '1a', '1b', '2', '2a', '2b' or '3'."""
    resource: int = 0
    """n(1)_PUCCH for formats 1x, n(2)_PUCCH for formats 2x, n(3)_PUCCH for format 3."""
    rnti: int = 100
    """Scrambles formats 2x and 3."""
    cqi_bits: int = 4
    """Of formats 2x, 1 to 13."""
    ack_bits: int = 4
    """Of format 3, 1 to 22, with a scheduling request last. The blocks carry up to 15."""
    sortd: bool = False
    """Two antenna ports send the message, each on its own resource and at half the power."""
    second_resource: int = 1
    """That of the second port."""

    _check = staticmethod(_native.check_pucch_ue)

    @property
    def antennas(self) -> int:
        """The number of antenna ports."""
        return 2 if self.sortd else 1

    @property
    def has_ack(self) -> bool:
        return self.format != "2"

    @property
    def has_cqi(self) -> bool:
        return self.format.startswith("2")


@explained
@dataclasses.dataclass(frozen=True)
class FeedbackUe(_Description):
    """A UE's PUCCH resources. With a CSI report, its ACK goes on the second."""

    rnti: int = 100
    """Names the UE, and scrambles its reports."""
    ack_resource: int = 0
    """n(1)_PUCCH."""
    cqi_resource: int = 0
    """n(2)_PUCCH."""
    prb_start: int = 1
    """The lowest PRB of the PUSCH that carries a report with sub-bands."""
    n_prb: int = 4
    """The width of that PUSCH."""
    by_cce: bool = False
    """The first CCE of each DCI is added to `ack_resource`, as in LTE. The grants need PDCCH."""

    _check = staticmethod(_native.check_feedback_ue)
