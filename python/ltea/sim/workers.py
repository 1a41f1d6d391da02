"""Where trials run: on this machine's cores, or on a Dask cluster."""

import argparse
import concurrent.futures
import contextlib
import multiprocessing
import os
import signal
import threading
from typing import Any, Iterator, Optional, Sequence

from .._dependencies import require
from ..config.values import check_range

__all__ = ["add_flags", "run_batch", "local_pool", "open_pool"]

CONNECT_SECONDS = 15


def add_flags(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, help="processes on this machine (default: its cores)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )


def run_batch(trial: Any, seed: Sequence[int], subframes: int) -> dict[str, float]:
    return dict(trial.run(seed, subframes))


def _end_with_parent() -> None:
    """Ctrl-C is the parent's to handle, and a parent that is killed leaves no worker behind."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = os.getppid()
        while os.getppid() == parent:
            threading.Event().wait(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Python ignores a Ctrl-C that arrives while it runs the hooks of a fork."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: arrived.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if arrived:
        signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def local_pool(jobs: Optional[int] = None) -> Iterator[tuple[concurrent.futures.Executor, int]]:
    jobs = len(os.sched_getaffinity(0)) if jobs is None else check_range("jobs", jobs, 1, 1024)
    pool = concurrent.futures.ProcessPoolExecutor(jobs, initializer=_end_with_parent)
    try:
        with _interrupt_deferred():
            pool.submit(int)  # the first job forks the workers
        yield pool, jobs
    except concurrent.futures.BrokenExecutor:
        raise OSError("a worker process was killed, perhaps for want of memory") from None
    finally:
        for process in multiprocessing.active_children():  # their batches are no longer wanted
            process.kill()
        pool.shutdown()


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[concurrent.futures.Executor, int]]:
    require("distributed", "--scheduler")
    import distributed

    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ValueError(f"no Dask scheduler answers at {address}") from None
    with client:
        try:
            yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 2)
        except (concurrent.futures.CancelledError, distributed.KilledWorker):
            raise OSError(f"the Dask scheduler at {address} gave up a batch") from None
        except ImportError as error:
            raise OSError(f"a Dask worker lacks gr-ltea: {error}") from None


def open_pool(arguments: argparse.Namespace) -> Any:
    """A context that gives an executor and its number of workers."""
    return _cluster(arguments.scheduler) if arguments.scheduler else local_pool(arguments.jobs)
