"""The bands of LTE and their channel numbers, from TS 36.101 table 5.7.3-1."""

from typing import NamedTuple, Optional

__all__ = ["Band", "BANDS", "Carriers", "carriers_of_earfcn", "carriers_of_downlink", "bands_at"]

RASTER = 100e3
_SELDOM_USED = (35, 36, 37)
"""TDD in the PCS bands, which overlap band 39."""


class Band(NamedTuple):
    downlink_mhz: float
    """The carrier of the first channel."""
    first_earfcn: int
    channels: int
    uplink_mhz: Optional[float]
    """None in a band that has only a downlink, and in TDD."""
    uplink_channels: int
    tdd: bool = False

    @property
    def edges(self) -> tuple[float, float]:
        """Of the downlink, in Hz."""
        low = round(self.downlink_mhz * 1e6)
        return low, low + self.channels * RASTER

    def earfcn(self, frequency: float) -> int:
        """The downlink channel that is nearest."""
        return self.first_earfcn + round((frequency - self.edges[0]) / RASTER)


BANDS = {
    1: Band(2110, 0, 600, 1920, 600),
    2: Band(1930, 600, 600, 1850, 600),
    3: Band(1805, 1200, 750, 1710, 750),
    4: Band(2110, 1950, 450, 1710, 450),
    5: Band(869, 2400, 250, 824, 250),
    6: Band(875, 2650, 100, 830, 100),
    7: Band(2620, 2750, 700, 2500, 700),
    8: Band(925, 3450, 350, 880, 350),
    9: Band(1844.9, 3800, 350, 1749.9, 350),
    10: Band(2110, 4150, 600, 1710, 600),
    11: Band(1475.9, 4750, 200, 1427.9, 200),
    12: Band(729, 5010, 170, 699, 170),
    13: Band(746, 5180, 100, 777, 100),
    14: Band(758, 5280, 100, 788, 100),
    17: Band(734, 5730, 120, 704, 120),
    18: Band(860, 5850, 150, 815, 150),
    19: Band(875, 6000, 150, 830, 150),
    20: Band(791, 6150, 300, 832, 300),
    21: Band(1495.9, 6450, 150, 1447.9, 150),
    22: Band(3510, 6600, 800, 3410, 800),
    23: Band(2180, 7500, 200, 2000, 200),
    24: Band(1525, 7700, 340, 1626.5, 340),
    25: Band(1930, 8040, 650, 1850, 650),
    26: Band(859, 8690, 350, 814, 350),
    27: Band(852, 9040, 170, 807, 170),
    28: Band(758, 9210, 450, 703, 450),
    29: Band(717, 9660, 110, None, 0),
    30: Band(2350, 9770, 100, 2305, 100),
    31: Band(462.5, 9870, 50, 452.5, 50),
    32: Band(1452, 9920, 440, None, 0),
    33: Band(1900, 36000, 200, None, 0, tdd=True),
    34: Band(2010, 36200, 150, None, 0, tdd=True),
    35: Band(1850, 36350, 600, None, 0, tdd=True),
    36: Band(1930, 36950, 600, None, 0, tdd=True),
    37: Band(1910, 37550, 200, None, 0, tdd=True),
    38: Band(2570, 37750, 500, None, 0, tdd=True),
    39: Band(1880, 38250, 400, None, 0, tdd=True),
    40: Band(2300, 38650, 1000, None, 0, tdd=True),
    41: Band(2496, 39650, 1940, None, 0, tdd=True),
    42: Band(3400, 41590, 2000, None, 0, tdd=True),
    43: Band(3600, 43590, 2000, None, 0, tdd=True),
    44: Band(703, 45590, 1000, None, 0, tdd=True),
    45: Band(1447, 46590, 200, None, 0, tdd=True),
    46: Band(5150, 46790, 7750, None, 0, tdd=True),
    47: Band(5855, 54540, 700, None, 0, tdd=True),
    48: Band(3550, 55240, 1500, None, 0, tdd=True),
    49: Band(3550, 56740, 1500, None, 0, tdd=True),
    50: Band(1432, 58240, 850, None, 0, tdd=True),
    51: Band(1427, 59090, 50, None, 0, tdd=True),
    52: Band(3300, 59140, 1000, None, 0, tdd=True),
    53: Band(2483.5, 60140, 115, None, 0, tdd=True),
    54: Band(1670, 60255, 50, None, 0, tdd=True),
    65: Band(2110, 65536, 900, 1920, 900),
    66: Band(2110, 66436, 900, 1710, 700),
    67: Band(738, 67336, 200, None, 0),
    68: Band(753, 67536, 300, 698, 300),
    69: Band(2570, 67836, 500, None, 0),
    70: Band(1995, 68336, 250, 1695, 150),
    71: Band(617, 68586, 350, 663, 350),
    72: Band(461, 68936, 50, 451, 50),
    73: Band(460, 68986, 50, 450, 50),
    74: Band(1475, 69036, 430, 1427, 430),
    75: Band(1432, 69466, 850, None, 0),
    76: Band(1427, 70316, 50, None, 0),
    85: Band(728, 70366, 180, 698, 180),
    87: Band(420, 70546, 50, 410, 50),
    88: Band(422, 70596, 50, 412, 50),
    103: Band(757, 70646, 10, 787, 10),
    106: Band(935, 70656, 50, 896, 50),
    111: Band(1820, 73386, 100, 1800, 100),
}


class Carriers(NamedTuple):
    """In Hz."""

    downlink: float
    uplink: Optional[float]
    band: Optional[int]


def _carriers(number: int, offset: float) -> Carriers:
    band = BANDS[number]
    uplink = None
    if band.uplink_mhz is not None and offset < band.uplink_channels * RASTER:
        uplink = round(band.uplink_mhz * 1e6) + offset
    return Carriers(round(band.downlink_mhz * 1e6) + offset, uplink, number)


def carriers_of_earfcn(earfcn: int) -> Carriers:
    """A downlink channel, and the uplink at its band's default distance."""
    for number, band in BANDS.items():
        if 0 <= earfcn - band.first_earfcn < band.channels:
            return _carriers(number, (earfcn - band.first_earfcn) * RASTER)
    raise ValueError(f"earfcn is {earfcn}; it must be a downlink channel, such as 3350")


def carriers_of_downlink(frequency: float) -> Carriers:
    """Bands overlap. This takes the lowest-numbered one that has an uplink for the frequency."""
    for number, band in BANDS.items():
        offset = frequency - round(band.downlink_mhz * 1e6)
        if 0 <= offset < min(band.channels, band.uplink_channels) * RASTER:
            return _carriers(number, offset)
    return Carriers(frequency, None, None)


def bands_at(frequency: float, width: float, tdd: bool) -> list[int]:
    """The bands with a downlink channel there. Those come first that have this duplex, and then
    those that hold a carrier of this `width` whole."""

    def fit(number: int) -> tuple[bool, bool, bool]:
        low, high = BANDS[number].edges
        holds_it = low + width / 2 <= frequency <= high - width / 2
        return BANDS[number].tdd != tdd, not holds_it, number in _SELDOM_USED

    return sorted((n for n, b in BANDS.items() if b.edges[0] <= frequency < b.edges[1]), key=fit)
