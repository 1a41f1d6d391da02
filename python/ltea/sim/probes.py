"""Sinks that watch a simulated link. They see what was sent, so no receiver may use them."""

from typing import Any

import numpy as np
import numpy.typing as npt
import pmt
from gnuradio import gr

from ..config import DTX
from ..io.message_sink import MessageSink

__all__ = ["AckChecker", "ShiftCounter", "SymbolProbe"]


class AckChecker(gr.sync_block):
    """Compares the ACK fields that were sent, on input 0, with those received, on input 1."""

    def __init__(self) -> None:
        super().__init__("ack_checker", [np.int16, np.int16], None)
        self.sent = 0
        self.errors = 0

    def work(self, inputs: Any, outputs: Any) -> int:
        sent, received = inputs
        self.sent += int(np.count_nonzero(sent != DTX))
        self.errors += int(np.count_nonzero((sent != DTX) & (sent != received)))
        return len(sent)


class ShiftCounter:
    """Its `sink` takes the "feedback" of a receiver that searches all shifts."""

    def __init__(self) -> None:
        self._totals = totals = [0, 0]

        def count(message: Any) -> None:
            totals[0] += pmt.to_python(message)["shifts_in_use"]
            totals[1] += 1

        self.sink = MessageSink(count)

    @property
    def mean(self) -> float:
        """The cyclic shifts in use in a subframe."""
        return self._totals[0] / max(self._totals[1], 1)


class SymbolProbe(gr.sync_block):
    """Keeps an even sample of each layer's symbols from the whole run, in bounded memory."""

    LIMIT = 8000

    def __init__(self, layers: int) -> None:
        super().__init__("symbol_probe", [np.complex64] * layers, None)
        self.symbols: npt.NDArray[np.complex64] = np.zeros((layers, 0), np.complex64)
        self._step = 1

    def work(self, inputs: Any, outputs: Any) -> int:
        first = -self.nitems_read(0) % self._step
        chosen = np.array([layer[first :: self._step] for layer in inputs])
        self.symbols = np.concatenate([self.symbols, chosen], axis=1)
        while self.symbols.shape[1] > self.LIMIT:
            self.symbols = self.symbols[:, ::2]
            self._step *= 2
        return len(inputs[0])
