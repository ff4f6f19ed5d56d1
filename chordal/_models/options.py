"""The options that `fit` and `DecomposableModel` take with the same defaults."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from chordal._learners.options import GraphKeywords
from chordal._learners.progress import ProgressOption
from chordal._tables.options import FileKeywords, Names


class FitKeywords(GraphKeywords, FileKeywords, total=False):
    target: Hashable | None
    curves: bool
    criterion: str | float
    smoothing: str | float
    workers: int
    discrete: Names
    continuous: Names
    ignore: Names
    bins: int | None
    missing_values: Any
    random_state: int | np.random.RandomState | np.random.Generator | None
    timeout: float | None
    progress: ProgressOption


MODEL_OPTIONS = """
graph : Graph, Result or edges, optional
    A chordal graph on some or all columns. By default one is learned.
target : hashable, optional
    The column to predict best. It gets a regression on all that helps, and `predict` takes it.
curves : bool, default True
    Whether a regression in a mixed model gets small trees, if those clearly fit better.
criterion : str or float, default "auto"
    As for `Stepwise`, or "auto" for the penalty that best predicts held-out rows.
smoothing : "auto" or float, default "auto"
    Pseudo-counts that draw each table towards one with fewer parents, or in a Gaussian model
    the correlations towards 0. With 0 the estimates are those of maximum likelihood.
workers : int, default 1
    Threads for the search, the trees and the classes. The result does not depend on it.
bins : int, optional
    How many bins the numbers of a discrete model get. With it, "mixed" becomes "discrete".
random_state : int, numpy.random.RandomState or numpy.random.Generator, default 0
    Decides which training rows are held out, and how missing cells are drawn.
timeout : float, optional
    Seconds after which every choice takes the best so far. The model is then still estimated.
progress : bool or callable, optional
    True shows a bar. A function is handed a `Progress`, and may end the choices by `StopRun`.
"""
