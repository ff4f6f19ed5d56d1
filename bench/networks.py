"""Samples from the public Bayesian networks, and what the peers learn from them."""

import gzip
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

from harness import DATA, data_file, timed

# isort: split
import networkx as nx
import numpy as np
import pandas as pd
import pgmpy
import pyagrum
from pgmpy.readwrite import BIFReader

import chordal

pyagrum.setNumberOfThreads(1)

Families = list[list[str]]
"""A DAG, as each node after its parents."""


def read_network(name: str) -> Any:
    """From the public data, or else from the examples that come with pgmpy."""
    path = Path(pgmpy.__file__).parent / "utils" / "example_models" / f"{name}.bif.gz"
    if (DATA / "networks" / path.name).exists() or not path.exists():
        path = data_file(f"networks/{path.name}")
    text = gzip.decompress(path.read_bytes()).decode()
    return BIFReader(string=text).get_model()


def sample(network: Any, rows: int, seed: int) -> pd.DataFrame:
    """Levels are named s0, s1, ..., which every peer accepts."""
    rng, codes = np.random.default_rng(seed), {}
    for node in nx.topological_sort(network):
        table = network.get_cpds(node)
        chances = np.moveaxis(table.values, 0, -1)[tuple(codes[v] for v in table.variables[1:])]
        codes[node] = (rng.random((rows, 1)) > np.cumsum(chances, -1)[..., :-1]).sum(axis=1)
    levels = {v: [f"s{i}" for i in range(network.get_cardinality(v))] for v in network.nodes}
    return pd.DataFrame({v: pd.Categorical.from_codes(codes[v], levels[v]) for v in network.nodes})


def agrum_hill_climbing(frame: pd.DataFrame) -> tuple[tuple[float, float], Families, chordal.Graph]:
    """With its default score: the seconds to load the table and to search, its DAG, and that
    triangulated by pyAgrum itself."""
    loading, learner = timed(lambda: pyagrum.BNLearner(frame), 1)
    learner.setNumberOfThreads(1)
    learner.useGreedyHillClimbing()
    searching, dag = timed(learner.learnDAG, 1)
    name = learner.nameFromId
    families = [[*map(name, dag.parents(v)), name(v)] for v in dag.nodes()]
    tree = pyagrum.JunctionTreeGenerator().junctionTree(dag.moralGraph())
    cliques = [[name(v) for v in tree.clique(index)] for index in tree.nodes()]
    edges = [(u, v) for clique in cliques for u in clique for v in clique]
    return (loading, searching), families, chordal.Graph(edges, frame.columns)


def held_out(
    graph: chordal.Graph | Families, train: pd.DataFrame, test: pd.DataFrame, prior: float = 1
) -> float:
    """The mean log-likelihood of a row, with one row of uniform prior, counted by pandas."""
    both = pd.concat([train, test])

    def marginal(nodes: Iterable[Hashable]) -> float:
        shape = [len(train[v].cat.categories) for v in nodes]
        if not shape:
            return 0.0
        # Only the cells that occur are numbered, since a clique may have more than 2^64.
        cells = both.groupby(list(nodes), observed=True).ngroup().to_numpy()
        counts = np.bincount(cells[: len(train)], minlength=len(both))[cells[len(train) :]]
        smoothed = counts + prior / np.prod(shape, dtype=float)
        return float(np.log(smoothed / (len(train) + prior)).mean())

    if isinstance(graph, list):
        return sum(marginal(family) - marginal(family[:-1]) for family in graph)
    tree = graph.junction_tree()
    return sum(map(marginal, tree.cliques)) - sum(map(marginal, tree.separators))
