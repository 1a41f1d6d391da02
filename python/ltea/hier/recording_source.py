"""A recording of any form, as a source."""

import os
from pathlib import Path
from typing import Iterator, Optional

from gnuradio import gr

from ..config.values import check_range
from ..io import correction
from ..io.chunk_source import PieceSource, connect_shifted, without_blocking
from ..io.forms.contents import Piece
from ..io.recordings import open_recording
from ..io.selection import Selection
from .wiring import COMPLEX, signature

__all__ = ["recording_source", "recording_rate", "SelectionSource"]


class SelectionSource(gr.hier_block2):
    """Plays pieces of `part`, with its offset moved to the centre."""

    def __init__(
        self,
        part: Optional[Selection],
        pieces: Iterator[Piece],
        antennas: int,
        name: str = "selection",
    ) -> None:
        super().__init__(name, signature(), signature(*[COMPLEX] * antennas))
        rate, first, offset = (part.rate, part.first, part.offset) if part else (1.0, 0, 0.0)
        pieces = without_blocking(pieces) if part and part.once else pieces
        self._player = PieceSource(pieces, antennas, rate, first)
        self.failure = self._player.failure
        """What ended the stream early, if anything did."""
        connect_shifted(self, self._player, self, antennas, offset / rate)


class recording_source(SelectionSource):
    """Plays a recording in any form that `ltea decode` reads, at a full scale of 1.

    `sample_rate` and `format` are for a file that does not state them, and override one that does.
    `offset` in Hz is moved to the centre. `skip` and `seconds` select a part, and 0 seconds are
    all. `dataset` names a variable, or a recording in an archive. With `correct`, swapped I and Q
    and a wrong extension are put right where that finds an LTE cell. The tags `rx_time`, `rx_rate`
    and `rx_freq` mark the start, each gap and each change of frequency.
    """

    def __init__(
        self,
        path: str = "",
        antennas: int = 1,
        sample_rate: float = 0,
        format: str = "",
        offset: float = 0,
        skip: float = 0,
        seconds: float = 0,
        repeat: bool = False,
        swap_iq: bool = False,
        correct: bool = True,
        dataset: str = "",
    ) -> None:
        check_range("antennas", antennas, 1, 8)
        part = None
        if path:
            recording = open_recording(
                Path(path), format or None, sample_rate or None, antennas, dataset or None
            )
            if antennas > recording.antennas:
                raise ValueError(
                    f"antennas is {antennas}; {recording.name} has {recording.antennas}"
                )
            part = Selection(recording, skip, seconds or None, offset, swap_iq)
            if repeat and part.once:
                raise ValueError(f"{recording.name} is a pipe, which cannot repeat")
            part = correction.corrected(part) if correct else part
        super().__init__(part, _logged(part, repeat), antennas, "recording_source")
        self._part = part

    def sample_rate(self) -> float:
        return self._part.rate if self._part else 0.0

    def frequency(self) -> Optional[float]:
        """In Hz, of the centre of the output, if the file or its name says."""
        part = self._part
        return part.frequency + part.offset if part and part.frequency else None


def _logged(part: Optional[Selection], repeat: bool) -> Iterator[Piece]:
    log, said = gr.logger("recording_source"), 0
    if part is None:
        log.error("no file is named")
        return
    lost = 0.0
    try:
        while True:
            piece = None
            for piece in part.pieces():
                for said, note in enumerate(part.recording.notes[said:], said + 1):
                    log.info(note)
                frequency = piece.frequency and piece.frequency + part.offset
                yield Piece(piece.samples, lost + piece.lost, frequency)
            if not repeat or piece is None:
                break
            lost += piece.lost
    except (OSError, ValueError) as error:
        log.error(str(error))
        raise
    for note in part.recording.notes[said:]:
        log.info(note)


def recording_rate(path: str, dataset: str = "") -> float:
    """The sample rate that a file or its name states, for a flowgraph's variable."""
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        raise ValueError(
            f"{path} is no file, and reading it here would take samples from the block"
        )
    return float(open_recording(Path(path), dataset=dataset or None).rate)
