"""How many classes held-out rows call for, and the mixture with so many."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.mixing.fitter import ClassFitter, Run
from chordal._models.fitting.rows import is_clearly_positive
from chordal._models.layout import TooManyCellsError
from chordal._models.parameters import Mixture, Model

_ROWS_A_CLASS = 60
_WORTH_MIXING = 5e-4
"""Of a row's log-likelihood. A mixture is slower and larger, and no other program reads it."""
_SINGLE_SHARES = (0.0, 0.1, 0.25, 0.5)
_FURTHER_GAIN = 1.2
"""About what all further runs add to the average, for each unit that the second run adds."""
_CHEAP_RUNG = 1 / 16
"""Of all the classes allowed. Runs differ by chance, so the ladder goes on past so small a miss."""
_STARTS, _MOST_STEPS = 4, 20
"""For a number of classes that was asked for."""
_TRIES_IF_SHOWN = 5
"""One start often splits a large class and merges two small ones, which users would see."""
_FEW_CLASSES = 8
"""Up to so many, users will look at each, and so numbers between the powers of 2 are tried."""


class Plan(NamedTuple):
    leading: int
    """The classes of the run that users are shown: the fewest that do about as well as any."""
    others: int
    """Of each other run. An average does best with more than one run can afford."""
    single_share: float


def _tries(count: int) -> int:
    """For the first run. The others take what comes, as an average gains from their variety."""
    return _TRIES_IF_SHOWN if count <= _FEW_CLASSES else 1


def _averaged(scores: list[Floats], shares: list[float]) -> Floats:
    with np.errstate(divide="ignore"):
        found: Floats = np.logaddexp.reduce(np.array(scores) + np.log(shares)[:, None])
    return found


class _Ladder:
    """Tries numbers of classes on the training rows. Scores are those of the held-out rows."""

    def __init__(self, fitter: ClassFitter, rng: np.random.Generator) -> None:
        self._fitter, self._rng, self._is_held = fitter, rng, fitter.held > 0
        self.weights = fitter.held[self._is_held]
        self.single = np.maximum(fitter.single_scores()[self._is_held], -1e6)
        self.tried: dict[int, list[Floats]] = {}
        self._alone: dict[int, Floats] = {}

    def mean(self, scores: Floats) -> float:
        return float(np.average(scores, weights=self.weights))

    def _scores(self, run: Run) -> Floats:
        return self._fitter.expect(run)[1][self._is_held]

    def try_count(self, count: int, trials: int) -> None:
        fitter, rng, weights = self._fitter, self._rng, self._fitter.training
        runs = self.tried[count] = []
        for trial in range(trials):
            start = fitter.start(count, weights, rng, 1 if trial else _tries(count))
            runs.append(self._scores(fitter.run([start], weights, rng, fitter.steps(count))))
            if not trial:
                self._alone[count] = self._better_form(runs[0], start)

    def _better_form(self, scores: Floats, start: Floats) -> Floats:
        """Edges within a class make up for much of a class that is lacking, and every class has
        some that are chance. Both hide what a further class gains, which shows without them."""
        if len(start) > _FEW_CLASSES:
            return scores
        independent = self._scores(self._fitter.independent_run(start, self._fitter.training))
        return max(scores, independent, key=self.mean)

    def with_single(self, runs: list[Floats]) -> tuple[Floats, float]:
        """Their average, with the single model at its best share."""
        found = {
            share: _averaged([self.single, *runs], [share, *[(1 - share) / len(runs)] * len(runs)])
            for share in _SINGLE_SHARES
        }
        best = max(found, key=lambda share: self.mean(found[share]))
        return found[best], best

    def promise(self, count: int) -> float:
        """What the average of many runs is likely to score."""
        runs = self.tried[count]
        apart = float(np.mean([self.mean(self.with_single([own])[0]) for own in runs]))
        together = self.mean(self.with_single(runs)[0])
        return together + _FURTHER_GAIN * (together - apart)

    def fewest(self, margin: float) -> int:
        """Of the counts tried, the least whose first run is not clearly worse than another's."""
        best = max(self._alone.values(), key=self.mean)
        return min(
            count
            for count, own in self._alone.items()
            if not is_clearly_positive(best - own, self.weights, margin)
        )


