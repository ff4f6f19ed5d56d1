"""Python's work side by side. numpy and the C library let other threads run meanwhile."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import pairwise
from typing import TypeVar

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")

_LONG_COLUMN = 30_000
"""Rows. On fewer, threads spend longer in waiting for the interpreter than they save."""

_ITEMS_AHEAD = 3
"""For each worker. An item may hold a copy of the rows, so few are made before their turn."""
_POLL_SECONDS = 0.05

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


def workers_for(rows: int) -> int:
    return _WORKERS.get() if rows >= _LONG_COLUMN else 1


def in_order(
    work: Callable[[_Item], _Value],
    items: Iterable[_Item],
    workers: int,
    meanwhile: Callable[[], object] = lambda: None,
    abandon: Callable[[], object] = lambda: None,
) -> Generator[_Value, None, None]:
    """What `map` gives, and the error that it would raise. `meanwhile` is called now and then in
    a wait, and `abandon` as soon as the tasks that are running are of no more use."""
    if workers == 1:
        yield from map(work, items)
        return
    pending = deque[Future[_Value]]()

    def oldest() -> _Value:
        while not pending[0].done() and not wait([pending[0]], _POLL_SECONDS).done:
            meanwhile()
        return pending.popleft().result()

    with ThreadPoolExecutor(workers) as pool:
        try:
            for item in items:
                # numpy keeps its treatment of floating-point errors in the context.
                pending.append(pool.submit(copy_context().run, _alone, work, item))
                if len(pending) > _ITEMS_AHEAD * workers:
                    yield oldest()
            while pending:
                yield oldest()
        except BaseException:
            abandon()
            pool.shutdown(cancel_futures=True)
            raise


def _alone(work: Callable[[_Item], _Value], item: _Item) -> _Value:
    """A worker starts no workers of its own."""
    _WORKERS.set(1)
    return work(item)


def for_each(work: Callable[[_Item], _Value], items: Iterable[_Item], rows: int) -> list[_Value]:
    """Of work on columns of so many rows."""
    return list(in_order(work, items, workers_for(rows)))


def shares(count: int, rows: int) -> list[slice]:
    """Of `count` columns, one for each worker."""
    workers = workers_for(rows)
    return [slice(*ends) for ends in pairwise(count * at // workers for at in range(workers + 1))]
