"""A link's state as streams, for live plots."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..config.values import check_range
from .guard import Guard

__all__ = ["link_meter"]


class link_meter(gr.sync_block):
    """The ACK and CSI outputs of a downlink receiver to numbers, one for each subframe.

    The outputs are the layers in use, the first codeword's MCS, the throughput in Mbit/s over about
    `window` subframes, and then the CQI that each of `layers` layers last had.
    """

    def __init__(self, layers: int = 1, window: int = 100) -> None:
        check_range("layers", layers, 1, 8)
        super().__init__("link_meter", [np.int16] * 2, [np.float32] * (3 + layers))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._window = check_range("window", window, 1, 100000)
        self._values = np.zeros(3 + layers, np.float32)
        self._guard = Guard("link_meter")

    def _tags(self, port: int, count: int) -> dict[int, Any]:
        tags = self.get_tags_in_window(port, 0, count, pmt.intern("subframe"))
        return {tag.offset - self.nitems_read(port): tag.value for tag in tags}

    def dropped(self) -> int:
        """The number of malformed tags."""
        return self._guard.dropped

    def _note(self, ack: Any, measurement: Any) -> None:
        grant, bits = _entry(ack, "grant"), _entry(ack, "bits") or 0
        if grant:
            self._values[:2] = grant["layers"], grant["mcs"][0]
        self._values[2] += (bits / 1000 - self._values[2]) / self._window
        if report := _entry(measurement, "csi"):
            widths = [int(width) for width in report["mapping"].split("+")]
            by_layer = np.roll(np.repeat(report["cqi"], widths), report["rotation"])
            self._values[3:] = np.pad(by_layer, (0, 8))[: len(self._values) - 3]

    def work(self, inputs: Any, outputs: Any) -> int:
        count = len(inputs[0])
        acks, measurements = self._tags(0, count), self._tags(1, count)
        for i in range(count):
            with self._guard.reading("a tag"):
                self._note(acks.get(i), measurements.get(i))
            for output, value in zip(outputs, self._values):
                output[i] = value
        return count


def _entry(tag: Any, key: str) -> Any:
    if tag is not None and not pmt.is_dict(tag):
        raise TypeError("it is not a dictionary")
    return None if tag is None else pmt.to_python(pmt.dict_ref(tag, pmt.intern(key), pmt.PMT_NIL))