def _plan(fitter: ClassFitter, rng: np.random.Generator, head_start: float) -> Plan | None:
    most = min(fitter.most_classes // 2, fitter.training.sum() / _ROWS_A_CLASS, len(fitter.rows))
    if most < 2 or not fitter.held.any() or fitter.watch.is_over:
        return None
    ladder, count, best = _Ladder(fitter, rng), 2, 2
    margin = _WORTH_MIXING * max(abs(ladder.mean(ladder.single)), len(fitter.rows.levels) / 20)
    promise = ladder.mean(ladder.single)
    while count <= most and not fitter.watch.is_over:
        ladder.try_count(count, fitter.trials)
        if (found := ladder.promise(count)) > promise + margin:
            best, promise = count, found
        elif promise == ladder.mean(ladder.single) or count > _CHEAP_RUNG * fitter.most_classes:
            break
        count *= 2
    if fitter.watch.is_over:
        return None
    scores, single_share = ladder.with_single(ladder.tried[best])
    if not is_clearly_positive(scores - ladder.single - head_start, ladder.weights, margin):
        return None
    # Twice as many classes may do no better, where a few more would.
    if (between := ladder.fewest(margin) * 3 // 2) < min(_FEW_CLASSES, most):
        ladder.try_count(between, 1)
    while (fewest := ladder.fewest(margin)) <= _FEW_CLASSES and not fitter.watch.is_over:
        fewer = max((own for own in ladder.tried if own < fewest), default=1)
        if fewest - fewer < 2:
            break
        ladder.try_count((fewest + fewer) // 2, 1)
    return Plan(fewest, max(best, fewest), single_share)


def plan_mixture(fitter: ClassFitter, seed: int, head_start: float) -> Plan | None:
    """None if a single model is best. `head_start` is what that gains for each row by forms that
    the fitter does not use."""
    with contextlib.suppress(TooManyCellsError):
        return _plan(fitter, np.random.default_rng([seed, 1]), head_start)
    return None


def _assembled(fitter: ClassFitter, runs: list[Run], single: Model, share: float) -> Mixture:
    order = [np.argsort(-run.shares, kind="stable") for run in runs]
    classes = [run.classes[k] for run, own in zip(runs, order, strict=True) for k in own]
    models = fitter.watch.each(lambda own: own.model(), classes)
    shares = np.concatenate([run.shares[own] for run, own in zip(runs, order, strict=True)])
    shares *= (1 - share) / len(runs)
    if share:
        models, shares = [*models, single], np.append(shares, share)
    return Mixture(tuple(models), shares, len(runs[0].classes))


def planned_mixture(fitter: ClassFitter, plan: Plan, single: Model, seed: int) -> Mixture | None:
    """From all rows. None if time ran out before one run was done."""
    rng, runs, weights = np.random.default_rng([seed, 2]), list[Run](), fitter.rows.weights
    further = min(math.ceil(fitter.most_classes / plan.others), fitter.most_runs) - 1
    for count in [plan.leading, *[plan.others] * further]:
        with contextlib.suppress(TooManyCellsError):
            start = fitter.start(count, weights, rng, 1 if runs else _tries(count))
            run = fitter.run([start], weights, rng, fitter.steps(count))
            if fitter.watch.is_over:
                break
            runs.append(run)
    return _assembled(fitter, runs, single, plan.single_share) if runs else None


def given_mixture(fitter: ClassFitter, count: int, single: Model, seed: int) -> Mixture:
    rng, weights = np.random.default_rng([seed, 2]), fitter.rows.weights
    starts = [fitter.start(count, weights, rng, 1) for _ in range(_STARTS)]
    run = fitter.run(starts, weights, rng, _MOST_STEPS)
    return _assembled(fitter, [run], single, 0)
