"""The descriptions of a cell and of its downlink. Each is checked when it is made."""

from __future__ import annotations

import dataclasses
from typing import Any, Optional, Sequence, Union

from .. import _native
from . import scheme_files
from .explanations import explained
from .fields import PerCodeword, PerFrame, _Description, _normalise, _Tagged
from .schemes import ExplicitSignalling, LayerMapping, PilotLayout, PilotTable, PucchScheme
from .values import fault

__all__ = [
    "Pilots",
    "Subframe",
    "Cell",
    "Grant",
    "PilotRules",
    "UeConfig",
    "CsiConfig",
    "ACK",
    "DTX",
    "NACK",
    "RV_ORDER",
    "TTI_PERIOD",
]

DTX = -1
"""In an ACK or CQI field: nothing is sent, or nothing was heard."""
NACK = 0
ACK = 1
TTI_PERIOD = 10240
"""Frame numbers wrap after so many subframes."""
RV_ORDER = (0, 2, 3, 1)


@dataclasses.dataclass(frozen=True)
class Pilots:
    """What a pilot index tells a UE."""

    pilots: tuple[int, ...]
    """The DM-RS port of each layer, as P1 to P8."""
    ports: tuple[int, ...]
    """The same as LTE antenna ports, 7 to 14."""
    groups: str
    """The CDM groups whose REs carry no data: 'A', 'B' or 'AB'."""
    occ: int
    """The OCC length."""
    partners: tuple[int, ...]
    """The DM-RS ports, as P1 to P8, that a co-scheduled UE may hold."""
    n_scid: int
    """The scrambling identity of the DM-RS, 0 or 1."""
    single_user: bool
    """The index may be given to a UE that has its PRBs to itself."""
    multi_user: bool
    """It may be given to a UE that shares them."""


@dataclasses.dataclass(frozen=True)
class Subframe:
    """What the frame structure makes of one subframe."""

    kind: str
    """'downlink', which in FDD has an uplink beside it, 'mbsfn', 'special', 'uplink', or 'unknown'
    while the UL-DL configuration is."""
    downlink_symbols: int
    """All of its symbols, those of DwPTS, or none."""
    crs_symbols: int
    """The symbols at its start within which CRS are sent."""
    phich_factor: int
    """m_i, by which TDD multiplies the PHICH groups; -1 if it is unknown."""
    cfis: tuple[int, ...]
    """The CFIs that it can have."""


