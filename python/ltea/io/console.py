"""Running a flowgraph from a terminal."""

import contextlib
import os
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterator, Optional, TextIO

from .._dependencies import require

__all__ = [
    "logs_to_stderr",
    "Progress",
    "run_with_progress",
    "replacing",
    "check_new",
    "create",
    "writing_to",
    "check_picture",
]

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


class Progress:
    """A bar on a terminal, and otherwise a line for each fifth of the way."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._fifths = 0

    def show(self, share: float, text: str) -> None:
        if self._terminal:
            print(f"\r[{'#' * int(30 * share):30}] {text}", end="", file=sys.stderr)
        elif int(5 * share) > self._fifths:
            self._fifths = int(5 * share)
            print(text, file=sys.stderr)

    def clear(self) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: Any) -> None:
        self.clear()


def run_with_progress(graph: Any, done: Callable[[], int], total: Optional[int]) -> bool:
    """Runs a flowgraph to its end, silently without a total. Returns False after Ctrl-C."""
    finished = threading.Event()

    def wait() -> None:
        graph.wait()
        finished.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    with Progress() as bar:
        try:
            while not finished.wait(0.1):
                if total:
                    count = done()
                    bar.show(count / total, f"{count}/{total} subframes")
            return True
        except KeyboardInterrupt:
            graph.stop()
            finished.wait()
            return False


@contextlib.contextmanager
def writing_to(path: Path, draft: Optional[Path] = None) -> Iterator[None]:
    """A fault that names no file, such as a full disk, or names the draft, gets the file's name."""
    try:
        yield
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft, which takes the file's place only once it is whole."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        with writing_to(path, draft):
            yield draft
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_new(path: Path, force: bool) -> None:
    if not force and os.path.lexists(path):
        raise ValueError(f"{path} exists; --force overwrites it")


@contextlib.contextmanager
def create(path: Path, force: bool) -> Iterator[BinaryIO]:
    check_new(path, force)
    with writing_to(path), path.open("wb") if force else path.open("xb") as file:
        yield file


def check_picture(path: Path) -> None:
    """Before the run, so that it is not wasted."""
    require("matplotlib", "--plot")
    if path.suffix.lower() not in PICTURE_FORMATS:
        raise ValueError(f"--plot is {path}; it must end in {', '.join(PICTURE_FORMATS)}")
    if not path.parent.is_dir():
        raise ValueError(f"--plot is {path}, and there is no folder {path.parent}")
