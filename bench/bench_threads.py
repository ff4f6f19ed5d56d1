"""What a second thread gains in `learn` and `fit`."""

import itertools
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from harness import duration, run_sections, scenarios, table, timed

# isort: split
import numpy as np
from wide_tables import binary_table, hundred_columns

import chordal

warnings.simplefilter("ignore")


def _gain_from_two(call: Any, repeats: int) -> list[str]:
    """The two take turns, so that a slow spell of the machine falls on both."""
    turns = [[timed(partial(call, workers=w), 1)[0] for w in (1, 2)] for _ in range(repeats)]
    one, two = np.min(turns, axis=0)
    return [duration(one), f"{one / two:.2f}"]


def _gain_side_by_side(call: Any, repeats: int) -> str:
    """Of two whole calls at once, which share nothing but the machine and the interpreter."""
    with ThreadPoolExecutor(2) as pool:
        calls = call, lambda: list(pool.map(lambda _: call(), range(2)))
        turns = [[timed(each, 1)[0] for each in calls] for _ in range(repeats)]
    one, both = np.min(turns, axis=0)
    return f"{2 * one / both:.2f}"


def _search_of(cells: Any) -> Any:
    """On a test that is made beforehand, as each fold's is in `fit`. Each run has a fresh one, so
    that none finds another's counts."""
    make = chordal.DiscreteTest if isinstance(cells, np.ndarray) else chordal.MixedTest
    tests = [make(cells) for _ in range(6)]
    return lambda workers: chordal.Stepwise(workers=workers).run(tests.pop())


def _tables() -> Iterator[tuple[str, Any]]:
    yield from ((name, binary_table(name)) for name in ["book", "bbc", "cr52"])
    yield "mixed, 10,000 by 40", scenarios().scenario("mixed", 10_000, 0, 40)[1]
    yield "mixed, 100,000 by 100", hundred_columns(100_000, 0)[1]
    yield "the same with gaps", hundred_columns(100_000, 0.1)[1]


def learning() -> None:
    def rows() -> Iterator[list[object]]:
        for name, cells in _tables():
            call = partial(chordal.learn, cells)
            whole, both = _gain_from_two(call, 7), _gain_side_by_side(call, 5)
            yield [name, *whole, both, *_gain_from_two(_search_of(cells), 3)]

    header = ["table", "`learn`", "two workers", "two calls", "its search alone", "two workers"]
    table("Speed on two threads", header, rows())


def fitting() -> None:
    def rows() -> Iterator[list[object]]:
        for name, cells in itertools.islice(_tables(), 5):
            call = partial(chordal.fit, cells, components=1, curves=False)
            yield [name, *_gain_from_two(call, 2), _gain_side_by_side(call, 2)]

    table("A single model on two threads", ["table", "`fit`", "two workers", "two calls"], rows())


if __name__ == "__main__":
    run_sections(learning, fitting)
