"""Learning from causal-learn's tests, beside its own PC; and from the public networks' oracles."""

import contextlib
import importlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from harness import data_file, duration, run_sections, scenarios, table, timed

# isort: split
import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT
from causallearn.utils.PCUtils.SkeletonDiscovery import skeleton_discovery

import chordal

LEVEL = 0.01  # of PC, and of the plain yes and no
NETWORKS = ["child", "alarm", "insurance", "hailfinder", "hepar2", "win95pts", "andes", "pigs"]
PC_LIMIT = 300_000
Edges = set[frozenset[int]]


def _sample(kind: str, rows: int, columns: int, parents: int, seed: int) -> tuple[Edges, Any]:
    """The true edges by position, and causal-learn's test."""
    rng = np.random.default_rng(seed)
    families = scenarios().structure(columns, rng, parents)
    frame: pd.DataFrame = scenarios().SCENARIOS[kind](families, rows, rng)
    frame = frame[rng.permutation(frame.columns)]
    at = {int(name[1:]): place for place, name in enumerate(frame)}
    truth = {frozenset((at[u], at[v])) for v, family in enumerate(families) for u in family}
    return truth, _test_on(frame, kind)


def _test_on(frame: pd.DataFrame, kind: str) -> Any:
    if kind == "gaussian":
        return CIT(frame.to_numpy(), "fisherz")
    return CIT(frame.apply(lambda column: column.factorize()[0]).to_numpy(), "gsq")


def _pc(test: Callable[..., float], columns: int) -> tuple[Edges, int] | None:
    asked = set()

    def p_value(x: int, y: int, given: Sequence[int]) -> float:
        asked.add((min(x, y), max(x, y), *map(int, given)))
        if len(asked) > PC_LIMIT:
            raise chordal.StopRun
        return test(x, y, given)

    p_value.method = "counted"
    with contextlib.suppress(chordal.StopRun):
        found = skeleton_discovery(np.zeros((1, columns)), LEVEL, p_value, show_progress=False)
        return set(map(frozenset, np.argwhere(found.G.graph).tolist())), len(asked)
    return None


def _figures(kind: str, rows: int, columns: int, parents: int, seeds: int) -> list[str]:
    runs: list[list[Any]] = [[], [], []]
    for seed in range(seeds):
        truth, test = _sample(kind, rows, columns, parents, seed)
        oracles = (
            chordal.FunctionTest(test, range(columns)),
            chordal.FunctionOracle(lambda *q, test=test: test(*q) > LEVEL, range(columns)),
        )
        outcomes = [(r.graph.edges, r.tests) for r in map(chordal.learn, oracles)]
        outcomes.append(None if None in runs[2] else _pc(test, columns))
        for run, found in zip(runs, outcomes, strict=True):
            run.append(found and (scenarios().f1_and_false_edges(truth, found[0])[0], found[1]))
    return [
        f"over {PC_LIMIT:,}" if None in run else "{:.3f} in {:,.0f}".format(*np.mean(run, axis=0))
        for run in runs
    ]


def samples() -> None:
    sizes = [
        (1000, 24, 2, 10),
        (10_000, 24, 2, 10),
        (1000, 24, 4, 10),
        (1000, 50, 2, 3),
        (1000, 200, 2, 1),
    ]
    rows = (
        [kind, *size, *_figures(kind, *size)] for kind in ("gaussian", "discrete") for size in sizes
    )
    header = ["table", "rows", "nodes", "width up to", "seeds", "Robust", "Robust, yes or no", "PC"]
    table("Mean edge F1, in so many distinct questions", header, rows)


def _ring_scores(kind: str, shape: str, rows: int, seed: int) -> list[float]:
    score = scenarios().f1_and_false_edges
    edges, frame = importlib.import_module("fields").field(kind, shape, rows, seed)
    truth = {frozenset(map(frame.columns.get_loc, edge)) for edge in edges}
    test, nodes = _test_on(frame, kind), range(frame.shape[1])
    result = chordal.learn(chordal.FunctionTest(test, nodes))
    narrow = chordal.learn(chordal.FunctionTest(test, nodes), max_width=1)
    plain = chordal.learn(chordal.FunctionOracle(lambda *q: test(*q) > LEVEL, nodes))
    found = [graph.edges for graph in (result.graph, result.direct, narrow.direct, plain.direct)]
    pc = _pc(test, len(nodes))
    return [*(score(truth, each)[0] for each in found), score(truth, pc[0])[0] if pc else np.nan]


def rings() -> None:
    def rows() -> Iterator[list[object]]:
        for kind, size in itertools.product(("gaussian", "binary"), (2000, 20_000)):
            shapes = "ring", "grid", "cubic", "small-world"
            scores = [_ring_scores(kind, shape, size, 0) for shape in shapes]
            yield [kind, size, *(f"{mean:.3f}" for mean in np.mean(scores, axis=0))]

    header = ["table", "rows", "graph", "direct", "direct, max_width=1", "direct, yes or no", "PC"]
    table("Mean edge F1 where the truth has rings", header, rows())


def networks() -> None:
    def rows() -> Iterator[list[object]]:
        for name in NETWORKS:
            path = data_file(f"networks/{name}.bif.gz")
            dag, moral = (
                chordal.DSeparationOracle(path),
                chordal.SeparationOracle(chordal.read_graph(path)),
            )
            runs = (chordal.Robust(), dag), (chordal.Robust(), moral), (chordal.FullOrder(), dag)
            results = [timed(partial(learner.run, oracle), 1) for learner, oracle in runs]
            yield [
                name,
                len(dag.nodes),
                *(f"{r.tests:,}; {r.max_order}; {r.width}; {duration(t)}" for t, r in results),
            ]

    header = ["network", "nodes", "Robust, DAG", "Robust, moral graph", "FullOrder"]
    table("Exact answers: questions; highest order; width; time", header, rows())


if __name__ == "__main__":
    run_sections(samples, rings, networks)
