"""ltea generate"""

import argparse
import dataclasses
import itertools
import json
import sys
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
from gnuradio import gr

from .. import phy
from ..config import Cell, Grant, UeConfig, UplinkGrant, scheme_files
from ..config.values import check_range
from ..hier.downlink import cfi_for, typical_subframes
from ..hier.wiring import connect_ports
from ..io import console, radio, recordings, units
from ..io.chunk_source import ChunkSource
from ..io.recordings import Recording, Samples
from ..io.waveform import Waveform
from ..sim import waveforms
from ..sim.link import FIRST_RNTI, MAX_CODE_RATE, antennas_for, pilot_table_for, warn_of_code_rate
from .flags import Command

MAX_RADIO_SAMPLES = 1 << 28
UL_DL_CONFIG, SPECIAL_SUBFRAME = 2, 7


def _subframe_list(text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 3,8") from None


def add_to(commands: Any) -> None:
    command = Command(
        commands, "generate", "write a cell's downlink, or an uplink, to a file or a radio", run=run
    )
    parser, flag = command.parser, command.flag
    kinds, formats = "NAME or NAME.sigmf-data for SigMF; any other ending is raw", list(
        recordings.FORMATS
    )
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help=kinds)
    flag("format", None, "of the samples (default: by the ending, or cf32)", choices=formats)
    flag("direction", "down", "of the signal", choices=["down", "up"])
    flag("prb", 25, "bandwidth: 6, 15, 25, 50, 75 or 100")
    flag("cell-id", 0, "0 to 503")
    flag("cp", "normal", "the cyclic prefix", choices=["normal", "extended"])
    flag("duplex", "fdd", "of the cell; TDD has only a downlink", choices=["fdd", "tdd"])
    flag("ul-dl-config", None, f"in TDD, 0 to 6 (default: {UL_DL_CONFIG})", type=int)
    flag("special-subframe", None, f"in TDD, 0 to 9 (default: {SPECIAL_SUBFRAME})", type=int)
    flag(
        "mbsfn-subframes",
        None,
        "such as 3,8; only mode 9 has data in them (default: none)",
        type=_subframe_list,
    )
    flag(
        "mbsfn-period",
        1,
        "they are in the first of so many frames",
        type=int,
        choices=[1, 2, 4, 8, 16, 32],
    )
    flag("tx", None, "antennas: 1, 2, 4, or downwards 8 (default: enough)", type=int)
    flag("mode", 9, "the downlink's transmission mode, 1 to 9")
    flag("layers", 1, "of each UE")
    flag("mcs", 10, "0 to 28")
    flag("users", 1, "UEs on the same PRBs")
    flag("rnti", FIRST_RNTI, "of the first UE; the others follow", type=lambda text: int(text, 0))
    flag("pilot-table", None, "as for ltea pilots (default: lte, if it has room)")
    flag("pilot-layout", "lte", "lte, walsh, sparse, dft or separate")
    flag("scheme", None, "a YAML or CSV file with your own pilots or layer mapping")
    command.switch("qam256", "use the 256QAM MCS table")
    flag(
        "category", None, "of the UEs, 1 to 8, for their soft buffer (default: unlimited)", type=int
    )
    flag("subframes", 40, "of 1 ms; a radio repeats them")
    flag(
        "rate",
        None,
        "in Hz, any that covers the cell (default: its standard one)",
        type=units.hertz,
    )
    flag(
        "back-off",
        None,
        "of a full subframe's RMS from full scale, in dB (default: what makes the peak 0.9)",
        type=float,
    )
    flag("channel", None, "pass the signal through awgn, EPA5 and so on (default: no channel)")
    flag("snr", None, "in dB after that channel (default: no noise)", type=float)
    flag("rx", None, "antennas after that channel (default: as many as before it)", type=int)
    flag("seed", 0, "of the data, the fading and the noise")
    radio.add_flags(parser)
    flag("seconds", None, "how long the radio sends (default: until Ctrl-C)", type=float)
    command.switch("force", "overwrite FILE")
    command.switch("json", "describe the result as JSON")


@dataclasses.dataclass(frozen=True)
class _Signal:
    cell: Cell
    antennas: int
    subframes: Callable[[], Iterator[Samples]]
    description: str
    settings: dict[str, Any]