@explained
@dataclasses.dataclass(frozen=True)
class Cell(_Description):
    """A cell, and what higher layers configure for all of its UEs."""

    n_prb: int = 25
    """6, 15, 25, 50, 75 or 100."""
    cell_id: int = 0
    """The physical cell identity, 0 to 503."""
    cp: str = "normal"
    """Or 'extended', with which transmission modes 8 and 9 have at most two layers."""
    crs_ports: int = 1
    """1, 2 or 4."""
    csi_rs_ports: int = 0
    """0 for no CSI-RS, or 1, 2, 4 or 8."""
    csi_rs_config: int = 0
    """Chooses the REs of CSI-RS, by TS 36.211 tables 6.10.5.2-1 and -2."""
    csi_rs_subframe_config: int = 0
    """I_CSI-RS, which gives their period and offset by table 6.10.5.3-1."""
    zp_csi_rs_bitmap: int = 0
    """The zero-power CSI-RS configurations, as 16 bits; the highest is configuration 0."""
    zp_csi_rs_subframe_config: int = 0
    """I_CSI-RS of those."""
    prb_bundling: bool = True
    """One precoder spans a PRG of up to three PRBs, not just one PRB."""
    pilot_table: Union[str, PilotTable, ExplicitSignalling] = "lte"
    """Or 'joint14', 'joint15', those with '_balanced', 'joint24', each also with '_scid' for
    non-orthogonal MU, or an explicit form's name. This, the layout, the PUCCH scheme and the layer
    mapping also take a file's name, or the plain value that it holds."""
    pilot_layout: Union[str, PilotLayout] = "lte"
    """Of the DM-RS. Or the OCC sets 'walsh', 'sparse' and 'dft', or 'separate'."""
    pucch_delta_shift: int = 2
    """The spacing of the cyclic shifts of formats 1x, 1 to 3."""
    pucch_n_cs1: int = 0
    """The cyclic shifts of formats 1x in the mixed PRB; 0 for no such PRB."""
    pucch_n_rb2: int = 1
    """The PRBs of formats 2x."""
    group_hopping: bool = False
    """The uplink's base sequence group changes from slot to slot, TS 36.211 5.5.1.3."""
    shortened_subframes: Sequence[int] = ()
    """The uplink subframes, 0 to 9, that leave their last symbol to SRS."""
    sequence_hopping: bool = False
    """Of the PUSCH DM-RS, where there is no group hopping."""
    delta_ss: int = 0
    """The offset of their sequence group, 0 to 29."""
    cyclic_shift: int = 0
    """The index of their shift n1, 0 to 7."""
    pusch_hopping_offset: int = 0
    """PRBs at both edges together that PUSCH does not hop into."""
    pusch_subbands: int = 1
    """Of the hopping pattern, 1 to 4."""
    phich_duration: str = "normal"
    """Or 'extended', over three symbols."""
    phich_ng: str = "1/6"
    """'1/6', '1/2', '1' or '2'."""
    p_b: Optional[int] = None
    """TS 36.213 table 5.2-1. None gives data the same power in symbols with and without CRS."""
    pucch_scheme: Union[str, PucchScheme] = "lte"
    """Or the name of an ACK or CQI preset, such as 'ack18'."""
    layer_mapping: Union[str, LayerMapping] = "lte"
    """The layers of each codeword, where they are to differ from LTE's."""
    harq_delay: Optional[int] = None
    """Subframes from a transmission to its ACK, and from that to the retransmission, up to 24.
    None is the standard's timing; more leaves a slow host time."""
    joint_mcs: bool = False
    """DCI 2C has one index for the layers and the MCS, which both codewords then share."""
    duplex: str = "fdd"
    """Or 'tdd', of which the downlink in open loop is built."""
    ul_dl_config: Optional[int] = 0
    """In TDD 0 to 6, TS 36.211 table 4.2-2. None is for a receiver that has yet to read SIB1."""
    special_subframe: int = 0
    """In TDD 0 to 9, or to 7 with the extended prefix: table 4.2-1."""
    mbsfn_subframes: PerFrame = ()
    """The MBSFN subframes of every frame, such as [3, 8], or a list for each of 2, 4, 8, 16 or 32
    frames that repeat, such as [[3], [], [], []]."""

    def __post_init__(self) -> None:
        _normalise(self)
        try:
            _native.check_cell(self)
        except ValueError as error:
            raise self._blame(error) from None

    def _blame(self, error: ValueError) -> ValueError:
        """Names the file of a scheme that does not suit the rest of the cell."""
        text = str(error)
        if text.startswith("a pilot on"):
            return fault(self.pilot_layout, text)
        if "structure" in text:
            return fault(self.pucch_scheme, text)
        return self.pilot_table.blame(error) if isinstance(self.pilot_table, PilotTable) else error

    def with_scheme(self, *parts: Any) -> Cell:
        """This cell with the schemes of YAML or CSV files, of dictionaries, or scheme objects."""
        fields = {k: v for part in parts for k, v in scheme_files.sections_of(part).items()}
        return dataclasses.replace(self, **fields) if fields else self

    @property
    def fft_size(self) -> int:
        return int(_native.numerology(self)["fft_size"])

    @property
    def subframe_samples(self) -> int:
        return int(_native.numerology(self)["subframe_samples"])

    @property
    def sample_rate(self) -> int:
        return 1000 * self.subframe_samples

    @property
    def grid_shape(self) -> tuple[int, int]:
        """Symbols and subcarriers."""
        numerology = _native.numerology(self)
        return numerology["symbols"], numerology["subcarriers"]

    @property
    def prg_size(self) -> int:
        """PRBs in a PRG, which has one precoder."""
        return int(_native.numerology(self)["prg_size"])

    @property
    def rbg_size(self) -> int:
        """PRBs in an RBG, which is one bit of a DCI's allocation."""
        return int(_native.numerology(self)["rbg_size"])

    def subframe(self, tti: int) -> Subframe:
        """What subframe `tti`, 10 * frame number + subframe number, is and can hold."""
        return Subframe(**_native.subframe_of(self, tti))

    def decode_pilots(self, index: int) -> Pilots:
        """The UE's side of the pilot allocator."""
        return Pilots(**_native.decode_pilots(self, index))

    def encode_pilots(self, pilots: Sequence[int], groups: str, occ: int, n_scid: int = 0) -> int:
        """The lowest index that signals these DM-RS ports, CDM groups and OCC length."""
        return int(_native.encode_pilots(self, pilots, groups, occ, n_scid))

    @property
    def pilot_indices(self) -> int:
        """How many values the pilot index has, reserved ones included."""
        return int(_native.pilot_indices(self))

    def grid_length(self, planes: int = 1) -> int:
        """Complex values in a stream item with a grid for each of so many antennas or ports."""
        return int(_native.grid_length(self, planes))

    def despread_length(self, antennas: int = 1) -> int:
        """Complex values in an item from the OCC despreader."""
        return int(_native.despread_length(self, antennas))

    def estimate_length(self, antennas: int = 1, time_points: int = 2) -> int:
        """Complex values in an item from the channel estimator."""
        return int(_native.estimate_length(self, antennas, time_points))

    def schedule_length(self) -> int:
        """Bytes in an item from the scheduler."""
        return int(_native.schedule_length(self))


