"""Running a flowgraph from a terminal."""

import contextlib
import os
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterator, Optional, TextIO

INTERRUPTED = 130
PICTURE_FORMATS = (".png", ".svg", ".pdf")


@contextlib.contextmanager
def logs_to_stderr() -> Iterator[TextIO]:
    """GNU Radio logs to standard output. This keeps the real one for results, and yields it."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with open(kept, "w", closefd=False) as out:
            yield out
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def run_with_progress(graph: Any, done: Callable[[], int], total: Optional[int]) -> bool:
    """Runs a flowgraph to its end, silently without a total. Returns False after Ctrl-C."""
    terminal = sys.stderr.isatty() and total is not None
    shown = 0
    finished = threading.Event()

    def wait() -> None:
        graph.wait()
        finished.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not finished.wait(0.1):
            if total is None:
                continue
            count = done()
            filled = 30 * count // total
            if terminal:
                print(f"\r[{'#' * filled:30}] {count}/{total} subframes", end="", file=sys.stderr)
            elif filled // 6 > shown:
                shown = filled // 6
                print(f"{count}/{total} subframes", file=sys.stderr)
        return True
    except KeyboardInterrupt:
        graph.stop()
        finished.wait()
        return False
    finally:
        if terminal:
            print("\r\033[K", end="", file=sys.stderr)


def create(path: Path, force: bool) -> BinaryIO:
    try:
        return path.open("wb") if force else path.open("xb")
    except FileExistsError:
        raise ValueError(f"{path} exists; --force overwrites it") from None


def check_picture(path: Path) -> None:
    """Before the run, so that it is not wasted."""
    if path.suffix.lower() not in PICTURE_FORMATS:
        raise ValueError(f"--plot is {path}; it must end in {', '.join(PICTURE_FORMATS)}")
    if not path.parent.is_dir():
        raise ValueError(f"--plot is {path}, and there is no folder {path.parent}")
