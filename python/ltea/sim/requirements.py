"""The minimum performance requirements that `ltea conformance` runs, without test tolerance.

Uplink: TS 36.104 V19.2.0, clause 8 and annex A. Downlink: TS 36.101 V19.6.0, clause 8 and annex A.
"""

from typing import NamedTuple, Optional

__all__ = [
    "PucchRow",
    "PuschRow",
    "PrachRow",
    "CrsRow",
    "Tm9Row",
    "PdcchRow",
    "PhichRow",
    "PbchRow",
    "DownlinkFrc",
    "PUCCH",
    "PUSCH",
    "PRACH",
    "TM9",
    "CRS",
    "PDCCH",
    "PHICH",
    "PBCH",
    "UPLINK_FRCS",
    "DOWNLINK_FRCS",
]


class PucchRow(NamedTuple):
    table: str
    metric: str
    users: int
    rx: int
    cp: str
    channel: str
    snr_db: float


class PuschRow(NamedTuple):
    table: str
    frc: str
    tx: int
    rx: int
    cp: str
    channel: str
    percent: int
    snr_db: float


class PrachRow(NamedTuple):
    format: int
    rx: int
    channel: str
    snr_db: float


class CrsRow(NamedTuple):
    table: str
    mode: int
    layers: int
    frc: str
    tx: int
    rx: int
    channel: str
    correlation: str
    pmi_prbs: Optional[int]
    percent: int
    snr_db: float


class Tm9Row(NamedTuple):
    table: str
    layers: int
    frc: str
    tx: int
    rx: int
    channel: str
    users: int
    follows_pmi: bool
    csi_rs_ports: int
    csi_rs_config: int
    zero_power_config: int
    second_cell_snr_db: Optional[float]
    snr_db: float


class PdcchRow(NamedTuple):
    table: str
    frc: str
    n_prb: int
    format: str
    aggregation: int
    tx: int
    channel: str
    correlation: str
    snr_db: float


class PhichRow(NamedTuple):
    table: str
    frc: str
    n_prb: int
    powers_db: tuple[float, ...]
    """Of the UEs, the measured one first (table A.3.6-1)."""
    tx: int
    channel: str
    correlation: str
    snr_db: float


class PbchRow(NamedTuple):
    table: str
    frc: str
    tx: int
    channel: str
    correlation: str
    snr_db: float


class DownlinkFrc(NamedTuple):
    n_prb: int
    control_symbols: int
    q_m: int
    tbs: int
    other_sizes: dict[int, int]
    """By subframe."""


PUCCH_ERROR_LIMIT = 0.01
FALSE_ALARM_LIMITS = {"ack_missed": 0.01, "cqi_bler_with_dtx": 0.1}
MULTI_USER_CELL = 150
MULTI_USER_RESOURCES = (2, 1, 7, 14)
MULTI_USER_POWERS_DB = (0.0, 0.0, -3.0, 3.0)

PUCCH = [
    PucchRow("8.3.2.1-1", "ack_missed", 1, 2, "normal", "EPA5", -5.4),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 2, "normal", "EVA5", -5.0),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 2, "normal", "EVA70", -5.1),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 2, "normal", "ETU300", -5.0),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 2, "extended", "ETU70", -4.3),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 4, "normal", "EPA5", -8.9),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 4, "normal", "EVA5", -8.8),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 4, "normal", "EVA70", -8.8),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 4, "normal", "ETU300", -8.7),
    PucchRow("8.3.2.1-1", "ack_missed", 1, 4, "extended", "ETU70", -8.1),
    PucchRow("8.3.4.1-1", "ack_missed", 4, 2, "normal", "ETU70", -4.6),
    PucchRow("8.3.3.1-1", "cqi_bler", 1, 2, "normal", "EVA5", -4.0),
    PucchRow("8.3.3.1-1", "cqi_bler", 1, 2, "normal", "ETU70", -4.4),
    PucchRow("8.3.8.1-1", "cqi_bler_with_dtx", 1, 2, "normal", "EVA5", -4.0),
    PucchRow("8.3.8.1-1", "cqi_bler_with_dtx", 1, 2, "normal", "ETU70", -4.1),
]