@explained
@dataclasses.dataclass(frozen=True)
class Grant(_Tagged):
    """One UE's downlink transmission. What is per codeword takes one value or two."""

    rnti: int = 100
    """Names the UE, and scrambles its data."""
    layers: int = 1
    """1 to 8."""
    mcs: PerCodeword = 10
    """0 to 28, or to 27 in the 256QAM table."""
    prbs: Optional[Sequence[int]] = None
    """None is the whole band."""
    codewords: Optional[int] = None
    """None is two wherever there are two layers."""
    rv: PerCodeword = 0
    """The redundancy version, 0 to 3."""
    tbs: PerCodeword = 0
    """0 takes the size from the MCS. A retransmission keeps its first size."""
    cfi: int = 1
    """1 to 3: the length of the control region, after which the data start."""
    qam256: bool = False
    """The MCS indexes the 256QAM table."""
    soft_buffer_bits: int = 0
    """See phy.soft_buffer_bits; 0 is unlimited."""
    pilot_index: Optional[int] = None
    """None leaves it to the pilot allocator."""
    multi_user: bool = False
    """Take an MU index even with no co-scheduled UE. In mode 5, halve the power."""
    pmi: Optional[int] = None
    """None cycles through the codebook, or gives MU layers orthogonal beams."""
    precoder: Optional[Sequence[complex]] = None
    """In place of the PMI: (antennas, layers) or (PRGs, antennas, layers), of power 1."""
    shared_layers: int = 0
    """The layers of all UEs on these PRBs, which share the power. The allocator sets it."""
    cycled_ports: int = 0
    """2, 4 or 8: so many ports have DM-RS, and the data's precoder cycles from RE to RE."""
    report_mapping: Optional[int] = None
    """Tells the UE to change the mapping of its CSI reports."""
    harq_process: Optional[int] = None
    """None is a transport block that is not combined. The block that runs HARQ sets it."""
    first_block: int = 0
    """1 if a lone codeword carries its process's second transport block. Set likewise."""
    ndi: PerCodeword = 0
    """The new data indicator, which flips for each new transport block. Set likewise."""
    mode: int = 9
    """7, 8 and 9 use DM-RS. On CRS: 1, one port; 2, SFBC, with FSTD on four ports; 3, large-delay
    CDD; 4, the PMI; 5, MU-MIMO with a PMI; 6, the PMI on one layer. With one layer, mode 3 is as
    mode 2, and so is mode 4 without a PMI."""
    distributed: int = 0
    """In modes 1 to 6: 1 or 2 makes the PRBs virtual ones, with that gap."""
    power_db: Optional[float] = None
    """In modes 1 to 6, of the data over all ports. None sends 0 dB; a receiver measures it."""
    beam: int = 0
    """Without a PMI, 1 + the layers of the co-scheduled UEs before it. The allocator sets it."""
    subband_pmi: Optional[Sequence[int]] = None
    """In modes 4 and 6, in place of the PMI: one for each sub-band of TS 36.213 table 7.2.1-3."""
    latest_pmi: int = 0
    """In modes 4 and 6, the DCI refers to the UE's latest PMI report in place of naming the PMI: 1,
    or in mode 4 also 2 for the second column of a rank-2 report on two ports."""
    swap: bool = False
    """With two codewords in modes 3 and 4, transport block 1 is on the second codeword."""
    fallback_from: int = 0
    """In mode 1 or 2, or in an MBSFN subframe 9: a fall-back by DCI 1A, for a UE that is
    configured in this mode."""
    subset: Optional[Sequence[tuple[int, int]]] = None
    """The (rank, PMI) pairs through which `cycled_ports` cycle; None is the whole codebook."""
    data_mapping: Optional[int] = None
    """The number of the layer mapping of its data. From 3 on, these are the cell's own tables."""
    prb_layers: Optional[Sequence[int]] = None
    """Where UEs overlap in part, the layers that share each PRB. The allocator sets it."""
    dwpts_symbols: int = 0
    """In a special subframe, the symbols of DwPTS, which make the blocks smaller. The block that
    schedules the grant sets it."""

    _check = staticmethod(_native.check_grant)


