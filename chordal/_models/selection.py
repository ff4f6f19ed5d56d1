"""Choosing the penalty and the smoothing by how well they predict held-out training rows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from chordal._core import Graph
from chordal._families.choice import search_test
from chordal._families.interface import DataTest
from chordal._models.answers import Floats
from chordal._models.choice import MODELS
from chordal._models.structure import Structure
from chordal._tables.table import Table

PENALTIES = (0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 23.0)
SMOOTHINGS = (0.01, 0.1, 0.5, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 512.0)
_FIRST_PENALTY = 2.0
_FOLDS = 5
_ENOUGH_CELLS = 200_000
_LEAST_ROWS = 10
_SMOOTHING_FOR_FEW_ROWS = 2.0

Criterion = str | float
Search = Callable[[DataTest, Criterion], Graph] | Graph
"""A way to find a graph, or the graph that was given."""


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
    table: Table, search: Search, criterion: Criterion, smoothing: float | str, seed: int
) -> tuple[Criterion, float]:
    """Settles whichever of the two is "auto"."""
    smoothings = SMOOTHINGS if isinstance(smoothing, str) else (smoothing,)
    if criterion != "auto" and len(smoothings) == 1:
        return criterion, smoothings[0]
    folds = [fold for fold in _folds(table, seed) if _is_usable(fold[0])]
    if table.observations < _LEAST_ROWS or not folds:
        return (
            _FIRST_PENALTY if criterion == "auto" else criterion,
            _SMOOTHING_FOR_FEW_ROWS if isinstance(smoothing, str) else smoothing,
        )
    held_out = MODELS[table.family].held_out
    tests = [] if isinstance(search, Graph) else [search_test(train) for train, _ in folds]
    known: dict[Criterion, Floats] = {}

    def scores(tried: Criterion) -> Floats:
        if tried not in known:
            if isinstance(search, Graph):
                structures = [Structure.of(search)] * len(folds)
            else:
                structures = [Structure.of(search(test, tried)) for test in tests]
            each = [
                held_out(*fold, s, smoothings) for fold, s in zip(folds, structures, strict=True)
            ]
            known[tried] = np.sum(each, axis=0)
        return known[tried]

    if criterion == "auto":
        criterion = _climb(PENALTIES, _FIRST_PENALTY, lambda penalty: scores(penalty).max())
    return criterion, smoothings[scores(criterion).argmax()]
