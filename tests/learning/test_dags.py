import pickle
import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_chordal_imap, is_minimal_imap
from samples import WORD_EDGES, cycle, random_dag, seeds, small_graphs

from chordal import (
    ChordalWarning,
    DSeparationOracle,
    FullOrder,
    Graph,
    InputError,
    MinimalIMap,
    Recovery,
    SeparationOracle,
    Splitting,
    read_graph,
    triangulate,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("n", [*WORD_EDGES, 5, 12])
@settings(max_examples=8)
@given(seed=seeds)
def test_against_networkx(n, seed):
    dag, rng = random_dag(n, seed), random.Random(seed)
    oracle = pickle.loads(pickle.dumps(DSeparationOracle.from_networkx(dag)))
    for _ in range(20 if n > 2 else 0):
        x, y, other, *rest = rng.sample(range(n), n)
        given = set(rest[: rng.randint(0, n // 2)])
        for partner in y, other:
            assert oracle.independent(x, partner, given) == nx.is_d_separator(
                dag, x, partner, given
            )
    result = FullOrder().run(oracle)
    assert is_minimal_imap(
        adjacency(Graph.from_networkx(nx.moral_graph(dag))), adjacency(result.graph)
    )
    assert result.tests_by_order == ({n - 2: n * (n - 1) // 2} if n > 1 else {})


@pytest.mark.parametrize("name", ["alarm", "munin"])
def test_public_networks(data, name):
    path = data / "networks" / f"{name}.bif.gz"
    assert FullOrder().run(DSeparationOracle.from_bif(path)).graph == triangulate(read_graph(path))


@given(small_graphs, st.floats(0, 1))
def test_full_order_cut_short_is_a_chordal_imap(graph, share):
    needed = len(graph) * (len(graph) - 1) // 2
    result = FullOrder(max_tests=int(share * needed)).run(SeparationOracle(graph))
    assert result.finished == (result.tests == needed)
    assert is_chordal_imap(adjacency(graph), adjacency(result.graph))


def test_full_orders_explanations():
    result = pickle.loads(pickle.dumps(FullOrder().run(SeparationOracle(cycle(4)))))
    assert [result.explain(*pair).reason for pair in [(0, 1), (0, 2), (1, 3)]] == [
        "dependent",
        "separated",
        "fill",
    ]
    assert result.explain(0, 2).separator == {1, 3}
    assert (
        FullOrder(max_order=1).run(SeparationOracle(cycle(4))).explain(0, 2).reason == "undecided"
    )


@pytest.mark.parametrize(
    "learner", [Recovery(), MinimalIMap(), Splitting(), Splitting("paper")], ids=repr
)
def test_other_learners_warn(learner):
    with pytest.warns(ChordalWarning, match="FullOrder"):
        learner.run(DSeparationOracle([("a", "c"), ("b", "c")]))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: DSeparationOracle(zip("sabc", "abca", strict=True)), "'a' -> 'b' -> 'c' -> 'a'"),
        (lambda: DSeparationOracle([(1, 1)]), "1 -> 1"),
        (lambda: DSeparationOracle(nx.path_graph(3)), "SeparationOracle"),
        (lambda: DSeparationOracle.from_networkx(nx.path_graph(3)), "DiGraph"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
