"""What subframe_block does with malformed input, for the blocks written in Python."""

import contextlib
from typing import Iterator

from gnuradio import gr

__all__ = ["Guard"]


class Guard:
    def __init__(self, name: str) -> None:
        self._log = gr.logger(name)
        self.dropped = 0

    @contextlib.contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Counts a fault, and logs the first few and then ever fewer."""
        try:
            yield
        except (
            ArithmeticError,
            AttributeError,
            LookupError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            self.dropped += 1
            if self.dropped <= 4 or self.dropped & self.dropped - 1 == 0:
                cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
                self._log.warn(f"{what} is malformed: {cause} ({self.dropped} dropped so far)")