PUSCH = [
    PuschRow("8.2.1.1-4", "A3-5", 1, 2, "normal", "EPA5", 30, -4.2),
    PuschRow("8.2.1.1-4", "A3-5", 1, 2, "normal", "EPA5", 70, -0.4),
    PuschRow("8.2.1.1-4", "A4-6", 1, 2, "normal", "EPA5", 70, 10.8),
    PuschRow("8.2.1.1-4", "A5-5", 1, 2, "normal", "EPA5", 70, 18.3),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "EVA5", 30, -2.7),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "EVA5", 70, 1.9),
    PuschRow("8.2.1.1-4", "A4-1", 1, 2, "normal", "EVA5", 30, 4.3),
    PuschRow("8.2.1.1-4", "A4-1", 1, 2, "normal", "EVA5", 70, 11.4),
    PuschRow("8.2.1.1-4", "A5-1", 1, 2, "normal", "EVA5", 70, 18.8),
    PuschRow("8.2.1.1-4", "A3-5", 1, 2, "normal", "EVA70", 30, -4.1),
    PuschRow("8.2.1.1-4", "A3-5", 1, 2, "normal", "EVA70", 70, 0.1),
    PuschRow("8.2.1.1-4", "A4-6", 1, 2, "normal", "EVA70", 30, 4.5),
    PuschRow("8.2.1.1-4", "A4-6", 1, 2, "normal", "EVA70", 70, 12.6),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "ETU70", 30, -2.5),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "ETU70", 70, 2.4),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "ETU300", 30, -2.2),
    PuschRow("8.2.1.1-4", "A3-1", 1, 2, "normal", "ETU300", 70, 2.9),
    PuschRow("8.2.1.1-4", "A4-2", 1, 2, "extended", "ETU70", 30, 4.8),
    PuschRow("8.2.1.1-4", "A4-2", 1, 2, "extended", "ETU70", 70, 13.6),
    PuschRow("8.2.1.1-4", "A3-5", 1, 4, "normal", "EPA5", 30, -6.8),
    PuschRow("8.2.1.1-4", "A3-5", 1, 4, "normal", "EPA5", 70, -3.5),
    PuschRow("8.2.1.1-4", "A4-6", 1, 4, "normal", "EPA5", 70, 7.5),
    PuschRow("8.2.1.1-4", "A5-5", 1, 4, "normal", "EPA5", 70, 14.7),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "EVA5", 30, -5.0),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "EVA5", 70, -1.2),
    PuschRow("8.2.1.1-4", "A4-1", 1, 4, "normal", "EVA5", 30, 1.2),
    PuschRow("8.2.1.1-4", "A4-1", 1, 4, "normal", "EVA5", 70, 7.9),
    PuschRow("8.2.1.1-4", "A5-1", 1, 4, "normal", "EVA5", 70, 15.5),
    PuschRow("8.2.1.1-4", "A3-5", 1, 4, "normal", "EVA70", 30, -6.7),
    PuschRow("8.2.1.1-4", "A3-5", 1, 4, "normal", "EVA70", 70, -2.9),
    PuschRow("8.2.1.1-4", "A4-6", 1, 4, "normal", "EVA70", 30, 0.7),
    PuschRow("8.2.1.1-4", "A4-6", 1, 4, "normal", "EVA70", 70, 8.0),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "ETU70", 30, -4.8),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "ETU70", 70, -0.9),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "ETU300", 30, -4.6),
    PuschRow("8.2.1.1-4", "A3-1", 1, 4, "normal", "ETU300", 70, -0.6),
    PuschRow("8.2.1.1-4", "A4-2", 1, 4, "extended", "ETU70", 30, 1.7),
    PuschRow("8.2.1.1-4", "A4-2", 1, 4, "extended", "ETU70", 70, 10.3),
    PuschRow("8.2.1.1-10", "A3-5", 2, 2, "normal", "EPA5", 70, 4.2),
    PuschRow("8.2.1.1-10", "A4-6", 2, 2, "normal", "EPA5", 70, 18.6),
    PuschRow("8.2.1.1-10", "A3-5", 2, 4, "normal", "EPA5", 70, 0.2),
    PuschRow("8.2.1.1-10", "A4-6", 2, 4, "normal", "EPA5", 70, 12.0),
    PuschRow("8.2.1.1-10", "A3-5", 2, 8, "normal", "EPA5", 70, -3.3),
    PuschRow("8.2.1.1-10", "A4-6", 2, 8, "normal", "EPA5", 70, 7.9),
]

