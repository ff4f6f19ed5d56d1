"""Learning from mixed, skewed and gappy tables: recovery beside the peers, false alarms, scale."""

import logging
import multiprocessing
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from harness import duration, run_sections, scenarios, table, timed

# isort: split
import numpy as np
import pandas as pd
from memory import peak_growth_mb
from messy_tables import DAMAGE, INDEPENDENT, mixed_table
from sample_tables import edge_f1
from wide_tables import hundred_columns

import chordal

SIZES = 1000, 10_000
Learner = Callable[[pd.DataFrame], Iterable[tuple[Any, Any]]]
warnings.simplefilter("ignore")


def _ours(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    return chordal.learn(frame).graph.edges


def _hill_climbing(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    from pgmpy.estimators import HillClimbSearch

    logging.disable(logging.WARNING)
    typed = frame.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.astype("category"))
    return list(HillClimbSearch(typed).estimate("bic-cg", show_progress=False).edges)


def _pc(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    """With Fisher's z on each test's own rows. It has no such test for categories."""
    from causallearn.search.ConstraintBased.PC import pc

    ends = pc(frame.to_numpy(), 0.01, "mv_fisherz", show_progress=False).G.graph
    return [(frame.columns[u], frame.columns[v]) for u, v in np.argwhere(ends)]


def _figures(
    learner: Learner, name: str, damage: str, rows: int, seeds: int, columns: int = 24
) -> list[float]:
    """The mean F1, false edges and seconds."""
    runs = []
    for seed in range(seeds):
        truth, frame = scenarios().scenario(name, rows, seed, columns)
        rng = np.random.default_rng(seed)
        for kind in filter(None, damage.split(" + ")):
            frame = DAMAGE[kind](frame, rng)
        seconds, edges = timed(partial(learner, frame), 1)
        runs.append([*scenarios().f1_and_false_edges(truth, edges), seconds])
    return list(np.mean(runs, axis=0))


def _score(figures: list[float]) -> str:
    return f"{figures[0]:.3f}; {figures[1]:.1f}"


def recovery() -> None:
    together = ["skew + wild rows + gaps", "gaps by another column", "counts", "zeros", "ratings"]
    cases = [(name, "") for name in scenarios().SCENARIOS]
    cases += [(name, kind) for name in ("gaussian", "mixed") for kind in together]
    rows = ([*case, *(_score(_figures(_ours, *case, n, 10)) for n in SIZES)] for case in cases)
    header = ["scenario", "further damage", *(f"{n:,} rows" for n in SIZES)]
    table("Mean F1; false edges", header, rows)


def peers() -> None:
    cases = [
        ("pgmpy", _hill_climbing, "mixed", "", 12),
        ("pgmpy", _hill_climbing, "mixed-any-order", "", 12),
        ("causal-learn", _pc, "gaussian", "gaps", 24),
        ("causal-learn", _pc, "gaussian", "gaps by another column", 24),
    ]

    def rows() -> Iterator[list[object]]:
        _ours(mixed_table(3, 50, seed=0)[1])  # loads pandas
        for peer, learner, name, damage, columns in cases:
            for count in SIZES:
                ours, theirs = (
                    _figures(f, name, damage, count, 3, columns) for f in (_ours, learner)
                )
                times = duration(ours[2]), f"{theirs[2] / ours[2]:,.0f}"
                what = f"{name}, {damage}".strip(", ")
                yield [what, columns, count, _score(ours), peer, _score(theirs), *times]

    header = ["scenario", "columns", "rows", "chordal", "peer", "its result", "time", "ratio"]
    table("Mean F1; false edges, beside the peers", header, rows())


def false_alarms() -> None:
    rng = np.random.default_rng(1)
    rows = (
        [kind, sum(bool(_ours(draw(rng))) for _ in range(1000))]
        for kind, draw in INDEPENDENT.items()
    )
    table("Independent columns", ["columns", "tables in 1,000 with any edge"], rows)


def _measure_scale(damage: str, rows: int) -> list[object]:
    truth, frame = hundred_columns(rows, gaps=0)
    rng = np.random.default_rng(0)
    if "skew" in damage:
        frame = DAMAGE["skew"](frame, rng)
    if "gaps" in damage:
        frame = frame.mask(rng.random(frame.shape) < 0.1)
    added, (seconds, result) = peak_growth_mb(lambda: timed(partial(chordal.learn, frame), 1))
    figures = [duration(seconds), f"{added:,.0f} MB", f"{edge_f1(truth, result.graph):.3f}"]
    return [damage, rows, *figures]


def scale() -> None:
    cases = [("none", 100_000), ("gaps", 100_000), ("gaps", 1_000_000), ("skew, gaps", 100_000)]

    def rows() -> Iterator[list[object]]:
        for case in cases:
            # A process each, so that the peak of memory is its own.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                yield fresh.submit(_measure_scale, *case).result()

    header = ["damage", "rows", "time", "added memory", "edge F1"]
    table("100 columns, a quarter of them categories", header, rows())


if __name__ == "__main__":
    run_sections(recovery, false_alarms, scale, peers)
