"""Growing and shrinking each node's Markov blanket."""

import pickle
import random
from itertools import combinations

import networkx as nx
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_chordal_imap, is_minimal_imap
from samples import WORD_EDGES, cycle, grid, narrow_graph, random_dag, random_graph, seeds

from chordal import (
    Blanket,
    DSeparationOracle,
    FunctionOracle,
    Graph,
    SeparationOracle,
    StopRun,
    families,
    read_graph,
    verify,
)


def undirected(graph):
    return graph, SeparationOracle(graph)


def directed(dag):
    return Graph(nx.moral_graph(dag)), DSeparationOracle(dag)


models = st.one_of(
    st.builds(random_graph, st.integers(0, 24), st.floats(0.05, 1), seeds).map(undirected),
    st.builds(random_dag, st.integers(0, 24), seeds).map(directed),
)


def check_explanations(result, graph, oracle):
    for u, v in combinations(graph.nodes, 2):
        why = result.explain(u, v)
        assert why.adjacent == (why.reason != "separated") == result.graph.has_edge(u, v)
        assert result.direct.has_edge(u, v) == (why.reason == "dependent")
        if why.reason == "undecided":
            assert (why.given, result.finished) == (None, False)
        else:
            assert graph.has_edge(u, v) == (why.reason == "dependent")
            assert oracle.independent(u, v, why.given) == (why.reason != "dependent")


@settings(max_examples=150)
@given(models)
def test_it_finds_the_markov_graph_and_explains_every_pair(model):
    graph, oracle = model
    result = Blanket().run(oracle)
    assert result.finished
    assert adjacency(result.direct) == adjacency(graph)
    assert is_minimal_imap(adjacency(graph), adjacency(result.graph))
    assert len(result.fill) == len(result.graph.edges) - len(graph.edges)
    assert result.tests <= 3 * len(graph) ** 2
    check_explanations(result, graph, oracle)


@settings(max_examples=150)
@given(models, st.floats(0, 1), st.sampled_from(["max_tests", "max_order"]))
def test_a_run_cut_anywhere_is_a_chordal_imap_with_true_reasons(model, share, limit):
    graph, oracle = model
    whole = Blanket().run(oracle)
    allowed = int(share * (whole.tests if limit == "max_tests" else whole.max_order))
    result = pickle.loads(pickle.dumps(Blanket().run(oracle, **{limit: allowed})))
    if limit == "max_tests":
        assert (result.tests, result.finished) == (allowed, allowed == whole.tests)
    else:
        assert result.max_order <= allowed
    assert is_chordal_imap(adjacency(graph), adjacency(result.graph))
    check_explanations(result, graph, oracle)


def test_a_hub_waits_until_its_neighbours_have_decided_its_pairs():
    star = Graph([(0, leaf) for leaf in range(1, 60)])
    result = Blanket(max_order=8).run(SeparationOracle(star))
    assert (result.finished, result.direct) == (True, star)


def test_max_order_leaves_undecided_only_what_needs_more():
    graph = Graph([*combinations(range(6), 2), (6, 7), (7, 8)])
    result = Blanket(max_order=2).run(SeparationOracle(graph))
    assert (result.finished, result.direct.edges) == (False, [(6, 7), (7, 8)])
    assert result.graph == graph


def test_an_oracle_can_stop_it():
    separated, asked = SeparationOracle(grid(4, 4)).independent, []

    def independent(*question):
        asked.append(question)
        if len(asked) > 150:
            raise StopRun
        return separated(*question)

    result = Blanket().run(FunctionOracle(independent, grid(4, 4).nodes))
    assert (result.finished, len(asked)) == (False, 151)
    assert result.direct.edges
    check_explanations(result, grid(4, 4), SeparationOracle(grid(4, 4)))


@settings(max_examples=200)
@given(st.integers(0, 20), st.floats(0, 1), seeds, st.none() | st.integers(0, 6))
def test_it_ends_with_a_chordal_graph_whatever_the_answers(n, chance, seed, max_order):
    rng = random.Random(seed)

    def independent(x, y, given):
        assert x != y
        assert not {x, y} & given
        assert max_order is None or len(given) <= max_order
        return rng.random() < chance

    result = Blanket(max_order=max_order).run(FunctionOracle(independent, range(n)))
    assert result.finished or max_order is not None
    assert is_chordal_imap(adjacency(result.direct), adjacency(result.graph))
    assert reference.is_chordal(adjacency(result.graph))


@pytest.mark.kernels
@pytest.mark.parametrize("n", WORD_EDGES)
def test_word_edges(n):
    for graph, oracle in undirected(narrow_graph(n, 3, n, 0.8)), directed(random_dag(n, n)):
        assert adjacency(Blanket().run(oracle).direct) == adjacency(graph)


@pytest.mark.parametrize("n", [6, pytest.param(7, marks=pytest.mark.slow)])
def test_all_small_graphs(n):
    report = verify(Blanket(), families.labelled(n))
    assert (report.graphs, report.failures) == (2 ** (n * (n - 1) // 2), 0)


@pytest.mark.parametrize(
    "name",
    [
        *("asia", "sachs", "child", "alarm", "insurance", "hailfinder", "hepar2", "win95pts"),
        *("andes", "pigs"),
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("link", "munin")),
    ],
)
def test_public_networks(data, name):
    path = data / "networks" / f"{name}.bif.gz"
    graph = read_graph(path)
    for oracle in SeparationOracle(graph), DSeparationOracle(path):
        result = Blanket().run(oracle)
        assert adjacency(result.direct) == adjacency(graph)
        assert result.tests <= 1.5 * len(graph) ** 2
        orders = sum(order * count for order, count in result.tests_by_order.items())
        assert orders / result.tests < len(graph) / 3


def test_explanations_read_as_sentences():
    result = Blanket().run(SeparationOracle(cycle(4)))
    assert str(result.explain(0, 2)) == "0 and 2 are separated by {1, 3}"
    assert "dependent given {3}" in str(result.explain(0, 1))
    assert "fill" in str(result.explain(1, 3))
