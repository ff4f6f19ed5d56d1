import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from samples import WORD_EDGES, cycle, random_graph, small_graphs

from chordal import Graph, InputError, NotChordalError


def test_nodes_come_first_then_first_appearance():
    graph = Graph([("c", "a"), ("a", (1, 2))], nodes=["b", "a"])
    assert graph.nodes == ("b", "a", "c", (1, 2))
    assert graph.edges == [("a", "c"), ("a", (1, 2))]
    assert graph.neighbors("a") == ["c", (1, 2)]
    assert (len(graph), "b" in graph, "z" in graph, [] in graph) == (4, True, False, False)


def test_self_loops_and_repeats_are_dropped():
    graph = Graph([(0, 1), (1, 2), (2, 3), (0, 2), (2, 2), (1, 0)])
    assert graph.number_of_edges() == 4
    assert graph.is_chordal()
    assert set(graph.cliques()) == {frozenset({0, 1, 2}), frozenset({2, 3})}


def test_no_nodes():
    assert Graph().is_chordal()
    assert Graph().cliques() == []
    assert Graph().junction_tree().width == -1


def test_the_four_cycle_refuses_cliques_and_shows_itself():
    with pytest.raises(NotChordalError, match="0 - 1 - 2 - 3 - 0") as caught:
        cycle(4).cliques()
    assert pickle.loads(pickle.dumps(caught.value)).cycle == [0, 1, 2, 3]


def test_growing_past_a_word_keeps_edges_and_marks():
    graph = Graph([(0, 1)])
    graph.mark_permanent(0, 1)
    for v in range(1, 200):
        graph.add_edge(v, v + 1)
    assert graph == Graph([(v, v + 1) for v in range(200)])
    assert graph.is_permanent(1, 0)
    assert not graph.is_permanent(1, 2)


def test_a_mark_goes_with_its_edge():
    graph = cycle(4)
    graph.mark_permanent(0, 1)
    graph.remove_edge(0, 1)
    graph.add_edge(0, 1)
    assert not graph.is_permanent(0, 1)


@pytest.mark.parametrize("duplicate", [Graph, Graph.copy, copy.copy, copy.deepcopy])
def test_copies_are_independent(duplicate):
    graph = cycle(4)
    twin = duplicate(graph)
    twin.add_edge(0, "new")
    graph.remove_edge(0, 1)
    assert graph == Graph([(1, 2), (2, 3), (3, 0)])
    assert twin == Graph([*cycle(4).edges, (0, "new")])


def test_equality_ignores_order_but_not_labels():
    assert Graph([(0, 1), (1, 2)]) == Graph([(2, 1), (1, 0)])
    assert Graph([(0, 1), (1, 2)]) != Graph([(0, 1), (0, 2)])
    assert Graph([(0, 1)], [2]) != Graph([(0, 1)], [3])
    with pytest.raises(TypeError):
        hash(Graph())


def test_repr():
    assert eval(repr(cycle(4))) == cycle(4)
    assert repr(cycle(1000)) == "<Graph with 1,000 nodes and 1,000 edges>"


def test_enumeration_is_lazy_and_outlives_changes():
    graph = Graph.complete(range(200))
    subsets = graph.complete_subsets(100)
    assert next(subsets) == frozenset(range(100))
    graph.remove_edge(0, 100)
    graph.add_edge("a", "b")
    del graph
    assert next(subsets) == frozenset([*range(99), 100])


def check_conversions(graph):
    peer = graph.to_networkx()
    assert Graph.from_networkx(peer) == Graph(peer) == graph
    assert np.array_equal(graph.to_numpy(), nx.to_numpy_array(peer))
    assert Graph.from_numpy(graph.to_numpy(float)) == graph
    assert graph.to_graph6() == nx.to_graph6_bytes(peer, header=False).decode().strip()
    assert Graph.from_graph6(nx.to_graph6_bytes(peer)) == graph
    assert Graph.from_graph6(nx.to_sparse6_bytes(peer)) == graph
    assert nx.utils.graphs_equal(nx.from_sparse6_bytes(graph.to_sparse6().encode()), peer)
    for u, v in graph.edges[::3]:
        graph.mark_permanent(u, v)
    restored = pickle.loads(pickle.dumps(graph))
    assert (restored.nodes, restored.edges) == (graph.nodes, graph.edges)
    assert [edge for edge in graph.edges if restored.is_permanent(*edge)] == graph.edges[::3]


