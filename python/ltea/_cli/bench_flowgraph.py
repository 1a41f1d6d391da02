"""The hierarchical receiver on a fully loaded cell: its processor time, pace, delay and memory."""

import itertools
import os
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import numpy as np
import pmt
from gnuradio import blocks as stock
from gnuradio import gr

from .. import phy
from ..config import Cell, Grant, UeConfig
from ..hier.downlink import downlink_receiver
from ..hier.wiring import COMPLEX, connect_ports
from ..io import console
from ..io.recordings import Samples
from ..sim import waveforms
from ..sim.link import MAX_CODE_RATE

SETTLING = 200
"""Subframes for the search and for the buffers to fill, which are not timed."""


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


def _fullest(cell: Cell, case: _Case) -> Grant:
    """The highest MCS that can be decoded in every subframe."""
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
        if all(word["tbs"] + 24 < MAX_CODE_RATE * word["coded_bits"] for word in words):
            break
    return grant


def _frame(cell: Cell, case: _Case) -> Samples:
    """An odd one, which has no SIB1."""
    channel = phy.Fading(cell, case.antennas, case.antennas, "awgn", 30)
    sent = waveforms.downlink(cell, [_fullest(cell, case)], case.antennas, 0)
    return np.concatenate(
        [channel.execute(samples) for samples in itertools.islice(sent, 10, 20)], axis=1
    )


class _Radio(gr.sync_block):
    """Gives each subframe on time, with the start of the next, which the synchroniser needs."""

    def __init__(self, frame: Samples) -> None:
        super().__init__("bench_radio", None, [np.complex64] * len(frame))
        self._length = frame.shape[1] // 10
        self._ahead = self._length // 100
        self._frame = np.concatenate([frame, frame[:, : self._ahead]], axis=1)
        self.due: list[float] = []
        """The time of each subframe's last sample."""
        self.set_output_multiple(self._length + self._ahead)

    def work(self, inputs: Any, outputs: Any) -> int:
        number = len(self.due)
        first = number % 10 * self._length + self._ahead * (number > 0)
        part = self._frame[:, first : (number % 10 + 1) * self._length + self._ahead]
        for output, row in zip(outputs, part):
            output[: len(row)] = row
        self.due.append(self.due[-1] + 1e-3 if number > SETTLING else time.monotonic() + 3e-3)
        time.sleep(max(self.due[-1] + 1e-5 - time.monotonic(), 0))
        return int(part.shape[1])


class _Arrivals(gr.sync_block):
    """Notes when the ACK field of each subframe comes, which follows its transport blocks."""

    def __init__(self) -> None:
        super().__init__("bench_sink", [np.int16], None)
        self.times: list[tuple[Any, float]] = []

    def work(self, inputs: Any, outputs: Any) -> int:
        now = time.monotonic()
        self.times += [(tag.value, now) for tag in self.get_tags_in_window(0, 0, len(inputs[0]))]
        return len(inputs[0])

    def delays_ms(self, due: list[float], length: int) -> list[float]:
        starts = [
            pmt.to_double(pmt.dict_ref(tag, pmt.intern("start"), pmt.PMT_NIL))
            for tag, _ in self.times
        ]
        numbers = [round(start / length) for start in starts]
        return [1e3 * (now - due[n]) for n, (_, now) in zip(numbers, self.times) if n > SETTLING]


class _Reading(NamedTuple):
    subframes: int
    wall: float
    processor: float
    """Of all threads but the bench's own."""
    megabytes: float


def _read_after(receiver: downlink_receiver, subframes: int) -> _Reading:
    while (done := receiver.statistics()["subframes"]) < subframes:
        time.sleep(0.05)
    nanoseconds = sum(
        int((task / "schedstat").read_text().split()[0])
        for task in Path("/proc/self/task").iterdir()
        if int(task.name) != os.getpid()
        and not (task / "comm").read_text().startswith(("bench", "file_source"))
    )
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return _Reading(
        done, time.monotonic(), nanoseconds / 1e9, pages * os.sysconf("SC_PAGESIZE") / 1e6
    )


def _replay(samples: Samples) -> Any:
    with tempfile.NamedTemporaryFile() as file:
        samples.tofile(file)
        file.flush()
        source = stock.file_source(COMPLEX, file.name, True)
    source.set_output_multiple(len(samples) // 10)
    return source


def _run(case: _Case, n_prb: int, subframes: int, threads: int) -> dict[str, Any]:
    cell = Cell(n_prb, crs_ports=2)
    receiver = downlink_receiver(
        cell,
        case.antennas,
        reassemble=False,
        ue=UeConfig(100, case.mode),
        sample_rate=cell.sample_rate if case.synchronised else None,
        threads=threads,
    )
    receiver.front.set_log_level("error")  # it would tell of the frame number that never changes
    graph, frame = gr.top_block("ltea bench"), _frame(cell, case)
    if case.paced:
        radio, arrivals = _Radio(frame), _Arrivals()
        connect_ports(graph, case.antennas, radio, receiver)
        graph.connect(receiver, arrivals)
    else:
        for antenna, samples in enumerate(frame):
            graph.connect(_replay(samples), (receiver, antenna))
    graph.start()
    try:
        first = _read_after(receiver, SETTLING)
        last = _read_after(receiver, first.subframes + subframes)
    finally:
        graph.stop()
        graph.wait()
    found, timed = receiver.statistics(), last.subframes - first.subframes
    if found["block_errors"] or found["grants"] < 0.7 * found["subframes"]:
        raise OSError(f"the receiver did not decode all that was sent: {found}")
    result = {"us": round(1e6 * (last.processor - first.processor) / timed, 1), "simd": phy.simd()}
    if case.paced:
        delays = arrivals.delays_ms(radio.due, cell.subframe_samples)
        median, worst = np.percentile(delays, [50, 99]).round(2).tolist()
        return {**result, "median_delay_ms": median, "p99_delay_ms": worst}
    return {
        **result,
        "times_real_time": round(1e-3 * timed / (last.wall - first.wall), 2),
        "mb_at_start": round(first.megabytes),
        "mb_at_end": round(last.megabytes),
    }


def cases(only: str, n_prb: int, seconds: float, threads: int) -> Iterator[dict[str, Any]]:
    """`seconds` is the length of the signal."""
    for name, case in CASES.items():
        if only in name:
            with console.logs_to_stderr():
                result = _run(case, n_prb, max(round(1000 * seconds), 100), threads)
            yield {"name": name, **result}
