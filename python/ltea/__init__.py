"""The LTE-Advanced MIMO physical layer for GNU Radio.

The blocks are here, and the same signal processing on NumPy arrays is in `ltea.phy`.
"""

import os

from . import _dependencies, _native, algorithms, phy
from ._compat import install as _install_old_names
from .blocks import *
from .config import *
from .hier.downlink import downlink_receiver, downlink_transmitter
from .hier.feedback import feedback_receiver, feedback_transmitter
from .hier.link_meter import link_meter
from .hier.pucch import pucch_receiver, pucch_transmitter
from .hier.pusch import uplink_receiver, uplink_transmitter
from .hier.recording_source import recording_rate, recording_source
from .hier.station import enb, ue
from .hier.uplink_scheduler import uplink_scheduler
from .hier.uplink_timer import uplink_timer

__version__: str = _native.version
__all__ = [name for name in dir() if not name.startswith("_") and name not in ("os", "hier")]
_install_old_names()

# The C library cannot report a wrong name when it starts, so it is done here.
if os.environ.get("LTEA_SIMD"):
    try:
        phy.select_simd(os.environ["LTEA_SIMD"])
    except ValueError as error:
        raise ImportError(f"LTEA_SIMD: {error}") from None
