"""The schemes of a base station, as `ltea enb`, `ltea.enb` and its entry in GRC take them."""

import dataclasses
from typing import Any

from .descriptions import Cell
from .options import PUCCH, SHIFT_MODES, DownlinkOptions, UplinkOptions, _option
from .values import check_range

__all__ = ["EnbSchemes"]

BEST_MAPPING = -1


@dataclasses.dataclass(frozen=True)
class EnbSchemes(UplinkOptions, DownlinkOptions):
    """The options of both directions. `data_mapping` may also be 'auto', for whichever of
    `data_mappings` carries the most in each grant."""

    sortd: bool = _option(PUCCH, False, "UEs of several antennas send PUCCH on two")

    def for_library(self, n_prb: int) -> dict[str, Any]:
        """The arguments of the block, each checked by itself."""
        self.check_options()
        is_open = self.data_mapping == "auto"
        return {
            **vars(self),
            "cell": self.with_schemes(Cell(n_prb, cyclic_shift=self.cyclic_shift)),
            "csi": self.csi_config(),
            "rules": self.pilot_rules(),
            "data_mapping": BEST_MAPPING if is_open else self.data_mapping_number(),
            "shift_mode": SHIFT_MODES.index(self.shift_mode),
            "delta": 0 if self.delta is None else check_range("delta", self.delta, 1, 11),
        }