UPLINK_FRCS = {
    "A3-1": (1, 2, 104),
    "A3-5": (50, 2, 5160),
    "A4-1": (1, 4, 408),
    "A4-2": (1, 4, 376),
    "A4-6": (50, 4, 21384),
    "A5-1": (1, 6, 712),
    "A5-5": (50, 6, 36696),
}
"""PRBs, bits per symbol, and the size of a transport block."""

PRACH_TABLE = "8.4.2.1-1"
PRACH_ERROR_LIMIT = 0.01
PRACH_FALSE_ALARM_LIMIT = 0.001
PRACH_ROOT = 22
PRACH_PREAMBLES = [(1, 32), (13, 2), (13, 0), (0, 0)]
"""By format, the row of N_CS and the preamble of table A.6-1."""
PRACH_CHANNELS = {"AWGN": (0, 0.0, 1.04), "ETU70": (270, 0.31, 2.08)}
"""The frequency offset in Hz, and in us the strongest path's delay and the greatest error."""

PRACH = [
    PrachRow(0, 2, "AWGN", -14.2),
    PrachRow(1, 2, "AWGN", -14.2),
    PrachRow(2, 2, "AWGN", -16.4),
    PrachRow(3, 2, "AWGN", -16.5),
    PrachRow(0, 2, "ETU70", -8.0),
    PrachRow(1, 2, "ETU70", -7.8),
    PrachRow(2, 2, "ETU70", -10.0),
    PrachRow(3, 2, "ETU70", -10.1),
    PrachRow(0, 4, "AWGN", -16.9),
    PrachRow(1, 4, "AWGN", -16.7),
    PrachRow(2, 4, "AWGN", -19.0),
    PrachRow(3, 4, "AWGN", -18.8),
    PrachRow(0, 4, "ETU70", -12.1),
    PrachRow(1, 4, "ETU70", -11.7),
    PrachRow(2, 4, "ETU70", -14.1),
    PrachRow(3, 4, "ETU70", -13.9),
    PrachRow(0, 8, "AWGN", -19.8),
    PrachRow(1, 8, "AWGN", -19.4),
    PrachRow(2, 8, "AWGN", -21.5),
    PrachRow(3, 8, "AWGN", -21.3),
    PrachRow(0, 8, "ETU70", -16.3),
    PrachRow(1, 8, "ETU70", -15.9),
    PrachRow(2, 8, "ETU70", -17.8),
    PrachRow(3, 8, "ETU70", -17.5),
]

TM9 = [
    Tm9Row("8.3.1.1-2", 1, "R.43-1", 2, 2, "EVA5", 1, False, 4, 0, 3, None, -1.2),
    Tm9Row("8.3.1.1-3", 1, "R.50", 2, 2, "EPA5", 2, False, 4, 3, 3, None, 21.9),
    Tm9Row("8.3.1.2-2", 2, "R.51", 2, 2, "ETU5", 1, False, 2, 8, 2, 7.25, 14.2),
    Tm9Row("8.10.1.1.5A-2", 1, "R.50", 2, 4, "EPA5", 2, False, 4, 3, 3, None, 15.8),
    Tm9Row("8.10.1.1.6-2", 2, "R.51", 2, 4, "ETU5", 1, False, 2, 8, 2, 7.25, 9.2),
    Tm9Row("8.10.1.1.9-2", 4, "R.75", 4, 4, "EPA5", 1, True, 4, 3, 3, None, 18.4),
]

