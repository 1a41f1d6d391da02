"""The hierarchical receiver on a fully loaded cell: its processor time, pace, delay and memory."""

import itertools
import os
import time
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from . import console, phy, waveforms
from .config import Cell, Grant, UeConfig
from .downlink import downlink_receiver
from .recordings import Samples
from .wiring import connect_ports

SETTLING = 200
"""Subframes for the search and for the buffers to fill, which are not timed."""
FRAMES_WITH_PBCH = 4
"""After these one frame is repeated, and so it cannot carry a frame number."""


class _Case(NamedTuple):
    mode: int
    antennas: int
    synchronised: bool
    paced: bool = False


CASES = {
    "flowgraph_tm4_2x2": _Case(4, 2, False),
    "flowgraph_sync_tm4_2x2": _Case(4, 2, True),
    "flowgraph_delay_tm4_2x2": _Case(4, 2, True, paced=True),
    "flowgraph_sync_tm9_4x4": _Case(9, 4, True),
}


class _Reading(NamedTuple):
    wall: float
    processor: float
    """Of the process, without the source's thread."""
    megabytes: float


def _fullest(cell: Cell, case: _Case) -> Grant:
    """The highest MCS with a code rate under 0.93 in every subframe."""
    for mcs in range(28, -1, -1):
        grant = Grant(
            100,
            case.antennas,
            mcs,
            cfi=1 + (cell.n_prb < 25),
            mode=case.mode,
            pmi=1 if case.mode == 4 else None,
        )
        narrow = phy.avoid_broadcast(cell, grant, 0) or grant
        words = [
            phy.pdsch_plan(cell, *due)["codewords"][0]
            for due in ((grant, 1), (narrow, int(narrow is grant and case.mode > 4)))
        ]
        if all(word["tbs"] + 24 < 0.93 * word["coded_bits"] for word in words):
            break
    return grant


def _subframes(cell: Cell, case: _Case) -> Iterator[Samples]:
    def heard(samples: Samples) -> Samples:
        return np.array(channel.execute(samples))

    channel = phy.Fading(cell, case.antennas, case.antennas, "awgn", 30)
    sent = waveforms.downlink(cell, [_fullest(cell, case)], case.antennas, 0)
    opening, frame = [], []
    for tti, samples in enumerate(itertools.islice(sent, 10 * FRAMES_WITH_PBCH)):
        if tti % 10 == 0:
            opening.append(heard(samples))
        if tti == 10:
            pbch = np.zeros((case.antennas, *cell.grid_shape), np.complex64)
            pbch[: cell.crs_ports, 7:] = phy.broadcast(cell, tti)[:, 7:]
            samples = samples - phy.ofdm_modulate(cell, pbch)
        if tti // 10 == 1:  # an odd frame has no SIB1
            frame.append(heard(samples))
    first_frames = [samples for first in opening for samples in (first, *frame[1:])]
    return itertools.chain(first_frames, itertools.cycle(frame))


class _Radio(gr.sync_block):
    """Gives a subframe at a time, and the start of the next, which the synchroniser looks at."""

    def __init__(self, cell: Cell, case: _Case, subframes: int) -> None:
        super().__init__("bench_radio", None, [np.complex64] * case.antennas)
        self._length, self._paced, self._total = cell.subframe_samples, case.paced, subframes
        self._ahead = self._length // 100
        self._subframes = _subframes(cell, case)
        self._current = next(self._subframes)
        self._sent = 0
        self.due = np.zeros(subframes)
        """When each subframe's last sample would have come from a real radio."""
        self.readings: list[_Reading] = []
        self.set_min_output_buffer(4 * self._length)
        self.set_output_multiple(self._length + self._ahead)

    def _read(self) -> None:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        megabytes = pages * os.sysconf("SC_PAGESIZE") / 1e6
        self.readings.append(
            _Reading(time.monotonic(), time.process_time() - time.thread_time(), megabytes)
        )

    def work(self, inputs: Any, outputs: Any) -> int:
        number = self._sent
        if number in (SETTLING, self._total):
            self._read()
        if number == self._total:
            return -1
        following, skipped = next(self._subframes), self._ahead * (number > 0)
        rest = self._length - skipped
        for output, current, coming in zip(outputs, self._current, following):
            output[:rest] = current[skipped:]
            output[rest : rest + self._ahead] = coming[: self._ahead]
        if self._paced:  # the clock starts anew once the search's backlog is gone
            self.due[number] = (
                self.due[number - 1] + 1e-3 if number > SETTLING else time.monotonic() + 2e-3
            )
            time.sleep(max(self.due[number] + 1e-5 - time.monotonic(), 0))
        self._current, self._sent = following, number + 1
        return rest + self._ahead


class _Arrivals(gr.basic_block):
    def __init__(self, subframes: int) -> None:
        super().__init__("bench_arrivals", None, None)
        self.times = np.zeros(subframes)
        self.message_port_register_in(pmt.intern("blocks"))
        self.set_msg_handler(pmt.intern("blocks"), self.note)

    def note(self, block: Any) -> None:
        now = time.monotonic()
        self.times[pmt.to_long(pmt.dict_ref(pmt.car(block), pmt.intern("tti"), pmt.PMT_NIL))] = now


def _run(case: _Case, n_prb: int, subframes: int, threads: int) -> dict[str, Any]:
    cell, total = Cell(n_prb, crs_ports=2), SETTLING + subframes
    radio, arrivals = _Radio(cell, case, total), _Arrivals(total * case.paced)
    receiver = downlink_receiver(
        cell,
        case.antennas,
        reassemble=False,
        ue=UeConfig(100, case.mode),
        sample_rate=cell.sample_rate if case.synchronised else None,
        threads=threads,
    )
    graph = gr.top_block("ltea bench")
    connect_ports(graph, case.antennas, radio, receiver)
    if case.paced:
        graph.msg_connect(receiver, "blocks", arrivals, "blocks")
    if not console.run_with_progress(graph, lambda: 0, None):
        raise KeyboardInterrupt
    found = receiver.statistics()
    if found["block_errors"] or found["grants"] < 0.8 * subframes:
        raise OSError(f"the receiver did not decode all that was sent: {found}")
    first, last = radio.readings
    result = {
        "us": round(1e6 * (last.processor - first.processor) / subframes, 1),
        "simd": phy.simd(),
        "bits": found["bits"] // found["subframes"],
    }
    if not case.paced:
        pace = 1e-3 * subframes / (last.wall - first.wall)
        return {
            **result,
            "times_real_time": round(pace, 2),
            "mb_at_start": round(first.megabytes),
            "mb_at_end": round(last.megabytes),
        }
    delays = (arrivals.times - radio.due)[SETTLING:][arrivals.times[SETTLING:] > 0]
    median, worst = np.percentile(1e3 * delays, [50, 99]).round(2).tolist()
    return {**result, "median_delay_ms": median, "p99_delay_ms": worst}


def cases(only: str, n_prb: int, seconds: float, threads: int) -> Iterator[dict[str, Any]]:
    """`seconds` is the length of the signal."""
    for name, case in CASES.items():
        if only in name:
            with console.logs_to_stderr():
                result = _run(case, n_prb, max(round(1000 * seconds), 100), threads)
            yield {"name": name, **result}
