"""Moves samples between the air and the radios behind which a base station and its UEs run."""

import dataclasses
import math
import time
from typing import Any, Callable, Optional, Sequence

import numpy as np

from .. import phy
from .recordings import Samples

__all__ = ["Outage", "AirRelay"]

# These are seconds.
PIECE = 0.004
POLL = 0.01
STALLED = 3.0
"""How long a UE that is connected but silent may hold up other UEs."""
MOST_BEHIND = 0.1
"""How much of real time is made up for."""


@dataclasses.dataclass(frozen=True)
class Outage:
    """In seconds of signal."""

    start: float
    length: float
    ue: Optional[int] = None
    """Counted from 0, or None for all."""

    def cuts(self, ue: int, now: float) -> bool:
        return self.ue in (None, ue) and self.start <= now < self.start + self.length


class _End:
    """A radio's sample n is the same instant in both directions, so both are counted."""

    def __init__(self, air: phy.Air, number: int, radio: Any) -> None:
        self.air, self.number, self.radio = air, number, radio
        self.present = number == phy.Air.ENB
        self.taken = self.given = 0
        self._piece = round(PIECE * radio.rate())
        self._joined_at = 0
        self._stalled = False
        self._inward: Samples = np.zeros((radio.rx_antennas(), 0), np.complex64)
        self._outward: Samples = np.zeros((radio.tx_antennas(), 0), np.complex64)

    def join(self) -> bool:
        """Both streams go on from the first instant that neither has passed.

        An end that has stalled must send something first.
        """
        samples = self.radio.receive(self._piece, 0)
        if self._stalled and not samples.size:
            return False
        self._joined_at = max(self.taken, self.given)
        self._take(samples)
        self._outward = np.zeros((len(self._outward), self._joined_at - self.given), np.complex64)
        self.air.join(self.number)
        self.present = True
        return True

    def leave(self) -> None:
        self.air.leave(self.number)
        self.present = False
        self._stalled = self.radio.connected()

    def _take(self, samples: Samples) -> int:
        self._inward = samples[:, max(self._joined_at - self.taken, 0) :]
        self.taken += samples.shape[1]
        return int(samples.shape[1])

    def listen(self, timeout: float = 0) -> int:
        """Passes what the end sends into the air, and returns how many samples moved."""
        count = 0
        if not self._inward.size:
            count = self._take(self.radio.receive(self._piece, timeout))
        elif timeout:
            time.sleep(timeout)
        if self._inward.size:
            put = self.air.put(self.number, self._inward)
            self._inward = self._inward[:, put:]
            count += put
        return count

    def serve(self, until: float = math.inf) -> int:
        """Gives the end what it receives before sample `until`, and returns how much."""
        if not self._outward.size:
            most = int(max(min(self._piece, until - self.given), 0))
            self._outward = self.air.get(self.number, most)
        count = int(self.radio.transmit(self._outward, 0)) if self._outward.size else 0
        self._outward = self._outward[:, count:]
        self.given += count
        return count


class AirRelay:
    """Time is the base station's count of samples, and stands still while it is away.

    The radios are of ltea.zmq_radio, and started. A UE joins when it connects. Time keeps to
    the host's clock while there is no UE, or with `real_time` always. With `wait_for_ues` it
    starts only once all UEs are there. `tell` gets "joined" or "left", and the UE's number.
    """

    def __init__(
        self,
        air: phy.Air,
        enb: Any,
        ues: Sequence[Any],
        tell: Callable[[str, int], None],
        outages: Sequence[Outage] = (),
        real_time: bool = False,
        wait_for_ues: bool = False,
    ) -> None:
        self._air, self._tell, self._outages = air, tell, outages
        self._real_time, self._waiting = real_time, wait_for_ues
        self._rate = enb.rate()
        self._enb = _End(air, phy.Air.ENB, enb)
        self._ues = [_End(air, number, radio) for number, radio in enumerate(ues)]
        for ue in self._ues:
            air.leave(ue.number)
        self._origin = self._moved_at = time.monotonic()

    @property
    def seconds(self) -> float:
        """Of signal."""
        return float(self._enb.given / self._rate)

    def run(self, stopped: Callable[[], bool], seconds: float = math.inf) -> None:
        last = seconds if math.isinf(seconds) else round(seconds * self._rate)
        while self._enb.given < last and not stopped():
            moved = self._enb.listen() + sum(map(self._listen_to_ue, self._ues))
            present = [ue for ue in self._ues if ue.present]
            self._waiting = self._waiting and present != self._ues
            if self._waiting:
                time.sleep(POLL)
                self._moved_at = time.monotonic()
                continue
            self._apply_outages()
            due = self._due(paced=self._real_time or not present)
            moved += sum(ue.serve() for ue in present) + self._enb.serve(min(due, last))
            if moved:
                self._moved_at = time.monotonic()
            elif self._enb.given >= due:
                time.sleep(0.0005)
            else:
                self._wait_for(min([self._enb, *present], key=lambda end: end.taken - end.given))

    def _listen_to_ue(self, ue: _End) -> int:
        count = ue.listen() if ue.present else 0
        if ue.present and not count and not ue.radio.connected():
            self._drop(ue)
        elif not ue.present and ue.radio.connected() and ue.join():
            self._tell("joined", ue.number)
            return 1
        return count

    def _drop(self, ue: _End) -> None:
        ue.leave()
        self._tell("left", ue.number)

    def _apply_outages(self) -> None:
        for ue in self._ues if self._outages else ():
            cut = any(outage.cuts(ue.number, self.seconds) for outage in self._outages)
            self._air.set_loss(ue.number, math.inf if cut else 0)

    def _due(self, paced: bool) -> float:
        """The sample that the host's clock has reached, in whole milliseconds."""
        now = time.monotonic()
        if not paced or now - self._origin > self.seconds + MOST_BEHIND:
            self._origin = now - self.seconds
        return int(int(1000 * (now - self._origin)) * self._rate / 1000) if paced else math.inf

    def _wait_for(self, end: _End) -> None:
        if end.listen(POLL) or end is self._enb or not self._enb.radio.connected():
            self._moved_at = time.monotonic()
        elif len(self._ues) > 1 and time.monotonic() - self._moved_at > STALLED:
            self._drop(end)
            self._moved_at = time.monotonic()
