"""Reporting on a run while it lasts."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from chordal._errors import InputError, StopRun
from chordal._support import public


@public
@dataclass(frozen=True)
class Progress:
    """How far a run has come, as it is handed to a `progress` function.

    That function may raise `StopRun` to end the run.

    Attributes
    ----------
    tests : int
        The number of questions so far. `bootstrap` counts resamples here, `posterior` steps or
        graphs, and `fit` the conditionals and the graphs that it has fitted. A pass over a long
        table counts blocks.
    order : int
        The number of nodes given in the latest question.
    seconds : float
        The time since the run began.

    Examples
    --------
    >>> from chordal import Graph, SeparationOracle, Splitting
    >>> seen = []
    >>> result = Splitting(progress=seen.append).run(SeparationOracle(Graph([(0, 1), (1, 2)])))
    >>> seen[-1].tests == result.tests
    True
    """

    tests: int
    order: int
    seconds: float


ProgressOption = bool | Callable[[Progress], object] | None


def check_progress(progress: object) -> None:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True, False or a function, not {progress!r}")


@contextlib.contextmanager
def reporter(
    progress: ProgressOption, unit: str = "tests"
) -> Iterator[Callable[[int, int], object] | None]:
    """A function of the tests so far and the latest order, or None if nobody is watching."""
    if callable(progress):
        start = time.monotonic()
        yield lambda tests, order: progress(Progress(tests, order, time.monotonic() - start))
    elif progress:
        from tqdm.auto import tqdm

        with tqdm(unit=f" {unit}", unit_scale=True, leave=False) as bar:

            def show(tests: int, order: int) -> None:
                if unit == "tests":
                    bar.set_description_str(f"order {order}", refresh=False)
                bar.update(tests - bar.n)

            yield show
    else:
        yield None


@contextlib.contextmanager
def counting_blocks(
    progress: ProgressOption, deadline: float = math.inf
) -> Iterator[Callable[[int], None]]:
    """The `step` of a pass over a long table."""
    done = 0
    with reporter(progress, "blocks") as report:

        def step(blocks: int) -> None:
            nonlocal done
            done += blocks
            if time.monotonic() >= deadline:
                raise StopRun
            if report:
                report(done, 0)

        yield step


def report_last(
    report: Callable[[int, int], object] | None, tests_by_order: dict[int, int]
) -> None:
    """So that even the shortest run is reported once, with its totals."""
    if report is not None:
        with contextlib.suppress(StopRun):
            report(sum(tests_by_order.values()), max(tests_by_order, default=0))
