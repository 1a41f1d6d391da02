"""The blocks that wrap libltea."""

import sys
from typing import Any

from . import _native

try:
    _native.bind_blocks(sys.modules[__name__])
    _native.bind_radios(sys.modules[__name__])
except RuntimeError as error:
    if "unknown base type" not in str(error):
        raise
    raise ImportError(
        "gr-ltea and GNU Radio were built with different versions of pybind11 or different "
        "compilers. Build gr-ltea again in an empty folder with GNU Radio's, on Debian by: "
        "cmake -B build -Dpybind11_DIR=/usr/share/cmake/pybind11 -DCMAKE_CXX_COMPILER=g++"
    ) from None

__all__ = [
    name
    for name, value in vars().items()
    if hasattr(value, "dropped") and name not in ("subframe_block", "_station")
]
__all__ += [name for name in vars() if name.endswith("_radio")]


def __getattr__(name: str) -> Any:
    """Tells the type checker that the extension adds names here."""
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
