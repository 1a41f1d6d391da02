"""What `ltea decode` says of a cell's system information."""

import dataclasses
import re
from typing import Any, Iterator, Optional

from ..io import sib1

__all__ = ["SibReport"]

Fields = dict[str, Any]

PURPOSES = {
    "sib3": "cell reselection",
    "sib4": "neighbours on this carrier",
    "sib5": "other LTE carriers",
    "sib6": "UMTS carriers",
    "sib7": "GSM carriers",
    "sib8": "CDMA2000 carriers",
    "sib9": "the home base station's name",
    "sib10": "an ETWS primary notification",
    "sib11": "an ETWS secondary notification",
    "sib12": "a CMAS warning",
    "sib13": "MBSFN areas",
    "sib14": "extended access barring",
    "sib15": "MBMS service areas",
    "sib16": "GPS time and UTC",
    "sib17": "steering to WLAN",
    "sib18": "sidelink communication",
    "sib19": "sidelink discovery",
    "sib20": "SC-PTM",
    "sib21": "V2X sidelink",
    "sib24": "NR carriers",
}
CLOCKS = ("hyperSFN-r13", "systemTimeInfo", "parameters1XRTT")
"""Fields that run with time, and so are no news."""


def _number(value: str) -> int:
    """Of an enumeration's value, such as rf16 or sibType12-v920."""
    return int(re.findall(r"\d+", value)[0])


def _tdd_keys(fields: Fields) -> Fields:
    if "tdd-Config" not in fields:
        return {}
    tdd, later = fields["tdd-Config"], fields.get("tdd-Config-v1130", {})
    pattern = later.get("specialSubframePatterns-v1130", tdd["specialSubframePatterns"])
    return {
        "ul_dl_configuration": _number(tdd["subframeAssignment"]),
        "special_subframe_configuration": _number(pattern),
    }


def _schedule(fields: Fields) -> str:
    messages = []
    for index, message in enumerate(fields["schedulingInfoList"]):
        kinds = [re.sub(r"sibType|-v\d+", "", kind or "?") for kind in message["sib-MappingInfo"]]
        names = "+".join(f"SIB{kind}" for kind in dict.fromkeys(["2"] * (index == 0) + kinds))
        messages.append(
            f"{names or 'a message'} every {10 * _number(message['si-Periodicity'])} ms"
        )
    return f"{', '.join(messages)}; windows of {_number(fields['si-WindowLength'])} ms"


def _sib1_lines(network: sib1.Sib1, fields: Fields) -> Iterator[str]:
    yield (
        f"operator {', '.join(network.operators)}, band {network.band}, "
        f"tracking area {network.tracking_area}, identity {network.cell_identity}"
    )
    if not fields:
        return
    if tdd := _tdd_keys(fields):
        yield "UL-DL configuration {}, special subframe configuration {}".format(*tdd.values())
    least = 2 * fields["cellSelectionInfo"]["q-RxLevMin"]
    most = f", and may send {fields['p-Max']} dBm" if "p-Max" in fields else ""
    yield f"{'barred' if network.barred else 'not barred'}; a UE needs {least} dBm of RSRP{most}"
    yield _schedule(fields)


def _mbsfn(entry: Fields) -> str:
    (bitmap,) = entry["subframeAllocation"].values()
    period, offset = (
        _number(entry["radioframeAllocationPeriod"]),
        entry["radioframeAllocationOffset"],
    )
    return f"{bitmap} in every frame" if period == 1 else f"{bitmap} at frame {offset} of {period}"


def _sib2_lines(fields: Fields) -> Iterator[str]:
    pdsch, prach = fields["pdsch-ConfigCommon"], fields["prach-Config"]
    pucch, info = fields["pucch-ConfigCommon"], prach["prach-ConfigInfo"]
    power, srs = fields["uplinkPowerControlCommon"], fields["soundingRS-UL-ConfigCommon"]
    cycle = 10 * _number(fields["pcch-Config"]["defaultPagingCycle"])
    yield (
        f"SIB2, CRS at {pdsch['referenceSignalPower']} dBm, P_B {pdsch['p-b']}, "
        f"paging every {cycle} ms"
    )
    yield (
        f"PRACH configuration {info['prach-ConfigIndex']}, root {prach['rootSequenceIndex']}, "
        f"zone {info['zeroCorrelationZoneConfig']}, frequency offset {info['prach-FreqOffset']}"
    )
    yield (
        f"PUSCH P0 {power['p0-NominalPUSCH']} dBm; PUCCH P0 {power['p0-NominalPUCCH']} dBm, "
        f"{pucch['nRB-CQI']} PRB for CQI, n1PUCCH-AN {pucch['n1PUCCH-AN']}; "
        f"{'no SRS' if srs == 'release' else 'SRS'}"
    )
    if "mbsfn-SubframeConfigList" in fields:
        yield f"MBSFN subframes {', '.join(map(_mbsfn, fields['mbsfn-SubframeConfigList']))}"


def _other_line(name: str, fields: Optional[Fields]) -> str:
    line = f"SIB{name[3:]}" if name.startswith("sib") else "a SIB of a later release"
    line += f", {PURPOSES[name]}" if name in PURPOSES else ""
    if name == "sib5" and fields:
        carriers = (str(entry["dl-CarrierFreq"]) for entry in fields["interFreqCarrierFreqList"])
        line += f": EARFCN {', '.join(carriers)}"
    return line


def _describe(name: str, fields: Optional[Fields], data: bytes) -> tuple[Fields, list[str]]:
    if name == "sib1" and (network := sib1.parse(data)):
        fields = fields or {}
        keys = {**dataclasses.asdict(network), **_tdd_keys(fields), **fields}
        return {"type": name, **keys}, list(_sib1_lines(network, fields))
    if name == "sib2" and fields:
        keys = {**fields["radioResourceConfigCommon"], **fields}
        del keys["radioResourceConfigCommon"]
        return {"type": name, **keys}, list(_sib2_lines(keys))
    return {"type": "sib", "name": name, **(fields or {})}, [_other_line(name, fields)]


class SibReport:
    """Tells of each SIB when it first comes, and again when it changes."""

    def __init__(self) -> None:
        self._told: dict[tuple[int, str], Any] = {}

    def _is_news(self, pci: int, name: str, fields: Optional[Fields]) -> bool:
        content = {key: value for key, value in (fields or {}).items() if key not in CLOCKS}
        news = self._told.get((pci, name)) != content
        self._told[pci, name] = content
        return news

    def add(self, pci: int, data: bytes) -> list[tuple[Fields, str]]:
        """The events of a good block for the SI-RNTI, each with its text."""
        found = []
        try:
            blocks = sib1.blocks(data)
        except ValueError as error:
            # A SIB1 may be broken only in an extension, after all that names the network.
            blocks = [("sib1", None)] if sib1.parse(data) else []
            if self._is_news(pci, "broken", None):
                found.append(({"type": "sib", "name": "broken", "cause": str(error)}, [str(error)]))
        found += [
            _describe(name, fields, data)
            for name, fields in blocks
            if self._is_news(pci, name, fields)
        ]
        return [
            ({"type": event["type"], "pci": pci, **event}, f"Cell {pci}: " + "\n  ".join(lines))
            for event, lines in found
        ]
