"""The blocks that wrap libltea."""

import sys
from typing import Any

from . import _native

_native.bind_blocks(sys.modules[__name__])


def __getattr__(name: str) -> Any:
    """Tells the type checker that the extension adds names here."""
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