def _frame_structure(a: argparse.Namespace) -> dict[str, Any]:
    """The fields of the cell that differ from plain FDD."""
    fields: dict[str, Any] = {}
    if a.duplex == "tdd":
        fields["duplex"] = a.duplex
        fields["ul_dl_config"] = UL_DL_CONFIG if a.ul_dl_config is None else a.ul_dl_config
        special = a.special_subframe
        fields["special_subframe"] = SPECIAL_SUBFRAME if special is None else special
    elif (a.ul_dl_config, a.special_subframe) != (None, None):
        raise ValueError("ul-dl-config and special-subframe need --duplex tdd")
    if a.mbsfn_subframes:
        fields["mbsfn_subframes"] = [a.mbsfn_subframes] + [[]] * (a.mbsfn_period - 1)
    elif a.mbsfn_period != 1:
        raise ValueError("mbsfn-period needs --mbsfn-subframes")
    return fields


def _plans(cell: Cell, grant: Grant) -> list[dict[str, Any]]:
    """Those of a grant in each kind of subframe that it fits, and beside the PBCH."""
    fitted = {tti: phy.avoid_broadcast(cell, grant, tti) for tti in (*typical_subframes(cell), 0)}
    plans = [phy.pdsch_plan(cell, own, tti) for tti, own in fitted.items() if own]
    if not plans:
        raise ValueError(
            f"no subframe of this cell has room for mode {grant.mode} beside PSS, SSS and PBCH; "
            "take more PRBs or another ul-dl-config"
        )
    return plans


def _downlink(a: argparse.Namespace) -> _Signal:
    on_crs, frame = a.mode <= 6, _frame_structure(a)
    tx = (
        antennas_for(max(a.layers * a.users, 2 if on_crs and a.mode > 1 else 1))
        if a.tx is None
        else a.tx
    )
    if tx not in (1, 2, 4, 8):
        raise ValueError(f"tx is {tx}; it must be 1, 2, 4 or 8")
    table = a.pilot_table or pilot_table_for(a.users, a.layers * a.users)
    ports = 1 if a.mode == 1 else min(tx, 4 if on_crs else 2)
    cell = Cell(a.prb, a.cell_id, a.cp, ports, phich_ng="1", **frame).with_scheme(
        {"pilot_table": table, "pilot_layout": a.pilot_layout}, a.scheme or ""
    )
    limit = phy.ue_soft_buffer_bits(UeConfig(mode=a.mode, category=a.category), cell)
    grants = [
        Grant(
            a.rnti + user,
            a.layers,
            a.mcs,
            cfi=cfi_for(cell, 2 * a.users),
            qam256=a.qam256,
            mode=a.mode,
            pmi=0 if (a.mode, a.layers) == (4, 1) else None,
        )
        for user in range(a.users)
    ]
    plans = _plans(cell, phy.allocate_pilots(cell, grants)[0])
    if 0 < limit * MAX_CODE_RATE < (tbs := max(plan["codewords"][-1]["tbs"] for plan in plans)):
        raise ValueError(
            f"category is {a.category}, whose soft buffer of {limit} bits is too small for blocks "
            f"of {tbs}; lower the MCS"
        )
    warn_of_code_rate({"codewords": [word for plan in plans for word in plan["codewords"]]}, a.mcs)
    grants = [dataclasses.replace(grant, soft_buffer_bits=limit) for grant in grants]
    schemes = {
        name: scheme_files.plain(getattr(cell, name))
        for name in scheme_files.SECTIONS
        if name == "pilot_table" or getattr(cell, name) != "lte"
    }
    ue = {"mode": a.mode, "qam256": a.qam256, **({"soft_buffer_bits": limit} if limit else {})}
    return _Signal(
        cell,
        tx,
        lambda: waveforms.downlink(cell, grants, tx, a.seed),
        f"TDD downlink in mode {a.mode}" if a.duplex == "tdd" else f"downlink in mode {a.mode}",
        {"cell": {**schemes, **frame}, "ue": ue},
    )


def _uplink(a: argparse.Namespace) -> _Signal:
    if _frame_structure(a):
        raise ValueError("TDD and MBSFN subframes are built for --direction down alone")
    if a.category is not None:
        raise ValueError("category does not apply to --direction up, which has no limited buffer")
    if a.qam256 or a.pilot_table or a.scheme or (a.mode, a.pilot_layout) != (9, "lte"):
        raise ValueError(
            "qam256, pilot-table, pilot-layout, scheme and mode do not apply to --direction up"
        )
    cell = Cell(a.prb, a.cell_id, a.cp)
    grants = [
        UplinkGrant(a.rnti + user, a.layers, a.mcs, a.prb, ports=a.tx) for user in range(a.users)
    ]
    antennas = check_range("tx times users", grants[0].antennas * a.users, 1, 8)
    warn_of_code_rate(phy.pusch_plan(cell, grants[0]), a.mcs)
    return _Signal(cell, antennas, lambda: waveforms.uplink(cell, grants, a.seed), "PUSCH", {})


