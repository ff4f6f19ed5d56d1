"""The timeout, the progress and the threads of one fit."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from chordal._errors import StopRun
from chordal._tables.threads import in_order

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
        return self.has_cut_short or self._is_abandoned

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

    def _abandon(self) -> None:
        self._is_abandoned = True

    def each(
        self,
        work: Callable[[_Item], _Found],
        items: Iterable[_Item],
        steps: int = 1,
        is_light: bool = False,
    ) -> list[_Found]:
        """In the items' order, whatever the number of workers. Each counts so many steps. Light
        work stays on this thread, as handing it over would take longer."""
        found, workers = [], 1 if is_light else self.workers
        results = in_order(work, items, workers, lambda: self.step(0), self._abandon)
        try:
            for own in results:
                found.append(own)
                self.step(steps)
        finally:
            results.close()
            # The workers have gone, and the caller may go on after an error.
            if not self._is_worker:
                self._is_abandoned = False
        return found
