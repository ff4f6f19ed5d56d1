import random
from itertools import combinations

import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_minimal_imap
from samples import WORD_EDGES, narrow_graph, random_graph, seeds

from chordal import (
    FullOrder,
    FunctionOracle,
    SeparationOracle,
    Splitting,
    families,
    read_graph,
    verify,
)

graphs = st.one_of(
    st.builds(random_graph, st.integers(0, 14), st.floats(0.1, 0.8), seeds),
    st.builds(narrow_graph, st.integers(10, 35), st.integers(2, 5), seeds, st.floats(0.7, 1)),
)


def test_it_is_the_default():
    assert Splitting().strategy == "frugal"


@given(graphs)
def test_the_guarantee_the_order_and_the_count(graph):
    check_guarantee_order_and_count(graph)


@pytest.mark.slow
@settings(max_examples=300)
@given(graphs)
def test_the_guarantee_on_many_more_graphs(graph):
    check_guarantee_order_and_count(graph)


def check_guarantee_order_and_count(graph):
    hidden, asked = adjacency(graph), []
    separated = reference.separation(hidden)

    def independent(x, y, given):
        asked.append((frozenset([x, y]), given))
        return separated(x, y, given)

    result = Splitting().run(FunctionOracle(independent, graph.nodes))
    assert is_minimal_imap(hidden, adjacency(result.graph))
    assert result.tests == len(asked) == len(set(asked))
    assert all(
        len(pair) == 2 and not pair & given and len(given) <= result.width for pair, given in asked
    )
    for u, v in combinations(graph.nodes, 2):
        why = result.explain(u, v)
        assert (
            separated(u, v, why.separator)
            if not why.adjacent
            else why.reason == "fixed" or v in hidden[u]
        )


@settings(max_examples=400)
@given(st.integers(0, 30), st.sampled_from([0.001, 0.01, 0.05, 0.3]), seeds)
def test_it_is_chordal_whatever_the_answers(n, chance, seed):
    rng = random.Random(seed)
    oracle = FunctionOracle(lambda x, y, given: rng.random() < chance * len(given), range(n))
    assert reference.is_chordal(adjacency(Splitting().run(oracle).graph))


@pytest.mark.kernels
@pytest.mark.parametrize("learner", [Splitting(), FullOrder()], ids=repr)
@pytest.mark.parametrize("n", [*WORD_EDGES, 20, 200])
def test_larger_graphs_of_small_width(learner, n):
    thinned = [narrow_graph(n, 3, seed, keep=0.8) for seed in range(10)]
    for family in (
        thinned,
        families.random_chordal(n, 3, 10),
        families.random_graphs(n, 1.2 / (n + 2), 5),
    ):
        report = verify(learner, family)
        assert (report.graphs, report.failures) == (len(family), 0)


@pytest.mark.parametrize("name", ["child", "alarm", "insurance", "hailfinder", "hepar2"])
def test_public_networks(data, name):
    graph = read_graph(data / "networks" / f"{name}.bif.gz")
    result = Splitting().run(SeparationOracle(graph))
    assert is_minimal_imap(adjacency(graph), adjacency(result.graph))
    assert result.max_order <= result.width
