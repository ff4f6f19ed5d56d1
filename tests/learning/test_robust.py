"""Learning from answers that may be wrong."""

import math
import pickle
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import adjacency, is_minimal_imap
from sample_tables import edge_f1, edge_set, gaussian_table
from samples import WORD_EDGES, cycle, narrow_graph, random_dag, random_graph, seeds
from scipy import stats

from chordal import (
    ChordalWarning,
    DSeparationOracle,
    FunctionOracle,
    FunctionTest,
    GaussianTest,
    Graph,
    InputError,
    Robust,
    SeparationOracle,
    families,
    learn,
    read_graph,
    verify,
)


def recorded(answer, asked):
    def function(x, y, given):
        asked.append((x, y, given))
        return answer(x, y, given)

    return function


def fisher_z(cells):
    """As it is commonly written, so that strong edges tie at exactly 0."""
    correlations = np.corrcoef(cells.T)

    def p_value(x, y, given):
        precision = np.linalg.inv(correlations[np.ix_(*[[x, y, *given]] * 2)])
        r = precision[0, 1] / math.sqrt(precision[0, 0] * precision[1, 1])
        z = math.atanh(abs(r)) * math.sqrt(len(cells) - len(given) - 3)
        return 1 - math.erf(z / math.sqrt(2))

    return p_value


@settings(max_examples=200)
@given(st.builds(random_graph, st.integers(0, 14), st.floats(0.1, 0.8), seeds), st.booleans())
def test_exact_answers_give_a_minimal_imap_and_none_is_asked_twice(graph, as_p_values):
    separated, asked = reference.separation(adjacency(graph)), []
    if as_p_values:
        oracle = FunctionTest(recorded(lambda *q: float(separated(*q)), asked), graph.nodes)
    else:
        oracle = FunctionOracle(recorded(separated, asked), graph.nodes)
    result = Robust().run(oracle)
    assert is_minimal_imap(adjacency(graph), adjacency(result.graph))
    for u, v in combinations(graph.nodes, 2):
        why = result.explain(u, v)
        assert why.reason in (("dependent", "fill") if why.adjacent else ("separated",))
        assert why.given is None or separated(u, v, why.given) == (why.reason != "dependent")
    assert result.tests == len(asked) == len(set(asked))


@settings(max_examples=200)
@given(st.integers(0, 30), seeds)
def test_a_dag_gives_a_minimal_triangulation_of_its_moral_graph(n, seed):
    dag = random_dag(n, seed)
    result = Robust().run(DSeparationOracle(dag))
    assert is_minimal_imap(adjacency(Graph(nx.moral_graph(dag))), adjacency(result.graph))


@pytest.mark.parametrize("name", ["child", "alarm", "insurance", "hailfinder", "hepar2"])
def test_public_networks(data, name):
    path = data / "networks" / f"{name}.bif.gz"
    result = learn(DSeparationOracle(path))
    assert is_minimal_imap(adjacency(read_graph(path)), adjacency(result.graph))


@pytest.mark.kernels
@pytest.mark.parametrize("n", WORD_EDGES)
def test_exact_answers_on_narrow_graphs_keep_the_order_and_the_count_low(n):
    report = verify(Robust(), families.random_chordal(n, 2, 4))
    assert report.failures == 0
    assert report.tests <= 4 * 3 * n**2
    assert max(report.tests_by_order, default=0) <= 8


@settings(max_examples=200)
@given(st.integers(0, 18), st.floats(0, 1), seeds, st.booleans(), st.none() | st.integers(0, 4))
def test_it_ends_with_a_chordal_graph_whatever_the_answers(n, chance, seed, as_p_values, width):
    rng = random.Random(seed)
    if as_p_values:
        oracle = FunctionTest(lambda *q: rng.random() ** (1 + 30 * chance), range(n))
    else:
        oracle = FunctionOracle(lambda *q: rng.random() < chance, range(n))
    result = Robust(max_width=width).run(oracle)
    assert result.finished
    assert reference.is_chordal(adjacency(result.graph))
    assert width is None or result.width <= width