@explained
@dataclasses.dataclass(frozen=True)
class PilotRules(_Description):
    """What the pilot allocator must meet beside avoiding collisions."""

    same_overhead: bool = False
    """In SU and MU alike, the fewest CDM groups that hold all the layers."""
    su_group: str = "any"
    """'A' or 'B': the CDM group that must be in use for a lone UE."""
    mu_group: str = "any"
    """The same for co-scheduled UEs."""
    keep_use: bool = False
    """A retransmission has the CDM groups and the OCC length of its first transmission."""
    prefer_scid: bool = False
    """Where MU may be non-orthogonal, it is so wherever it can be, and not as a last resort."""

    _check = staticmethod(_native.check_pilot_rules)


@explained
@dataclasses.dataclass(frozen=True)
class UeConfig(_Description):
    """What higher layers tell a UE, so that it can read its grants from PDCCH."""

    rnti: int = 100
    """The C-RNTI, which masks the CRC of its DCIs."""
    mode: Optional[int] = 9
    """As in Grant. A cell monitor takes None to try each."""
    qam256: bool = False
    """The MCS of its grants indexes the 256QAM table."""
    soft_buffer_bits: int = 0
    """As in Grant; 0 leaves it to the category."""
    uplink_ports: int = 1
    """2 or 4 add DCI format 4."""
    category: Optional[int] = None
    """1 to 8, which sets the soft buffer unless soft_buffer_bits does. None is unlimited."""
    cycled_ports: int = 0
    """As in Grant, for all of its grants in mode 9."""
    subset: Optional[Sequence[tuple[int, int]]] = None
    """Likewise."""
    aperiodic_srs: bool = False
    """Its DCIs have a bit that requests a sounding signal."""

    _check = staticmethod(_native.check_ue_config)


@explained
@dataclasses.dataclass(frozen=True)
class CsiConfig(_Description):
    """What a UE measures and how it reports. The defaults are LTE's periodic mode 1-1."""

    source: str = "csi_rs"
    """Or 'crs'."""
    max_rank: int = 8
    """The highest rank that is reported, 1 to 8."""
    criterion: str = "throughput"
    """Of the rank and the precoder: 'throughput', 'capacity' or 'information'."""
    cycling: bool = False
    """Report no PMI, and let both ends cycle. With LTE's mapping this is mode 1-0."""
    subset: Optional[Sequence[tuple[int, int]]] = None
    """The (rank, PMI) pairs that may be chosen; None is all."""
    scale: str = "lte"
    """Of the CQI: 'lte', 'lte256', or 'linear' for steps of 1.892 dB from -7 dB."""
    mapping: int = 1
    """A CQI for: 0, all layers together; 1, each of LTE's codewords; 2, each layer.
    From 3 on, these are the cell's own tables."""
    rotation: int = 0
    """Under mapping 2, CQI q is that of layer q + rotation."""
    differential: bool = True
    """The second CQI as 3 bits of difference, in place of 4 bits. Mapping 2 always has 4."""
    joint_rank: bool = False
    """RI with the CQI, and not in the subframe before."""
    subbands: bool = False
    """With sub-band CQIs, which send the report to PUSCH."""
    period: int = 5
    """Subframes from one report to the next: a divisor of 10240, up to 160."""
    offset: int = 1
    """Of the uplink subframe in which a report starts."""
    rank_interval: int = 1
    """Reports for each RI of its own."""

    _check = staticmethod(_native.check_csi_config)
