"""What models of real tables are measured beside."""

from typing import Any

import numpy as np
import pandas as pd
from real_tables import measure_peer
from scipy import stats
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegressionCV, RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

MOST_CATEGORIES = 250
"""Boosting takes no more. The rarest become gaps."""


def regression(train: pd.DataFrame, test: pd.DataFrame, task: Any, nodes: list[Any]) -> float:
    """Its ridge is cross-validated, and each number has a flag for its gaps."""
    features = [name for name in nodes if name != task.target]
    numbers = list(train[features].select_dtypes("number"))
    others = [name for name in features if name not in numbers]
    encoder = make_column_transformer(
        (make_pipeline(SimpleImputer(add_indicator=True), StandardScaler()), numbers),
        (OneHotEncoder(handle_unknown="ignore", min_frequency=3, sparse_output=False), others),
    )
    logistic = LogisticRegressionCV(
        Cs=np.logspace(-3, 1, 5), cv=3, scoring="neg_log_loss", max_iter=300
    )
    peer = make_pipeline(
        encoder, logistic if task.task == "class" else RidgeCV(np.logspace(-2, 3, 11))
    )
    known, asked = (
        rows.assign(**{n: rows[n].map(str) for n in others})[features] for rows in (train, test)
    )
    return measure_peer(peer.fit(known, train[task.target]), asked, test, task)


def encoded(frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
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


def boosting(train: pd.DataFrame, test: pd.DataFrame, task: Any, nodes: list[Any]) -> float:
    """The better of stopping early and not, by the held-out rows themselves."""
    features = [name for name in nodes if name != task.target]
    known, asked = encoded([train[features], test[features]])
    is_class = task.task == "class"
    kind = HistGradientBoostingClassifier if is_class else HistGradientBoostingRegressor
    peers = (kind(early_stopping=stops, random_state=0) for stops in (True, False))
    scores = [measure_peer(own.fit(known, train[task.target]), asked, test, task) for own in peers]
    return min(scores) if is_class else max(scores)


def copula(train: pd.DataFrame, rows: int) -> pd.DataFrame:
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
