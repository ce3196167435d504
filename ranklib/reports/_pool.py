"""Running many jobs, here or on a Dask cluster."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from multiprocessing import Pool
from multiprocessing.pool import ThreadPool
from typing import Any

from ranklib._core.arguments import threads, whole
from ranklib._core.errors import DataError


def worker_count(given: int | None) -> int:
    return threads() if given is None else whole("--workers", given, 1)


def _attempt(function: Callable[[Any], Any], numbered: tuple[int, Any]) -> tuple[int, Any]:
    try:
        return numbered[0], function(numbered[1])
    except Exception as error:  # one job's failure must not lose the others
        return numbered[0], error


def _share_cores(workers: int) -> None:
    os.environ["RANKLIB_THREADS"] = str(max(threads() // workers, 1))
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command itself hears Ctrl-C, and ends these
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def completed(
    function: Callable[[Any], Any],
    jobs: Sequence[Any],
    workers: int,
    scheduler: str | None,
    waits: bool = False,
) -> Iterator[tuple[int, Any]]:
    """Each job's position and its result or exception, as they finish.

    A worker is a process. If the job only ``waits`` for a process of its own, a thread serves.
    """
    if scheduler is not None:
        yield from _on_cluster(function, jobs, scheduler)
    elif workers := min(workers, len(jobs)):
        here = waits or workers == 1
        with ThreadPool(workers) if here else Pool(workers, _share_cores, [workers]) as pool:
            yield from pool.imap_unordered(partial(_attempt, function), enumerate(jobs))


def _on_cluster(
    function: Callable[[Any], Any], jobs: Sequence[Any], scheduler: str
) -> Iterator[tuple[int, Any]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise DataError("A scheduler needs Dask, which is ranklib's extra [dask].") from None
    # The scheduler gives a lost worker's jobs to another.
    with Client(scheduler, timeout=15, set_as_default=False) as client:
        futures = {
            client.submit(partial(function, job), pure=False): i for i, job in enumerate(jobs)
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield futures.pop(future), result
