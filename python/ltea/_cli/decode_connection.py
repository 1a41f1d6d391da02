"""What `ltea decode` says of random access, and of a named RNTI's connection."""

import bisect
import collections
import itertools
from typing import Any, Iterator, Optional

from ..io import station_log

__all__ = ["Tally", "describe"]

Event = dict[str, Any]


def _words(event: Event) -> Optional[str]:
    kind = event["type"]
    if kind == "prach":
        text = "up    preamble {preamble}, delay {delay_us:.1f} us, SINR {sinr_db:.0f} dB"
        return text.format(**station_log.rounded(event, 1))
    if kind == "rar":
        text = "down  response to preamble {preamble}, timing advance {timing_advance_us:.1f} us"
        return text.format(**event)
    if kind == "rrc":
        return f"{event['direction']:<6}{event['message'] or 'a protected message'}"
    if kind == "config":
        return station_log.describe(event)
    return event["text"] if kind == "note" else None


def describe(event: Event) -> Optional[str]:
    """A line with the frame and the subframe, for the events that are steps of a connection."""
    words = _words(event)
    if words is None:
        return None
    who = f", RNTI {event['rnti']}" if event.get("rnti") else ""
    return f"Cell {event['pci']} at {event['sfn']}.{event['subframe']}{who}: {words}"


class _Spread:
    """The values of a measurement, in a memory that does not grow with the recording."""

    def __init__(self) -> None:
        self._counts: collections.Counter[int] = collections.Counter()

    def add(self, value: float) -> None:
        self._counts[round(value)] += 1

    def __bool__(self) -> bool:
        return bool(self._counts)

    def __str__(self) -> str:
        least, most = min(self._counts), max(self._counts)
        return str(least) if least == most else f"{least} to {most}"

    def median(self) -> int:
        values = sorted(self._counts)
        below = list(itertools.accumulate(self._counts[value] for value in values))
        return values[bisect.bisect_left(below, below[-1] / 2)]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Tally:
    """The totals of one RNTI."""

    def __init__(self) -> None:
        self._counts: collections.Counter[str] = collections.Counter()
        self._spreads: dict[str, _Spread] = collections.defaultdict(_Spread)

    def add(self, event: Event) -> None:
        kind, counts = event["type"], self._counts
        counts[kind] += 1
        if kind in ("pdsch", "pusch") and event["tbs"]:
            again = event.get("retransmission", event["transmission"] > 1)
            counts[f"{kind} blocks"] += 1
            counts[f"{kind} good"] += event["crc_ok"]
            counts[f"{kind} again"] += again
            counts[f"{kind} absent"] += not event.get("heard", True)
            self._spreads[f"{kind} layers"].add(event["layers"])
            if not again:
                self._spreads[f"{kind} MCS"].add(event["mcs"])
        if kind == "phich":
            counts["phich NACK"] += event["ack"] == "0"
        elif kind in ("pusch", "pucch") and not event.get("codeword"):
            counts["ACK"] += event["ack"].count("1")
            counts["NACK"] += event["ack"].count("0")
            counts["scheduling request"] += event.get("sr", False)
            for cqi in event.get("cqi", []):
                self._spreads["CQI"].add(cqi)
            for key in event.keys() & {"rank", "sinr_db", "delay_us", "cfo_hz"}:
                self._spreads[key if key == "rank" else f"{kind} {key}"].add(event[key])

    def blocks(self, kind: str = "pdsch") -> str:
        return f"{self._counts[f'{kind} good']} of {self._counts[f'{kind} blocks']} blocks good"

    def _details(self, kind: str) -> Iterator[str]:
        yield _counted(self._counts[f"{kind} again"], "retransmission")
        if absent := self._counts[f"{kind} absent"]:
            yield f"{absent} not heard"
        for name in ("MCS", "layers"):
            if spread := self._spreads[f"{kind} {name}"]:
                yield f"{name} {spread}"

    def _arrival(self, kind: str) -> Iterator[str]:
        names = {"sinr_db": "SINR {} dB", "delay_us": "delay {} us", "cfo_hz": "offset {:+} Hz"}
        for key, text in names.items():
            if spread := self._spreads[f"{kind} {key}"]:
                yield text.format(spread.median())

    def lines(self) -> Iterator[str]:
        """What follows the count of its downlink's blocks."""
        counts = self._counts
        if counts["pdsch"]:
            yield f"PDSCH: {', '.join(self._details('pdsch'))}"
        if counts["pusch"]:
            yield f"PUSCH: {', '.join([self.blocks('pusch'), *self._details('pusch')])}"
            answers = f"{_counted(counts['phich NACK'], 'NACK')} on PHICH"
            yield f"       {', '.join([answers, *self._arrival('pusch')])}"
        elif counts["uplink_dci"]:
            yield f"PUSCH: {_counted(counts['uplink_dci'], 'grant')}; their blocks need --uplink"
        if counts["pucch"]:
            heard = _counted(counts["pucch"], "subframe")
            yield f"PUCCH: {', '.join([heard, *self._arrival('pucch')])}"
        if counts["pucch"] or counts["pusch"]:
            sent = [_counted(counts[name], name) for name in ("ACK", "NACK", "scheduling request")]
            sent += [
                f"{name} {self._spreads[name]}" for name in ("CQI", "rank") if self._spreads[name]
            ]
            yield f"The UE sent {', '.join(sent)}"
