"""Transport blocks as a capture that Wireshark opens as MAC-LTE, with no settings."""

import struct
from typing import BinaryIO, Optional

__all__ = ["Writer"]

UPPER_PDU = 252
"""The link type whose packets name their own dissector."""
DISSECTOR = struct.pack(">HH16sHH", 12, 16, b"mac-lte-framed", 0, 0)
FDD, TDD = 1, 2
UPLINK, DOWNLINK = 0, 1
PAYLOAD_TAG, RNTI_TAG, UE_TAG, FRAME_TAG = 1, 2, 3, 4


def _rnti_type(rnti: Optional[int], tdd: bool) -> int:
    if rnti is None:
        return 0
    last_ra_rnti = 60 if tdd else 10
    return {0xFFFE: 1, 0xFFFF: 4}.get(rnti, 2 if rnti <= last_ra_rnti else 3)


class Writer:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 1 << 18, UPPER_PDU))
        file.flush()

    def write(
        self,
        seconds: float,
        sfn: int,
        subframe: int,
        rnti: Optional[int],
        data: bytes,
        uplink: bool = False,
        ue: Optional[int] = None,
        tdd: bool = False,
    ) -> None:
        """An `rnti` of None is a MIB. Wireshark follows RLC and PDCP apart for each `ue`."""
        context = bytes(
            [TDD if tdd else FDD, UPLINK if uplink else DOWNLINK, _rnti_type(rnti, tdd)]
        )
        tags = struct.pack(">BHBH", RNTI_TAG, rnti or 0, FRAME_TAG, sfn << 4 | subframe)
        if ue is not None:
            tags += struct.pack(">BH", UE_TAG, ue)
        packet = DISSECTOR + context + tags + bytes([PAYLOAD_TAG]) + data
        whole, micro = divmod(round(1e6 * max(seconds, 0)), 10**6)
        self._file.write(struct.pack("<IIII", whole, micro, len(packet), len(packet)) + packet)
        self._file.flush()
