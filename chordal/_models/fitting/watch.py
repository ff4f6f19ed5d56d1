"""The timeout, the progress and the threads of one fit."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from chordal._errors import StopRun

_POLL_SECONDS = 0.05
_Item = TypeVar("_Item")
_Found = TypeVar("_Found")


class _AbandonedError(Exception):
    """Ends a worker's task once nobody waits for it."""


class Watch:
    """Once it is over, every choice takes the best so far. The model is still estimated."""

    def __init__(
        self, timeout: float | None, report: Callable[[int, int], object] | None, workers: int = 1
    ) -> None:
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._report, self._steps, self.has_cut_short = report, 0, False
        self._workers, self._owner, self._is_abandoned = workers, threading.get_ident(), False

    @property
    def is_over(self) -> bool:
        """To be asked only where work would then be left out."""
        self.has_cut_short |= time.monotonic() >= self._deadline
        return self.has_cut_short

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)

    @property
    def _is_worker(self) -> bool:
        return threading.get_ident() != self._owner

    @property
    def workers(self) -> int:
        """That this thread may use."""
        return 1 if self._is_worker else self._workers

    def step(self, steps: int = 1) -> None:
        """The user's function is called on the user's thread alone."""
        if self._is_abandoned:
            raise _AbandonedError
        if self._is_worker:
            return
        self._steps += steps
        try:
            if self._report:
                self._report(self._steps, 0)
        except StopRun:
            self._deadline, self._report = -math.inf, None

    def during_search(self, _: object) -> None:
        self.step(0)
        if self.is_over:
            raise StopRun

    def _result(self, future: Future[_Found]) -> _Found:
        while not wait([future], _POLL_SECONDS).done:
            self.step(0)
        return future.result()

    def each(self, work: Callable[[_Item], _Found], items: Iterable[_Item]) -> list[_Found]:
        """In the items' order, whatever the number of workers. Each is a step."""
        found = []
        for own in map(work, items) if self.workers == 1 else self._on_threads(work, items):
            found.append(own)
            self.step()
        return found

    def _on_threads(
        self, work: Callable[[_Item], _Found], items: Iterable[_Item]
    ) -> Iterator[_Found]:
        """Few items are made ahead, as each may hold a copy of the rows."""
        pending = deque[Future[_Found]]()
        with ThreadPoolExecutor(self._workers) as pool:
            try:
                for item in items:
                    pending.append(pool.submit(work, item))
                    if len(pending) > 3 * self._workers:
                        yield self._result(pending.popleft())
                while pending:
                    yield self._result(pending.popleft())
            except BaseException:
                self._is_abandoned, self._deadline = True, -math.inf
                pool.shutdown(cancel_futures=True)
                raise
