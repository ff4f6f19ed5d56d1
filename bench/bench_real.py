"""Models of real tables: their predictions, their intervals, and how real their samples look.

All options are the defaults, but for the plain model, which has `components=1, curves=False`.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from time import process_time

from harness import duration, run_sections, table, timed

# isort: split
import numpy as np
import pandas as pd
from real_peers import boosting, copula, encoded, regression
from real_tables import measure_model, splits
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score

import chordal

warnings.simplefilter("ignore")

RANKS, CELLS_A_TABLE = 20, 1000
FEW_GAPS = 0.1
"""Columns with a larger share are not shown to the judge of samples."""


def _coverage(model: chordal.DecomposableModel, test: pd.DataFrame) -> float:
    """Of held-out numbers, each given the rest of its row, by its rank among draws. Ties are broken
    at random, or a column of mostly zeros would count as all covered."""
    rng, inside, nodes = np.random.default_rng(0), [], list(model.graph_.nodes)
    numbers = [name for name in nodes if not model.columns_[name].levels]
    for name in numbers:
        seen = test[nodes].dropna(subset=[name])
        seen = seen.sample(min(len(seen), CELLS_A_TABLE // len(numbers)), random_state=rng)
        conditions = seen.drop(columns=name).loc[seen.index.repeat(RANKS - 1)]
        drawn = model.sample(seed=0, evidence=conditions)[name].to_numpy().reshape(len(seen), -1)
        truth = seen[name].to_numpy()[:, None]
        ties = np.isclose(drawn, truth, rtol=1e-12)
        below = ((drawn < truth) & ~ties).sum(axis=1)
        shares = (below + rng.random(len(seen)) * (ties.sum(axis=1) + 1)) / RANKS
        inside.extend((shares > 0.05) & (shares < 0.95))
    return float(np.mean(inside))


def _telling(real: pd.DataFrame, drawn: pd.DataFrame) -> float:
    """The AUC, in three folds. Samples have no gaps, so the real rows must have none either."""
    real = real.loc[:, real.isna().mean() <= FEW_GAPS].dropna()
    rows = pd.concat(encoded([real, drawn[list(real)][: len(real)]]))
    is_real = np.repeat([1, 0], len(real))
    judge, folds = (
        HistGradientBoostingClassifier(random_state=0),
        StratifiedKFold(3, shuffle=True, random_state=0),
    )
    return float(cross_val_score(judge, rows, is_real, cv=folds, scoring="roc_auc").mean())


def real() -> None:
    draws: list[list[object]] = []
    gains, areas = [], []

    def predictions() -> Iterator[list[object]]:
        for task, train, test in splits():
            plain_seconds, plain = timed(
                partial(chordal.fit, train, components=1, curves=False), 1, process_time
            )
            seconds, model = timed(partial(chordal.fit, train), 1, process_time)
            models, nodes = (
                (plain, model, chordal.fit(train, target=task.target)),
                [*model.graph_.nodes],
            )
            asked = (partial(measure_model, own, test, task) for own in models)
            answering, measured = zip(*(timed(own, 1, process_time) for own in asked), strict=True)
            scores = list(measured)
            scores += [peer(train, test, task, nodes) for peer in (regression, boosting)]
            gains.append((np.array(scores) - scores[-1]) * (-1 if task.task == "class" else 1))
            drawn = model.sample(len(test), 0), copula(train[nodes], len(test))
            areas.append([_telling(test[nodes], own) for own in drawn])
            covered = f"{_coverage(model, test):.0%}"
            draws.append([task.table, covered, *(f"{area:.2f}" for area in areas[-1])])
            yield [
                task.table,
                "log loss" if task.task == "class" else "R²",
                *(f"{score:.3f}" for score in scores),
                model.n_components_,
                duration(seconds),
                f"{seconds / plain_seconds:.1f}",
                *(duration(own / len(test)) for own in answering[1:]),
            ]
        yield [
            "mean, to boosting",
            "",
            *(f"{gain:+.3f}" for gain in np.mean(gains, 0)[:-1]),
            *[""] * 6,
        ]

    header = ["table", "measure", "plain", "fit", "with target=", "regression", "boosting"]
    header += ["classes", "one fit", "to plain", "predicting a row", "with target="]
    table("Real tables, held out", header, predictions())
    draws.append(["mean", "", *(f"{area:.3f}" for area in np.mean(areas, axis=0))])
    table("Their draws", ["table", "90% intervals cover", "AUC", "a copula's"], draws)


if __name__ == "__main__":
    run_sections(real)
