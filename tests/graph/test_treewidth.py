"""`decompose(exact=True)`. The solver's parts are tested one by one in tests/c/exact_width.c."""

import csv
import os
import random
import signal
from itertools import combinations, pairwise

import networkx as nx
import pytest
from samples import grid, random_graph
from tree_checks import checked_width

from chordal import ChordalWarning, Graph, StopRun, check, decompose, families, read_graph


def plain_treewidth(graph):
    """Level by level, the least width with which each set of nodes can be eliminated first."""
    place = {node: at for at, node in enumerate(graph.nodes)}
    rows = [sum(1 << place[u] for u in graph.neighbors(node)) for node in graph.nodes]

    def degree(v, gone):
        seen, done = rows[v] | 1 << v, 0
        while ahead := seen & gone & ~done:
            u = ahead.bit_length() - 1
            seen, done = seen | rows[u], done | 1 << u
        return (seen & ~gone).bit_count() - 1

    level = {0: -1}
    for _ in rows:
        after = {}
        for gone, width in level.items():
            for v in range(len(rows)):
                if not gone >> v & 1 and width < (known := after.get(gone | 1 << v, len(rows))):
                    after[gone | 1 << v] = min(known, max(width, degree(v, gone)))
        level = after
    return level.popitem()[1]


def proven_width(graph, **options):
    tree = decompose(graph, exact=True, **options)
    assert tree.optimal
    assert checked_width(graph, tree.cliques, tree.edges) == tree.width == tree.lower_bound
    return tree.width


def agrees_with_the_plain_program(graph):
    # With no effort the solver starts from a poorer tree, and has more to find.
    return plain_treewidth(graph) == proven_width(graph) == proven_width(graph, effort=0)


def assert_agreement(family, count):
    report = check(agrees_with_the_plain_program, family)
    assert (report.graphs, report.failures, report.finished) == (count, 0, True), report


@pytest.mark.parametrize(
    ("n", "count"),
    [*enumerate([1, 2, 4, 11, 34, 156, 1044], 1), pytest.param(8, 12346, marks=pytest.mark.slow)],
)
def test_every_small_graph(n, count):
    assert_agreement(families.unlabelled(n), count)


@pytest.mark.parametrize("density", [0.25, 0.4, 0.6])
@pytest.mark.parametrize(
    ("n", "count"),
    [
        *[(9, 20), (10, 20), (11, 10), (12, 5), (16, 1)],
        *[pytest.param(n, 10 << (16 - n), marks=pytest.mark.slow) for n in range(13, 17)],
    ],
)
def test_random_graphs(n, count, density):
    assert_agreement(families.random_graphs(n, density, count, seed=count), count)


def queens(side):
    cells = [divmod(at, side) for at in range(side * side)]
    return Graph(
        (a, b)
        for a, b in combinations(cells, 2)
        if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
    )


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("graph", "width"),
    [
        (Graph(), -1),
        (grid(8, 8), 8),
        (grid(5, 70), 5),
        (queens(6), 25),
        (Graph(nx.mycielski_graph(6).edges), 19),
        (Graph(nx.hypercube_graph(5).edges), 12),
        (Graph(nx.complete_bipartite_graph(9, 70).edges), 9),
    ],
    ids=["empty", "square", "strip", "queens", "mycielski", "hypercube", "bipartite"],
)
def test_known_treewidths(graph, width):
    assert proven_width(graph) == width


def test_a_strip_with_more_nodes_than_one_search_takes():
    assert proven_width(grid(5, 900)) == 5


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(3))
def test_graphs_glued_at_edges_are_as_wide_as_the_widest(seed):
    parts = [random_graph(24, 0.3, 10 * seed + at) for at in range(6)]
    edges = [((at, u), (at, v)) for at, part in enumerate(parts) for u, v in part.edges]
    for at, (part, following) in enumerate(pairwise(parts)):
        ends = [(at, v) for v in min(part.edges)] + [(at + 1, v) for v in max(following.edges)]
        edges += combinations(ends, 2)
    random.Random(seed).shuffle(edges)
    assert proven_width(Graph(edges), effort=0) == max(map(proven_width, parts))


def test_workers_and_seeds_leave_the_width_alone():
    graph = random_graph(45, 0.15, 1)
    widths = {proven_width(graph, workers=w, seed=seed) for w in (1, 2, 7) for seed in (0, 1)}
    assert len(widths) == 1


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_can_be_repeated(workers):
    graph = random_graph(50, 0.12, 2)
    first, second = (decompose(graph, 0, exact=True, workers=workers) for _ in range(2))
    assert first.order == second.order


# No search proves this lattice's width, which is its side, so each of these runs is cut short.
SIDE = 24


def assert_true_bounds(tree):
    assert not tree.optimal
    assert tree.lower_bound <= SIDE <= tree.width
    assert checked_width(grid(SIDE, SIDE), tree.cliques, tree.edges) == tree.width


@pytest.mark.parametrize("timeout", [0, 0.1])
def test_a_timeout_leaves_true_bounds(timeout):
    assert_true_bounds(decompose(grid(SIDE, SIDE), exact=True, timeout=timeout))


@pytest.mark.parametrize("max_memory", [0, 1_000_000, 4_000_000])
def test_the_cap_on_memory_leaves_true_bounds(max_memory):
    with pytest.warns(ChordalWarning, match="max_memory"):
        assert_true_bounds(decompose(grid(SIDE, SIDE), exact=True, max_memory=max_memory))


@pytest.mark.parametrize("workers", [1, 2])
def test_the_bounds_close_in_until_the_run_is_stopped(workers):
    seen = []

    def watch(progress):
        seen.append(progress)
        # The bounds from degrees stay below 6 on a planar graph.
        if progress.lower_bound >= 7:
            raise StopRun

    tree = decompose(grid(SIDE, SIDE), exact=True, workers=workers, progress=watch)
    assert_true_bounds(tree)
    assert tree.lower_bound >= 7
    for before, after in pairwise([*seen, tree]):
        assert before.lower_bound <= after.lower_bound <= after.width <= before.width


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_ctrl_c_leaves_true_bounds():
    pressed = []

    def press(progress):
        if progress.lower_bound >= 6 and not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    assert_true_bounds(decompose(grid(SIDE, SIDE), exact=True, workers=2, progress=press))


@pytest.mark.slow
def test_published_treewidths(data):
    with (data / "graphs/pace/optima.csv").open() as file:
        rows = list(csv.DictReader(file))[::3]
    assert rows
    for row in rows:
        graph = read_graph(data / f"graphs/pace/{row['instance']}.gr.gz")
        assert proven_width(graph) == int(row["optimum"]), row["instance"]
