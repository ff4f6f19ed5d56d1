"""The search on tables, beside the previous release, pyAgrum, BLAS and the best known scores."""

import csv
import inspect
import itertools
import os
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

os.environ.setdefault("CHORDAL_PREVIOUS", "08a94ef")

from harness import data_file, duration, run_sections, scenarios, table, timed
from releases import on_previous

# isort: split
import numpy as np
import pandas as pd
from messy_tables import mixed_table
from sample_tables import edge_f1, gaussian_table, logistic_table

import chordal
from chordal import _core

TABLES = ["plants", "baudio", "book", "bbc", "cr52"]
UNSCREENED = {"transform": False, "outliers": "keep"}
AS_GIVEN = {"continuous": True, **UNSCREENED}
warnings.simplefilter("ignore")


def _binary_table(name: str) -> np.ndarray:
    return np.loadtxt(data_file(f"density/{name}.train.data.gz"), np.uint8, delimiter=",")


def _time_to_learn(cells: np.ndarray) -> float:
    return timed(partial(chordal.learn, cells), 7 if cells.shape[1] <= 100 else 2)[0]


def speed() -> None:
    """The releases take turns, so that a slow spell of the machine falls on both."""

    def rows() -> Iterator[list[object]]:
        for name in TABLES:
            cells = _binary_table(name)
            turns = [(_time_to_learn(cells), on_previous(_time_to_learn, cells)) for _ in range(3)]
            seconds, before = np.min(turns, axis=0)
            cases = [(cells, "bic"), (cells, "aic")]
            scores = zip(_scores(cases), on_previous(_scores, cases), strict=True)
            changes = (f"{now / old - 1:+.2%}" for now, old in scores)
            size = "{:,} by {:,}".format(*cells.shape)
            yield [name, size, duration(seconds), f"{before / seconds:.1f}", *changes]

    table("Default learn", ["table", "size", "time", "to previous", "BIC", "AIC"], rows())


def _long_table(rows: int, gaps: float) -> tuple[chordal.Graph, pd.DataFrame]:
    """Of 100 columns, a quarter of them categories."""
    truth, frame = mixed_table(100, rows, seed=0, categories=0.25)
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(exclude=float), "category"))
    return truth, frame.mask(np.random.default_rng(0).random(frame.shape) < gaps)


def _gain_from_two(call: Any, repeats: int) -> list[str]:
    """The two take turns, so that a slow spell of the machine falls on both."""
    turns = [[timed(partial(call, workers=w), 1)[0] for w in (1, 2)] for _ in range(repeats)]
    one, two = np.min(turns, axis=0)
    return [duration(one), f"{one / two:.2f}"]


def _gain_side_by_side(call: Any, repeats: int) -> str:
    """Of two whole calls at once, which share nothing but the machine and the interpreter."""
    with ThreadPoolExecutor(2) as pool:
        calls = call, lambda: list(pool.map(lambda _: call(), range(2)))
        turns = [[timed(each, 1)[0] for each in calls] for _ in range(repeats)]
    one, both = np.min(turns, axis=0)
    return f"{2 * one / both:.2f}"


def _search_of(cells: Any) -> Any:
    """On a test that is made beforehand, as each fold's is in `fit`. Each run has a fresh one, so
    that none finds another's counts."""
    make = chordal.DiscreteTest if isinstance(cells, np.ndarray) else chordal.MixedTest
    tests = [make(cells) for _ in range(6)]
    return lambda workers: chordal.Stepwise(workers=workers).run(tests.pop())


def _tables_for_workers() -> Iterator[tuple[str, Any]]:
    yield from ((name, _binary_table(name)) for name in ["book", "bbc", "cr52"])
    yield "mixed, 10,000 by 40", scenarios().scenario("mixed", 10_000, 0, 40)[1]
    yield "mixed, 100,000 by 100", _long_table(100_000, 0)[1]
    yield "the same with gaps", _long_table(100_000, 0.1)[1]


