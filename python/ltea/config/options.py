"""The options of the four schemes, under one set of names.

`ltea link`, a scenario, `ltea enb` and the base station's block all take these. A flag is the
field's name with hyphens. docs/options.md has them in one table.
"""

import dataclasses
import re
from typing import Any, Optional, Sequence, Union

from .descriptions import Cell, CsiConfig, PilotRules
from .schemes import FORMS, ExplicitSignalling, LayerMapping, PucchScheme
from .values import check_choice, check_range, fault, to_tuple

__all__ = [
    "CommonOptions",
    "DownlinkOptions",
    "UplinkOptions",
    "MAPPINGS",
    "RECEIVERS",
    "REPORTS",
    "to_subset",
]

MAPPINGS = ("one-codeword", "lte", "per-layer", *(f"own{number}" for number in range(1, 9)))
"""The codeword-to-layer mappings, by their numbers. The own ones are a scheme's further tables."""
REPORTS: dict[str, dict[str, Any]] = {
    "lte": {},
    "subbands": {"subbands": True},
    "no-pmi": {"cycling": True},
    **{name: {"mapping": number} for number, name in enumerate(MAPPINGS) if name != "lte"},
}
"""The fields of CsiConfig that each name of a report stands for."""
SHIFT_MODES = ("lte", "shift", "cover_first", "shift_and_cover", "shift_and_pairs")
RECEIVERS = ("mmse", "irc", "sic", "irc-sic")
JOINT_TABLE = r"joint\d+(_balanced)?"
MAX_PMI = 256

Subset = Sequence[Union[int, tuple[int, int]]]

SCHEDULING = "scheduling"
PILOTS = "downlink DM-RS"
PUCCH = "ACK and CQI on PUCCH"
LAYERS = "layer mappings and CSI"
SHIFTS = "uplink DM-RS"


def to_subset(name: str, value: Any) -> Subset:
    """From a text such as '1,2:1', or from a list of ranks, RANK:PMI and [RANK, PMI]."""

    def entry(_: str, given: Any) -> Any:
        parts = given if isinstance(given, (list, tuple)) else str(given).split(":")
        if not 1 <= len(parts) <= 2 or not all(str(part).isdecimal() for part in parts):
            raise fault(value, f"{name} has {given!r:.40}; it must list ranks and RANK:PMI pairs")
        return tuple(map(int, parts)) if parts[1:] else int(parts[0])

    return to_tuple(name, value, entry)


def _option(group: str, default: Any, text: str, choices: Sequence[str] = ()) -> Any:
    """`group` is the scheme that the option belongs to."""
    metadata = {"group": group, "help": text, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=metadata)


@dataclasses.dataclass(frozen=True)
class CommonOptions:
    """Those of both directions."""

    mu: str = _option(
        SCHEDULING,
        "auto",
        "when UEs share PRBs; auto is where it gains",
        ("auto", "always", "never"),
    )
    bler_target: float = _option(SCHEDULING, 0.1, "of first transmissions, where the MCS adapts")

    def check_options(self) -> None:
        """Each choice by itself. What cannot work together is for the library to say."""
        for field in dataclasses.fields(self):
            if choices := field.metadata.get("choices"):
                check_choice(field.name, getattr(self, field.name), choices)


