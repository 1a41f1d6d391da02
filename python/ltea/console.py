"""Running a flowgraph from a terminal."""

import contextlib
import os
import sys
import threading
from typing import Any, Callable, Iterator

INTERRUPTED = 130


@contextlib.contextmanager
def logs_to_stderr() -> Iterator[None]:
    """GNU Radio logs to standard output, which is kept for results."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def run_with_progress(graph: Any, done: Callable[[], int], total: int) -> bool:
    """Runs a flowgraph to its end. Returns False if Ctrl-C stopped it first."""
    terminal = sys.stderr.isatty()
    shown = 0
    finished = threading.Event()

    def wait() -> None:
        graph.wait()
        finished.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not finished.wait(0.1):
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
