"""The 3GPP performance tests as trials, and the search for the SNR at which each is just met."""

import concurrent.futures
import dataclasses
import math
from typing import Any, Callable, Optional

from .. import phy
from ..config import Cell, Grant, PrachConfig, UeConfig, UplinkGrant
from . import metrics, requirements, workers
from .control_trials import PbchTrial, PdcchTrial, PhichTrial
from .downlink_trial import DownlinkTrial
from .own_algorithms import OwnAlgorithms
from .prach_trial import PrachTrial
from .requirements import CrsRow, PbchRow, PdcchRow, PhichRow, PrachRow, PucchRow, PuschRow, Tm9Row
from .trial import Trial
from .uplink_trials import FeedbackTrial, UplinkTrial

__all__ = ["Row", "rows", "with_own", "crossing", "Tester"]

BATCHES = 10
UPLINK_MCS = {2: 0, 4: 11, 6: 21}
DOWNLINK_MCS = {2: 0, 4: 10, 6: 17}
"""By bits per symbol. The reference channels give the size, and the MCS only the modulation."""


@dataclasses.dataclass(frozen=True)
class Row:
    id: str
    table: str
    trial: Trial
    """At the required SNR."""
    metric: str
    limit: float
    """The least throughput in percent, or else the highest error rate."""
    subframes: int
    false_alarm: Optional[tuple[str, float]] = None
    """The metric and the limit that hold while the UE is silent."""
    silent_subframes: Optional[int] = None
    """For that test, if it needs more than `subframes`."""

    def margin(self, value: float, subframes: int) -> float:
        """Positive where the limit is met, and roughly in dB."""
        if self.metric == "throughput_percent":
            return (value - self.limit) / (0.1 * self.limit)
        return 3 * math.log10(self.limit / max(value, 0.5 / subframes))


def _pucch(r: PucchRow) -> Row:
    ack, shared = r.metric == "ack_missed", r.users > 1
    limit = requirements.FALSE_ALARM_LIMITS.get(r.metric)
    trial = FeedbackTrial(
        Cell(50, requirements.MULTI_USER_CELL * shared, r.cp),
        r.rx,
        r.channel,
        snr=r.snr_db,
        users=r.users,
        format="1a" if ack else "2",
        resources=requirements.MULTI_USER_RESOURCES if shared else (0,),
        powers_db=requirements.MULTI_USER_POWERS_DB if shared else None,
        silent=0,
        acks="all",
        measured="first",
    )
    name = ("1a" + f"_{r.users}ues" * shared) if ack else "2_dtx" if limit else "2"
    return Row(
        f"pucch_{name}_1x{r.rx}_{r.channel}" + "_ecp" * (r.cp == "extended"),
        r.table,
        trial,
        "missed_ack" if ack else "cqi_error",
        requirements.PUCCH_ERROR_LIMIT,
        10000,
        ("false_ack" if ack else "false_cqi", limit) if limit else None,
    )


def _pusch(r: PuschRow) -> Row:
    n_prb, q_m, tbs = requirements.UPLINK_FRCS[r.frc]
    grant = UplinkGrant(
        layers=r.tx, mcs=UPLINK_MCS[q_m], n_prb=n_prb, prb_start=(50 - n_prb) // 2, tbs=tbs
    )
    trial = UplinkTrial(
        Cell(50, cp=r.cp),
        r.rx,
        r.channel,
        snr=r.snr_db,
        grant=grant,
        harq=4,
        estimation_error=False,
    )
    return Row(
        f"pusch_{r.frc}_{r.tx}x{r.rx}_{r.channel}_{r.percent}",
        r.table,
        trial,
        "throughput_percent",
        r.percent,
        2000,
    )


def _prach(r: PrachRow) -> Row:
    zone, preamble = requirements.PRACH_PREAMBLES[r.format]
    offset_hz, path_delay_us, timing_error_us = requirements.PRACH_CHANNELS[r.channel]
    trial = PrachTrial(
        Cell(6),
        r.rx,
        r.channel,
        snr=r.snr_db,
        config=PrachConfig(16 * r.format, requirements.PRACH_ROOT, zone),
        preamble=preamble,
        frequency_offset_hz=offset_hz,
        path_delay_us=path_delay_us,
        timing_error_us=timing_error_us,
    )
    return Row(
        f"prach_{r.format}_1x{r.rx}_{r.channel}",
        requirements.PRACH_TABLE,
        trial,
        "missed_preamble",
        requirements.PRACH_ERROR_LIMIT,
        2000,
        ("false_preamble", requirements.PRACH_FALSE_ALARM_LIMIT),
        10000,
    )


