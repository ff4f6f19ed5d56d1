"""Models of real tables: predictions, intervals, multiple imputation, and speed with gaps.

Each table of `real/targets.csv` is shuffled, and a fifth of it held out, of which 3,000 rows at
most are scored. All options are the defaults.
"""

import os
import warnings
from collections.abc import Iterator
from typing import Any

os.environ.setdefault("CHORDAL_PREVIOUS", "08a94ef")

import numpy as np
import pandas as pd
from harness import data_file, duration, run_sections, table, timed
from releases import on_previous

import chordal

warnings.simplefilter("ignore")

MOST_SCORED, RANKS, CELLS_A_TABLE = 3000, 20, 1000
SIMULATIONS, DRAWS = 200, 20


def _splits() -> Iterator[tuple[Any, pd.DataFrame, pd.DataFrame]]:
    for task in pd.read_csv(data_file("real/targets.csv")).fillna("").itertuples():
        frame = chordal.read_table(data_file(f"real/{task.table}.csv.gz"))
        frame = frame.drop(columns=str(task.leave_out).split()).dropna(subset=[task.target])
        frame, end = frame.sample(frac=1, random_state=0), len(frame) * 4 // 5
        yield task, frame[:end], frame[end : end + MOST_SCORED]


def _measure(truth: Any, found: pd.DataFrame | Any, is_class: bool) -> float:
    """Log loss, or R². A rating's mean comes from the probabilities of its levels."""
    if is_class:
        own = found.to_numpy()[np.arange(len(truth)), found.columns.get_indexer(truth)]
        return float(-np.log(np.maximum(own, 1e-9)).mean())
    means = found.to_numpy() @ found.columns.to_numpy(float) if found.ndim == 2 else found
    return float(1 - np.mean((truth.to_numpy() - np.asarray(means)) ** 2) / truth.var(ddof=0))


def _ours(model: chordal.DecomposableModel, test: pd.DataFrame, task: Any) -> float:
    ask = model.predict_proba if model.columns_[task.target].levels else model.predict
    return _measure(test[task.target], ask(test, task.target), task.task == "class")


def _regression(train: pd.DataFrame, test: pd.DataFrame, task: Any, nodes: list[Any]) -> float:
    """Its ridge is cross-validated, and each number has a flag for its gaps."""
    from sklearn.compose import make_column_transformer
    from sklearn.impute import SimpleImputer
    from sklearn.linear_model import LogisticRegressionCV, RidgeCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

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
    peer.fit(known, train[task.target])
    if task.task != "class":
        return _measure(test[task.target], peer.predict(asked), False)
    return _measure(
        test[task.target], pd.DataFrame(peer.predict_proba(asked), columns=peer.classes_), True
    )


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


def real() -> None:
    def rows() -> Iterator[list[object]]:
        gains = []
        for task, train, test in _splits():
            seconds, model = timed(lambda train=train: chordal.fit(train), 1)  # type: ignore[misc]
            scores = [
                _ours(own, test, task) for own in (model, chordal.fit(train, target=task.target))
            ]
            peer = _regression(train, test, task, list(model.graph_.nodes))
            gains.append((np.array(scores) - peer) * (-1 if task.task == "class" else 1))
            figures = [f"{score:.3f}" for score in [*scores, peer]]
            measure = "log loss" if task.task == "class" else "R²"
            yield [
                task.table,
                measure,
                *figures,
                f"{_coverage(model, test):.0%}",
                duration(seconds),
            ]
        yield ["mean gain", "", *(f"{gain:+.3f}" for gain in np.mean(gains, axis=0)), "", "", ""]

    header = [
        "table",
        "measure",
        "fit",
        "with target=",
        "regression",
        "90% intervals cover",
        "one fit",
    ]
    table("Real tables, held out", header, rows())


def _covers_the_slope(seed: int, steepness: float) -> bool:
    """y is missing more often where x is high. The slope is pooled by Rubin's rules."""
    from scipy import stats

    rng = np.random.default_rng(seed)
    x, other, noise = rng.normal(size=(3, 300))
    is_lost = rng.random(300) < 1 / (1 + np.exp(-steepness * x))
    gapped = pd.DataFrame({"x": x, "other": other, "y": np.where(is_lost, np.nan, 0.5 * x + noise)})
    lines = [
        stats.linregress(own.x, own.y) for own in chordal.fit(gapped).impute(gapped, DRAWS, seed)
    ]
    slopes, within = [own.slope for own in lines], np.mean([own.stderr**2 for own in lines])
    between = (1 + 1 / DRAWS) * np.var(slopes, ddof=1)
    reach = stats.t.ppf(0.975, (DRAWS - 1) * (1 + within / between) ** 2) * np.sqrt(
        within + between
    )
    return bool(abs(np.mean(slopes) - 0.5) < reach)


def imputations() -> None:
    def row(steepness: float) -> list[object]:
        covered = np.mean([_covers_the_slope(seed, steepness) for seed in range(SIMULATIONS)])
        return [f"{steepness} x", f"{covered:.1%}"]

    title = f"95% intervals from {DRAWS} imputations, in {SIMULATIONS} simulations"
    table(title, ["log-odds of a gap", "cover the slope"], map(row, (1, 2)))


def _gapped_table(rows: int, columns: int) -> pd.DataFrame:
    """Each column follows two earlier ones. A third are categories, and a third are skewed."""
    rng = np.random.default_rng(0)
    scores, found = rng.normal(size=(columns, rows)), {}
    for v in range(2, columns):
        scores[v] += 0.5 * scores[rng.integers(max(v - 5, 0), v, 2)].sum(axis=0)
        scores[v] /= scores[v].std()
    for v, own in enumerate(scores):
        shapes = own, np.exp(own / 2), np.array(list("abc"))[np.digitize(own, [-0.5, 0.5])]
        found[f"x{v}"] = shapes[v % 3]
    return pd.DataFrame(found).mask(rng.random((rows, columns)) < 0.05)


def _seconds(columns: int, predicts: bool) -> tuple[float, float]:
    """And the mean log-likelihood of 1,000 fresh rows."""
    frame = _gapped_table(51_000, columns)
    seconds, model = timed(lambda: chordal.fit(frame[:50_000]), 1)
    if predicts:
        seconds = (
            sum(
                timed(lambda n=n: model.predict(frame[:50_000], n), 1)[0]
                for n in ("x9", "x10", "x11")
            )
            / 3
        )  # type: ignore[misc]
    return seconds, model.score(frame[50_000:])


def speed() -> None:
    def row(name: str, *arguments: Any) -> list[object]:
        (ours, fit), (theirs, their_fit) = _seconds(*arguments), on_previous(_seconds, *arguments)
        return [
            name,
            duration(ours),
            duration(theirs),
            f"{theirs / ours:.1f}",
            f"{fit:.2f}",
            f"{their_fit:.2f}",
        ]

    table(
        "Mixed tables with 5% gaps",
        ["work", "chordal", os.environ["CHORDAL_PREVIOUS"], "ratio", "held-out fit", "its fit"],
        (
            row(*each)
            for each in [("predict, 50,000 by 20", 20, True), ("fit, 50,000 by 200", 200, False)]
        ),
    )


if __name__ == "__main__":
    run_sections(real, imputations, speed)