@dataclasses.dataclass(frozen=True)
class DownlinkOptions(CommonOptions):
    """The downlink and its feedback. A scheme file's parts overrule the options for them."""

    scheme: Any = _option(
        PILOTS, None, "a YAML or CSV file with your own DM-RS, PUCCH or layer mapping"
    )
    pilot_layout: Any = _option(PILOTS, "lte", "lte, walsh, sparse, dft or separate")
    pilot_table: Any = _option(
        PILOTS,
        None,
        "lte, joint14, joint15, those with _balanced, joint24, or an explicit form: "
        + ", ".join(FORMS),
    )
    agreed_use: str = _option(
        PILOTS,
        "none",
        "the CDM groups and OCC length that an explicit form then leaves out",
        ("none", "a2", "a4", "b2", "b4", "ab2", "ab4"),
    )
    signal_cover: bool = _option(PILOTS, False, "an explicit form also signals the OCC")
    preset_layers: Optional[int] = _option(PILOTS, None, "the layer count of first_only")
    same_overhead: bool = _option(PILOTS, False, "SU and MU take the same CDM groups")
    su_group: str = _option(PILOTS, "any", "the CDM group of a lone UE", ("any", "A", "B"))
    mu_group: str = _option(PILOTS, "any", "that of co-scheduled UEs", ("any", "A", "B"))
    keep_use: bool = _option(PILOTS, False, "a retransmission keeps its CDM groups and OCC length")
    non_orthogonal: bool = _option(PILOTS, False, "co-scheduled UEs may differ by n_SCID alone")
    overlap: float = _option(
        PILOTS, 1.0, "the share of the first UE's PRBs that a co-scheduled UE gets"
    )

    pucch_scheme: Any = _option(PUCCH, "lte", "an ACK or CQI preset, such as ack18 or cqi_spaced")
    pucch_cqi: Optional[str] = _option(PUCCH, None, "a CQI preset to go with an ACK preset")
    pucch_shifts: int = _option(PUCCH, 6, "the cyclic shifts in use under a preset")
    pucch_base: str = _option(PUCCH, "lte", "the base sequence", ("lte", "zadoff_chu"))
    pucch_root: int = _option(PUCCH, 1, "of zadoff_chu: 1, 5, 7 or 11")
    pucch_hopping: str = _option(PUCCH, "symbol", "of the shift", ("symbol", "slot", "none"))
    joint_ack: bool = _option(PUCCH, False, "code the ACK bits with the CQI")
    dft_spread: bool = _option(PUCCH, False, "pass the sequence through a 12-point DFT")
    ack_resource: str = _option(
        PUCCH, "cce", "by the DCI's first CCE, or by higher layers", ("cce", "configured")
    )
    pucch_estimator: str = _option(
        PUCCH, "joint", "the base station's, for CQI", ("joint", "average", "interpolate")
    )
    pucch_search: bool = _option(PUCCH, False, "correlate with all shifts, and count those in use")

    data_mapping: str = _option(
        LAYERS, "lte", "lte, one-codeword for up to four layers, or own1 to own8 of a scheme"
    )
    report: str = _option(
        LAYERS,
        "lte",
        "a CQI for: each of lte's codewords, one-codeword, per-layer, or own1 to own8; "
        "no-pmi and subbands are lte with --cycling and --subbands",
    )
    rotation: int = _option(LAYERS, 0, "of a per-layer report: CQI q is that of layer q + this")
    data_mappings: Sequence[str] = _option(
        LAYERS, (), "2 to 8 mappings, among which each DCI names that of its data"
    )
    report_mappings: Sequence[str] = _option(LAYERS, (), "likewise for the UE's reports")
    joint_mcs: bool = _option(LAYERS, False, "the DCI has one index for layers and MCS")
    csi_source: str = _option(LAYERS, "csi_rs", "what the UEs measure", ("csi_rs", "crs"))
    criterion: str = _option(
        LAYERS, "throughput", "of rank and PMI", ("throughput", "capacity", "information")
    )
    subset: Optional[Subset] = _option(
        LAYERS, None, "the ranks or RANK:PMI pairs that are allowed, such as 1,2:1"
    )
    cycling: bool = _option(LAYERS, False, "report no PMI, and cycle through the subset")
    subbands: bool = _option(LAYERS, False, "report by sub-band, on PUSCH")
    joint_rank: bool = _option(LAYERS, False, "code the RI with the CQI")
    cqi_scale: str = _option(LAYERS, "lte", "linear has steps of 1.892 dB", ("lte", "linear"))
    mcs_rule: str = _option(LAYERS, "curves", "how the MCS is chosen", ("curves", "thresholds"))

    def _pilot_table(self, default: str, layers: int) -> Any:
        """Only LTE's table has n_SCID by itself."""
        table = self.pilot_table or default
        if isinstance(table, str) and table in FORMS:
            preset = self.preset_layers or (layers if table == "first_only" else 1)
            form = ExplicitSignalling(
                table, with_cover=self.signal_cover, layers=preset, with_scid=self.non_orthogonal
            )
            if self.agreed_use == "none":
                return form
            groups, occ = self.agreed_use[:-1], int(self.agreed_use[-1])
            return dataclasses.replace(form, with_use=False, groups=groups, occ=occ)
        if self.agreed_use != "none" or self.signal_cover or self.preset_layers:
            raise ValueError(
                "agreed_use, signal_cover and preset_layers need an explicit form as pilot_table: "
                + ", ".join(FORMS)
            )
        if self.non_orthogonal and isinstance(table, str) and re.fullmatch(JOINT_TABLE, table):
            return f"{table}_scid"
        return table

    def _pucch_scheme(self) -> Any:
        changes = {
            "shifts": self.pucch_shifts,
            "base": self.pucch_base,
            "root": self.pucch_root,
            "hopping": self.pucch_hopping,
            "joint": self.joint_ack,
            "dft_spread": self.dft_spread,
            "cqi": self.pucch_cqi or "lte",
        }
        usual = PucchScheme()
        changes = {k: v for k, v in changes.items() if v != getattr(usual, k)}
        if not changes:
            return self.pucch_scheme
        scheme = Cell(pucch_scheme=self.pucch_scheme).pucch_scheme
        if isinstance(scheme, str):
            scheme = PucchScheme(cqi=scheme) if scheme.startswith("cqi") else PucchScheme(scheme)
        return dataclasses.replace(scheme, **changes)

    def with_schemes(self, cell: Cell, pilot_table: str = "lte", layers: int = 1) -> Cell:
        """`cell` with these options. The other arguments are the defaults of `pilot_table` and of
        `preset_layers`."""
        cell = dataclasses.replace(
            cell,
            pilot_layout=self.pilot_layout,
            pilot_table=self._pilot_table(pilot_table, layers),
            pucch_scheme=self._pucch_scheme(),
            joint_mcs=self.joint_mcs,
        ).with_scheme(self.scheme or "")
        lists = {"data_in_dci": "data_mappings", "report_in_dci": "report_mappings"}
        given = {k: self.mapping_numbers(name) for k, name in lists.items() if getattr(self, name)}
        own = LayerMapping() if isinstance(cell.layer_mapping, str) else cell.layer_mapping
        missing = MAPPINGS[MAPPINGS.index("own1") + len(own.tables) :]
        for name in (self.data_mapping, self.report, *self.data_mappings, *self.report_mappings):
            if name in missing:
                raise ValueError(
                    f"mapping {name} is not among the scheme's {len(own.tables)} tables"
                )
        return cell.with_scheme(dataclasses.replace(own, **given)) if given else cell

    def data_mapping_number(self) -> int:
        check_choice("data_mapping", self.data_mapping, MAPPINGS)
        return MAPPINGS.index(self.data_mapping)

    def pilot_rules(self) -> PilotRules:
        return PilotRules(
            self.same_overhead, self.su_group, self.mu_group, self.keep_use, self.non_orthogonal
        )

    def precoders(self) -> Optional[list[tuple[int, int]]]:
        """The subset as (rank, PMI) pairs."""
        if self.subset is None:
            return None
        pairs: list[tuple[int, int]] = []
        for entry in self.subset:
            pairs += [(entry, pmi) for pmi in range(MAX_PMI)] if isinstance(entry, int) else [entry]
        return pairs

    def mapping_numbers(self, name: str) -> list[int]:
        """Of `data_mappings` or `report_mappings`, as `name` says."""
        names = getattr(self, name)
        for entry in names:
            check_choice(f"an entry of {name}", entry, MAPPINGS)
        if names:
            check_range(f"the length of {name}", len(names), 2, 8)
        return [MAPPINGS.index(entry) for entry in names]

    def csi_config(self, **fields: Any) -> CsiConfig:
        """`fields` overrule the options."""
        check_choice("report", self.report, REPORTS)
        chosen: dict[str, Any] = {
            "source": self.csi_source,
            "criterion": self.criterion,
            "cycling": self.cycling,
            "subset": self.precoders(),
            "scale": self.cqi_scale,
            "rotation": self.rotation,
            "joint_rank": self.joint_rank,
            "subbands": self.subbands,
        }
        return CsiConfig(**{**chosen, **REPORTS[self.report], **fields})


@dataclasses.dataclass(frozen=True)
class UplinkOptions(CommonOptions):
    """The DM-RS of PUSCH."""

    cyclic_shift: int = _option(SHIFTS, 0, "the index of the cell's shift n1, 0 to 7")
    shift_mode: str = _option(SHIFTS, "lte", "how layers get shifts and OCCs", SHIFT_MODES)
    delta: Optional[int] = _option(SHIFTS, None, "the increment, 1 to 11, in place of the rule's")
    shift_priority: str = _option(
        SHIFTS, "users", "whom the rule keeps apart first", ("users", "layers")
    )
    cs_min: int = _option(SHIFTS, 6, "the separation that suffices, 1 to 11")
    comb: bool = _option(SHIFTS, False, "each UE's DM-RS take every other subcarrier")
    uplink_mimo: str = _option(
        SHIFTS,
        "precoded",
        "a DM-RS for each layer, or one for each antenna under precoding or transmit diversity",
        ("precoded", "per-antenna", "diversity"),
    )
    slot_hopping: bool = _option(SHIFTS, False, "PUSCH hops between the slots")
