"""Choosing the penalty and the smoothing by how well they predict held-out training rows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from chordal._core import Graph
from chordal._models.fitting.interface import Criterion, Scorer, Trainer
from chordal._models.layout import TooManyCellsError
from chordal._tables.table import Table

PENALTIES = (0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 23.0)
SMOOTHINGS = (0.01, 0.1, 0.5, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 512.0)
_FIRST_PENALTY, _FIRST_SMOOTHING = 2.0, 2.0
_FOLDS = 5
_ENOUGH_CELLS = 200_000
_LEAST_ROWS = 10


def _folds(table: Table, seed: int) -> Iterator[tuple[Table, Table]]:
    """Training and held-out rows: as many of five folds as it takes to hold out enough cells."""
    rng, weights = np.random.default_rng(seed), table.weights
    wanted = min(
        _FOLDS, math.ceil(_ENOUGH_CELLS * _FOLDS / (table.observations * len(table.nodes)))
    )
    if weights is not None and np.array_equal(weights, np.floor(weights)):
        # A row that counts many observations is itself split.
        shares = rng.multinomial(weights.astype(np.int64), [1 / _FOLDS] * _FOLDS).T.astype(
            float, "C"
        )
        yield from (
            (replace(table, weights=weights - held), replace(table, weights=held))
            for held in shares[:wanted]
        )
    else:
        fold_of = rng.permutation(table.length) % _FOLDS
        yield from (
            (table.rows(fold_of != fold), table.rows(fold_of == fold)) for fold in range(wanted)
        )


def _climb(options: Sequence[float], start: float, score: Callable[[float], float]) -> float:
    """From a start, goes on in either direction while the score does not fall."""
    best = options.index(start)
    for step in 1, -1:
        at = best
        while 0 <= at + step < len(options) and score(options[at + step]) >= score(options[best]):
            at += step
            best = at if score(options[at]) > score(options[best]) else best
        if options[best] != start:
            break
    return options[best]


def _is_usable(train: Table) -> bool:
    return train.observations >= 3 and not np.isnan(train.numbers).all(axis=1).any()


def choose(
    trainer: Trainer,
    graph_for: Callable[[Trainer, Criterion], Graph],
    criterion: Criterion,
    smoothing: float | str,
    first_penalty: float = _FIRST_PENALTY,
) -> tuple[Criterion, float]:
    """Settles whichever of the two is "auto"."""
    start = _FIRST_SMOOTHING if isinstance(smoothing, str) else smoothing
    smoothings = SMOOTHINGS if isinstance(smoothing, str) else (smoothing,)
    if criterion != "auto" and len(smoothings) == 1:
        return criterion, start
    table = trainer.table
    folds = [(trainer.on_fold(t), held) for t, held in _folds(table, trainer.seed) if _is_usable(t)]
    if table.observations < _LEAST_ROWS or not folds:
        return _FIRST_PENALTY if criterion == "auto" else criterion, start

    def scorer(fold: Trainer, held: Table, tried: Criterion) -> Scorer:
        try:
            return fold.held_out(graph_for(fold, tried), held)
        except TooManyCellsError:
            if criterion != "auto":
                raise
            return lambda _: -math.inf

    @cache
    def best_for(tried: Criterion) -> tuple[float, float]:
        """The score, and the smoothing that gives it."""
        nonlocal start
        scorers = [scorer(*fold, tried) for fold in folds]
        score = cache(lambda each: sum(of_fold(each) for of_fold in scorers))
        start = _climb(smoothings, start, score)
        return score(start), start

    chosen = criterion
    if criterion == "auto":
        chosen = _climb(PENALTIES, first_penalty, lambda penalty: best_for(penalty)[0])
    return chosen, best_for(chosen)[1]