def workers() -> None:
    def rows() -> Iterator[list[object]]:
        for name, cells in _tables_for_workers():
            call = partial(chordal.learn, cells)
            whole, both = _gain_from_two(call, 7), _gain_side_by_side(call, 5)
            yield [name, *whole, both, *_gain_from_two(_search_of(cells), 3)]

    header = ["table", "`learn`", "two workers", "two calls", "its search alone", "two workers"]
    table("Speed on two threads", header, rows())


def workers_in_fit() -> None:
    def rows() -> Iterator[list[object]]:
        for name, cells in itertools.islice(_tables_for_workers(), 5):
            call = partial(chordal.fit, cells, components=1, curves=False)
            yield [name, *_gain_from_two(call, 2), _gain_side_by_side(call, 2)]

    table("A single model on two threads", ["table", "`fit`", "two workers", "two calls"], rows())


def _learn_long(rows: int) -> tuple[float, float]:
    truth, frame = _long_table(rows, 0.1)
    seconds, result = timed(partial(chordal.learn, frame), 1 if rows > 100_000 else 3)
    return seconds, edge_f1(truth, result.graph)


def long_tables() -> None:
    def rows() -> Iterator[list[object]]:
        for count in 100_000, 1_000_000:
            (before, old_f1), (seconds, f1) = on_previous(_learn_long, count), _learn_long(count)
            yield [count, duration(seconds), f"{before / seconds:.1f}", f"{f1:.3f} ({old_f1:.3f})"]

    header = ["rows", "time", "to previous", "edge F1 (previous)"]
    table("100 mixed columns with gaps", header, rows())


def _resample() -> float:
    """Of the model's edges alone, which is all that some releases count."""
    frame = scenarios().scenario("mixed", 10_000, 0, 40)[1]
    has_direct = "direct" in inspect.signature(chordal.bootstrap).parameters
    return timed(partial(chordal.bootstrap, frame, **({"direct": False} if has_direct else {})), 1)[
        0
    ]


def resamples() -> None:
    before, seconds = on_previous(_resample), _resample()
    row = [duration(seconds), duration(before), f"{before / seconds:.1f}"]
    table("200 resamples of a mixed 10,000 by 40", ["time", "previous", "ratio"], [row])


def _small(train: pd.DataFrame) -> tuple[float, float, float, bool]:
    """The times from the DataFrame and from a fresh test, the AIC, and whether it is proven."""
    whole, result = timed(partial(chordal.learn, train, criterion="aic"), 7)
    tests = [chordal.DiscreteTest(train) for _ in range(7)]
    search, _ = timed(lambda: chordal.Stepwise("aic").run(tests.pop()), len(tests))
    return whole, search, result.aic, result.optimal


def small() -> None:
    import networks

    def rows() -> Iterator[list[object]]:
        for name in "asia", "sachs", "child":
            samples = [networks.sample(networks.read_network(name), 10_000, s) for s in range(3)]
            now = np.mean([_small(train) for train in samples], axis=0)
            before = np.mean([on_previous(_small, train) for train in samples], axis=0)
            peer = np.mean([networks.agrum_times(train, 5) for train in samples], axis=0)
            ratios = (f"{ratio:.1f}" for ratio in (before[0] / now[0], *(peer / now[:2])))
            proven = f"{now[3]:.0%} ({before[3]:.0%})"
            yield [name, duration(now[0]), *ratios, f"{now[2] - before[2]:+.1f}", proven]

    header = ["network", "time", "to previous", "to pyAgrum", "searches alone", "AIC to previous"]
    table("Few columns, under AIC", [*header, "proven best (previous)"], rows())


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
            runs = _dense(cells, 1), _dense(cells, 100), on_previous(_dense, cells, 1)
            yield [name, best, *(f"{bic - best:+,.0f} in {duration(s)}" for s, bic in runs)]

    header = ["table", "annealed", "default", "`effort=100`", "previous default"]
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


