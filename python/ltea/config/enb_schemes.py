"""The schemes of a base station, as `ltea enb`, `ltea.enb` and its entry in GRC take them."""

import dataclasses
from typing import Any, Optional, Sequence, Union

from .descriptions import Cell, CsiConfig
from .values import check_choice, check_range

__all__ = ["EnbSchemes", "REPORTS"]

REPORTS: dict[str, dict[str, Any]] = {
    "lte": {},
    "per-layer": {"mapping": 2},
    "subbands": {"subbands": True},
    "no-pmi": {"cycling": True},
}
"""The fields of CsiConfig that each name of a report stands for."""
DATA_MAPPINGS = ("one-codeword", "lte")
SHIFT_MODES = ("lte", "shift", "cover_first", "shift_and_cover", "shift_and_pairs")
MAX_PMI = 256


def _setting(default: Any, text: str) -> Any:
    return dataclasses.field(default=default, metadata={"help": text})


@dataclasses.dataclass(frozen=True)
class EnbSchemes:
    """Those that Cell also has take the same values. A file's parts overrule them."""

    scheme: Any = _setting("", "a YAML or CSV file with your own DM-RS, PUCCH or layer mapping")
    pilot_table: Any = _setting("lte", "as for ltea pilots")
    pilot_layout: Any = _setting("lte", "of the DM-RS: lte, walsh, sparse, dft or separate")
    pucch_scheme: Any = _setting("lte", "an ACK or CQI preset, such as ack18 or cqi_spaced")
    data_mapping: str = _setting("lte", "lte, or one-codeword for up to four layers")
    report: str = _setting("lte", "lte, per-layer, one-codeword, or no-pmi for precoder cycling")
    rotation: int = _setting(0, "of a per-layer report: CQI q is that of layer q + this")
    cqi_scale: str = _setting("lte", "lte, or linear for steps of 1.892 dB")
    subset: Optional[Sequence[Union[int, tuple[int, int]]]] = _setting(
        None, "the ranks or RANK:PMI pairs that UEs may report, such as 1,2:1 (default: all)"
    )
    cyclic_shift: int = _setting(0, "the index of the cell's shift n1 of the uplink DM-RS, 0 to 7")
    shift_mode: str = _setting("lte", f"of the uplink DM-RS: {', '.join(SHIFT_MODES)}")
    delta: Optional[int] = _setting(None, "its increment, 1 to 11 (default: the widest)")
    comb: bool = _setting(False, "put each UE's uplink DM-RS on every other subcarrier")

    def _precoders(self) -> Optional[list[tuple[int, int]]]:
        if self.subset is None:
            return None
        pairs: list[tuple[int, int]] = []
        for entry in self.subset:
            pairs += [(entry, pmi) for pmi in range(MAX_PMI)] if isinstance(entry, int) else [entry]
        return pairs

    def for_library(self, n_prb: int) -> dict[str, Any]:
        """The arguments of the block, each checked by itself."""
        reports: dict[str, dict[str, Any]] = {**REPORTS, "one-codeword": {"mapping": 0}}
        del reports["subbands"]  # the base station asks for those by itself, on PUSCH
        check_choice("report", self.report, reports)
        check_choice("data_mapping", self.data_mapping, DATA_MAPPINGS)
        check_choice("shift_mode", self.shift_mode, SHIFT_MODES)
        cell = Cell(
            n_prb,
            pilot_table=self.pilot_table,
            pilot_layout=self.pilot_layout,
            pucch_scheme=self.pucch_scheme,
            cyclic_shift=self.cyclic_shift,
        )
        return {
            "cell": cell.with_scheme(self.scheme),
            "csi": CsiConfig(
                subset=self._precoders(),
                scale=self.cqi_scale,
                rotation=self.rotation,
                **reports[self.report],
            ),
            "data_mapping": DATA_MAPPINGS.index(self.data_mapping),
            "shift_mode": SHIFT_MODES.index(self.shift_mode),
            "delta": 0 if self.delta is None else check_range("delta", self.delta, 1, 11),
            "comb": bool(self.comb),
        }
