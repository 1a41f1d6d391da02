"""A sweep's finished batches on disk, a line of JSON each, so that it can go on after any stop."""

import fcntl
import json
import os
from pathlib import Path
from typing import Any

from ..config.values import check_version
from ..io.console import writing_to
from .metrics import Batch

__all__ = ["Journal"]

VERSION = 1


class Journal:
    """A line with `scenario` says whose results lie beside it. The batches of all stay valid."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.scenario = None
        self.batches: dict[str, dict[int, Batch]] = {}
        self._file = path.open("a+b", buffering=0)
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._read()
        except (BlockingIOError, PermissionError):
            self.close()
            raise ValueError(f"another sweep is writing to {path}") from None
        except ValueError:
            self.close()
            raise

    def _read(self) -> None:
        self._file.seek(0)
        *lines, torn = self._file.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                entry = json.loads(line)
                if "scenario" in entry:
                    check_version(entry["version"], VERSION)
                    self.scenario = entry["scenario"]
                else:
                    of_point = self.batches.setdefault(entry["point"], {})
                    of_point[entry["batch"]] = dict(entry["counts"])
            except (ValueError, KeyError, TypeError, RecursionError) as error:
                place = f"{self.path}, line {number}"
                raise ValueError(f"{place}: not a sweep's progress: {error}") from None
        # A line that was cut short is a batch that was never counted.
        self._file.truncate(self._file.tell() - len(torn))

    def _append(self, entry: dict[str, Any]) -> None:
        line = json.dumps(entry).encode() + b"\n"
        with writing_to(self.path):
            while line:
                line = line[self._file.write(line) :]

    def begin(self, scenario: str) -> None:
        if scenario != self.scenario:
            self._append({"version": VERSION, "scenario": scenario})

    def add(self, point: str, batch: int, counts: Batch) -> None:
        self._append({"point": point, "batch": batch, "counts": counts})
        self.batches.setdefault(point, {})[batch] = counts

    def close(self) -> None:
        os.fsync(self._file.fileno())
        self._file.close()