def _name(kind: str, r: Any, rx: int) -> str:
    correlation = "" if r.correlation == "low" else f"_{r.correlation}"
    return f"{kind}_{r.frc}_{r.tx}x{rx}_{r.channel}{correlation}"


def _pdsch(r: Any, cell: Cell, mode: int, **settings: Any) -> DownlinkTrial:
    frc = requirements.DOWNLINK_FRCS[r.frc]
    grant = Grant(
        layers=r.layers,
        mcs=DOWNLINK_MCS[frc.q_m],
        tbs=frc.tbs,
        cfi=frc.control_symbols - (frc.n_prb <= 10),
        mode=mode,
        soft_buffer_bits=phy.soft_buffer_bits(5 if r.layers > 2 else 3, r.layers, 1 + (mode > 2)),
        power_db=0 if mode <= 4 else None,
    )
    return DownlinkTrial(
        cell,
        r.rx,
        r.channel,
        snr=r.snr_db,
        grant=grant,
        tx=r.tx,
        harq=4,
        rv_order=(0, 0, 1, 2) if frc.q_m == 6 else (0, 1, 2, 3),
        sizes=tuple({**frc.other_sizes, 5: 0}.get(subframe, frc.tbs) for subframe in range(10)),
        estimation_error=False,
        pdcch=True,
        **settings,
    )


def _tm9(r: Tm9Row) -> Row:
    cell = Cell(
        50,
        crs_ports=2,
        csi_rs_ports=r.csi_rs_ports,
        csi_rs_config=r.csi_rs_config,
        csi_rs_subframe_config=2,
        zp_csi_rs_bitmap=0x8000 >> r.zero_power_config,
        zp_csi_rs_subframe_config=3,
    )
    trial = _pdsch(
        r,
        cell,
        9,
        users=r.users,
        precoding="wideband" if r.follows_pmi else "random",
        crs_db=0 if r.second_cell_snr_db is None else -4,
        second_cell_snr=r.second_cell_snr_db,
    )
    return Row(
        f"tm9_{r.frc}_{r.tx}x{r.rx}_{r.channel}", r.table, trial, "throughput_percent", 70, 2000
    )


def _crs(r: CrsRow) -> Row:
    cell = Cell(requirements.DOWNLINK_FRCS[r.frc].n_prb, crs_ports=r.tx)
    precoding = (
        "grant" if r.pmi_prbs is None else "wideband" if r.pmi_prbs == cell.n_prb else "subband"
    )
    trial = _pdsch(r, cell, r.mode, correlation=r.correlation, precoding=precoding)
    name = _name(f"crs_tm{r.mode}", r, r.rx)
    return Row(name, r.table, trial, "throughput_percent", r.percent, 2000)


def _control(r: Any, n_prb: int) -> dict[str, Any]:
    """What the trials of the control channels share."""
    return {
        "cell": Cell(n_prb, crs_ports=r.tx, phich_ng="1"),
        "rx": requirements.CONTROL_RX,
        "channel": r.channel,
        "correlation": r.correlation,
        "snr": r.snr_db,
    }


def _pdcch(r: PdcchRow) -> Row:
    trial = PdcchTrial(
        **_control(r, r.n_prb),
        ue=UeConfig(mode={"1": 1, "2": 4}[r.format]),
        format=r.format,
        aggregation=r.aggregation,
        cfi=requirements.CONTROL_SYMBOLS,
    )
    name = _name("pdcch", r, trial.rx)
    return Row(name, r.table, trial, "missed_dci", requirements.PDCCH_ERROR_LIMIT, 10000)


def _phich(r: PhichRow) -> Row:
    sequences = requirements.PHICH_SEQUENCES[: len(r.powers_db)]
    trial = PhichTrial(**_control(r, r.n_prb), sequences=sequences, powers_db=r.powers_db)
    name = _name("phich", r, trial.rx)
    # In EPA the groups of a subframe fade together, and so count as little more than one.
    subframes = 60000 if r.channel.startswith("EPA") else 10000
    return Row(name, r.table, trial, "missed_ack", requirements.PHICH_ERROR_LIMIT, subframes)


def _pbch(r: PbchRow) -> Row:
    trial = PbchTrial(**_control(r, 6))
    name = _name("pbch", r, trial.rx)
    return Row(name, r.table, trial, "missed_mib", requirements.PBCH_ERROR_LIMIT, 5000)


