"""The timeout and the progress of one fit."""

import math
import time
from collections.abc import Callable

from chordal._errors import StopRun


class Watch:
    """Once it is over, every choice takes the best so far. The model is still estimated."""

    def __init__(self, timeout: float | None, report: Callable[[int, int], object] | None) -> None:
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._report, self._steps, self.has_cut_short = report, 0, False

    @property
    def is_over(self) -> bool:
        """To be asked only where work would then be left out."""
        self.has_cut_short |= time.monotonic() >= self._deadline
        return self.has_cut_short

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)

    def step(self, steps: int = 1) -> None:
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
