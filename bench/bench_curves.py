"""Models of real tables beside gradient boosting: their predictions, and how real their samples look.

All options are the defaults, but for the plain model, which has `components=1, curves=False`.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import duration, run_sections, table, timed

# isort: split
import numpy as np
import pandas as pd
from real_tables import measure_model, measure_peer, splits
from scipy import stats
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.model_selection import StratifiedKFold, cross_val_score

import chordal

warnings.simplefilter("ignore")

MOST_CATEGORIES = 250
"""Boosting takes no more. The rarest become gaps."""
FEW_GAPS = 0.1
"""Columns with a larger share are not shown to the judge of samples."""
PLAIN: dict[str, Any] = {"components": 1, "curves": False}


def _encoded(frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """With text as categories, which boosting then splits by sets of levels."""
    whole = pd.concat(frames, ignore_index=True)
    for name, cells in whole.items():
        if pd.api.types.is_numeric_dtype(cells):
            whole[name] = cells.astype(float)
        else:
            text = cells.map(str).where(cells.notna())
            whole[name] = pd.Categorical(text, text.value_counts().index[:MOST_CATEGORIES])
    ends = np.cumsum([len(own) for own in frames])
    return [whole[end - len(own) : end] for own, end in zip(frames, ends, strict=True)]


def _boosting(train: pd.DataFrame, test: pd.DataFrame, task: Any, nodes: list[Any]) -> float:
    """The better of stopping early and not, by the held-out rows themselves."""
    features = [name for name in nodes if name != task.target]
    known, asked = _encoded([train[features], test[features]])
    is_class = task.task == "class"
    kind = HistGradientBoostingClassifier if is_class else HistGradientBoostingRegressor
    peers = (kind(early_stopping=stops, random_state=0) for stops in (True, False))
    scores = [measure_peer(own.fit(known, train[task.target]), asked, test, task) for own in peers]
    return min(scores) if is_class else max(scores)


def _copula(train: pd.DataFrame, rows: int) -> pd.DataFrame:
    """Each column's own cells, drawn by correlated normal scores. Levels go by their frequency."""
    rng, scores, sorted_cells = np.random.default_rng(0), {}, {}
    for name, cells in train.items():
        is_number = pd.api.types.is_numeric_dtype(cells)
        keys = (
            cells
            if is_number
            else cells.map(str).map(cells.map(str).value_counts().rank(method="first"))
        )
        keys = keys.astype(float).where(cells.notna())
        ranks = keys.sample(frac=1, random_state=rng).rank(method="first").reindex(cells.index)
        scores[name] = stats.norm.ppf((ranks - 0.5) / ranks.count())
        sorted_cells[name] = cells[ranks.dropna().sort_values().index].to_numpy()
    values, axes = np.linalg.eigh(pd.DataFrame(scores).corr().fillna(0))
    drawn = rng.normal(size=(rows, len(values))) @ (axes * np.sqrt(values.clip(1e-9))).T
    shares = stats.norm.cdf(drawn / drawn.std(axis=0)).clip(0, 1 - 1e-9)
    return pd.DataFrame(
        {
            name: own[(share * len(own)).astype(int)]
            for (name, own), share in zip(sorted_cells.items(), shares.T, strict=True)
        }
    )


def _telling(real: pd.DataFrame, drawn: pd.DataFrame) -> float:
    """The AUC, in three folds. Samples have no gaps, so the real rows must have none either."""
    real = real.loc[:, real.isna().mean() <= FEW_GAPS].dropna()
    rows = pd.concat(_encoded([real, drawn[list(real)][: len(real)]]))
    is_real = np.repeat([1, 0], len(real))
    judge, folds = (
        HistGradientBoostingClassifier(random_state=0),
        StratifiedKFold(3, shuffle=True, random_state=0),
    )
    return float(cross_val_score(judge, rows, is_real, cv=folds, scoring="roc_auc").mean())


def real() -> None:
    def rows() -> Iterator[list[object]]:
        gains, areas = [], []
        for task, train, test in splits():
            plain_seconds, plain = timed(partial(chordal.fit, train, **PLAIN), 1)
            seconds, model = timed(partial(chordal.fit, train), 1)
            models, nodes = (
                (plain, model, chordal.fit(train, target=task.target)),
                [*model.graph_.nodes],
            )
            scores = [measure_model(own, test, task) for own in models]
            peer = _boosting(train, test, task, nodes)
            gains.append((np.array(scores) - peer) * (-1 if task.task == "class" else 1))
            drawn = [own.sample(len(test), 0) for own in (plain, model)]
            drawn.append(_copula(train[nodes], len(test)))
            areas.append([_telling(test[nodes], own) for own in drawn])
            yield [
                task.table,
                "log loss" if task.task == "class" else "R²",
                *(f"{score:.3f}" for score in [*scores, peer]),
                *(f"{area:.2f}" for area in areas[-1]),
                model.n_components_,
                duration(seconds),
                f"{seconds / plain_seconds:.1f}",
            ]
        mean_gains = (f"{gain:+.3f}" for gain in np.mean(gains, axis=0))
        yield [
            "mean",
            "",
            *mean_gains,
            "",
            *(f"{a:.3f}" for a in np.mean(areas, axis=0)),
            *[""] * 3,
        ]

    header = ["table", "measure", "plain", "fit", "with target=", "boosting"]
    header += ["AUC: plain", "fit", "copula", "classes", "one fit", "to plain"]
    table("Real tables, held out", header, rows())


if __name__ == "__main__":
    run_sections(real)
