"""What EM needs of the models of the classes, and one run of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.mixing.starts import LatentClasses, responsibilities
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.watch import Watch
from chordal._models.parameters import Model

_SETTLED = 5e-4
"""A step of EM that gains less log-likelihood than this for each cell is the last."""
_LEAST_SHARE = 1e-9


class FittedClass(NamedTuple):
    """The model of one class. Both parts take work, and often only one is wanted."""

    scores: Callable[[], Floats]
    """The log-likelihoods of all the fitter's rows."""
    model: Callable[[], Model]


class Run(NamedTuple):
    classes: list[FittedClass]
    shares: Floats


def _sizes(shares: Floats, weights: Floats) -> Floats:
    sizes: Floats = np.maximum(shares @ weights / weights.sum(), _LEAST_SHARE)
    return sizes / float(sizes.sum())


class ClassFitter(ABC):
    """`held` is the part of the rows' weights that chooses the number of classes."""

    trials: int
    """Runs by which a number of classes is judged."""
    most_runs: int
    most_classes: int
    """In all runs together. Each makes every answer take longer."""

    def __init__(self, rows: Rows, held: Floats, watch: Watch) -> None:
        self.rows, self.held, self.watch = rows, held, watch
        self.training = np.maximum(rows.weights - held, 0)

    @abstractmethod
    def fit(self, weights: Floats, rng: np.random.Generator, is_last: bool) -> FittedClass:
        """One class, of which each row has so much weight."""

    @abstractmethod
    def fit_independent(self, weights: Floats) -> FittedClass:
        """One class with no edges."""

    @abstractmethod
    def single_scores(self) -> Floats:
        """Under one model that is fitted to the training weights as the best single one was."""

    @abstractmethod
    def steps(self, count: int) -> int:
        """Of EM, that a run with so many classes can afford."""

    @cached_property
    def _starts(self) -> LatentClasses:
        return LatentClasses(self.rows)

    def _maximise(
        self, shares: Floats, weights: Floats, rng: np.random.Generator, is_last: bool
    ) -> Run:
        seeds = rng.integers(2**63, size=len(shares))
        classes = self.watch.each(
            lambda k: self.fit(shares[k] * weights, np.random.default_rng(seeds[k]), is_last),
            range(len(shares)),
        )
        return Run(classes, _sizes(shares, weights))

    def start(self, count: int, weights: Floats, rng: np.random.Generator, tries: int) -> Floats:
        """The share of each class in each row, from the best of some tries."""
        return self._starts.found(count, weights, rng, tries)

    def independent_run(self, start: Floats, weights: Floats) -> Run:
        classes = self.watch.each(lambda own: self.fit_independent(own * weights), start, 0)
        return Run(classes, _sizes(start, weights))

    def expect(self, run: Run) -> tuple[Floats, Floats]:
        """The share of each class in each row, and the rows' log-likelihoods."""
        scores = self.watch.each(lambda own: own.scores(), run.classes)
        return responsibilities(np.array(scores) + np.log(run.shares)[:, None])

    def run(
        self, starts: list[Floats], weights: Floats, rng: np.random.Generator, steps: int
    ) -> Run:
        """Each start gets one step. The likeliest goes on."""
        found, shares, before = starts, starts[0], -np.inf
        for _ in range(steps - 1):
            if self.watch.is_over:
                break
            tried = (self.expect(self._maximise(own, weights, rng, False)) for own in found)
            shares, scores = max(tried, key=lambda own: own[1] @ weights)
            fit, found = scores @ weights / weights.sum(), [shares]
            if fit - before < _SETTLED * len(self.rows.levels):
                break
            before = fit
        return self._maximise(shares, weights, rng, True)


def drawn_counts(weights: Floats, rng: np.random.Generator) -> Floats:
    """Whole numbers with those means. So a row is in one class, and not a little in all."""
    found: Floats = np.floor(weights + rng.random(len(weights)))
    return found
