"""The start of SystemInformationBlockType1, in the unaligned PER of TS 36.331."""

import dataclasses
from typing import Optional

__all__ = ["Sib1", "parse", "build"]


@dataclasses.dataclass(frozen=True)
class Sib1:
    operators: tuple[str, ...] = ("001-01",)
    """Each as MCC-MNC. The default is the one for test networks."""
    tracking_area: int = 1
    cell_identity: int = 1
    barred: bool = True
    band: int = 7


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


def parse(data: bytes) -> Optional[Sib1]:
    """Returns None for any other message, and for a broken one."""
    bits = _Reader(data)
    try:
        if bits.take(2) != 1:
            return None
        has_p_max, _, has_csg = bits.take(1), bits.take(2), bits.take(1)
        operators, country = [], ""
        for _ in range(1 + bits.take(3)):
            country = bits.digits(3) if bits.take(1) else country
            operators.append(f"{country}-{bits.digits(2 + bits.take(1))}")
            bits.take(1)  # reserved for the operator
        area, identity, barred = bits.take(16), bits.take(28), bits.take(1) == 0
        bits.take(2 + 27 * has_csg)
        bits.take(6 + 3 * bits.take(1) + 6 * has_p_max)  # reception level and power
        return Sib1(tuple(operators), area, identity, barred, 1 + bits.take(6))
    except ValueError:
        return None


def build(sib: Sib1) -> bytes:
    """The shortest message with these fields."""
    bits = f"010000{len(sib.operators) - 1:03b}"
    for operator in sib.operators:
        country, network = (
            "".join(f"{int(digit):04b}" for digit in part) for part in operator.split("-")
        )
        bits += f"1{country}{len(network) // 4 - 2}{network}1"
    bits += f"{sib.tracking_area:016b}{sib.cell_identity:028b}{int(not sib.barred)}00"
    # The lowest reception level; one further message every 80 ms; a window of 1 ms; version 0.
    bits += f"{0:07b}{sib.band - 1:06b}{0:013b}{0:08b}"
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")
