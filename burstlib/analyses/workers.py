"""Share independent jobs among threads, or among an executor's workers."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import Any

from ..progress import progress_bar

JOBS_IN_FLIGHT = 1024  # enough to feed a cluster, without holding a whole chart's inputs


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _AbandonedError(Exception):
    """Ends a thread's job when the caller has gone, as after Ctrl-C."""


def run_jobs(
    label: str,
    jobs: Iterable[tuple[range, Callable[..., Any]]],
    total: int,
    executor: Executor | None,
) -> Iterator[tuple[range, Any]]:
    """Yield each job's range of items and its result, in the order in which they finish.

    In the library's own threads a job is passed a function to report its progress to.
    """
    abandoned = threading.Event()
    partly_done: dict[range, float] = {}
    running: dict[Future[Any], range] = {}
    waiting, done = iter(jobs), 0

    def report(items: range, amount: float) -> None:
        partly_done[items] = amount
        if abandoned.is_set():
            raise _AbandonedError

    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        bar = stack.enter_context(progress_bar(label, total))
        in_flight = JOBS_IN_FLIGHT if executor else 2 * cores()
        try:
            while True:
                for items, job in islice(waiting, in_flight - len(running)):
                    reporting = () if executor else (partial(report, items),)
                    running[pool.submit(job, *reporting)] = items
                if not running:
                    return
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    items = running.pop(future)
                    partly_done.pop(items, None)
                    done += len(items)
                    yield items, future.result()
                bar.update(min(total, done + sum(partly_done.copy().values())) - bar.n)
        finally:
            abandoned.set()
            for future in running:
                future.cancel()
