"""Exact treewidth on the instances of PACE 2017, beside goatd and Tamaki's published times."""

import csv
import statistics
from collections.abc import Callable, Iterator
from functools import partial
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


def _published() -> list[dict[str, str]]:
    with data_file("graphs/pace/optima.csv").open() as file:
        return list(csv.DictReader(file))


def _instance(row: dict[str, str]) -> chordal.Graph:
    return chordal.read_graph(data_file(f"graphs/pace/{row['instance']}.gr.gz"))


def _on_pace(title: str, solve: Callable[[chordal.Graph], Run]) -> None:
    runs, optimal = [], []

    def rows() -> Iterator[list[object]]:
        for row in _published():
            run, optimum = solve(_instance(row)), int(row["optimum"])
            assert run.lower_bound <= optimum <= run.width, row["instance"]
            runs.append(run)
            optimal.append(run.width == optimum)
            yield [row["instance"], int(row["nodes"]), optimum, run, row["tamaki_2017_seconds"]]

    table(title, ["instance", "nodes", "treewidth", "found", "Tamaki 2017, s"], rows())
    times = [run.seconds for run in runs]
    totals = [
        sum(optimal),
        sum(run.width == run.lower_bound for run in runs),
        *map(duration, [statistics.median(times), max(times), sum(times)]),
    ]
    table(f"{title}, in all", ["optimal", "proven", "median", "longest", "total"], [totals])


def pace() -> None:
    _on_pace(f"PACE 2017, given {LONG} s", partial(_ours, timeout=LONG))


def pace_briefly() -> None:
    _on_pace(f"PACE 2017, given {SHORT} s", partial(_ours, timeout=SHORT))


def pace_by_goatd() -> None:
    _on_pace(f"PACE 2017 by goatd, given {SHORT} s", partial(_goatd, timeout=SHORT))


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
        for row in _published()[::6]:
            one, two = (_ours(_instance(row), LONG, count) for count in (1, 2))
            yield [row["instance"], one, two, f"{one.seconds / two.seconds:.2f}"]

    table("Workers", ["instance", "one", "two", "ratio"], rows())


if __name__ == "__main__":
    run_sections(pace, pace_briefly, pace_by_goatd, networks, generated, workers)
