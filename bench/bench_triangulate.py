"""Triangulation beside networkx and pyAgrum, and the largest graphs."""

import csv
from collections.abc import Iterator
from functools import partial

from harness import data_file, duration, run_sections, table, timed

# isort: split
import networkx as nx
import pyagrum
from memory import peak_growth_mb
from networkx.algorithms.approximation import treewidth_min_fill_in
from samples import grid, narrow_graph

import chordal

RESTARTS = 3000
HEADER = ["graph", "nodes", "width", "networkx", "pyAgrum", "time", "pyAgrum's", "ratio"]


def _width(graph: chordal.Graph) -> int:
    return graph.junction_tree().width


def _compare(name: str, graph: chordal.Graph) -> list[object]:
    theirs, position = pyagrum.UndiGraph(), {node: at for at, node in enumerate(graph.nodes)}
    theirs.addNodes(len(graph))
    for u, v in graph.edges:
        theirs.addEdge(position[u], position[v])
    their_time, tree = timed(partial(pyagrum.JunctionTreeGenerator().junctionTree, theirs), 3)
    our_time, ours = timed(lambda: chordal.triangulate(graph).junction_tree(), 3)
    widths = [
        ours.width,
        treewidth_min_fill_in(graph.to_networkx())[0],
        max(len(tree.clique(index)) for index in tree.nodes()) - 1,
    ]
    return [
        name,
        len(graph),
        *widths,
        duration(our_time),
        duration(their_time),
        f"{their_time / our_time:.1f}",
    ]


def public() -> None:
    with data_file("graphs/treewidth.csv").open() as file:
        optima = {row["file"]: row["treewidth"] for row in csv.DictReader(file)}

    def rows() -> Iterator[list[object]]:
        for path in [
            *sorted(data_file("networks").iterdir()),
            *(data_file(f"graphs/{f}") for f in optima),
        ]:
            graph = chordal.read_graph(path)
            restarted = _width(chordal.triangulate(graph, restarts=RESTARTS))
            yield [
                *_compare(path.name.partition(".")[0][:14], graph),
                restarted,
                optima.get(path.name, ""),
            ]

    table(
        "Triangulation, with its junction tree",
        [*HEADER, f"{RESTARTS:,} restarts", "optimum"],
        rows(),
    )


def generated() -> None:
    graphs = {"grid": grid(15, 15), "long grid": grid(8, 100)}
    for seed in range(4):
        made = {
            "partial 8-tree": narrow_graph(300 * (seed + 1), 8, seed, keep=0.6).to_networkx(),
            "cubic": nx.random_regular_graph(3, 40 * (seed + 1), seed),
            "geometric": nx.random_geometric_graph(150 * (seed + 1), 0.07, seed=seed),
            "scale-free": nx.barabasi_albert_graph(50 * (seed + 1), 2, seed),
        }
        graphs |= {f"{name} {seed}": chordal.Graph.from_networkx(g) for name, g in made.items()}
    table("Other graphs", HEADER, (_compare(name, graph) for name, graph in graphs.items()))


def large() -> None:
    munin = chordal.DSeparationOracle(data_file("networks/munin.bif.gz"))
    fractal = chordal.read_graph(data_file("graphs/DorogovtsevGoltsevMendesGraph.gr"))
    calls = {
        "FullOrder, munin by d-separation": lambda: chordal.FullOrder().run(munin).graph,
        "FullOrder, 3,282 nodes": lambda: (
            chordal.FullOrder().run(chordal.SeparationOracle(fractal)).graph
        ),
        "triangulate, partial 5-tree of 20,000 nodes": partial(
            chordal.triangulate, narrow_graph(20_000, 5, 1, keep=0.8)
        ),
        "triangulate, 5 by 4,000 grid": partial(chordal.triangulate, grid(5, 4000)),
    }

    def rows() -> Iterator[list[object]]:
        for name, call in calls.items():
            added, (seconds, graph) = peak_growth_mb(partial(timed, call, 1))
            yield [name, _width(graph), duration(seconds), f"{added:.0f} MB"]

    table("Large graphs", ["run", "width", "time", "added memory"], rows())


if __name__ == "__main__":
    run_sections(public, generated, large)
