"""Prediction and imputation by `chordal.fit`, beside scikit-learn's models and pgmpy."""

import logging
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from harness import data_file, duration, run_sections, table, timed

# isort: split
import networks
import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, SimpleImputer
from sklearn.linear_model import LogisticRegression, RidgeCV
from sklearn.metrics import accuracy_score, r2_score
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import chordal

warnings.simplefilter("ignore")
logging.disable(logging.WARNING)

CLASSES = {
    "titanic.csv": "survived",
    "penguins.csv": "sex",
    "iris.csv": "species",
    "wine.csv": "Cult",
    "housevotes.csv": "Class",
    "carcassall.csv": "sex",
    "mushroom.csv": None,
}
NUMBERS = {
    "mpg.csv": "mpg",
    "tips.csv": "tip",
    "bodyfat.csv": "BodyFat",
    "diamonds.csv.gz": "price",
    "airquality.csv": "Ozone",
    "carcassall.csv": "LeanMeat",
    "ames.csv.gz": "Sale_Price",
}
LEFT_OUT = ["alive", "name", "rownames"]
HIDDEN_SHARE, MOST_IMPUTED = 0.2, 5000
"""Of the cells; and the rows of a table, as a mixture takes milliseconds to fill each."""


def _read(name: str) -> pd.DataFrame:
    return chordal.read_table(data_file(f"tables/{name}")).drop(columns=LEFT_OUT, errors="ignore")


def _folds(frame: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    for train, test in KFold(5, shuffle=True, random_state=0).split(frame):
        yield frame.iloc[train], frame.iloc[test]


def _peer(model: Any, train: pd.DataFrame, test: pd.DataFrame, target: str) -> Any:
    """Numbers are standardised, with the median for a gap. Categories are one-hot."""
    numbers = [name for name in train.select_dtypes("number") if name != target]
    others = [name for name in train if name not in (*numbers, target)]
    encoder = make_column_transformer(
        (make_pipeline(SimpleImputer(strategy="median"), StandardScaler()), numbers),
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), others),
    )
    train, test = (rows.astype(dict.fromkeys(others, str)) for rows in (train, test))
    return make_pipeline(encoder, model).fit(train, train[target]).predict(test)


def _scores(
    name: str, target: str | None, metric: Callable[..., float], peers: list[Callable[[], Any]]
) -> list[object]:
    frame, scores, seconds = _read(name), [], []
    target = target or frame.columns[0]
    for train, test in _folds(frame[frame[target].notna()]):
        took, model = timed(partial(chordal.fit, train), 1)
        predictions = [
            model.predict(test, target),
            *(_peer(p(), train, test, target) for p in peers),
        ]
        scores.append([metric(test[target], each) for each in predictions])
        seconds.append(took)
    means = [f"{mean:.3f}" for mean in np.mean(scores, axis=0)]
    return [name.partition(".")[0], target, *means, duration(np.mean(seconds))]


def classes() -> None:
    peers = [partial(LogisticRegression, max_iter=2000), HistGradientBoostingClassifier]
    table(
        "Accuracy, five-fold",
        ["table", "target", "chordal", "logistic regression", "gradient boosting", "one fit"],
        (_scores(name, target, accuracy_score, peers) for name, target in CLASSES.items()),
    )


def numbers() -> None:
    peers = [partial(RidgeCV, np.logspace(-3, 3, 13)), HistGradientBoostingRegressor]
    table(
        "R², five-fold",
        ["table", "target", "chordal", "ridge regression", "gradient boosting", "one fit"],
        (_scores(name, target, r2_score, peers) for name, target in NUMBERS.items()),
    )