@pytest.mark.parametrize("width", [1, 2, 3])
def test_one_wrong_answer_costs_about_one_edge(width):
    graph, asked = narrow_graph(14, width, seed=width), []
    separated = reference.separation(adjacency(graph))
    Robust().run(FunctionOracle(recorded(separated, asked), graph.nodes))
    costs = []
    for wrong in asked:
        oracle = FunctionOracle(lambda *q, w=wrong: separated(*q) != (q == w), graph.nodes)
        costs.append(len(edge_set(graph) ^ edge_set(Robust().run(oracle).graph)))
    assert 0 < np.mean(costs) < 1
    assert np.quantile(costs, 0.9) <= 1
    assert max(costs) <= 4


@pytest.mark.parametrize("rows", [1000, 100_000])
def test_samples_give_the_graph_also_where_p_values_tie_at_zero(rows):
    scores = []
    for seed in range(10):
        truth, cells = gaussian_table(24, rows, seed, width=2)
        p_value = fisher_z(cells)
        assert any(p_value(u, v, ()) == 0 for u, v in truth.edges)
        yes_or_no = FunctionOracle(lambda *q, p=p_value: p(*q) > 0.01, range(24))
        results = learn(FunctionTest(p_value, range(24))), learn(yes_or_no)
        scores.append([edge_f1(truth, result.graph) for result in results])
        assert all(result.tests < 1500 for result in results)
    assert (np.mean(scores, axis=0) >= [0.98, 0.95]).all()


@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_alpha_is_the_chance_of_any_false_edge(alpha):
    rng = np.random.default_rng(0)
    tests = (GaussianTest(rng.standard_normal((50, 15))) for _ in range(600))
    false_alarms = sum(bool(Robust(alpha).run(test).graph.edges) for test in tests)
    assert stats.binom.ppf(0.001, 600, 1 - math.exp(-alpha)) <= false_alarms
    assert false_alarms <= stats.binom.ppf(0.999, 600, alpha)


@settings(max_examples=60)
@given(seeds, st.integers(3, 5))
def test_constraints_hold(seed, max_width):
    graph, required = random_graph(12, 0.35, seed), cycle(5).edges
    forbidden = [edge for edge in graph.edges[-6:] if edge[1] > 4]
    result = Robust(required=required, forbidden=forbidden, max_width=max_width).run(
        SeparationOracle(graph)
    )
    assert edge_set(cycle(5)) <= edge_set(result.graph)
    assert not edge_set(Graph(forbidden)) & edge_set(result.graph)
    assert result.width <= max_width
    assert all(result.explain(*edge).reason == "forbidden" for edge in forbidden)
    assert result.explain(1, 0).reason == "required"
    assert edge_set(Graph(result.fill)) == edge_set(result.graph) - edge_set(result.direct)


def test_a_tree_is_found_within_a_width_of_one():
    tree = narrow_graph(30, 1, seed=0)
    assert Robust(max_width=1).run(SeparationOracle(tree)).graph == tree


def test_a_dependence_that_a_constraint_keeps_out_is_said_to_be():
    result = Robust(max_width=1).run(SeparationOracle(Graph.complete(range(3))))
    (absent,) = (pair for pair in combinations(range(3), 2) if not result.graph.has_edge(*pair))
    assert (result.explain(*absent).reason, result.explain(*absent).separator) == ("excluded", None)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"required": [(0, 1)], "forbidden": [(1, 0)]}, "both required and forbidden"),
        ({"required": cycle(4), "max_width": 1}, "max_width=1"),
        ({"required": [(0, "z")]}, "names 'z'"),
        ({"alpha": 0}, "alpha"),
        ({"executor": 3}, "executor"),
        ({"criterion": "bic"}, "criterion needs likelihoods"),
        ({"bins": 3}, "bins is for a table"),
    ],
)
def test_what_cannot_be_met_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        learn(SeparationOracle(cycle(6)), **options)


