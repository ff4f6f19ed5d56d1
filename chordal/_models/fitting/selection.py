"""Choosing a penalty and a smoothing by how well they predict held-out training rows."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Generic, TypeVar

from chordal._models.fitting.rows import Rows
from chordal._models.fitting.statistics import Scorer, Statistics
from chordal._models.fitting.watch import Watch
from chordal._models.layout import TooManyCellsError

PENALTIES = (0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 23.0)
SMOOTHINGS = (0.01, 0.1, 0.5, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 512.0)
FIRST_PENALTY, FIRST_SMOOTHING = 2.0, 2.0
_ROWS_TO_HOLD_OUT, _ROWS_TO_TRAIN = 10, 3

_Statistics = TypeVar("_Statistics", bound=Statistics)


def climb(
    options: Sequence[float],
    start: float,
    score: Callable[[float], float],
    watch: Watch,
    dips: int = 0,
) -> float:
    """From a start, goes on in either direction while the score does not fall. On the way up it
    looks past so many falls."""
    best = options.index(start)
    for step, allowed in (1, dips), (-1, 0):
        at, falls = best, 0
        while 0 <= at + step < len(options) and falls <= allowed and not watch.is_over:
            at += step
            falls += score(options[at]) < score(options[best])
            if score(options[at]) > score(options[best]):
                best, falls = at, 0
        if options[best] != start:
            break
    return options[best]


class Folds(Generic[_Statistics]):
    """With too few rows there are none, and every choice is the first."""

    def __init__(
        self, whole: _Statistics, rows: Rows, smoothing: float | None, seed: int, watch: Watch
    ) -> None:
        self.whole, self._watch, self._rows, self._seed = whole, watch, rows, seed
        self._smoothings = SMOOTHINGS if smoothing is None else (smoothing,)
        self.smoothing = FIRST_SMOOTHING if smoothing is None else smoothing
        self._folds: list[_Statistics] | None = None

    @property
    def each(self) -> list[_Statistics]:
        if self._folds is None:
            rows, enough = self._rows, self._rows.total >= _ROWS_TO_HOLD_OUT
            usable = (
                held
                for held in rows.held_out(self._seed)
                if 0 < held.sum() <= rows.total - _ROWS_TO_TRAIN
            )
            self._folds = list(map(self.whole.on_fold, usable)) if enough else []  # type: ignore[arg-type]
        return self._folds

    @property
    def held_total(self) -> float:
        return sum(fold.held_total for fold in self.each)

    def _scorers(self, scorer_of: Callable[[_Statistics], Scorer]) -> list[Scorer]:
        """Several folds are each small, and go side by side. One has the workers to itself."""
        if len(self.each) < self._watch.workers:
            return list(map(scorer_of, self.each))
        return self._watch.each(scorer_of, self.each, steps=0)

    def score(self, scorer_of: Callable[[_Statistics], Scorer]) -> float:
        """At the best smoothing, which it keeps."""
        try:
            scorers = self._scorers(scorer_of)
        except TooManyCellsError:
            return -math.inf
        score = cache(lambda smoothing: sum(of_fold(smoothing) for of_fold in scorers))
        self.smoothing = climb(self._smoothings, self.smoothing, score, self._watch)
        self._watch.step()
        return score(self.smoothing)

    def choose_smoothing(self, scorer_of: Callable[[_Statistics], Scorer]) -> float:
        if len(self._smoothings) > 1 and not self._watch.is_over:
            self.score(scorer_of)
        return self.smoothing

    def choose_penalty(
        self, scorer_of: Callable[[_Statistics, float], Scorer], start: float
    ) -> float:
        @cache
        def tried(penalty: float) -> tuple[float, float]:
            return self.score(lambda fold: scorer_of(fold, penalty)), self.smoothing

        if self._watch.is_over or not self.each:
            return start
        # A strict search is quick, and its score is rough: it is worth looking past one dip.
        chosen = climb(PENALTIES, start, lambda penalty: tried(penalty)[0], self._watch, dips=1)
        self.smoothing = tried(chosen)[1]
        return chosen