@given(small_graphs)
def test_conversions(graph):
    check_conversions(graph)


@pytest.mark.parametrize("n", [*WORD_EDGES, 62])
@pytest.mark.parametrize("density", [0.02, 0.5])
def test_conversions_at_word_edges(n, density):
    check_conversions(random_graph(n, density, n))


@pytest.mark.parametrize("n", [2, 4, 8, 16])
def test_sparse6_padding_is_not_read_as_a_loop(n):
    for u in range(n - 2):
        for start in range(u + 1):
            graph = Graph([(v, n - 2) for v in range(start, u + 1)], range(n))
            read = nx.from_sparse6_bytes(graph.to_sparse6().encode())
            assert sorted(read.edges) == graph.edges
    assert Graph.from_graph6(Graph(nodes=range(n)).to_sparse6()).edges == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda g: g.neighbors(9), "unknown node 9"),
        (lambda g: g.has_edge(0, "x"), "unknown node 'x'"),
        (lambda g: g.add_edge("new", []), "hashable"),
        (lambda g: g.remove_edge(0, 2), "no edge between 0 and 2"),
        (lambda g: g.mark_permanent(0, 2), "no edge"),
        (lambda g: g.separated([0], [2], [0]), "overlap, but 0"),
        (lambda g: g.separated([0, 1], [1]), "overlap, but 1"),
        (lambda g: g.complete_subsets(-1), "size"),
        (lambda g: g.complete_subsets(2, [7]), "unknown node 7"),
        (lambda g: Graph([(1, 2, 3)]), "pair"),
        (lambda g: Graph({"ab": ["cd"]}), "pairs, not dict"),
        (lambda g: Graph(5), "collection of pairs"),
        (lambda g: Graph(nodes=range(10**12)), "65,536"),
        (lambda g: Graph.complete(range(65537)), "65,536"),
        (lambda g: Graph.from_numpy([[0, 1], [0, 0]]), r"not symmetric: \[0, 1\]"),
        (lambda g: Graph.from_numpy([[0, 1, 0], [1, 0, 0]]), "square"),
        (lambda g: Graph.from_numpy([[0, np.nan], [np.nan, 0]]), "nan"),
        (lambda g: Graph.from_numpy(np.eye(2), "aa"), "listed twice"),
        (lambda g: Graph.from_numpy(np.broadcast_to(0, (70000, 70000))), "65,536"),
        (lambda g: Graph.from_networkx(nx.DiGraph([(0, 1)])), "directed"),
        (lambda g: Graph.from_graph6("D?"), "ends too soon"),
        (lambda g: Graph.from_graph6("A_?"), "does not belong"),
        (lambda g: Graph.from_graph6("é"), "does not belong"),
        (lambda g: Graph.from_graph6(":~~~~~~~~"), "65,536"),
        (lambda g: g.__setstate__((2,)), "upgrade chordal"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(call, cause):
    graph = cycle(4)
    with pytest.raises(InputError, match=cause):
        call(graph)
    assert graph == cycle(4)


def test_a_frame_gives_its_rows_and_an_adjacency_view_is_refused():
    frame = pd.DataFrame({"v1": [1, 2], "v2": [2, 3]})
    assert Graph(frame) == Graph(nx.path_graph([1, 2, 3]).edges) == Graph([(1, 2), (2, 3)])
    with pytest.raises(InputError, match="two columns"):
        Graph(frame.assign(v3=0))
    with pytest.raises(InputError, match="not AdjacencyView"):
        Graph(nx.grid_2d_graph(2, 2).adj)