def test_a_run_cut_anywhere_is_chordal_and_can_explain_itself():
    oracle = SeparationOracle(cycle(7))
    needed = Robust().run(oracle).tests
    for allowed in range(needed + 1):
        result = Robust(max_tests=allowed).run(oracle)
        assert (result.is_chordal, result.tests, result.finished) == (
            True,
            allowed,
            allowed == needed,
        )
        assert all(str(result.explain(*pair)) for pair in combinations(range(7), 2))
    assert Robust(max_tests=0).run(oracle).explain(0, 1).reason == "undecided"


def test_max_order_leaves_a_run_unfinished_only_if_it_wanted_more():
    cut = Robust(max_order=1).run(SeparationOracle(Graph.complete(range(5))))
    assert (cut.max_order, cut.width, cut.finished) == (1, 2, False)
    assert Robust(max_order=1).run(SeparationOracle(narrow_graph(20, 1, 0))).finished


def test_explanations_come_from_the_answers_without_asking_again():
    truth, cells = gaussian_table(6, 2000, seed=1, width=2)
    built_in, asked = GaussianTest(cells), []
    result = learn(FunctionTest(recorded(built_in.test, asked), range(6)))
    assert (result.method, result.graph) == ("robust", truth)
    for held in result, pickle.loads(pickle.dumps(result)):
        for u, v in combinations(range(6), 2):
            why = held.explain(u, v)
            assert (u, v, why.given) in asked
            assert (why.statistic, why.df, why.p_value) == built_in.test(u, v, why.given)
            assert (why.p_value <= 0.05 / 15) == why.adjacent
        pd.testing.assert_frame_equal(held.edge_table(), result.edge_table())
        assert held.edge_table().p_value.notna().all()
    assert len(asked) == result.tests


def test_explanations_read_as_sentences():
    result = learn(FunctionTest(lambda x, y, given: 0.6 if "b" in given else 1e-9, "abc"))
    assert str(result.explain("a", "c")) == "a and c are separated by {b}: p = 0.6"
    assert (
        str(result.explain("a", "b"))
        == "a - b is in the model: the pair is dependent given {}, p = 1e-09"
    )


def test_the_chord_of_a_square_is_known_to_be_fill():
    result = Robust().run(FunctionOracle(SeparationOracle(cycle(4)).independent, range(4)))
    (chord,) = edge_set(result.graph) - edge_set(cycle(4))
    why = result.explain(*chord)
    assert (why.reason, why.given) == ("fill", set(range(4)) - chord)


def test_learn_searches_by_likelihood_where_there_is_one():
    truth, cells = gaussian_table(5, 2000, seed=0)
    result = learn(GaussianTest(cells), criterion="bic")
    assert (result.method, result.graph) == ("stepwise", truth)
    frame = pd.DataFrame(cells[:, :2], columns=["independent", "nodes"])
    assert learn(frame).graph.nodes == ("independent", "nodes")


def test_p_values_that_cannot_be_small_enough_get_a_notice():
    with pytest.warns(ChordalWarning, match="at most 0.0011.*stop at 0.01"):
        assert not learn(FunctionTest(lambda *q: 0.01, range(10))).graph.edges


@pytest.mark.parametrize("number", [float, np.float32])
@pytest.mark.parametrize("permutations", [100, 199, 1000])
def test_edges_that_rest_on_a_permutation_p_value_of_zero_get_a_notice(permutations, number):
    rng = np.random.default_rng(0)

    def p_value(x, y, given):
        return 0.0 if (x, y) == (0, 1) else number(rng.integers(permutations + 1) / permutations)

    with pytest.warns(ChordalWarning, match=f"steps of 1/{permutations:,},.*3,800 permutations"):
        result = learn(FunctionTest(p_value, range(20)))
    assert result.graph.has_edge(0, 1)
    assert len(result.notices) == 1


@pytest.mark.parametrize("steps", [1, 2, 5000, 2**53])
def test_zeros_that_can_be_trusted_get_no_notice(steps):
    rng = np.random.default_rng(0)

    def p_value(x, y, given):
        return 0.0 if (x, y) == (0, 1) else rng.integers(1, steps + 1) / steps

    result = learn(FunctionTest(p_value, range(20)))
    assert (result.graph.has_edge(0, 1), result.notices) == (True, [])
