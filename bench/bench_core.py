"""The figures beside the plain-Python reference, and chordality beside igraph."""

from collections.abc import Iterator
from functools import partial

from harness import data_file, duration, run_sections, table, timed

# isort: split
import igraph
import reference
from samples import narrow_graph

import chordal


def without_shortcuts(graph: chordal.Graph) -> chordal.Oracle:
    """The oracle that `verify(shortcuts=False)` uses."""
    oracle = chordal.Oracle()
    oracle._handle = chordal._core.separation_oracle(graph, shortcuts=False)
    return oracle


def figures() -> None:
    def rows() -> Iterator[list[object]]:
        for name in ["alarm", "insurance", "hepar2"]:
            graph = chordal.read_graph(data_file(f"networks/{name}.bif.gz"))
            oracle = reference.separation(reference.adjacency(graph))
            plain, (_, tests) = timed(partial(reference.figure_1, graph.nodes, oracle, True), 3)
            ours, result = timed(
                lambda g=graph: chordal.MinimalIMap().run(chordal.SeparationOracle(g))
            )
            asked, again = timed(lambda g=graph: chordal.MinimalIMap().run(without_shortcuts(g)))
            assert result.tests == again.tests == tests
            ratios = [f"{plain / asked:.0f}", duration(ours), f"{plain / ours:.0f}"]
            yield [name, tests, duration(plain), duration(asked), *ratios]

    header = [
        "network",
        "tests",
        "plain Python",
        "each question asked",
        "ratio",
        "with shortcuts",
        "ratio",
    ]
    table("MinimalIMap", header, rows())


def chordality() -> None:
    def rows() -> Iterator[list[object]]:
        sparse = narrow_graph(2000, 4, seed=1)
        band = chordal.Graph([(u, v) for v in range(2000) for u in range(max(0, v - 100), v)])
        for graph in sparse, band:
            ours, answer = timed(graph.is_chordal, 20)
            theirs, peer_answer = timed(igraph.Graph(2000, graph.edges).is_chordal, 20)
            assert answer
            assert peer_answer
            yield [len(graph.edges), duration(ours), duration(theirs), f"{theirs / ours:.1f}"]

    table("is_chordal on 2,000 nodes", ["edges", "chordal", "igraph", "ratio"], rows())


if __name__ == "__main__":
    run_sections(figures, chordality)
