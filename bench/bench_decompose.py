"""Tree decompositions of sparse graphs, beside AMD (cvxopt), METIS (pymetis) and goatd.

Times are CPU seconds, from a matrix in each library's own form. Ours include the tree's arrays.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from harness import data_file, duration, run_sections, table

# isort: split
import cvxopt
import cvxopt.amd
import goatd
import networkx as nx
import numpy as np
import pymetis
import scipy.sparse
from memory import growth_in_new_process_mb
from sparse_samples import (
    check_tree,
    lattice,
    lattice_with_diagonals,
    matrix_of,
    mesh,
    shuffled,
    width_and_fill,
)

import chordal

SECONDS = 10
PUBLIC = ["power2869", "power10480", "maxG32", "maxG55", "new_york_roads"]

_Value = TypeVar("_Value")


def _cpu(call: Callable[[], _Value], repeats: int = 1) -> tuple[float, _Value]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        value = call()
        times.append(time.process_time() - start)
    return min(times), value


def _public(name: str) -> Any:
    rows = np.loadtxt(data_file(f"graphs/sparse/{name}.gr.gz"), int, skiprows=1)
    return matrix_of(rows.max(), rows - 1)


def _of_networkx(graph: nx.Graph) -> Any:
    return matrix_of(len(graph), list(nx.convert_node_labels_to_integers(graph).edges))


def _irregular() -> Iterator[tuple[str, Any]]:
    yield from ((name, _public(name)) for name in PUBLIC)
    for size in 1000, 10_000, 100_000:
        yield f"triangles, {size:,}", mesh(size, seed=11)
    yield "tetrahedra, 10,000", mesh(10_000, 3, seed=11)
    yield "geometric", _of_networkx(nx.random_geometric_graph(10_000, 0.018, seed=11))
    yield "random cubic", _of_networkx(nx.random_regular_graph(3, 1000, seed=11))


def _lattices() -> Iterator[tuple[str, Any]]:
    for sides in (32, 32), (240, 240), (50, 300), (20, 20, 20), (8, 12, 30):
        yield " by ".join(map(str, sides)), lattice(*sides)
    yield "60 by 60, with diagonals", lattice_with_diagonals(60, 60)


def _amd(matrix: Any) -> tuple[float, list[int]]:
    lower = scipy.sparse.tril(matrix).tocoo()
    theirs = cvxopt.spmatrix(1.0, lower.row.tolist(), lower.col.tolist(), matrix.shape)
    seconds, order = _cpu(partial(cvxopt.amd.order, theirs), 5)
    return seconds, list(order)


def _metis(matrix: Any) -> Any:
    return pymetis.nested_dissection(pymetis.CSRAdjacency(matrix.indptr, matrix.indices))[0]


def _ours(matrix: Any, repeats: int = 1, **options: Any) -> tuple[float, chordal.JunctionTree]:
    def whole() -> chordal.JunctionTree:
        tree = chordal.decompose(matrix, **options)
        tree.to_arrays()
        return tree

    seconds, tree = _cpu(whole, repeats)
    check_tree(matrix, tree)
    return seconds, tree


def _beside_peers(name: str, matrix: Any) -> list[object]:
    their_time, order = _amd(matrix)
    quick_time, quick = _ours(matrix, 5, effort=0)
    our_time, ours = _ours(matrix)
    widths = [width_and_fill(matrix, theirs)[0] for theirs in (order, _metis(matrix))]
    ratios = [
        duration(their_time),
        f"{quick_time / their_time:.1f}",
        f"{our_time / their_time:.0f}",
    ]
    return [name, matrix.shape[0], *widths, quick.width, ours.width, *ratios]


_HEADER = ["graph", "nodes", "AMD", "METIS", "`effort=0`", "default"]
_HEADER += ["AMD's time", "`effort=0`, times that", "default, times that"]


def widths() -> None:
    table("Widths", _HEADER, (_beside_peers(*named) for named in _irregular()))


def lattices() -> None:
    """Shuffled, so that the numbering gives nothing away. AMD is quickest when they are not."""

    def rows() -> Iterator[list[object]]:
        for name, matrix in _lattices():
            yield [*_beside_peers(name, shuffled(matrix)), _by_slices(name)]
            yield [*_beside_peers(f"{name}, in order", matrix), _by_slices(name)]

    table("Lattices", [*_HEADER, "slice by slice"], rows())


def _by_slices(name: str) -> int:
    sides = sorted(map(int, name.partition(",")[0].split(" by ")))
    return int(np.prod(sides[:-1])) + ("diagonals" in name)


def meshes() -> None:
    def row(size: int, dimensions: int) -> list[object]:
        ratios = []
        for seed in range(100, 110):
            matrix = mesh(size, dimensions, seed)
            theirs = [width_and_fill(matrix, o)[0] for o in (_amd(matrix)[1], _metis(matrix))]
            ratios.append(_ours(matrix)[1].width / np.array(theirs))
        spans = [f"{column.min():.2f} to {column.max():.2f}" for column in np.transpose(ratios)]
        return [size, dimensions, *spans, sum(ratio[0] <= 0.9 for ratio in ratios)]

    header = ["nodes", "dimensions", "width to AMD's", "to METIS's", "a tenth below AMD"]
    kinds = [(500, 2), (2000, 2), (8000, 2), (30_000, 2), (3000, 3)]
    table("Ten meshes of each size", header, (row(*kind) for kind in kinds))


def fill() -> None:
    def row(name: str, matrix: Any) -> list[object]:
        sizes = [width_and_fill(matrix, order)[1] for order in (_amd(matrix)[1], _metis(matrix))]
        return [name, *sizes, _ours(matrix, aim="fill")[1].fill_size]

    table(
        "Fill", ["graph", "AMD", "METIS", '`aim="fill"`'], (row(*named) for named in _irregular())
    )


def anytime() -> None:
    def row(name: str, matrix: Any) -> list[object]:
        lower = scipy.sparse.tril(matrix).tocoo()
        graph = goatd.Graph(
            matrix.shape[0], list(zip(lower.row.tolist(), lower.col.tolist(), strict=True))
        )
        # It takes up to twice its budget, but with half of ours it would often stop early.
        their_time, theirs = _cpu(partial(goatd.decompose, graph, budget_ms=1000 * SECONDS))
        theirs.validate(graph)
        our_time, ours = _ours(matrix, timeout=SECONDS)
        their_width = max(map(len, theirs.bags)) - 1
        return [
            name,
            their_width,
            ours.width,
            ours.lower_bound,
            duration(their_time),
            duration(our_time),
        ]

    header = ["graph", "goatd", "ours", "lower bound", "its CPU time", "ours"]
    table(f"Given {SECONDS} s", header, (row(*named) for named in _irregular()))


def scale() -> None:
    def rows() -> Iterator[list[object]]:
        for size in 100_000, 1_000_000:
            matrix = mesh(size, seed=11)
            seconds, tree = _ours(matrix, 5, effort=0)
            yield [size, tree.width, duration(seconds), duration(_amd(matrix)[0])]

    table("Meshes at effort=0", ["nodes", "width", "time", "AMD's"], rows())
    path = data_file("graphs/sparse/new_york_roads.gr.gz")
    calls = [f"chordal.decompose({str(path)!r}, effort={effort}).to_arrays()" for effort in (0, 1)]
    grown = [
        [effort, f"{growth_in_new_process_mb('', call):.0f} MB"]
        for effort, call in enumerate(calls)
    ]
    table("new_york_roads, from its file to the arrays", ["effort", "added memory"], grown)


if __name__ == "__main__":
    run_sections(widths, lattices, meshes, fill, anytime, scale)
