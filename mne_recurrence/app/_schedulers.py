"""Run independent jobs with joblib or Dask, so that each fails alone."""

import re
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any
from uuid import uuid4

from .._utils import count_threads
from ._messages import one_line

#: ``job(item, n_threads)``, which must be picklable.
Job = Callable[[Any, int], Any]
#: Each ``(item, result)``, as jobs end. The result of a failed job is a JobError.
Outcomes = Generator[tuple[Any, Any], None, None]
Mapper = Callable[[Job, Sequence[Any]], Outcomes]

_DIED = (
    "The process died. The file may be damaged, or the memory may have run out: try "
    "fewer jobs."
)
# Warning filters, MNE's log level and pyplot belong to the process, so a Dask worker
# with several threads runs one job at a time, and gives it all of them.
_ONE_JOB = threading.Lock()


class JobError(Exception):
    """Why a job gave no result."""


class Parts(tuple[Any, ...]):
    """An item whose parts may be in other items too. Dask is sent each part once."""


@contextmanager
def open_scheduler(scheduler: Any, n_jobs: int | None) -> Iterator[Mapper]:
    """Yield a mapper on joblib (None), or a Dask cluster ("local", address, Client)."""
    n_cores = count_threads(n_jobs)
    if scheduler is None:
        yield partial(_map_joblib, n_cores)
        return
    with ExitStack() as stack:
        is_client = hasattr(scheduler, "submit")
        yield partial(
            _map_dask, scheduler if is_client else _connect(scheduler, n_cores, stack)
        )


def _attempt(job: Job, item: Any, n_threads: int) -> Any:
    from threadpoolctl import threadpool_limits

    try:
        # One BLAS thread also makes the last digits the same on every scheduler.
        with threadpool_limits(1):
            return job(item, n_threads)
    except Exception as error:
        return JobError(one_line(error))


def _numbered(number: int, job: Job, item: Any, n_threads: int) -> tuple[int, Any]:
    return number, _attempt(job, item, n_threads)


def _map_joblib(n_cores: int, job: Job, items: Sequence[Any]) -> Outcomes:
    n_workers = min(n_cores, len(items))
    if n_workers <= 1:
        for item in items:
            yield item, _attempt(job, item, n_cores)
        return
    left = dict(enumerate(items))

    def run(numbers: list[int]) -> Iterator[tuple[Any, Any]]:
        from joblib import Parallel, delayed, parallel_config

        n_threads = n_cores // n_workers
        with parallel_config(backend="loky", inner_max_num_threads=1):
            pool = Parallel(n_workers, batch_size=1, return_as="generator_unordered")
        calls = [delayed(_numbered)(k, job, items[k], n_threads) for k in numbers]
        for number, result in pool(calls):
            yield left.pop(number), result

    while left:
        try:
            yield from run(list(left))
        except BrokenExecutor:
            # A dead process takes the pool with it. To find the job to blame, run
            # those that can have started one at a time.
            for number in list(left)[:n_workers]:
                try:
                    yield from run([number])
                except BrokenExecutor:
                    yield left.pop(number), JobError(_DIED)


def _connect(scheduler: Any, n_cores: int, stack: ExitStack) -> Any:
    is_address = isinstance(scheduler, str) and re.fullmatch(r".+:\d+", scheduler)
    if scheduler != "local" and not is_address:
        raise ValueError(
            "scheduler must be 'local', a Dask address such as tcp://127.0.0.1:8786, "
            f"or a Client, but got {scheduler!r}. Leave it out to use joblib."
        )
    try:
        import distributed
    except ImportError:
        raise ImportError(
            'A scheduler needs Dask. Run pip install "dask[distributed]".'
        ) from None
    if scheduler == "local":
        scheduler = stack.enter_context(local_cluster(n_cores))
    try:
        return stack.enter_context(distributed.Client(scheduler, set_as_default=False))
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler}. Check that it runs, and the "
            f"address. ({error})"
        ) from None


def local_cluster(n_workers: int) -> Any:
    """Start a Dask cluster that only this machine can reach, without a dashboard."""
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",  # where the health page listens
        scheduler_kwargs={"dashboard": False},
        silence_logs="ERROR",
    )


def _on_dask_worker(call: Callable[..., Any], *parts: Any) -> Any:
    from distributed import get_worker

    with _ONE_JOB:
        return call(*parts, get_worker().state.nthreads)


def _attempt_parts(job: Job, *arguments: Any) -> Any:
    *boxes, n_threads = arguments
    return _attempt(job, Parts(box.part for box in boxes), n_threads)


def _submit(client: Any, job: Job, items: Sequence[Any]) -> dict[Any, Any]:
    """Return the item of each future."""
    sent: dict[int, Any] = {}

    def send(part: Any) -> Any:
        # Unlike scattered data, the result of a task outlives the death of a worker,
        # and can wait for the first worker to leave a queue.
        if id(part) not in sent:
            box = partial(SimpleNamespace, part=part)
            sent[id(part)] = client.submit(box, key=f"part-{uuid4().hex}")
        return sent[id(part)]

    futures = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        for item in items:
            # Inside a partial, Dask does not take an item apart in search of tasks.
            if isinstance(item, Parts):
                arguments = [partial(_attempt_parts, job), *map(send, item)]
            else:
                arguments = [partial(_attempt, job, item)]
            futures[client.submit(_on_dask_worker, *arguments, pure=False)] = item
    return futures


def _map_dask(client: Any, job: Job, items: Sequence[Any]) -> Outcomes:
    from distributed import KilledWorker, as_completed

    futures = _submit(client, job, items)
    try:
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except KilledWorker:
                result = JobError(_DIED)
            future.release()
            yield futures.pop(future), result
    finally:
        for future in futures:
            future.release()
