"""Messages to a Python function."""

from typing import Any, Callable, Optional

import pmt
from gnuradio import gr

__all__ = ["MessageSink"]


class MessageSink(gr.basic_block):
    """Gives `handle` each message of the port "in", also those that are left at the end.

    After an OSError, such as a full disk, it keeps that in `failure` and drops the rest.
    """

    def __init__(self, handle: Callable[[Any], None]) -> None:
        super().__init__("message_sink", None, None)
        self._handle, self._port = handle, pmt.intern("in")
        self.failure: Optional[OSError] = None
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._on_message)

    def _on_message(self, message: Any) -> None:
        try:
            if self.failure is None:
                self._handle(message)
        except OSError as error:
            self.failure = error

    def flush(self) -> None:
        """Not while the flowgraph runs."""
        while not self.empty_p(self._port):
            self._on_message(self.delete_head_nowait(self._port))

    def stop(self) -> bool:
        self.flush()
        return True