def _iteratively(
    train: pd.DataFrame, test: pd.DataFrame, numbers: list[str], one_hot: bool
) -> pd.DataFrame:
    """Categories go in one-hot and come out as the largest column, or as codes that are rounded."""
    both, blocks, levels = pd.concat([train, test]), {}, {}
    centre, spread = train[numbers].mean(), train[numbers].std()
    for name, cells in both.items():
        if name in numbers:
            blocks[name] = ((cells - centre[name]) / spread[name]).to_numpy()[:, None]
            continue
        codes, levels[name] = pd.factorize(cells, sort=True)
        block = np.eye(len(levels[name]))[codes] if one_hot else codes[:, None]
        blocks[name] = np.where(codes[:, None] < 0, np.nan, block)
    cells = np.hstack(list(blocks.values()))
    imputer = IterativeImputer(random_state=0, keep_empty_features=True).fit(cells[: len(train)])
    ends = np.cumsum([block.shape[1] for block in blocks.values()])
    parts = dict(zip(blocks, np.hsplit(imputer.transform(cells[len(train) :]), ends), strict=False))
    filled = {name: parts[name][:, 0] * spread[name] + centre[name] for name in numbers}
    for name, own in levels.items():
        codes = parts[name].argmax(axis=1) if one_hot else parts[name][:, 0].round().astype(int)
        filled[name] = own[codes.clip(0, len(own) - 1)]
    return pd.DataFrame(filled, test.index)


def _imputation_errors(name: str) -> list[float]:
    """Root mean square error in standard deviations, and the share of wrong levels."""
    frame = _read(name)
    if len(frame) > MOST_IMPUTED:
        frame = frame.sample(MOST_IMPUTED, random_state=0)
    hidden = frame.mask(np.random.default_rng(0).random(frame.shape) < HIDDEN_SHARE)
    numbers = [name for name in frame.select_dtypes("number") if frame[name].nunique() > 10]
    others, asked = frame.columns.difference(numbers), hidden.isna() & frame.notna()
    ways = [
        lambda train, test: chordal.fit(train).impute(test),
        *(partial(_iteratively, numbers=numbers, one_hot=one_hot) for one_hot in (True, False)),
    ]
    filled = [pd.concat([way(*fold) for fold in _folds(hidden)]).loc[frame.index] for way in ways]
    misses = (((f[numbers] - frame[numbers]) / frame[numbers].std())[asked] for f in filled)
    errors = [np.sqrt((each**2).mean()).mean() for each in misses]
    wrong = [(f[others] != frame[others]).astype(float)[asked].mean().mean() for f in filled]
    # The peer gets the better of its two encodings.
    return [errors[0], min(errors[1:]), wrong[0], min(wrong[1:])]


def imputation() -> None:
    names = [n for n in CLASSES | NUMBERS if not n.startswith(("ames", "mushroom"))]
    errors = pd.DataFrame({name.partition(".")[0]: _imputation_errors(name) for name in names}).T
    errors.loc["mean"] = errors.mean()
    table(
        f"Imputation error with {HIDDEN_SHARE:.0%} of all cells hidden, five-fold",
        [
            "table",
            "numbers: chordal",
            "IterativeImputer",
            "categories: chordal",
            "IterativeImputer",
        ],
        ([name, *("" if e != e else f"{e:.3f}" for e in row)] for name, row in errors.iterrows()),
    )


def _speed(name: str, rows: int) -> list[object]:
    """pgmpy answers each distinct row once, so few distinct rows suit it best."""
    from pgmpy.readwrite import BIFReader

    network = networks.read_network(name)
    model = chordal.fit(networks.sample(network, 10_000, 0), criterion="aic", smoothing=4)
    test = model.sample(rows, seed=1)
    target = max(model.graph_.nodes, key=lambda node: len(model.graph_.neighbors(node)))
    with tempfile.TemporaryDirectory() as folder:
        model.export(path := Path(folder) / "model.bif")
        peer = BIFReader(str(path)).get_model()
    known = test.drop(columns=target)
    ours, predicted = timed(lambda: model.predict(known, target))
    theirs, expected = timed(lambda: peer.predict(known.astype(str), n_jobs=1), 1)
    agreement = np.mean(predicted.astype(str) == expected[target].loc[known.index])
    return [
        name,
        rows,
        duration(ours),
        duration(theirs),
        f"{theirs / ours:,.0f}",
        f"{agreement:.2%}",
    ]


def speed() -> None:
    table(
        "`predict` on the same discrete model",
        ["learned from", "rows", "chordal", "pgmpy", "ratio", "same answer"],
        (_speed(name, 10_000) for name in ("asia", "sachs")),
    )


if __name__ == "__main__":
    run_sections(classes, numbers, imputation, speed)
