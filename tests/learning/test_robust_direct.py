"""The Markov graph that Robust finds beside its chordal one, and its way out on wide graphs."""

import pickle
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_minimal_imap
from sample_tables import edge_set
from samples import grid, random_dag, random_graph, seeds

from chordal import (
    Blanket,
    DSeparationOracle,
    FunctionOracle,
    FunctionTest,
    GaussianTest,
    Graph,
    Robust,
    SeparationOracle,
    read_graph,
)


@settings(max_examples=300)
@given(st.integers(2, 14), seeds, st.booleans(), st.none() | st.integers(1, 3), st.data())
def test_exact_answers_give_the_markov_graph_whatever_the_constraints(n, seed, dag, width, data):
    if dag:
        arcs = random_dag(n, seed)
        graph, oracle = Graph(nx.moral_graph(arcs)), DSeparationOracle(arcs)
    else:
        graph = random_graph(n, 0.35, seed)
        oracle = SeparationOracle(graph)
    pairs = list(combinations(range(n), 2))
    named = data.draw(st.lists(st.sampled_from(pairs), max_size=8, unique=True))
    required, forbidden = named[:2], named[2:]
    result = Robust(required=required, forbidden=forbidden, max_width=width).run(oracle)
    result = pickle.loads(pickle.dumps(result))
    assert result.finished
    assert edge_set(result.direct) == (
        edge_set(graph) - edge_set(Graph(forbidden)) | edge_set(Graph(required))
    )
    for u, v in set(pairs) - set(named):
        why = result.explain(u, v)
        assert (why.reason in ("dependent", "excluded")) == graph.has_edge(u, v)
        assert oracle.independent(u, v, why.given) != graph.has_edge(u, v)


@pytest.mark.parametrize(("n", "count"), [(4, 543), pytest.param(5, 29281, marks=pytest.mark.slow)])
def test_all_small_dags(n, count):
    pairs, seen = list(combinations(range(n), 2)), 0
    for ways in product((0, 1, -1), repeat=len(pairs)):
        dag = nx.DiGraph([pair[::way] for pair, way in zip(pairs, ways, strict=True) if way])
        if not nx.is_directed_acyclic_graph(dag):
            continue
        seen += 1
        moral = adjacency(Graph(list(nx.moral_graph(dag).edges), range(n)))
        oracle = DSeparationOracle(list(dag.edges), range(n))
        for learner in Robust(), Blanket():
            result = learner.run(oracle)
            assert adjacency(result.direct) == moral
            assert is_minimal_imap(moral, adjacency(result.graph))
    assert seen == count


def sample_of(shape):
    truth = Graph(nx.convert_node_labels_to_integers(shape).edges, range(len(shape)))
    covariance = np.linalg.inv(np.eye(len(truth)) - 0.22 * truth.to_numpy())
    rows = np.random.default_rng(0).multivariate_normal(np.zeros(len(truth)), covariance, 3000)
    return truth, GaussianTest(rows)


@pytest.mark.parametrize("max_width", [None, 1])
def test_a_sample_of_a_lattice_gives_the_lattice(max_width):
    truth, test = sample_of(nx.grid_2d_graph(5, 5))
    result = Robust(max_width=max_width).run(FunctionTest(test.test, truth.nodes))
    assert edge_set(result.direct) == edge_set(truth) != edge_set(result.graph)


def test_a_test_that_is_too_eager_on_large_sets_makes_no_false_direct_edges():
    truth, test = sample_of(nx.desargues_graph())

    def p_value(x, y, given):
        return 1e-9 if len(given) > 5 else test.test(x, y, given).p_value

    result = Robust().run(FunctionTest(p_value, truth.nodes))
    assert result.width > 6
    assert edge_set(result.direct) == edge_set(truth)


def test_a_wide_lattice_takes_few_questions_and_none_twice():
    graph, asked = grid(13, 13), set()
    separated = SeparationOracle(graph).independent

    def independent(x, y, given):
        asked.add(hash((x, y, given)))
        return separated(x, y, given)

    result = Robust().run(FunctionOracle(independent, graph.nodes))
    assert result.tests == len(asked) < 4 * len(graph) ** 2 + 50_000
    assert result.width <= Blanket().run(SeparationOracle(graph)).width
    assert result.direct == graph
    assert is_minimal_imap(adjacency(graph), adjacency(result.graph))


@pytest.mark.parametrize("options", [{"max_width": 3}, {"forbidden": [((0, 0), (0, 1))]}], ids=str)
def test_constraints_hold_on_a_wide_lattice(options):
    graph, forbidden = grid(13, 13), edge_set(Graph(options.get("forbidden", [])))
    result = Robust(**options).run(SeparationOracle(graph))
    assert edge_set(result.direct) == edge_set(graph) - forbidden
    assert result.width <= options.get("max_width", 30)
    assert not forbidden & edge_set(result.graph)


def test_a_wide_lattice_can_be_cut_short_anywhere():
    oracle = SeparationOracle(grid(13, 13))
    needed = Robust().run(oracle).tests
    for allowed in needed * 3 // 4, needed * 9 // 10, needed - 1:
        result = Robust(max_tests=allowed).run(oracle)
        assert (result.tests, result.finished, result.is_chordal) == (allowed, False, True)


@pytest.mark.parametrize("name", ["andes", pytest.param("pigs", marks=pytest.mark.slow)])
def test_large_public_networks(data, name):
    path = data / "networks" / f"{name}.bif.gz"
    graph = read_graph(path)
    for oracle in SeparationOracle(graph), DSeparationOracle(path):
        result = Robust().run(oracle)
        assert result.tests < 5 * len(graph) ** 2
        assert adjacency(result.direct) == adjacency(graph)
        assert is_minimal_imap(adjacency(graph), adjacency(result.graph))
