"""The search on tables, beside the previous release and beside proven optima."""

import csv
import warnings
from collections.abc import Iterator
from functools import partial

from harness import data_file, duration, run_sections, table, timed
from releases import on_previous

# isort: split
import numpy as np
from sample_tables import gaussian_table

import chordal

TABLES = ["plants", "baudio", "book", "bbc", "cr52"]
warnings.simplefilter("ignore")


def _binary_table(name: str) -> np.ndarray:
    return np.loadtxt(data_file(f"density/{name}.train.data.gz"), np.uint8, delimiter=",")


def _learn(cells: np.ndarray, workers: int = 1) -> tuple[float, float, float]:
    """The time by default, and the BIC and AIC that the searches for those reach."""
    seconds, _ = timed(partial(chordal.learn, cells, workers=workers))
    bic, aic = (chordal.learn(cells, criterion=name, workers=workers) for name in ("bic", "aic"))
    return seconds, bic.bic, aic.aic


def speed() -> None:
    def rows() -> Iterator[list[object]]:
        for name in TABLES:
            cells = _binary_table(name)
            before, one, two = on_previous(_learn, cells), _learn(cells), _learn(cells, 2)
            assert one[1:] == two[1:]
            ratios = f"{before[0] / one[0]:.1f}", f"{one[0] / two[0]:.2f}"
            scores = (f"{one[i]:,.0f} ({one[i] - before[i]:+,.0f})" for i in (1, 2))
            yield [name, "{:,} by {:,}".format(*cells.shape), duration(one[0]), *ratios, *scores]

    header = ["table", "size", "time", "to previous", "two workers to one"]
    table("Default learn", [*header, "BIC (to previous)", "AIC (to previous)"], rows())


def _slices() -> list[tuple[np.ndarray, str]]:
    names = ["plants", "baudio", "accidents", "kosarek", "msweb", "dna", "book", "cr52"]
    tables = (_binary_table(name)[:30_000] for name in names)
    halves = (half for cells in tables for half in (cells[::2, :300], cells[1::2, -250:]))
    return [(half, criterion) for half in halves for criterion in ("bic", "aic")]


def slices() -> None:
    """The score on more tables, as that on one depends much on the path that the search takes."""
    cases = _slices()
    change = np.array(_scores(cases)) / on_previous(_scores, cases) - 1
    counts = (int(which.sum()) for which in (change < -1e-6, abs(change) <= 1e-6, change > 1e-6))
    figures = (f"{figure:+.2%}" for figure in (change.mean(), change.min(), change.max()))
    header = ["better", "the same", "worse", "mean change", "best", "worst"]
    table("BIC and AIC on halves of eight tables, to previous", header, [[*counts, *figures]])


def covariances() -> None:
    def rows() -> Iterator[list[object]]:
        for shape in (5_000, 2_000), (500_000, 100):
            by_rows = np.random.default_rng(0).normal(size=shape)
            for layout, cells in [("rows", by_rows), ("columns", np.asfortranarray(by_rows))]:
                ours, _ = timed(partial(chordal.GaussianTest, cells))
                numpy, _ = timed(partial(np.matmul, cells.T, cells))
                yield [*shape, layout, duration(ours), duration(numpy), f"{ours / numpy:.2f}"]

    header = ["rows", "columns", "stored by", "GaussianTest", "X.T @ X", "ratio"]
    table("Covariances", header, rows())


def _fit(cells: np.ndarray) -> tuple[float, float]:
    """The mean time and held-out log-likelihood over five folds."""
    folds = np.random.default_rng(0).permutation(len(cells)) % 5
    figures = []
    for fold in range(5):
        seconds, model = timed(partial(chordal.DecomposableModel().fit, cells[folds != fold]), 1)
        figures.append([seconds, model.score(cells[folds == fold])])
    seconds, score = np.mean(figures, axis=0)
    return seconds, score


def fitting() -> None:
    from sklearn.datasets import load_breast_cancer, load_wine

    tables = {
        "wine": load_wine().data,
        "breast cancer": load_breast_cancer().data,
        "simulated": gaussian_table(452, 1_257, seed=0)[1],
    }

    def rows() -> Iterator[list[object]]:
        for name, cells in tables.items():
            (before, old_score), (seconds, score) = on_previous(_fit, cells), _fit(cells)
            figures = duration(seconds), f"{before / seconds:.1f}"
            yield [name, *cells.shape, *figures, f"{score:.3f}", f"{old_score:.3f}"]

    header = ["table", "rows", "columns", "time", "to previous", "held out", "previous"]
    table("DecomposableModel().fit", header, rows())


def _score(cells: np.ndarray, criterion: str, **options: bool) -> float:
    return getattr(chordal.learn(cells, criterion=criterion, **options), criterion)


def _scores(cases: list[tuple[np.ndarray, str]]) -> list[float]:
    return [_score(*case) for case in cases]


def optima() -> None:
    """The optima that Junctor found. Then other slices, whose optima the exact search gives."""
    with data_file("density/optima.csv").open() as file:
        known = list(csv.DictReader(file))
    tables = {name: _binary_table(name) for name in {row["table"] for row in known}}
    cases = []
    for row in known:
        first, count = int(row["first_column"]), int(row["columns"])
        cases.append((tables[row["table"]][:, first : first + count], row["criterion"]))
    published = [float(row["optimum"]) for row in known]
    proven = [_score(*case, exact=True) for case in cases]
    print(f"\nThe exact search gives {np.isclose(proven, published, 0, 0.01).sum()} of", len(known))

    others = [
        (_binary_table(name)[:, first : first + count], criterion)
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
            gaps = np.array([_scores(some), on_previous(_scores, some)]) - best
            cells = (f"{(gap < 0.01).sum()}; {max(gap.max(), 0):.1f}" for gap in gaps)
            yield [name, len(some), *cells]

    table("Optima found by default; worst miss", ["slices", "cases", "now", "previous"], rows())


def exact() -> None:
    cells = _binary_table("plants")[:, 5:]

    def rows() -> Iterator[list[object]]:
        for count in range(12, 18):
            search = partial(chordal.learn, cells[:, :count], criterion="bic", exact=True)
            yield [count, *(duration(timed(partial(search, workers=w), 1)[0]) for w in (1, 2))]

    table("The exact search on plants", ["columns", "one worker", "two"], rows())


if __name__ == "__main__":
    run_sections(speed, slices, covariances, fitting, optima, exact)
