"""Exact treewidth on the instances of PACE 2017, beside goatd and Tamaki's published times."""

import csv
import statistics
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from harness import data_file, duration, run_sections, table, timed

# isort: split
import goatd
import networkx as nx
from samples import grid
from tree_checks import checked_width

import chordal

SHORT, LONG = 1, 20


class Run(NamedTuple):
    seconds: float
    width: int
    lower_bound: int = -1  # goatd gives none

    def __str__(self) -> str:
        unproven = 0 <= self.lower_bound < self.width
        return f"{f'{self.lower_bound} to ' * unproven}{self.width} in {duration(self.seconds)}"


def _ours(graph: chordal.Graph, timeout: float, workers: int = 1) -> Run:
    call = partial(chordal.decompose, graph, exact=True, timeout=timeout, workers=workers)
    seconds, tree = timed(call, 1)
    assert checked_width(graph, tree.cliques, tree.edges) == tree.width
    assert tree.optimal == (tree.lower_bound == tree.width)
    return Run(seconds, tree.width, tree.lower_bound)


def _goatd(graph: chordal.Graph, timeout: float) -> Run:
    nodes = list(graph.nodes)
    place = {node: at for at, node in enumerate(nodes)}
    theirs = goatd.Graph(len(nodes), [(place[u], place[v]) for u, v in graph.edges])
    seconds, tree = timed(partial(goatd.decompose, theirs, budget_ms=round(1000 * timeout)), 1)
    bags = [[nodes[at] for at in bag] for bag in tree.bags]
    return Run(seconds, checked_width(graph, bags, tree.edges))


@cache
def _published() -> dict[str, dict[str, str]]:
    with data_file("graphs/pace/optima.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _optimum(name: str) -> int:
    return int(_published()[name]["optimum"])


@cache
def _run(solver: str, name: str, timeout: float) -> Run:
    # goatd cannot tell when it is done, and would spend half an hour on widths that it has.
    if solver == "goatd" and timeout > SHORT and _run(solver, name, SHORT).width == _optimum(name):
        return _run(solver, name, SHORT)
    graph = chordal.read_graph(data_file(f"graphs/pace/{name}.gr.gz"))
    run = (_goatd if solver == "goatd" else _ours)(graph, timeout)
    assert run.lower_bound <= _optimum(name) <= run.width, name
    return run


def _compare(solver: str) -> None:
    def instances() -> Iterator[list[object]]:
        for name, row in _published().items():
            runs = [_run(solver, name, timeout) for timeout in (SHORT, LONG)]
            yield [name, int(row["nodes"]), _optimum(name), *runs, row["tamaki_2017_seconds"]]

    def totals() -> Iterator[list[object]]:
        for timeout in SHORT, LONG:
            runs = {name: _run(solver, name, timeout) for name in _published()}
            times = [run.seconds for run in runs.values()]
            yield [
                f"{timeout} s",
                sum(run.width == _optimum(name) for name, run in runs.items()),
                sum(run.width == run.lower_bound for run in runs.values()),
                *map(duration, [statistics.median(times), max(times), sum(times)]),
            ]

    header = ["instance", "nodes", "treewidth", f"given {SHORT} s", f"given {LONG} s", "Tamaki, s"]
    table(f"PACE 2017 by {solver}", header, instances())
    table("In all", ["given", "optimal", "proven", "median", "longest", "total"], totals())


def pace() -> None:
    _compare("chordal")


def pace_by_goatd() -> None:
    _compare("goatd")


def networks() -> None:
    def rows() -> Iterator[list[object]]:
        for path in sorted(data_file("networks").iterdir()):
            graph = chordal.read_graph(path)
            name = path.name.partition(".")[0]
            yield [name, len(graph), chordal.decompose(graph).width, _ours(graph, LONG)]

    table("Moral graphs", ["network", "nodes", "default width", "treewidth"], rows())


def _generated() -> dict[str, chordal.Graph]:
    made = {
        "cubic, 80": nx.random_regular_graph(3, 80, 0),
        "random, 50 with 200 edges": nx.gnm_random_graph(50, 200, 0),
        "geometric, 500": nx.random_geometric_graph(500, 0.075, seed=0),
        "small world, 150": nx.watts_strogatz_graph(150, 4, 0.1, 0),
        "4 by 4 by 4 lattice": nx.grid_graph([4, 4, 4]),
    }
    graphs = {name: chordal.Graph.from_networkx(graph) for name, graph in made.items()}
    return graphs | {f"{side} by {side} lattice": grid(side, side) for side in (10, 20)}


def generated() -> None:
    rows = ([name, _ours(g, LONG), _goatd(g, SHORT)] for name, g in _generated().items())
    table("Other graphs", ["graph", f"given {LONG} s", f"goatd given {SHORT} s"], rows)


def workers() -> None:
    def rows() -> Iterator[list[object]]:
        for name in list(_published())[::6]:
            graph = chordal.read_graph(data_file(f"graphs/pace/{name}.gr.gz"))
            one, two = (_ours(graph, LONG, count) for count in (1, 2))
            yield [name, one, two, f"{one.seconds / two.seconds:.2f}"]

    table("Workers", ["instance", "one", "two", "ratio"], rows())


if __name__ == "__main__":
    run_sections(pace, pace_by_goatd, networks, generated, workers)
