"""The search on tables, beside pyAgrum, BLAS and the best known scores."""

import csv
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import data_file, duration, run_sections, table, timed

# isort: split
import numpy as np
from wide_tables import binary_table

import chordal
from chordal import _core

AS_GIVEN = {"continuous": True, "transform": False, "outliers": "keep"}
warnings.simplefilter("ignore")


def _dense(cells: np.ndarray, effort: float) -> tuple[float, float]:
    call = partial(chordal.learn, cells, criterion="bic", effort=effort, **AS_GIVEN)
    seconds, result = timed(call, 1 if effort > 1 else 3)
    return seconds, result.bic


def dense() -> None:
    """The best known BIC is from 40 million steps of plain annealing over legal moves."""
    from sklearn.datasets import load_breast_cancer, load_digits

    digits = load_digits().data
    tables = {
        "breast cancer": (load_breast_cancer().data, -34_535),
        "digits": (digits[:, digits.std(axis=0) > 1], 444_744),
    }

    def rows() -> Iterator[list[object]]:
        for name, (cells, best) in tables.items():
            runs = _dense(cells, 1), _dense(cells, 100)
            yield [name, best, *(f"{bic - best:+,.0f} in {duration(s)}" for s, bic in runs)]

    header = ["table", "annealed", "default", "`effort=100`"]
    table("BIC of dense Gaussian tables", header, rows())


def rare_states() -> None:
    import networks

    def rows() -> Iterator[list[object]]:
        for name in "insurance", "hailfinder", "water", "mildew", "barley":
            network = networks.read_network(name)
            train, test = networks.sample(network, 10_000, 0), networks.sample(network, 20_000, 100)
            _, dag, triangulated = networks.agrum_hill_climbing(train)
            graphs = chordal.learn(train, criterion="aic").graph, triangulated, dag
            levels = max(len(train[v].cat.categories) for v in train)
            yield [name, levels, *(f"{networks.held_out(g, train, test):.3f}" for g in graphs)]

    header = ["network", "most levels", "chordal", "pyAgrum's, triangulated", "its DAG"]
    table("Held-out log-likelihood under AIC, with rare states", header, rows())


def covariances() -> None:
    """A test also checks its table and keeps a copy, for its pickle and its direct edges."""

    def rows() -> Iterator[list[object]]:
        for shape in (5_000, 2_000), (20_000, 500), (500_000, 100):
            by_rows = np.random.default_rng(0).normal(size=shape)
            by_columns = np.asfortranarray(by_rows)
            calls = [
                partial(np.matmul, by_columns.T, by_columns),
                partial(_core.gaussian_oracle, range(shape[1]), by_columns.T, None, 0.05),
                partial(chordal.GaussianTest, by_columns),
                partial(chordal.GaussianTest, by_rows),
            ]
            numpy, *ours = np.min([[timed(call, 1)[0] for call in calls] for _ in range(4)], axis=0)
            yield [*shape, duration(numpy), *(f"{seconds / numpy:.2f}" for seconds in ours)]

    header = [
        "rows",
        "columns",
        "`X.T @ X`",
        "our correlations",
        "`GaussianTest`",
        "stored by rows",
    ]
    table("Covariances, as multiples of numpy's time", header, rows())


def _score(cells: np.ndarray, criterion: str, **options: Any) -> float:
    return getattr(chordal.learn(cells, criterion=criterion, **options), criterion)


def optima() -> None:
    """The optima that Junctor found. Then other slices, whose optima the exact search gives."""
    with data_file("density/optima.csv").open() as file:
        known = list(csv.DictReader(file))
    tables = {name: binary_table(name) for name in {row["table"] for row in known}}
    cases = []
    for row in known:
        first, count = int(row["first_column"]), int(row["columns"])
        cases.append((tables[row["table"]][:, first : first + count], row["criterion"]))
    published = [float(row["optimum"]) for row in known]
    proven = [_score(*case, exact=True) for case in cases]
    print(f"\nThe exact search gives {np.isclose(proven, published, 0, 0.01).sum()} of", len(known))

    others = [
        (binary_table(name)[:, first : first + count], criterion)
        for name in ["plants", "baudio", "accidents", "dna", "book"]
        for first, count in [(20, 13), (35, 13), (50, 14)]
        for criterion in ("aic", "bic")
    ]
    groups = {
        "Junctor's": (cases, published),
        "others": (others, [_score(*case, exact=True) for case in others]),
    }

    def rows() -> Iterator[list[object]]:
        for name, (some, best) in groups.items():
            gaps = np.array([_score(*case) for case in some]) - best
            yield [name, len(some), int((gaps < 0.01).sum()), f"{max(gaps.max(), 0):.1f}"]

    table("Optima found by default", ["slices", "cases", "found", "worst miss"], rows())


def _proof_time(cells: np.ndarray, workers: int = 1) -> float:
    chordal.learn(cells[:50, :3])  # loads what reading needs
    return timed(partial(chordal.learn, cells, criterion="bic", exact=True, workers=workers), 1)[0]


def exact() -> None:
    def rows() -> Iterator[list[object]]:
        for name in "plants", "baudio":
            cells = binary_table(name)[:, 5:]
            for count in 12, 14, 16:
                yield [name, count, *(duration(_proof_time(cells[:, :count], w)) for w in (1, 2))]

    table("The exact search", ["table", "columns", "one worker", "two"], rows())


if __name__ == "__main__":
    run_sections(dense, rare_states, covariances, optima, exact)
