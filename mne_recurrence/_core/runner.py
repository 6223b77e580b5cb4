"""The one batch runner: an ordered, bounded map on a thread pool."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()

# glibc hands freed memory back to the system once there is twice as much as the largest
# block that it has seen. Each batch would then fault all its pages in again, which can
# take a third of its time. This block is freed untouched, and raises that mark.
np.empty(1 << 24, np.uint8)


def run_batches(
    function: Callable[[Item], Result], batches: Iterable[Item], n_threads: int
) -> Iterator[Result]:
    """Yield ``function(batch)`` for each batch, in order.

    ``batches`` is consumed in the calling thread, a little ahead of the results, so
    it may read files, and memory stays bounded. After an error or Ctrl-C, waiting
    batches are dropped and running ones end at their next ``checkpoint``.
    """
    if n_threads == 1:
        yield from map(function, batches)
        return
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(
        n_threads, initializer=setattr, initargs=(_worker, "cancelled", cancelled)
    )
    pending: deque[Future[Result]] = deque()
    try:
        for batch in batches:
            pending.append(pool.submit(function, batch))
            if len(pending) > 2 * n_threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def checkpoint() -> None:
    """End a worker's batch if its run was abandoned. Call it between kernel calls."""
    cancelled = getattr(_worker, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise CancelledError


def chunks(n_items: int, size: int) -> list[slice]:
    """Cut ``range(n_items)`` into near-equal slices of at most ``size`` items."""
    n_chunks = -(-n_items // max(size, 1))
    return [
        slice(k * n_items // n_chunks, (k + 1) * n_items // n_chunks)
        for k in range(n_chunks)
    ]