def rows() -> list[Row]:
    return [
        *map(_pucch, requirements.PUCCH),
        *map(_pusch, requirements.PUSCH),
        *map(_prach, requirements.PRACH),
        *map(_tm9, requirements.TM9),
        *map(_crs, requirements.CRS),
        *map(_pdcch, requirements.PDCCH),
        *map(_phich, requirements.PHICH),
        *map(_pbch, requirements.PBCH),
    ]


def with_own(given: list[Row], own: OwnAlgorithms) -> list[Row]:
    """Those rows that a user's algorithms serve, with them in the receiver."""
    served = [
        dataclasses.replace(row, trial=dataclasses.replace(trial, own=own, receiver="mmse"))
        for row in given
        if isinstance(trial := row.trial, DownlinkTrial)
        and not (own.detector and trial.has_transmit_diversity)
    ]
    if not served:
        what = "layers to detect on PDSCH" if own.detector else "a PDSCH"
        raise ValueError(f"none of those rows has {what}")
    return served


def crossing(margin: Callable[[float], float], start: float) -> float:
    """Where a rising margin passes 0, interpolated between two points at most 1 dB apart."""
    seen = {start: margin(start)}
    for _ in range(24):
        above = min((snr for snr, value in seen.items() if value >= 0), default=None)
        below = max(
            (snr for snr, value in seen.items() if value < 0 and (above is None or snr < above)),
            default=None,
        )
        if above is not None and below is not None:
            guess = below + (above - below) * seen[below] / (seen[below] - seen[above])
            if above - below <= 1.001:
                return guess
            snr = min(max(guess, below + 0.5), above - 0.5)
        else:  # a little beyond where the slope says, so as to enclose it
            edge = max(seen) if above is None else above
            snr = edge - math.copysign(min(max(abs(seen[edge]) + 0.4, 1), 4), seen[edge])
        seen[snr] = margin(snr)
    return math.inf


class Tester:
    """Every SNR of a row has the same seeds, and so the same fading."""

    def __init__(self, pool: concurrent.futures.Executor, seed: int, share: float) -> None:
        self._pool, self._seed, self._share = pool, seed, share

    def subframes(self, row: Row) -> int:
        return BATCHES * max(round(row.subframes * self._share / BATCHES), 1)

    def measure(self, row: Row, metric: str, **changes: Any) -> float:
        trial = dataclasses.replace(row.trial, **changes)
        jobs = [
            self._pool.submit(
                workers.run_batch, trial, (self._seed, batch), self.subframes(row) // BATCHES
            )
            for batch in range(BATCHES)
        ]
        return metrics.summary([job.result() for job in jobs])[metric]

    def _margin(self, row: Row, **changes: Any) -> float:
        return row.margin(self.measure(row, row.metric, **changes), self.subframes(row))

    def _finish(self, row: Row, snr: float, passed: bool, result: dict[str, Any]) -> dict[str, Any]:
        if row.false_alarm:
            metric, limit = row.false_alarm
            silence = dataclasses.replace(row, subframes=row.silent_subframes or row.subframes)
            result[metric] = self.measure(silence, metric, snr=snr, silent=1)
            passed = passed and result[metric] <= limit
        return {"id": row.id, "required_snr_db": row.trial.snr, "pass": passed, **result}

    def at_offset(self, row: Row, offset_db: float) -> dict[str, Any]:
        snr = round(row.trial.snr + offset_db, 6)
        value = self.measure(row, row.metric, snr=snr)
        passed = value >= row.limit if row.metric == "throughput_percent" else value <= row.limit
        return self._finish(
            row, snr, passed, {"snr_db": snr, row.metric: value, "limit": row.limit}
        )

    def search(self, row: Row) -> dict[str, Any]:
        required = row.trial.snr
        achieved = crossing(lambda snr: self._margin(row, snr=snr), required - 2.5)
        found = {"achieved_snr_db": achieved}
        if isinstance(row.trial, (DownlinkTrial, UplinkTrial, FeedbackTrial)):
            start = min(achieved, required) - (0.3 if row.metric == "throughput_percent" else 2)
            found["true_channel_snr_db"] = crossing(
                lambda snr: self._margin(row, snr=snr, true_channel=True), start
            )
        found["margin_db"] = required - achieved
        shown = {
            key: round(value, 2) if math.isfinite(value) else None for key, value in found.items()
        }
        return self._finish(row, required, achieved <= required, shown)
