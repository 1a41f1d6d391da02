"""What SystemInformationBlockType1 says of a cell, in the unaligned PER of TS 36.331 6.2.2."""

import dataclasses
import re
from typing import Optional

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


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._value, self._left = int.from_bytes(data, "big"), 8 * len(data)

    def take(self, width: int) -> int:
        self._left -= width
        if self._left < 0:
            raise ValueError("the message ends early")
        return self._value >> self._left & (1 << width) - 1

    def digits(self, count: int) -> str:
        digits = "".join(f"{self.take(4):x}" for _ in range(count))
        if not digits.isdigit():
            raise ValueError("a digit is above 9")
        return digits

    def octets(self) -> bytes:
        """An OCTET STRING, whose length has 7 or 14 bits. No SIB1 has room for a fragmented one."""
        count = self.take(15 if self.take(1) else 7)
        return self.take(8 * count).to_bytes(count, "big")


def _extended_band(bits: _Reader, has_tdd: int) -> int:
    """Reads on from schedulingInfoList, in a message that has a nonCriticalExtension."""
    for _ in range(1 + bits.take(5)):
        bits.take(3)  # si-Periodicity
        for _ in range(bits.take(5)):
            # A SIB-Type has 4 bits, or 7 if it is one of those after the extension marker.
            bits.take(7 if bits.take(1) else 4)
    bits.take(7 * has_tdd + 3 + 5)  # tdd-Config, si-WindowLength and systemInfoValueTag
    has_late_extension, _ = bits.take(1), bits.take(1)
    if not has_late_extension:
        return MAX_FBI
    late = _Reader(bits.octets())
    has_multi_band, has_v9e0 = late.take(1), late.take(1)
    if has_multi_band:
        late.take(6 * (1 + late.take(3)))
    if not has_v9e0 or not late.take(3) >> 2:  # the band is the first of three optional fields
        return MAX_FBI
    return check_range("band", MAX_FBI + 1 + late.take(8), 1, MAX_FBI2)


def parse(data: bytes) -> Optional[Sib1]:
    """Returns None for any other message, and for a broken one."""
    bits = _Reader(data)
    try:
        if bits.take(2) != 1:
            return None
        has_p_max, has_tdd, has_extension, has_csg = (bits.take(1) for _ in range(4))
        operators, country = [], ""
        for _ in range(check_range("the number of operators", 1 + bits.take(3), 1, MAX_PLMN)):
            country = bits.digits(3) if bits.take(1) else country
            operators.append(f"{country}-{bits.digits(2 + bits.take(1))}")
            bits.take(1)  # reserved for the operator
        area, identity, barred = bits.take(16), bits.take(28), bits.take(1) == 0
        bits.take(2 + 27 * has_csg)
        bits.take(6 + 3 * bits.take(1) + 6 * has_p_max)  # reception level and power
        band = 1 + bits.take(6)
        if band == MAX_FBI and has_extension:
            band = _extended_band(bits, has_tdd)
        return Sib1(tuple(operators), area, identity, barred, band)
    except ValueError:
        return None


def build(sib: Sib1) -> bytes:
    """The shortest message with these fields."""
    check_range("the number of operators", len(sib.operators), 1, MAX_PLMN)
    check_range("tracking_area", sib.tracking_area, 0, 2**16 - 1)
    check_range("cell_identity", sib.cell_identity, 0, 2**28 - 1)
    extended = check_range("band", sib.band, 1, MAX_FBI2) > MAX_FBI
    bits = f"0100{extended:b}0{len(sib.operators) - 1:03b}"
    for operator in sib.operators:
        if not re.fullmatch("[0-9]{3}-[0-9]{2,3}", operator):
            raise ValueError(f"an operator is {operator!r}; it must be MCC-MNC, such as 001-01")
        country, network = (
            "".join(f"{int(digit):04b}" for digit in part) for part in operator.split("-")
        )
        bits += f"1{country}{len(network) // 4 - 2}{network}1"
    bits += f"{sib.tracking_area:016b}{sib.cell_identity:028b}{int(not sib.barred)}00"
    # The lowest reception level; one further message every 80 ms; a window of 1 ms; version 0.
    bits += f"{0:07b}{min(sib.band, MAX_FBI) - 1:06b}{0:013b}{0:08b}"
    if extended:  # a lateNonCriticalExtension of two octets, with freqBandIndicator-v9e0 alone
        bits += f"10{2:08b}01100{sib.band - MAX_FBI - 1:08b}000"
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")