def _received(a: argparse.Namespace, sent: _Signal) -> _Signal:
    """Any one of the channel's flags asks for a channel."""
    if (a.channel, a.snr, a.rx) == (None, None, None):
        return sent
    rx, snr_db = sent.antennas if a.rx is None else a.rx, np.inf if a.snr is None else a.snr

    def subframes() -> Iterator[Samples]:
        fading = phy.Fading(
            sent.cell,
            sent.antennas,
            rx,
            a.channel or "awgn",
            snr_db,
            direction=a.direction,
            seed=a.seed,
        )
        return map(fading.execute, sent.subframes())

    return dataclasses.replace(sent, antennas=rx, subframes=subframes)


def _write(a: argparse.Namespace, signal: _Signal, waveform: Waveform, description: str) -> Path:
    base = recordings.sigmf_base(a.file) or (None if a.file.suffix else str(a.file))
    path = Path(base + recordings.DATA if base else a.file)
    kind = recordings.format_of(a.file, a.format) or "cf32"
    subframes = waveform.chunks()
    recording = Recording(path, kind, waveform.rate, signal.antennas, signal.settings)
    for existing in (path, recording.metadata_path):
        console.check_new(existing, a.force)
    with console.create(path, a.force) as file:
        recording.write_metadata(description)
        for samples in subframes:
            file.write(recordings.to_bytes(samples, kind))
    return path


def _level(waveform: Waveform) -> str:
    return f"Back-off {waveform.back_off_db:.1f} dB, {waveform.clipped} samples clipped"


def _transmit(a: argparse.Namespace, signal: _Signal, waveform: Waveform) -> bool:
    check_range(
        "the samples to repeat",
        waveform.samples * signal.antennas,
        1,
        MAX_RADIO_SAMPLES,
    )
    if a.subframes % 10:
        raise ValueError(f"subframes is {a.subframes}; a radio repeats whole frames of 10")
    count = (
        None if a.seconds is None else round(1000 * check_range("seconds", a.seconds, 0, 10**9))
    )
    source = ChunkSource(
        itertools.islice(itertools.cycle(list(waveform.chunks(repeated=True))), count),
        signal.antennas,
    )
    with console.logs_to_stderr():
        graph = gr.top_block("ltea generate")
        connect_ports(
            graph,
            signal.antennas,
            source,
            radio.open_radio(a, waveform.rate, signal.antennas, sending=True),
        )
        print(f"{_level(waveform)} in each round", file=sys.stderr)
        print("Transmitting. This needs a cable or a licence.", file=sys.stderr)
        return console.run_with_progress(graph, lambda: 0, None)


def run(a: argparse.Namespace) -> int:
    if (a.file is None) == (a.device is None):
        raise ValueError("give either FILE or --device")
    check_range("users", a.users, 1, 8)
    check_range("subframes", a.subframes, 1, 10**9)
    check_range("seed", a.seed, 0, 2**48)
    signal = _received(a, _uplink(a) if a.direction == "up" else _downlink(a))
    waveform = Waveform(
        signal.cell, signal.antennas, signal.subframes, a.subframes, a.rate, a.back_off
    )
    if a.device:
        return 0 if _transmit(a, signal, waveform) else console.INTERRUPTED
    path = _write(a, signal, waveform, f"LTE {signal.description}, {a.prb} PRB, cell {a.cell_id}")
    rntis = list(range(a.rnti, a.rnti + a.users))
    if a.json:
        print(
            json.dumps(
                {
                    "file": str(path),
                    "sample_rate": waveform.rate,
                    "antennas": signal.antennas,
                    "subframes": a.subframes,
                    "rntis": rntis,
                    "back_off_db": round(waveform.back_off_db, 2),
                    "clipped_samples": waveform.clipped,
                }
            )
        )
    else:
        rate = f"{waveform.rate / 1e6:g} Msps"
        print(f"{path}: {a.subframes} ms of {signal.description} at {rate}")
        print(f"Antennas {signal.antennas}, cell {a.cell_id}, RNTI {', '.join(map(str, rntis))}")
        print(_level(waveform))
    return 0
