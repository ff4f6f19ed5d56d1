import csv
import math
from itertools import permutations

import pytest
import scipy.sparse
from hypothesis import given
from memory import growth_in_new_process_mb
from networkx.algorithms.approximation import treewidth_min_fill_in
from reference import adjacency, is_minimal_imap
from samples import WORD_EDGES, cycle, grid, narrow_graph, random_graph, seeds, small_graphs

from chordal import Graph, InputError, read_graph, triangulate


def width(graph):
    return graph.junction_tree().width


def table_size(graph, states):
    return sum(math.prod(states[v] for v in clique) for clique in graph.cliques())


def check(graph, **options):
    before = graph.copy()
    filled = triangulate(graph, **options)
    assert (graph, filled.nodes) == (before, graph.nodes)
    assert is_minimal_imap(adjacency(graph), adjacency(filled))
    return filled


@pytest.mark.kernels
@given(small_graphs, seeds)
def test_small_graphs(graph, seed):
    assert width(check(graph, restarts=5, seed=seed)) <= width(check(graph))
    check(graph, weights=[1 + (seed >> v) % 7 for v in graph.nodes], restarts=5, seed=seed)


@pytest.mark.kernels
@pytest.mark.parametrize("n", WORD_EDGES)
def test_word_edges_are_no_wider_than_networkx(n):
    for graph in random_graph(n, 0.04, n), narrow_graph(n, 6, n, keep=0.7), narrow_graph(n, 6, n):
        assert width(check(graph)) <= treewidth_min_fill_in(graph.to_networkx())[0]


@pytest.mark.slow
def test_public_graphs(data):
    with (data / "graphs" / "treewidth.csv").open() as file:
        optima = {row["file"]: int(row["treewidth"]) for row in csv.DictReader(file)}
    widths = {name: width(check(read_graph(data / "graphs" / name))) for name in optima}
    assert all(optima[name] <= widths[name] <= 1.25 * optima[name] for name in optima)
    assert sum(widths[name] == optima[name] for name in optima) >= 14
    for path in (data / "networks").iterdir():
        graph = read_graph(path)
        assert width(check(graph)) <= treewidth_min_fill_in(graph.to_networkx())[0]


def test_restarts_are_seeded_and_pay():
    graph = random_graph(120, 0.03, 0)
    first, again, other = (triangulate(graph, restarts=500, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert width(first) < width(triangulate(graph))


def eliminated(graph, order):
    filled, left = graph.copy(), set(graph.nodes)
    for v in order:
        left.remove(v)
        for a, b in permutations(left.intersection(filled.neighbors(v)), 2):
            filled.add_edge(a, b)
    return filled


@pytest.mark.parametrize("seed", range(5))
def test_weights_find_the_smallest_tables(seed):
    graph = cycle(6)
    states = {v: 2 + hash((seed, v)) % 20 for v in graph.nodes}
    best = min(table_size(eliminated(graph, order), states) for order in permutations(graph.nodes))
    assert table_size(check(graph, weights=states, restarts=200), states) == best


def test_twenty_thousand_nodes_take_a_few_bit_matrices():
    setup = "graph = samples.narrow_graph(20000, 5, 1, keep=0.8)"
    matrix_mb = 20000**2 / 8 / 2**20
    assert (
        growth_in_new_process_mb(setup, "chordal.triangulate(graph).is_chordal()") < 3 * matrix_mb
    )


def test_ctrl_c(ctrl_c):
    with ctrl_c():
        triangulate(grid(9, 9), restarts=10**9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": [2, 2]}, "4 nodes, but 2 weights"),
        ({"weights": [2, 2, 0, 2]}, "weight of 2"),
        ({"weights": {0: 2}}, "weight of 1"),
        ({"weights": {"x": 2}}, "unknown node 'x'"),
        ({"restarts": -1}, "restarts"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        triangulate(cycle(4), **options)


def test_the_search_finds_the_rows_of_a_lattice():
    assert width(check(grid(14, 14))) == 14


def test_other_forms_are_taken():
    ring = scipy.sparse.triu(scipy.sparse.csr_array(cycle(5).to_numpy()))
    assert triangulate(ring) == triangulate(cycle(5).edges) == triangulate(cycle(5))
    with pytest.raises(InputError, match="add its transpose"):
        Graph.from_numpy(ring)


def test_a_graph_too_sparse_for_bitsets_is_filled_as_its_pieces_are():
    """A large graph is eliminated in lists, and a small one in bitsets."""
    piece = narrow_graph(60, 3, 0, keep=0.7)
    copies = [(u + at, v + at) for at in range(0, 6000, 60) for u, v in piece.edges]
    filled = triangulate(Graph(copies, range(6000)))
    last = filled.subgraph(range(5940, 6000))
    assert filled.is_chordal()
    assert filled.number_of_edges() == 100 * last.number_of_edges()
    assert is_minimal_imap(adjacency(piece), adjacency(Graph.from_numpy(last.to_numpy())))
    assert width(last) == width(triangulate(piece))
