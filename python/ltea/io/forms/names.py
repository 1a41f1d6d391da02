"""What a file's name says of its samples."""

import re
from typing import NamedTuple, Optional

from .. import units
from .sample_types import type_named

__all__ = ["Named", "from_name"]

LOWEST_CARRIER = 100e6
"""Below it, a number of Hz in a name is more likely a bandwidth."""
_NUMBER = r"\d{1,12}(?:\.\d{1,9})?"
_PROGRAMS = (
    # gqrx, SigDigger, Universal Radio Hacker, rtl_433 and LTE-Cell-Scanner
    r"gqrx_\d{8}_\d{6}_(?P<frequency>\d+)_(?P<rate>\d+)_(?P<kind>fc)",
    r"sigdigger_(?:\d{8}_\d{6}z_)?(?P<rate>\d+)_(?P<frequency>\d+)_(?P<kind>float32)_iq",
    r"-\d{8}_\d{6}-(?P<frequency>[\d_]+[kmg]?)hz-(?P<rate>[\d_]+[kmg]?)sps",
    rf"_(?P<frequency>{_NUMBER}m)_(?P<rate>{_NUMBER}k)\.",
    rf"^f(?P<frequency>{_NUMBER})_s(?P<rate>{_NUMBER})_(?P<in_mhz>)",
)
_WITH_UNIT = rf"(?<![\d.])({_NUMBER}(?:e\d)? ?[kmg]?)(?:%s)(?![a-z])"


class Named(NamedTuple):
    kind: Optional[str]
    rate: Optional[float]
    frequency: Optional[float]


def from_name(file_name: str) -> Named:
    name = file_name.lower()
    kind = type_named(name.rpartition(".")[2]) if "." in name else None
    for pattern in _PROGRAMS:
        if found := re.search(pattern, name):
            fields = found.groupdict()
            prefix = "m" if "in_mhz" in fields else ""
            try:
                rate, frequency = (
                    units.to_hertz(fields[key].replace("_", ".") + prefix)
                    for key in ("rate", "frequency")
                )
            except ValueError:
                continue
            return Named(kind or type_named(fields.get("kind", "")), rate, frequency or None)
    # SDR#, HDSDR, SDRuno, SDR++, SDR Console and SatDump write the units, as people do.
    rates = [units.to_hertz(text) for text in re.findall(_WITH_UNIT % "sps", name)]
    highest = max(map(units.to_hertz, re.findall(_WITH_UNIT % "hz", name)), default=0)
    return Named(kind, rates[0] if rates else None, highest if highest >= LOWEST_CARRIER else None)
