"""Runs a scenario's points, batch by batch, until each has its errors.

A batch depends only on the seed, its point and its number. A point's result is that of its first
batches up to the one that meets the stopping rule, whichever others were run on the way.
"""

import concurrent.futures
import itertools
from typing import Any, Iterator

from . import metrics, workers
from .journal import Journal
from .metrics import Batch
from .scenario import Point, Scenario, blame

__all__ = ["Sweep"]


class _Tally:
    def __init__(self, scenario: Scenario, point: Point, journal: Journal) -> None:
        self.scenario, self.point = scenario, point
        self._stored = journal.batches.setdefault(point.key, {})
        self.counted: list[Batch] = []
        self.running: set[int] = set()
        self._errors: float = 0
        self.count()

    @property
    def finished(self) -> bool:
        s, done = self.scenario, len(self.counted)
        return done >= s.most_batches or done >= s.least_batches and self._errors >= s.errors

    @property
    def progress(self) -> float:
        s, done = self.scenario, len(self.counted)
        towards_errors = min(self._errors / s.errors, done / s.least_batches)
        return min(max(done / s.most_batches, towards_errors), 1)

    def result(self) -> dict[str, Any]:
        return {**self.point.values, **metrics.summary(self.counted)}

    def count(self) -> None:
        while not self.finished and (batch := self._stored.get(len(self.counted))) is not None:
            self.counted.append(batch)
            self._errors += sum(batch.get(key, 0) for key in metrics.ERRORS)

    def next_batch(self) -> int:
        number = len(self.counted)
        while number in self.running or number in self._stored:
            number += 1
        return number

    @property
    def wants_more(self) -> bool:
        return not self.finished and self.next_batch() < self.scenario.most_batches

    def doubt(self) -> float:
        """How far its next batch lies beyond those that it will probably need."""
        expected = len(self.counted) / self.progress if self.progress else 0
        needed = max(expected, self.scenario.least_batches, len(self.counted) + 1)
        return max(self.next_batch() + 1 - needed, 0)


class Sweep:
    def __init__(self, scenario: Scenario, journal: Journal) -> None:
        self._scenario, self._journal = scenario, journal
        self._tallies = [_Tally(scenario, point, journal) for point in scenario.points]

    @property
    def progress(self) -> float:
        return sum(tally.progress for tally in self._tallies) / len(self._tallies)

    def results(self) -> list[dict[str, Any]]:
        """Of the finished points."""
        return [t.result() for t in self._tallies if t.finished]

    def run(self, pool: concurrent.futures.Executor, width: int) -> Iterator[list[dict[str, Any]]]:
        """Yields after each batch, with the results that are new, in the order of the points."""
        s = self._scenario
        jobs: dict[Any, tuple[_Tally, int]] = {}
        told = 0
        while True:
            first = told
            while told < len(self._tallies) and self._tallies[told].finished:
                told += 1
            yield [t.result() for t in self._tallies[first:told]]
            if told == len(self._tallies):
                return
            while len(jobs) < 2 * width:
                wanting = (tally for tally in self._tallies[told:] if tally.wants_more)
                near = list(itertools.islice(wanting, 2 * width))
                if not near:
                    break
                tally = min(near, key=_Tally.doubt)
                number = tally.next_batch()
                tally.running.add(number)
                job = pool.submit(workers.run_batch, tally.point.trial, (s.seed, number), s.batch)
                jobs[job] = tally, number
            for job in concurrent.futures.wait(jobs, None, "FIRST_COMPLETED").done:
                tally, number = jobs.pop(job)
                try:
                    self._journal.add(tally.point.key, number, job.result())
                except ValueError as error:
                    raise blame(tally.point, error) from None
                tally.running.remove(number)
                for alike in self._tallies[told:]:
                    if alike.point.key == tally.point.key:
                        alike.count()