def _other_tables() -> Iterator[tuple[Any, dict[str, Any]]]:
    import networks

    for name in [
        "nltcs",
        "msnbc",
        "accidents",
        "dna",
        "kosarek",
        "msweb",
        "book",
        "cr52",
        "bbc",
        "ad",
    ]:
        yield _binary_table(name)[:15_000, :500], {}
    for name in [
        "asia",
        "sachs",
        "child",
        "insurance",
        "alarm",
        "hailfinder",
        "hepar2",
        "win95pts",
    ]:
        yield networks.sample(networks.read_network(name), 5_000, 7), {}
    for name in "mushroom", "carcassall", "sachs_continuous":
        frame = pd.read_csv(data_file(f"tables/{name}.csv")).dropna()
        yield frame, {"discrete": True} if name == "mushroom" else UNSCREENED
    rng = np.random.default_rng(0)
    for columns in 16, 30, 60, 120:
        yield logistic_table(columns, 3_000, columns)[1], {}
        yield mixed_table(columns, 3_000, columns, 0.3)[1], UNSCREENED
        factors = rng.normal(size=(1_000, 5)) @ rng.normal(size=(5, columns))
        yield factors + rng.normal(size=factors.shape), AS_GIVEN


def _scores_of(tables: list[tuple[Any, dict[str, Any]]]) -> list[list[float]]:
    return [[_score(x, name, **options) for x, options in tables] for name in ("bic", "aic")]


def _changes(now: Any, before: Any) -> list[object]:
    change = np.subtract(now, before) / np.abs(before)
    counts = (int(which.sum()) for which in (change < -1e-6, abs(change) <= 1e-6, change > 1e-6))
    return [*counts, *(f"{x:+.3%}" for x in (change.mean(), change.min(), change.max()))]


_CHANGES = ["better", "the same", "worse", "mean change", "best", "worst"]


def others() -> None:
    tables = list(_other_tables())
    both = zip(["BIC", "AIC"], _scores_of(tables), on_previous(_scores_of, tables), strict=True)
    rows = ([name, *_changes(now, before)] for name, now, before in both)
    table(f"Scores on {len(tables)} other tables, to previous", ["criterion", *_CHANGES], rows)


def _slices() -> list[tuple[np.ndarray, str]]:
    names = ["plants", "baudio", "accidents", "kosarek", "msweb", "dna", "book", "cr52"]
    tables = (_binary_table(name)[:30_000] for name in names)
    halves = (half for cells in tables for half in (cells[::2, :300], cells[1::2, -250:]))
    return [(half, criterion) for half in halves for criterion in ("bic", "aic")]


def slices() -> None:
    """The score on more tables, as that on one depends much on the path that the search takes."""
    cases = _slices()
    row = _changes(_scores(cases), on_previous(_scores, cases))
    table("BIC and AIC on halves of eight tables, to previous", _CHANGES, [row])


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


def _score(cells: np.ndarray, criterion: str, **options: Any) -> float:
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


def _proof_time(cells: np.ndarray, workers: int = 1) -> float:
    chordal.learn(cells[:50, :3])  # loads what reading needs
    return timed(partial(chordal.learn, cells, criterion="bic", exact=True, workers=workers), 1)[0]


def exact() -> None:
    def rows() -> Iterator[list[object]]:
        for name in "plants", "baudio":
            cells = _binary_table(name)[:, 5:]
            for count in 12, 14, 16:
                part = cells[:, :count]
                one, two, before = (
                    _proof_time(part),
                    _proof_time(part, 2),
                    on_previous(_proof_time, part),
                )
                yield [name, count, duration(one), duration(two), f"{before / one:.1f}"]

    table("The exact search", ["table", "columns", "one worker", "two", "to previous"], rows())


if __name__ == "__main__":
    run_sections(
        *(speed, workers, workers_in_fit, long_tables, resamples, small, dense, rare_states),
        *(others, slices, covariances, fitting, optima, exact),
    )
