"""Sinks that watch a simulated link. They see what was sent, so no receiver may use them."""

from typing import Any

import numpy as np
import numpy.typing as npt
from gnuradio import gr

from ..config import DTX

__all__ = ["AckChecker", "SymbolProbe"]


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
