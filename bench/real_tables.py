"""The real tables of `real/targets.csv`, and how a prediction of their targets is measured.

Each is shuffled, and a fifth of it held out, of which 3,000 rows at most are scored.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from harness import data_file

import chordal

MOST_SCORED = 3000


def splits() -> Iterator[tuple[Any, pd.DataFrame, pd.DataFrame]]:
    for task in pd.read_csv(data_file("real/targets.csv")).fillna("").itertuples():
        frame = chordal.read_table(data_file(f"real/{task.table}.csv.gz"))
        frame = frame.drop(columns=str(task.leave_out).split()).dropna(subset=[task.target])
        frame, end = frame.sample(frac=1, random_state=0), len(frame) * 4 // 5
        yield task, frame[:end], frame[end : end + MOST_SCORED]


def measure(truth: Any, found: pd.DataFrame | Any, is_class: bool) -> float:
    """Log loss, or R². A rating's mean comes from the probabilities of its levels."""
    if is_class:
        own = found.to_numpy()[np.arange(len(truth)), found.columns.get_indexer(truth)]
        return float(-np.log(np.maximum(own, 1e-9)).mean())
    means = found.to_numpy() @ found.columns.to_numpy(float) if found.ndim == 2 else found
    return float(1 - np.mean((truth.to_numpy() - np.asarray(means)) ** 2) / truth.var(ddof=0))


def measure_model(model: chordal.DecomposableModel, test: pd.DataFrame, task: Any) -> float:
    ask = model.predict_proba if model.columns_[task.target].levels else model.predict
    return measure(test[task.target], ask(test, task.target), task.task == "class")


def measure_peer(peer: Any, asked: pd.DataFrame, test: pd.DataFrame, task: Any) -> float:
    """Of a fitted estimator of scikit-learn's."""
    if task.task != "class":
        return measure(test[task.target], peer.predict(asked), False)
    chances = pd.DataFrame(peer.predict_proba(asked), columns=peer.classes_)
    return measure(test[task.target], chances, True)
