"""`learn` beside an earlier release, to show whether a change has cost speed or score."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import data_file, duration, run_sections, table, timed
from releases import on_previous

# isort: split
import numpy as np
import pandas as pd
from messy_tables import mixed_table
from sample_tables import logistic_table
from wide_tables import binary_table, hundred_columns

import chordal

BINARY = ["nltcs", "msnbc", "accidents", "dna", "kosarek", "msweb", "book", "cr52", "bbc", "ad"]
NETWORKS = ["asia", "sachs", "child", "insurance", "alarm", "hailfinder", "hepar2", "win95pts"]
UNSCREENED = {"transform": False, "outliers": "keep"}
AS_GIVEN = {"continuous": True, **UNSCREENED}
warnings.simplefilter("ignore")


def _time_to_learn(cells: Any) -> float:
    return timed(partial(chordal.learn, cells), 3)[0]


def speed() -> None:
    """The releases take turns, so that a slow spell of the machine falls on both."""
    tables = {name: binary_table(name) for name in ("plants", "baudio", "book", "bbc", "cr52")}
    tables["mixed, with gaps"] = hundred_columns(100_000, 0.1)[1]

    def rows() -> Iterator[list[object]]:
        for name, cells in tables.items():
            turns = [(_time_to_learn(cells), on_previous(_time_to_learn, cells)) for _ in range(2)]
            seconds, before = np.min(turns, axis=0)
            yield [name, *cells.shape, duration(seconds), f"{before / seconds:.1f}"]

    table("Default learn", ["table", "rows", "columns", "time", "speed to previous"], rows())


def _score(cells: Any, criterion: str, **options: Any) -> float:
    return getattr(chordal.learn(cells, criterion=criterion, **options), criterion)


def _other_tables() -> Iterator[tuple[Any, dict[str, Any]]]:
    import networks

    for name in BINARY:
        yield binary_table(name)[:15_000, :500], {}
    for name in NETWORKS:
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


def scores() -> None:
    tables = list(_other_tables())
    both = zip(["BIC", "AIC"], _scores_of(tables), on_previous(_scores_of, tables), strict=True)
    rows = ([name, *_changes(now, before)] for name, now, before in both)
    table(f"Scores on {len(tables)} tables, to previous", ["criterion", *_CHANGES], rows)


if __name__ == "__main__":
    run_sections(speed, scores)
