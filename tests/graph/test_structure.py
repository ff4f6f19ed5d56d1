"""Separation, subsets, chordality and cliques, against the reference and networkx."""

import random
from itertools import combinations

import networkx as nx
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import WORD_EDGES, all_graphs, cycle, narrow_graph, random_graph, seeds, small_graphs

from chordal import SeparationOracle

pytestmark = pytest.mark.kernels


def check_witness(graph, nodes):
    assert len(set(nodes)) == len(nodes) >= 4
    for i, j in combinations(range(len(nodes)), 2):
        assert graph.has_edge(nodes[i], nodes[j]) == (j - i in (1, len(nodes) - 1))


def check_chordality(graph):
    peer = graph.to_networkx()
    assert graph.is_chordal() == nx.is_chordal(peer)
    assert graph.is_chordal() == reference.is_chordal(reference.adjacency(graph))
    if not graph.is_chordal():
        check_witness(graph, graph.chordless_cycle())
        return
    tree = graph.junction_tree()
    assert sorted(map(sorted, tree.cliques)) == sorted(map(sorted, nx.find_cliques(peer)))
    joined = tree.to_networkx()
    assert not graph.nodes or nx.is_tree(joined)
    for v in graph.nodes:
        assert nx.is_connected(joined.subgraph(c for c in tree.cliques if v in c))


def check_queries(graph, seed):
    rng, adjacent = random.Random(seed), reference.adjacency(graph)
    oracle = SeparationOracle(graph)
    within = sorted(rng.sample(graph.nodes, min(len(graph), 25)))
    for size in range(5):
        expected = [frozenset(s) for s in reference.complete_subsets(adjacent, within, size)]
        assert list(graph.complete_subsets(size, within[::-1])) == expected
        assert graph.is_complete(within[:size]) == reference.is_complete(adjacent, within[:size])
    for _ in range(20 if len(graph) > 2 else 0):
        x, y, other, *rest = rng.sample(graph.nodes, len(graph))
        given = rest[: rng.randint(0, len(rest) // 2)]
        reached = reference.reachable(adjacent, x, given)
        assert oracle.independent(x, y, given) == (y not in reached)
        assert oracle.independent(other, x, given) == (other not in reached)
        assert graph.separated([y, other], [x], given) == reached.isdisjoint([y, other])


@given(small_graphs, seeds)
def test_small_graphs(graph, seed):
    check_chordality(graph)
    check_queries(graph, seed)


@pytest.mark.parametrize("n", WORD_EDGES)
@settings(max_examples=6)
@given(seed=seeds, keep=st.sampled_from([1.0, 0.99, 0.6]))
def test_word_edges(n, seed, keep):
    for graph in narrow_graph(n, 4, seed, keep), random_graph(n, 0.02, seed):
        check_chordality(graph)
        check_queries(graph, seed)


@pytest.mark.parametrize(("n", "chordal"), [(4, 61), (5, 822), (6, 18154)])
def test_every_graph_is_counted_or_has_a_witness(n, chordal):
    found = 0
    for graph in all_graphs(n):
        if witness := graph.chordless_cycle():
            check_witness(graph, witness)
        else:
            found += 1
    assert found == chordal


def test_a_long_cycle_is_its_own_witness():
    assert cycle(3000).chordless_cycle() == list(range(3000))


def test_sizes_beyond_the_graph_have_no_subsets():
    assert list(cycle(3).complete_subsets(4)) == list(cycle(3).complete_subsets(10**30)) == []
