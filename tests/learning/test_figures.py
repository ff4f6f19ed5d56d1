"""The paper's three algorithms: published counts, the traps, and the reference."""

import random
from itertools import combinations

import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_minimal_imap
from samples import WORD_EDGES, all_graphs, cycle, narrow_graph, seeds, small_graphs

from chordal import (
    FunctionOracle,
    Graph,
    MinimalIMap,
    NotChordalError,
    Recovery,
    SeparationOracle,
    Splitting,
    read_graph,
)

pytestmark = pytest.mark.kernels

PAIRED = [
    (Recovery(), lambda nodes, oracle: reference.figure_1(nodes, oracle, False)),
    (MinimalIMap(), lambda nodes, oracle: reference.figure_1(nodes, oracle, True)),
    (Splitting("paper"), reference.figure_3),
]


@pytest.mark.parametrize(
    ("n", "imap_tests", "recovery_tests"), [(4, 945, 885), (5, 37899, 28183), (6, 2798619, None)]
)
def test_published_totals(n, imap_tests, recovery_tests):
    oracles = [SeparationOracle(graph) for graph in all_graphs(n)]
    assert sum(MinimalIMap().run(oracle).tests for oracle in oracles) == imap_tests
    if recovery_tests:
        chordal = [oracle for oracle in oracles if oracle.graph.is_chordal()]
        results = [Recovery().run(oracle) for oracle in chordal]
        assert [result.graph for result in results] == [oracle.graph for oracle in chordal]
        assert sum(result.tests for result in results) == recovery_tests


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "tests", "fill", "width"),
    [
        ("asia", 8, 10, 178, 1, 2),
        ("sachs", 11, 17, 404, 0, 3),
        ("child", 20, 30, 2747, 2, 3),
        ("alarm", 37, 65, 18434, 5, 4),
        ("insurance", 27, 70, 180115, 27, 7),
        ("hailfinder", 56, 99, 66574, 18, 4),
        ("hepar2", 70, 158, 230780, 3, 6),
    ],
)
def test_published_networks(data, name, nodes, edges, tests, fill, width):
    graph = read_graph(data / "networks" / f"{name}.bif.gz")
    result = MinimalIMap().run(SeparationOracle(graph))
    assert (len(graph), len(graph.edges)) == (nodes, edges)
    assert (result.tests, len(result.graph.edges) - edges, result.width) == (tests, fill, width)
    split = Splitting("paper").run(SeparationOracle(graph))
    assert is_minimal_imap(adjacency(graph), adjacency(split.graph))


def check_against_reference(graph):
    hidden = adjacency(graph)
    for learner, plain in PAIRED:
        expected = plain(graph.nodes, reference.separation(hidden))
        result = learner.run(SeparationOracle(graph))
        assert (adjacency(result.graph), result.tests) == expected
        assert result.finished
        assert all(result.graph.is_permanent(*edge) for edge in result.graph.edges)
        if not isinstance(learner, Recovery):
            assert is_minimal_imap(hidden, expected[0])


@given(small_graphs)
def test_small_graphs_agree_with_the_reference(graph):
    check_against_reference(graph)


@pytest.mark.parametrize(
    "n", [pytest.param(n, marks=pytest.mark.slow) if n > 100 else n for n in WORD_EDGES]
)
@settings(max_examples=2)
@given(seed=seeds, keep=st.sampled_from([0.75, 0.6]))
def test_word_edges_agree_with_the_reference(n, seed, keep):
    check_against_reference(narrow_graph(n, 2, seed, keep))


@pytest.mark.parametrize("n", WORD_EDGES)
@pytest.mark.parametrize("learner", [learner for learner, _ in PAIRED], ids=repr)
def test_chordal_graphs_are_recovered(n, learner):
    graph = narrow_graph(n, 3, n)
    assert learner.run(SeparationOracle(graph)).graph == graph


def recorded(graph, questions):
    separated = reference.separation(adjacency(graph))

    def independent(x, y, given):
        questions.append((x, y, given))
        return separated(x, y, given)

    return independent


@given(small_graphs)
def test_exactly_the_figures_questions_are_asked_in_order(graph):
    for learner, plain in PAIRED[:2]:
        asked, expected = [], []
        result = learner.run(FunctionOracle(recorded(graph, asked), graph.nodes))
        plain(graph.nodes, recorded(graph, expected))
        assert asked == expected
        assert result.tests_by_order == learner.run(SeparationOracle(graph)).tests_by_order


def test_trap_each_edge_is_tried_once_at_each_order():
    result = Splitting("paper").run(SeparationOracle(Graph.complete(range(4))), max_tests=1000)
    assert result.finished
    assert result.tests_by_order == {0: 6, 1: 12, 2: 6}


def test_trap_pieces_are_examined_again_at_the_same_order():
    assert len(Splitting("paper").run(SeparationOracle(cycle(5))).graph.edges) == 5 + 2


def test_trap_no_node_is_in_its_own_conditioning_set():
    graph = Graph([(0, 2), (0, 4), (1, 2), (1, 3), (3, 5), (4, 5)], range(6))
    asked = []
    result = Splitting("paper").run(FunctionOracle(recorded(graph, asked), graph.nodes))
    assert all(x != y and not {x, y} & given for x, y, given in asked)
    assert is_minimal_imap(adjacency(graph), adjacency(result.graph))


@settings(max_examples=300)
@given(st.integers(0, 12), st.sampled_from([0.003, 0.02, 0.1, 0.5]), seeds)
def test_trap_splitting_is_chordal_whatever_the_answers(n, chance, seed):
    rng = random.Random(seed)
    oracle = FunctionOracle(lambda x, y, given: rng.random() < chance * len(given), range(n))
    assert reference.is_chordal(adjacency(Splitting("paper").run(oracle).graph))


def test_figure_1_alone_can_end_non_chordal():
    graph = Graph([(0, 4), (0, 6), (1, 2), (1, 6), (2, 5), (3, 4), (3, 5)], range(7))
    result = Recovery().run(SeparationOracle(graph))
    assert not result.is_chordal
    with pytest.raises(NotChordalError, match="MinimalIMap") as caught:
        _ = result.cliques
    assert caught.value.cycle == result.graph.chordless_cycle()


def test_the_figures_miss_a_collider():
    collider = FunctionOracle(lambda x, y, given: {x, y} == {"a", "b"} and not given, "abc")
    assert not MinimalIMap().run(collider).graph.has_edge("a", "b")


@given(small_graphs)
def test_explanations_are_true(graph):
    separated = reference.separation(adjacency(graph))
    for learner, _ in PAIRED:
        result = learner.run(SeparationOracle(graph))
        why = {pair: result.explain(*pair) for pair in combinations(graph.nodes, 2)}
        used = {reason.separator for reason in why.values() if not reason.adjacent}
        for (u, v), reason in why.items():
            assert reason.adjacent == result.graph.has_edge(u, v)
            assert reason.separator == result.explain(v, u).separator
            if reason.reason == "separated":
                assert separated(u, v, reason.separator)
            elif reason.reason == "fixed":
                assert {u, v} <= reason.separator
                assert reason.separator in used
            else:
                assert reason.reason == "dependent"
                assert isinstance(learner, Recovery) or graph.has_edge(u, v)
