"""Puts a synchronised UE's uplink where the base station expects it."""

from fractions import Fraction
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import gr

from .. import phy
from ..config import Cell
from ..config.values import check_range
from .guard import Guard

__all__ = ["uplink_timer"]


class uplink_timer(gr.basic_block):
    """A feedback transmitter's subframes to a stream that keeps pace with the received one.

    Output sample n belongs to the time of received sample n, which must be at the cell's rate. Each
    subframe starts when the ACK of the downlink one that it answers is due, less `advance`
    samples. Zeros fill the time in which the UE has no lock.

    If `clocked`, a second input takes the received samples of one antenna. The zeros then come at
    once, 1 ms ahead of those samples, and their rx_time tags become tx_time tags for a USRP sink.
    Zeros also replace a subframe that is late, unless the port "state" says that there is a lock.
    """

    def __init__(self, cell: Cell = Cell(), advance: int = 0, clocked: bool = False) -> None:
        length = cell.subframe_samples
        check_range("advance", advance, -length, length)
        self._delay = phy.Frame(cell).ack_tti(0) * length - advance
        super().__init__("uplink_timer", [np.complex64] * (2 if clocked else 1), [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._guard = Guard("uplink_timer")
        self._slack = max(cell.fft_size // 128, 1)
        self._lead = 0  # zeros still to send, or if negative, samples still to skip
        self._placed = -1  # the input sample of the last subframe that was given its place
        self._written = 0  # GNU Radio's count starts anew at unlock()
        self._length, self._clocked = length, clocked
        self._received = 0
        self._locked = False
        self._turn = 0  # the input that the scheduler was last told to wait for
        self._origin: Optional[Fraction] = None  # the time of sample 0, in seconds
        self._burst: Optional[Fraction] = Fraction(-1)  # its origin; a USRP sink opens one itself
        self.message_port_register_in(pmt.intern("state"))
        self.set_msg_handler(pmt.intern("state"), self._on_state)

    def start(self) -> bool:
        self._placed = -1
        return True

    def dropped(self) -> int:
        """The number of malformed tags and messages."""
        return self._guard.dropped

    def _on_state(self, message: Any) -> None:
        with self._guard.reading("a message"):
            state = pmt.dict_ref(message, pmt.intern("state"), pmt.PMT_NIL)
            self._locked = pmt.symbol_to_string(state) == "locked"

    def _place(self, start: Any) -> None:
        if not pmt.is_null(start):
            sample = check_range("start", pmt.to_double(start), -(10**9), 10**17)
            lead = round(sample) + self._delay - self._written
            self._lead = lead if abs(lead) >= self._slack else 0

    def _seconds(self, samples: int) -> Fraction:
        return Fraction(samples, 1000 * self._length)

    def _follow_clock(self, count: int) -> None:
        for tag in self.get_tags_in_window(1, 0, count, pmt.intern("rx_time")):
            with self._guard.reading("a tag"):
                whole, part = pmt.tuple_ref(tag.value, 0), pmt.tuple_ref(tag.value, 1)
                time = pmt.to_uint64(whole) + Fraction(pmt.to_double(part))
                check_range("rx_time", float(time), 0, 10**12)
                origin = time - self._seconds(self._received + tag.offset - self.nitems_read(1))
                if self._origin is None or abs(origin - self._origin) > self._seconds(1) / 2:
                    self._origin = origin
        self._received += count
        self.consume(1, count)

    def _tag(self, key: str, value: Any = pmt.PMT_T) -> None:
        self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)

    def _stamp(self, count: int) -> int:
        """Tags the next samples, and returns how many of them the tags hold for."""
        if self._origin is None or count == 0:
            return count
        if self._burst not in (None, self._origin):
            self._tag("tx_eob")
            self._burst = None
            return 1
        if self._burst is None:
            self._tag("tx_sob")
            self._burst = self._origin
        whole, part = divmod(max(self._origin + self._seconds(self._written), Fraction(0)), 1)
        self._tag("tx_time", pmt.make_tuple(pmt.from_uint64(whole), pmt.from_double(float(part))))
        return count

    def _zeros_due(self) -> int:
        waiting = self._locked or not self._clocked
        return 0 if waiting else max(self._received + self._length - self._written, 0)

    def forecast(self, noutput_items: int, inputs: int) -> list[int]:
        if not self._clocked:
            return [1]
        if self._zeros_due():
            return [0, 0]
        # Either input will do. The scheduler asks again when one lacks samples, so they take turns.
        self._turn = 1 - self._turn
        return [1 - self._turn, self._turn]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        samples, out, first = inputs[0], outputs[0], self.nitems_read(0)
        count = len(samples)
        if self._clocked:
            self._follow_clock(len(inputs[1]))
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("subframe")):
            if tag.offset > first:
                count = min(count, tag.offset - first)
            elif first > self._placed:
                self._placed = first
                with self._guard.reading("a tag"):
                    self._place(pmt.dict_ref(tag.value, pmt.intern("start"), pmt.PMT_NIL))
        if count and self._lead < 0:
            skipped = min(count, -self._lead)
            self._lead += skipped
            self.consume(0, skipped)
            return 0
        zeros = self._lead if count else self._zeros_due()
        count = self._stamp(min(zeros or count, len(out)))
        out[:count] = 0 if zeros else samples[:count]
        self.consume(0, 0 if zeros else count)
        self._lead -= count if zeros else 0
        self._written += count
        return int(count)
