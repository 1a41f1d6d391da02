"""Puts a synchronised UE's uplink where the base station expects it."""

from typing import Any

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
    """

    def __init__(self, cell: Cell = Cell(), advance: int = 0) -> None:
        length = cell.subframe_samples
        check_range("advance", advance, -length, length)
        self._delay = phy.Frame(cell).ack_tti(0) * length - advance
        super().__init__("uplink_timer", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._guard = Guard("uplink_timer")
        self._slack = max(cell.fft_size // 128, 1)
        self._lead = 0  # zeros still to send, or if negative, samples still to skip
        self._placed = -1  # the input sample of the last subframe that was given its place
        self._written = 0  # GNU Radio's count starts anew at unlock()

    def start(self) -> bool:
        self._placed = -1
        return True

    def dropped(self) -> int:
        """The number of malformed tags."""
        return self._guard.dropped

    def _place(self, start: Any) -> None:
        if not pmt.is_null(start):
            sample = check_range("start", pmt.to_double(start), -(10**9), 10**17)
            lead = round(sample) + self._delay - self._written
            self._lead = lead if abs(lead) >= self._slack else 0

    def forecast(self, noutput_items: int, inputs: int) -> list[int]:
        return [1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        samples, out, first = inputs[0], outputs[0], self.nitems_read(0)
        count = len(samples)
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("subframe")):
            if tag.offset > first:
                count = min(count, tag.offset - first)
            elif first > self._placed:
                self._placed = first
                with self._guard.reading("a tag"):
                    self._place(pmt.dict_ref(tag.value, pmt.intern("start"), pmt.PMT_NIL))
        if self._lead < 0:
            skipped = min(count, -self._lead)
            self._lead += skipped
            self.consume(0, skipped)
            return 0
        count = min(self._lead or count, len(out))
        out[:count] = 0 if self._lead else samples[:count]
        self.consume(0, 0 if self._lead else count)
        self._lead = max(self._lead - count, 0)
        self._written += count
        return int(count)
