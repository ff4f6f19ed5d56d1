"""Work on the parts of a table where Dask has them. Scheduling and retries are Dask's."""

import contextlib
import copy
import queue
import threading
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from functools import partial, reduce
from typing import Any

import pandas as pd

from chordal._checks import optional_module
from chordal._executors import ExecutorLostError
from chordal._tables.parts.stored import Merge, Step, Sums, Work, no_rows

_POLL_SECONDS = 0.05
_MERGED_AT_ONCE = 8

Counted = tuple[int, Any]
"""A number of blocks, and their sums unless that is 0."""


class Sealed:
    """Dask would search a tuple, list or dataclass for tasks, and rebuild it."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _merged(job: Sealed, *found: Counted) -> Counted:
    sums = [own for blocks, own in found if blocks]
    return sum(blocks for blocks, _ in found), reduce(job.value[1], sums) if sums else None


def _folded(job: Sealed, at: int, item: Sealed) -> Counted:
    found: Counted = 0, None
    for own in job.value[0](at, item.value):
        found = _merged(job, found, (1, own))
    return found


def _folded_partition(rows: Any, job: Sealed, partition_info: Any = None) -> Any:
    return pd.Series([Sealed(_folded(job, partition_info["number"], Sealed(rows)))], dtype=object)


def _folded_in_place(job: Any, frame: Any) -> Any:
    """Dask joins this with the reading into one task. Were they two, it might give them to two
    workers, and the rows would travel."""
    meta = pd.Series(dtype=object)
    folded = frame.map_partitions(_folded_partition, job, meta=meta, enforce_metadata=False)
    return folded.to_delayed()


def _unboxed(found: Any) -> Counted:
    counted: Counted = found.iloc[0].value
    return counted


def _blocks_in(found: Counted) -> int:
    return found[0]


def _graph(work: Any, items: Any, merge: Any) -> tuple[Any, list[Any]]:
    """Its root and its leaves. The job is a node of its own, so a worker is sent it once."""
    dask, token = optional_module("dask", "reading on Dask"), uuid.uuid4().hex
    job = dask.delayed(Sealed((work, merge)), name=f"job-{token}", traverse=False)
    fold, join = (dask.delayed(own, name=own.__name__) for own in (_folded, _merged))
    if dask.is_dask_collection(items):
        fold = dask.delayed(_unboxed, name=_unboxed.__name__)
        arguments: list[tuple[Any, ...]] = [(own,) for own in _folded_in_place(job, items)]
    else:
        arguments = [(job, at, Sealed(own)) for at, own in enumerate(items)]
    level = leaves = [
        fold(*own, dask_key_name=(f"blocks-{token}", at)) for at, own in enumerate(arguments)
    ]
    while len(level) > 1:
        level = [
            join(
                job,
                *level[at : at + _MERGED_AT_ONCE],
                dask_key_name=(f"sums-{token}", len(level), at),
            )
            for at in range(0, len(level), _MERGED_AT_ONCE)
        ]
    return level[0], leaves


def _wait(future: Any, client: Any, finished: "queue.SimpleQueue[int]", step: Step) -> None:
    future.add_done_callback(lambda _: finished.put(0))
    while not (future.done() and finished.empty()):
        if client is not None and client.status != "running":
            raise ExecutorLostError(f"the client is {client.status}")
        try:
            blocks = finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            blocks = 0
        step(blocks)


def _result(future: Any) -> Any:
    try:
        return future.result()
    except BaseException as error:
        if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed."):
            raise ExecutorLostError(str(error) or "its work was cancelled") from None
        raise


@contextlib.contextmanager
def _cancelling(client: Any, futures: Any) -> Iterator[None]:
    try:
        yield
    finally:
        if client.status == "running":
            client.cancel(list(futures))


def _on_cluster(client: Any, root: Any, leaves: list[Any], step: Step) -> Counted:
    """To hold the leaves' own futures would keep all their sums in memory."""
    dask = optional_module("dask", "reading on Dask")
    name, count = f"count-{uuid.uuid4().hex}", dask.delayed(_blocks_in)
    counts = [count(leaf, dask_key_name=(name, at)) for at, leaf in enumerate(leaves)]
    # This task is never run. In a list, Dask would optimize the graph once for each of them.
    graph = count(root, *counts).dask
    futures = client.get(graph, [own.key for own in (root, *counts)], sync=False)
    finished, told = queue.SimpleQueue[int](), 0

    def note(future: Any) -> None:
        with contextlib.suppress(Exception, CancelledError):  # the root has the same error
            finished.put(future.result())

    def counting(blocks: int) -> None:
        nonlocal told
        told += blocks
        step(blocks)

    with _cancelling(client, futures):
        for future in futures[1:]:
            future.add_done_callback(note)
        _wait(futures[0], client, finished, counting)
        found: Counted = _result(futures[0])
    step(found[0] - told)
    return found


def _in_this_process(root: Any, leaves: list[Any], step: Step) -> Counted:
    """Dask's local schedulers block, so they get a thread."""
    keys, finished, is_over = {own.key for own in leaves}, queue.SimpleQueue[int](), False
    future = Future[Counted]()

    def before(*_: Any) -> None:
        if is_over:
            raise CancelledError

    def after(key: Any, found: Counted, *_: Any) -> None:
        if key in keys:
            finished.put(found[0])

    def compute() -> None:
        try:
            future.set_result(root.compute(callbacks=[(None, None, before, after, None)]))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=compute, daemon=True).start()
    try:
        _wait(future, None, finished, step)
    finally:
        is_over = True
    return future.result()


def run_on_dask(
    work: Work[Sums],
    items: Any,
    merge: Merge[Sums],
    step: Step,
    client: Any = None,
) -> Sums:
    """As `run_here`. The items may be a Dask frame. By default the current scheduler works."""
    root, leaves = _graph(work, items, merge)
    if client is None:
        current = optional_module("dask.base", "reading on Dask").get_scheduler()
        client = getattr(current, "__self__", None)
    run = _in_this_process if client is None else partial(_on_cluster, client)
    found: Sums
    blocks, found = run(root, leaves, step)
    if not blocks:
        raise no_rows()
    return found


def _listed(job: Sealed, at: int, item: Sealed) -> list[Any]:
    return list(job.value(at, item.value))


def each_on_cluster(
    work: Work[Sums], items: Sequence[Any], step: Step, client: Any
) -> Iterator[Sums]:
    """In order. Few items are begun ahead, as their results are as large as they are."""
    job = client.submit(copy.copy, Sealed(work), pure=False)
    ahead, pending = 2 * max(sum(client.nthreads().values()), 1), deque[Any]()
    with _cancelling(client, pending):
        for at in range(len(items) + ahead):
            if at < len(items):
                pending.append(client.submit(_listed, job, at, Sealed(items[at]), pure=False))
            if at >= ahead:
                _wait(pending[0], client, queue.SimpleQueue(), step)
                for own in _result(pending.popleft()):
                    yield own
                    step(1)
