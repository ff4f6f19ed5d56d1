"""The direct edges: recovery beside the peers, false alarms, stability on real tables, scale."""

import importlib
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import data_file, duration, run_sections, scenarios, table, timed

# isort: split
import numpy as np
import pandas as pd
from messy_tables import INDEPENDENT
from sample_tables import edge_f1
from wide_tables import hundred_columns

import chordal
from chordal._learners.direct import DirectEdges, find_direct

warnings.simplefilter("ignore")

SEED = 300


def _search(frame: Any) -> DirectEdges:
    """Without the chordal search, which `learn` would run first."""
    return find_direct(chordal.MixedTest(frame))


def _ours(frame: Any) -> set[frozenset[Any]]:
    return set(map(frozenset, _search(frame).graph.edges))


def _lasso(frame: pd.DataFrame) -> list[Any]:
    from sklearn.covariance import GraphicalLassoCV

    precision = GraphicalLassoCV().fit((frame - frame.mean()) / frame.std()).precision_
    return [tuple(frame.columns[ends]) for ends in np.argwhere(np.triu(precision, 1))]


def _pc(frame: pd.DataFrame) -> list[Any]:
    from causallearn.search.ConstraintBased.PC import pc

    found = pc(frame.to_numpy(float), 0.01, "fisherz", show_progress=False).G.graph
    return [tuple(frame.columns[ends]) for ends in np.argwhere(found)]


def _fields(kind: str, rows: int) -> list[Any]:
    scenarios()
    fields = importlib.import_module("fields")
    return [fields.field(kind, shape, rows, seed=SEED) for shape in fields.SHAPES]


def _score(learner: Any, cases: list[Any]) -> list[str]:
    runs = [(truth, *timed(partial(learner, frame), 1)) for truth, frame in cases]
    f1, false = np.mean([scenarios().f1_and_false_edges(t, edges) for t, _, edges in runs], 0)
    return [f"{f1:.3f}; {false:.1f}", duration(np.mean([seconds for _, seconds, _ in runs]))]


def recovery() -> None:
    def rows() -> Iterator[list[object]]:
        for name in scenarios().SCENARIOS:
            cases = [scenarios().scenario(name, 10_000, SEED + i) for i in range(5)]
            yield [f"chordal, {name}", 10_000, *_score(_ours, cases)]
        for kind in importlib.import_module("fields").KINDS:
            for count in 2000, 20_000:
                yield [f"rings, {kind}", count, *_score(_ours, _fields(kind, count))]

    table("Mean F1; false edges", ["truth", "rows", "result", "time"], rows())


def peers() -> None:
    def rows() -> Iterator[list[object]]:
        for kind in "gaussian", "skewed", "likert", "curves":
            cases = _fields(kind, 2000)
            yield [kind, *(cell for f in (_ours, _lasso, _pc) for cell in _score(f, cases))]

    header = ["kind", "chordal", "time", "graphical lasso", "time", "PC", "time"]
    table("Rings at 2,000 rows: mean F1; false edges", header, rows())


def false_alarms() -> None:
    rng = np.random.default_rng(SEED)
    rows = (
        [kind, sum(bool(_ours(draw(rng))) for _ in range(400))]
        for kind, draw in INDEPENDENT.items()
    )
    table("Independent columns", ["columns", "tables in 400 with any edge"], rows)


def _found_in_other_half(frame: pd.DataFrame) -> str:
    order = np.random.default_rng(SEED).permutation(len(frame))
    halves = [_search(frame.iloc[order[start::2]]) for start in (0, 1)]
    found = []
    for one, other in halves, halves[::-1]:
        there = set(map(frozenset, other.graph.edges))
        found += [frozenset(e) in there for e in one.graph.edges if one.pair(*e).strength > 0.15]
    return f"{sum(found)} of {len(found)}"


def stability() -> None:
    def rows() -> Iterator[list[object]]:
        for path in sorted(data_file("real").glob("*.csv.gz")):
            frame = chordal.read_table(path)
            seconds, edges = timed(partial(_ours, frame), 1)
            fewer = _ours(frame.iloc[1:])
            halves = _found_in_other_half(frame) if len(frame) >= 4000 else ""
            shared = f"{len(edges & fewer) / len(edges | fewer):.3f}"
            yield [path.name.split(".")[0], len(edges), duration(seconds), shared, halves]

    header = ["table", "edges", "time", "Jaccard, one row fewer", "strong edges in the other half"]
    table("Real tables", header, rows())


def scale() -> None:
    truth, frame = hundred_columns(1_000_000, 0.1, SEED)
    learning, result = timed(partial(chordal.learn, frame), 1)
    seconds, direct = timed(lambda: result.direct, 1)
    row = [duration(learning), duration(seconds), f"{edge_f1(truth, direct):.3f}"]
    table("1,000,000 rows of 100 columns with gaps", ["learn", "direct", "its F1"], [row])


if __name__ == "__main__":
    run_sections(recovery, peers, false_alarms, stability, scale)