CRS = [
    CrsRow("8.2.1.1.1-2", 1, 1, "R.2", 1, 2, "EVA5", "low", None, 70, -1.0),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.2", 1, 2, "ETU70", "low", None, 70, -0.4),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.2", 1, 2, "ETU300", "low", None, 70, 0.0),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.3", 1, 2, "EVA5", "low", None, 70, 6.7),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.3", 1, 2, "ETU70", "low", None, 30, 1.4),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.3", 1, 2, "ETU300", "high", None, 70, 9.4),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.7", 1, 2, "EVA5", "low", None, 70, 17.7),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.7", 1, 2, "ETU70", "low", None, 70, 19.0),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.7", 1, 2, "EVA5", "high", None, 70, 19.1),
    CrsRow("8.2.1.1.1-2", 1, 1, "R.9", 1, 2, "EVA5", "low", None, 70, 17.6),
    CrsRow("8.2.1.2.1-2", 2, 1, "R.11", 2, 2, "EVA5", "medium", None, 70, 6.8),
    CrsRow("8.2.1.2.2-2", 2, 1, "R.12", 4, 2, "EPA5", "medium", None, 70, 0.6),
    CrsRow("8.2.1.2.2-2", 2, 1, "R.13", 4, 2, "ETU70", "low", None, 70, -0.9),
    CrsRow("8.2.1.3.1-2", 3, 2, "R.11", 2, 2, "EVA70", "low", None, 70, 13.0),
    CrsRow("8.2.1.3.1-2", 3, 2, "R.35", 2, 2, "EVA200", "low", None, 70, 20.2),
    CrsRow("8.2.1.3.2-2", 3, 2, "R.14", 4, 2, "EVA70", "low", None, 70, 14.3),
    CrsRow("8.2.1.4.1-2", 4, 1, "R.10", 2, 2, "EVA5", "low", 6, 70, -2.5),
    CrsRow("8.2.1.4.1-2", 4, 1, "R.10", 2, 2, "EPA5", "high", 50, 70, -2.3),
    CrsRow("8.2.1.4.1A-2", 4, 1, "R.13", 4, 2, "EVA5", "low", 6, 70, -3.2),
    CrsRow("8.2.1.4.2-2", 4, 2, "R.35", 2, 2, "EPA5", "low", 50, 70, 18.9),
    CrsRow("8.2.1.4.2-2", 4, 2, "R.11", 2, 2, "ETU70", "low", 50, 70, 14.3),
    CrsRow("8.2.1.4.3-2", 4, 2, "R.36", 4, 2, "EPA5", "low", 6, 70, 14.7),
]

CONTROL_RX = 2
CONTROL_SYMBOLS = 2
PDCCH_ERROR_LIMIT = 0.01
PHICH_ERROR_LIMIT = 0.001
PBCH_ERROR_LIMIT = 0.01
PHICH_SEQUENCES = (0, 1, 4)

PDCCH = [
    PdcchRow("8.4.1.1-1", "R.15", 50, "1", 8, 1, "ETU70", "low", -1.7),
    PdcchRow("8.4.1.2.1-1", "R.16", 50, "2", 4, 2, "EVA70", "low", -0.6),
    PdcchRow("8.4.1.2.2-1", "R.17", 25, "2", 2, 4, "EPA5", "medium", 6.3),
]

PHICH = [
    PhichRow("8.5.1.1-1", "R.18", 50, (-4, 0, -3), 1, "ETU70", "low", 5.5),
    PhichRow("8.5.1.1-1", "R.24", 50, (3, 0), 1, "ETU70", "low", 0.6),
    PhichRow("8.5.1.2.1-1", "R.19", 50, (-4, 0, -3), 2, "EVA70", "low", 4.4),
    PhichRow("8.5.1.2.2-1", "R.20", 25, (-4, 0, -3), 4, "EPA5", "medium", 6.1),
]

PBCH = [
    PbchRow("8.6.1.1-1", "R.21", 1, "ETU70", "low", -6.1),
    PbchRow("8.6.1.2.1-1", "R.22", 2, "EPA5", "low", -4.8),
    PbchRow("8.6.1.2.2-1", "R.23", 4, "EVA5", "medium", -3.5),
]

DOWNLINK_FRCS = {
    "R.2": DownlinkFrc(50, 2, 2, 4392, {}),
    "R.3": DownlinkFrc(50, 2, 4, 14112, {0: 12960}),
    "R.7": DownlinkFrc(50, 2, 6, 30576, {0: 28336}),
    "R.9": DownlinkFrc(100, 2, 6, 61664, {}),
    "R.10": DownlinkFrc(50, 2, 2, 4392, {}),
    "R.11": DownlinkFrc(50, 2, 4, 12960, {}),
    "R.35": DownlinkFrc(50, 2, 6, 19848, {0: 18336}),
    "R.12": DownlinkFrc(6, 4, 2, 408, {0: 152}),
    "R.13": DownlinkFrc(50, 2, 2, 4392, {0: 3624}),
    "R.14": DownlinkFrc(50, 2, 4, 12960, {0: 11448}),
    "R.36": DownlinkFrc(50, 2, 6, 18336, {}),
    "R.51": DownlinkFrc(50, 2, 4, 11448, {0: 9528}),
    "R.43-1": DownlinkFrc(50, 2, 2, 3624, {0: 2984}),
    "R.50": DownlinkFrc(50, 2, 6, 18336, {0: 14688, 2: 16416, 3: 16416, 7: 16416, 8: 16416}),
    "R.75": DownlinkFrc(50, 2, 4, 25456, {0: 21384}),
}
