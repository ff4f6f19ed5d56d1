"""Reading long columns side by side. numpy and the C library let other threads run meanwhile."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import pairwise
from typing import TypeVar

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")

_LONG_COLUMN = 30_000
"""Rows. On fewer, threads spend longer in waiting for the interpreter than they save."""

_WORKERS = ContextVar("workers", default=1)


@contextmanager
def reading_on(workers: int) -> Iterator[None]:
    """Lets the tables that this thread reads meanwhile use so many. No result depends on it."""
    before = _WORKERS.set(workers)
    try:
        yield
    finally:
        _WORKERS.reset(before)


def reading_workers() -> int:
    return _WORKERS.get()


def _workers_for(rows: int) -> int:
    return _WORKERS.get() if rows >= _LONG_COLUMN else 1


def for_each(work: Callable[[_Item], _Value], items: Iterable[_Item], rows: int) -> list[_Value]:
    """Of work on columns of so many rows. If several fail, the first one's error is raised."""
    if (workers := _workers_for(rows)) == 1:
        return list(map(work, items))
    threads = ThreadPoolExecutor(workers)
    try:
        # numpy keeps its treatment of floating-point errors in the context.
        begun = [threads.submit(copy_context().run, work, item) for item in items]
        return [each.result() for each in begun]
    finally:
        threads.shutdown(cancel_futures=True)


def shares(count: int, rows: int) -> list[slice]:
    """Of `count` columns, one for each worker."""
    workers = _workers_for(rows)
    return [slice(*ends) for ends in pairwise(count * at // workers for at in range(workers + 1))]
