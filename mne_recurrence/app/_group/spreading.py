"""Run the calls of an analysis on the App's scheduler, and keep their order."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ..._core.spread import Spread
from ..._utils import count_threads, logger
from .._schedulers import JobError, Mapper, Parts, open_scheduler

_START_SECONDS = 10.0  # for processes to start, import, and load the kernels
_TRIAL_SECONDS = 2.0  # of work on threads, before their pace is trusted

Calls = Sequence[tuple[Any, ...]]


class Spreads(NamedTuple):
    """Where each step runs. None is on the step's own threads."""

    starts: Spread | None
    pairs: Spread | None


@contextmanager
def open_spreads(scheduler: Any, n_jobs: int | None) -> Iterator[Spreads]:
    """Give Dask all the work, and joblib only what threads would finish later."""
    n_cores = count_threads(n_jobs)
    with open_scheduler(scheduler, n_jobs) as mapper:
        if scheduler is not None:
            yield Spreads(partial(_in_order, mapper), partial(_in_order, mapper))
        else:
            # A start of k-means hardly holds the GIL, so processes never gain on it.
            yield Spreads(None, _ThreadsFirst(mapper, n_cores) if n_cores > 1 else None)


def _call(function: Callable[..., Any], call: Parts, n_threads: int) -> Any:
    return function(*call, n_threads)


def _in_order(
    mapper: Mapper, function: Callable[..., Any], calls: Calls
) -> Iterator[Any]:
    items, done = [Parts(call) for call in calls], {}
    outcomes = mapper(partial(_call, function), items)
    try:
        for item in items:
            while id(item) not in done:
                ended, result = next(outcomes)
                if isinstance(result, JobError):
                    raise RuntimeError(str(result))
                done[id(ended)] = result
            yield done.pop(id(item))
        next(outcomes, None)  # lets the scheduler end in peace
    finally:
        outcomes.close()


@dataclass
class _ThreadsFirst:
    """Begin on threads, and move to processes if these leave the cores too idle."""

    mapper: Mapper
    n_cores: int
    n_done: int = 0
    seconds: float = 0.0
    idle_seconds: float = 0.0  # what busy cores would have saved
    has_moved: bool = False

    def __call__(self, function: Callable[..., Any], calls: Calls) -> Iterator[Any]:
        for number, call in enumerate(calls):
            if self.has_moved or self._pays(len(calls) - number):
                if not self.has_moved:
                    logger.info(f"Going on in {self.n_cores} processes")
                self.has_moved = True
                yield from _in_order(self.mapper, function, calls[number:])
                return
            wall, cpu = time.perf_counter(), time.process_time()
            result = function(*call, self.n_cores)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            self.n_done += 1
            self.seconds += wall
            self.idle_seconds += max(wall - cpu / self.n_cores, 0)
            yield result

    def _pays(self, n_left: int) -> bool:
        if n_left < 2 or not self.n_done or self.seconds < _TRIAL_SECONDS:
            return False
        return self.idle_seconds / self.n_done * n_left >= _START_SECONDS
