"""The methods of Graph beside brute force, on all small chordal graphs."""

from itertools import combinations

import networkx as nx
import pytest
from samples import WORD_EDGES, cycle, random_graph

from chordal import Graph, InputError, NotChordalError, SeparationOracle, check, families


def subsets(nodes):
    return (set(part) for size in range(len(nodes) + 1) for part in combinations(nodes, size))


def edge_set(graph):
    return {frozenset(edge) for edge in graph.edges}


def joined_pairs(graph, nodes):
    return [graph.has_edge(u, v) for u, v in combinations(nodes, 2)]


def parts(graph, nodes):
    found = {frozenset([v]) for v in nodes}
    for edge in graph.edges:
        if set(edge) <= set(nodes):
            ends = {part for part in found if part & set(edge)}
            found = found - ends | {frozenset().union(*ends)}
    return found


def order_is_perfect(graph):
    order = graph.elimination_order()
    later = [set(graph.neighbors(v)) & set(order[at:]) for at, v in enumerate(order)]
    return sorted(order) == sorted(graph) and all(all(joined_pairs(graph, s)) for s in later)


def coloring_is_optimal(graph):
    colors = graph.coloring()
    largest = max(len(s) for s in subsets(graph.nodes) if all(joined_pairs(graph, s)))
    is_proper = all(colors[u] != colors[v] for u, v in graph.edges)
    return is_proper and set(colors) == set(graph) and set(colors.values()) == set(range(largest))


def independent_set_is_largest(graph):
    independent = [s for s in subsets(graph.nodes) if not any(joined_pairs(graph, s))]
    return graph.independent_set() in independent and len(graph.independent_set()) == len(
        independent[-1]
    )


def separators_are_the_minimal_ones(graph):
    """Those that leave two components in which each of their nodes has a neighbour."""
    around = {v: set(graph.neighbors(v)) for v in graph}
    minimal = [
        s
        for s in subsets(graph.nodes)
        if sum(all(around[v] & part for v in s) for part in parts(graph, set(graph) - s)) >= 2
    ]
    return graph.minimal_separators() == minimal


def subgraphs_are_induced(graph):
    edges = edge_set(graph)
    return all(
        (part.nodes, edge_set(part)) == (tuple(sorted(s)), {edge for edge in edges if edge <= s})
        for s in subsets(graph.nodes)
        for part in [graph.subgraph(s)]
    )


def complement_has_the_other_edges(graph):
    return edge_set(graph.complement()) == set(map(frozenset, combinations(graph, 2))) - edge_set(
        graph
    )


def components_are_those_of_merging(graph):
    return graph.components() == sorted(parts(graph, graph.nodes), key=min)


def degrees_count_edges(graph):
    return all(graph.degree(v) == sum(v in edge for edge in graph.edges) for v in graph)


def removing_a_node_leaves_the_rest(graph):
    for v in graph:
        rest = graph.copy()
        rest.remove_node(v)
        if (rest.nodes, rest.edges) != (
            tuple(u for u in graph if u != v),
            [edge for edge in graph.edges if v not in edge],
        ):
            return False
    return True


@pytest.mark.parametrize("sizes", [range(8), pytest.param([8], marks=pytest.mark.slow)], ids=str)
@pytest.mark.parametrize(
    "agrees",
    [
        order_is_perfect,
        coloring_is_optimal,
        independent_set_is_largest,
        separators_are_the_minimal_ones,
        subgraphs_are_induced,
        complement_has_the_other_edges,
        components_are_those_of_merging,
        degrees_count_edges,
        removing_a_node_leaves_the_rest,
    ],
)
def test_each_agrees_with_brute_force(agrees, sizes):
    for n in sizes:
        report = check(agrees, families.unlabelled(n, chordal=True, relabellings=1))
        assert report.holds, str(report)


@pytest.mark.kernels
@pytest.mark.parametrize("n", WORD_EDGES)
def test_at_the_edges_of_words(n):
    for graph in families.random_chordal(n, 5, 2):
        assert order_is_perfect(graph)
        colors, chosen, tree = graph.coloring(), graph.independent_set(), graph.junction_tree()
        assert all(colors[u] != colors[v] and not {u, v} <= chosen for u, v in graph.edges)
        assert len(set(colors.values())) == tree.width + 1
        rest = graph.complement().to_networkx()
        assert len(chosen) == nx.max_weight_clique(rest, weight=None)[1]
        assert sorted(map(sorted, graph.minimal_separators())) == sorted(
            map(sorted, set(tree.separators))
        )
    graph = random_graph(n, 1 / max(n, 1), n)
    for agrees in (
        complement_has_the_other_edges,
        components_are_those_of_merging,
        degrees_count_edges,
        removing_a_node_leaves_the_rest,
    ):
        assert agrees(graph)


@pytest.mark.parametrize(
    "method", ["elimination_order", "coloring", "independent_set", "minimal_separators"]
)
def test_a_graph_that_is_not_chordal_gives_its_cycle(method):
    with pytest.raises(NotChordalError) as raised:
        getattr(Graph([*cycle(5).edges, (4, "tail")]), method)()
    assert raised.value.cycle == [0, 1, 2, 3, 4]


def test_marks_stay_and_nothing_else_is_disturbed():
    graph = Graph([("a", "b"), ("b", "c"), ("c", "d")])
    graph.mark_permanent("c", "d")
    copy, oracle, nodes = graph.copy(), SeparationOracle(graph), iter(graph)
    graph.remove_node("b")
    graph.add_edge("b", "d")
    assert graph.is_permanent("c", "d")
    assert copy.subgraph(iter("dc")).is_permanent("c", "d")
    assert (copy.degree("b"), oracle.independent("a", "c"), list(nodes)) == (2, False, list("abcd"))
    numbered = families.labelled(2)[1]
    numbered.add_node("x")
    assert families.labelled(2)[1].nodes == (0, 1)
    for call in graph.degree, graph.remove_node, graph.subgraph:
        with pytest.raises(InputError, match="unknown node 'z'"):
            call("z")
