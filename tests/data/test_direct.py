"""The search for the Markov graph of a table."""

import itertools
import math
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from messy_tables import INDEPENDENT

from chordal import DiscreteTest, GaussianTest, InputError, MixedTest, StopRun
from chordal._learners.direct import find_direct, restored_direct

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def pairs(edges):
    return set(map(frozenset, edges))


def direct(table, kind=MixedTest, **options):
    return pairs(find_direct(kind(table), **options).graph.edges)


def ring_covariance(size, partial):
    turn = np.roll(np.eye(size), 1, 0)
    return np.linalg.inv(np.eye(size) - partial * (turn + turn.T))


def ring(rows, size=8, partial=0.4, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(rng.multivariate_normal([0] * size, ring_covariance(size, partial), rows))


def sides(size=8):
    return pairs((v, (v + 1) % size) for v in range(size))


def messy(rows=1500):
    """A ring, with a category, a curve and a copy that hang from it, and gaps."""
    rng, table = np.random.default_rng(1), ring(rows).round(1).add_prefix("x")
    table["group"] = np.array(list("bca"))[np.digitize(table.x0 + rng.normal(size=rows), [-1, 1])]
    table["curve"] = (table.x3**2 + rng.normal(size=rows)).round(1)
    table = table.mask(rng.random(table.shape) < 0.05)
    return table.assign(copy=table.x5)


def figures(found):
    tests = {frozenset(edge): found.pair(*edge) for edge in found.graph.edges}
    return {edge: (t.statistic, t.strength, t.sign, t.rows) for edge, t in tests.items()}


@pytest.mark.parametrize("kind", [MixedTest, GaussianTest])
def test_a_ring_has_no_chords_and_its_strengths_are_partial_correlations(kind):
    table = ring(5000)
    table[3] *= -1
    found = find_direct(kind(table))
    assert pairs(found.graph.edges) == sides()
    assert found.finished
    assert not found.notices
    precision = np.linalg.inv(table.cov())
    for u, v in found.graph.edges:
        partial = -precision[u, v] / math.sqrt(precision[u, u] * precision[v, v])
        test = found.pair(u, v)
        assert test.sign * test.strength == pytest.approx(partial, abs=0.015)
    assert found.pair(0, 1).given == (2, 7)
    assert found.pair(0, 4).p_value > 0.001


def test_a_covariance_matrix_needs_no_rows():
    covariance = np.pad(ring_covariance(8, 0.3), (0, 1))  # the last column is constant
    found = find_direct(GaussianTest.from_covariance(covariance, 1e9), min_strength=0)
    assert pairs(found.graph.edges) == sides()
    assert found.pair(0, 1).strength == pytest.approx(0.3)
    assert found.pair(0, 1).rows == 1e9
    assert math.isnan(found.pair(0, 8).p_value)


CURVES = {
    "a U": lambda x, noise: x**2 + noise,
    "a wave": lambda x, noise: np.sin(4 * x) + 0.5 * noise,
    "a tight wave": lambda x, noise: np.cos(2 * x) + 0.1 * noise,
    "a growing spread": lambda x, noise: np.exp(x / 2) * noise,
    "a spread that turns": lambda x, noise: x * noise,
}


@pytest.mark.parametrize("kind", [MixedTest, GaussianTest])
@pytest.mark.parametrize("curve", CURVES)
def test_curves_are_found_and_breed_no_edges(curve, kind):
    rng = np.random.default_rng(0)
    x, *noises = rng.normal(size=(4, 4000))
    table = {"x": x} | {f"y{i}": CURVES[curve](x, noise) for i, noise in enumerate(noises)}
    found = find_direct(kind(table), alpha=0.01)
    assert pairs(found.graph.edges) == pairs(("x", f"y{i}") for i in range(3))
    assert found.pair("x", "y0").sign == 0


def test_two_columns_that_follow_one_product_are_not_joined():
    a, b, *noises = np.random.default_rng(0).normal(size=(4, 5000))
    table = {"a": a, "b": b} | {n: a + b + a * b / 4 + e for n, e in zip("yz", noises, strict=True)}
    assert direct(table, GaussianTest) == pairs(["ab", "ay", "az", "by", "bz"])


@pytest.mark.parametrize(
    ("levels", "terms", "columns"), [(2, 2, 40), (3, 2, 20), (3, 3, 12), (2, 4, 12)]
)
def test_a_sum_that_no_pair_shows_is_found(levels, terms, columns):
    rng = np.random.default_rng(0)
    cells = rng.integers(levels, size=(3000, columns))
    total = cells[:, :terms].sum(axis=1) % levels
    cells[:, terms] = np.where(rng.random(3000) < 0.8, total, cells[:, terms])
    found = direct(cells, DiscreteTest, alpha=0.01)
    assert found == pairs(itertools.combinations(range(terms + 1), 2))


def test_strength_is_on_one_scale_and_the_later_level_is_the_high_one():
    rng = np.random.default_rng(0)
    coin = rng.random(20000) < 0.3
    other = np.where(rng.random(20000) < 0.3, coin, rng.random(20000) < 0.3)
    number = rng.normal(size=20000) - coin * 0.3 / math.sqrt(0.21 * 0.91)
    words = np.array(["no", "yes"])
    for partner, sign in (words[other * 1], 1), (words[1 - other], -1), (number, -1):
        test = find_direct(MixedTest({"a": words[coin * 1], "b": partner})).pair("a", "b")
        assert (test.strength, test.sign) == (pytest.approx(0.3, abs=0.02), sign)


def test_many_levels_add_no_strength_and_lose_no_edge():
    rng = np.random.default_rng(0)
    town, shop = rng.integers(300, size=6000), rng.integers(40, size=6000)
    effects = rng.normal(size=(2, 300))[:, town] + rng.normal(size=(2, 6000))
    table = {"town": town.astype(str), "shop": shop.astype(str), "a": effects[0], "b": effects[1]}
    found = find_direct(MixedTest(table, discrete=["town", "shop"]))
    assert pairs(found.graph.edges) == pairs([("town", "a"), ("town", "b")])
    assert found.pair("shop", "a").strength < 0.06
    assert found.pair("town", "a").sign == 0


def test_gaps_in_a_strong_column_do_not_join_its_neighbours():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(4000, 1)) + rng.normal(size=(4000, 4)) * [0, 1, 1, 1])
    table[0] = table[0].mask(rng.random(4000) < 0.5)
    found = find_direct(MixedTest(table))
    assert pairs(found.graph.edges) == pairs([(0, 1), (0, 2), (0, 3)])
    assert found.pair(1, 2).rows == table[0].count()


def test_a_pair_that_no_row_has_is_not_tested():
    table = ring(600, 3)
    table.loc[:299, 0] = table.loc[300:, 1] = np.nan
    test = find_direct(MixedTest(table)).pair(0, 1)
    assert test.rows == 0
    assert math.isnan(test.p_value)
    assert math.isnan(test.strength)


def test_ratings_of_a_chain_make_no_further_edges():
    x = np.random.default_rng(0).normal(size=(20000, 6))
    for j in range(1, 6):
        x[:, j] = 0.75 * x[:, j - 1] + 0.66 * x[:, j]
    test = MixedTest(np.digitize(x, [-1.5, -0.5, 0.5, 1.5]), ordinal=list(range(6)))
    assert pairs(find_direct(test).graph.edges) == pairs(itertools.pairwise(range(6)))


@pytest.mark.parametrize("blur", [0, 0.01])
def test_one_of_two_copies_keeps_the_edges(blur):
    x, *noises = np.random.default_rng(0).normal(size=(4, 2000))
    table = {"a": x, "b": 2 * x + blur * noises[0], "y": x + noises[1], "z": x + noises[2], "k": 1}
    found = direct(pd.DataFrame(table))
    assert len(found) == 3
    assert frozenset("ab") in found
    assert all(found & pairs([end + "a", end + "b"]) for end in "yz")


@pytest.mark.parametrize("seed", range(6))
def test_the_fuller_of_two_near_copies_gets_the_edges(seed):
    """The rows cannot tell which of the two the others follow."""
    x, *noises = np.random.default_rng(seed).normal(size=(6, 2000))
    table = pd.DataFrame({"a": x + 0.02 * noises[0], "b": x + 0.02 * noises[1]})
    table = table.assign(**{name: x + noise for name, noise in zip("xyz", noises[2:], strict=True)})
    table.loc[:39, "b"] = np.nan
    assert direct(table, alpha=0.001) == pairs(["ab", "ax", "ay", "az"])


def test_shares_that_sum_to_one_keep_the_right_edge():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.dirichlet([2, 3, 4], 500), columns=list("abc"))
    table["w"] = table.a + 0.1 * rng.normal(size=500)
    assert direct(table, GaussianTest) == pairs(["ab", "ac", "bc", "aw"])


def test_a_hub_keeps_its_many_leaves():
    x = np.random.default_rng(0).normal(size=(300, 61))
    x[:, 1:] += x[:, :1]
    assert direct(x, alpha=0.01) == pairs((0, leaf) for leaf in range(1, 61))


@pytest.mark.parametrize("columns", [300, pytest.param(2000, marks=pytest.mark.slow)])
def test_more_columns_than_rows(columns):
    x = np.random.default_rng(0).normal(size=(100, columns))
    x[:, 1::2] += 2 * x[:, ::2]
    assert direct(x, GaussianTest, alpha=0.01) == pairs((v, v + 1) for v in range(0, columns, 2))


@pytest.mark.parametrize("kind", [MixedTest, GaussianTest, DiscreteTest])
@pytest.mark.parametrize("shape", [(1, 3), (2, 3), (3, 2), (4, 6), (50, 1)])
def test_tiny_tables_have_no_edges(shape, kind):
    found = find_direct(kind(np.random.default_rng(0).integers(3, size=shape)))
    assert found.finished
    assert not found.graph.edges
    for pair in itertools.combinations(found.graph.nodes, 2):
        assert not found.pair(*pair).p_value < 0.01


def test_ten_rows_show_a_strong_dependence():
    x, noise = np.random.default_rng(0).normal(size=(2, 10))
    assert direct({"x": x, "y": x + 0.2 * noise}, GaussianTest) == pairs(["xy"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", INDEPENDENT)
def test_independent_columns_seldom_get_an_edge(kind):
    """At a true 5%, more than 13 of 100 has a chance of 1 in 2,000."""
    rng = np.random.default_rng(0)
    assert sum(bool(direct(INDEPENDENT[kind](rng))) for _ in range(100)) <= 13


def test_min_strength_leaves_out_weak_edges_and_says_so():
    a, b, c = np.random.default_rng(0).normal(size=(3, 100_000))
    test = GaussianTest({"a": a, "b": b + 0.03 * a, "c": c + 0.3 * a})
    found = find_direct(test)
    assert found.graph.edges == [("a", "c")]
    assert found.weak == [("a", "b")]
    assert "1 significant pair" in found.notices[0]
    assert len(find_direct(test, min_strength=0).graph.edges) == 2
    assert len(find_direct(test, min_strength=0.5).weak) == 2


def test_required_and_forbidden_edges_change_no_others():
    found = direct(ring(3000), required=[(0, 4)], forbidden=[(1, 2)])
    assert found == sides() ^ pairs([(0, 4), (1, 2)])


def test_max_order_caps_the_given_columns():
    found = find_direct(MixedTest(ring(3000)), max_order=1)
    assert max(len(found.pair(*pair).given) for pair in itertools.combinations(range(8), 2)) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"required": [(0, 1)], "forbidden": [(1, 0)]}, "both required and forbidden"),
        ({"required": [(0, 99)]}, "99"),
        ({"min_strength": 2}, "min_strength"),
        ({"workers": 0}, "workers"),
        ({"timeout": -1}, "timeout"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        direct(ring(50), **options)


def test_order_and_workers_change_nothing():
    table = messy()
    expected = figures(find_direct(MixedTest(table)))
    assert len(expected) == 11
    assert figures(find_direct(MixedTest(table.iloc[::-1, ::-1]))) == expected
    assert figures(find_direct(MixedTest(table), workers=3)) == expected


@pytest.mark.parametrize("most", [3, 30])
def test_counts_are_repeated_rows(most):
    table = messy(300)
    counts = np.random.default_rng(0).integers(most, size=300)
    repeated = find_direct(MixedTest(table.loc[table.index.repeat(counts)]))
    assert figures(find_direct(MixedTest(table, weights=counts))) == figures(repeated) != {}


def long_table(rows=200_000):
    """Beside a ring, an edge on either side of the least strength, and one among a few rows."""
    rng, table = np.random.default_rng(2), ring(rows, 5).round(1)
    table[5] = (rng.normal(size=rows) + 0.06 * table[0]).round(1)
    table[6] = (rng.normal(size=rows) + 0.025 * table[2]).round(1)
    table = table.mask(rng.random(table.shape) < 0.05)
    table[7] = table[8] = np.arange(rows) < 6
    return table


def test_a_long_table_gets_its_figures_and_close_calls_from_all_rows():
    table = long_table()
    found = find_direct(MixedTest(table))
    assert pairs(found.graph.edges) == sides(5) | pairs([(0, 5), (7, 8)])
    assert found.weak == [(2, 6)]
    assert min(found.pair(*edge).rows for edge in found.graph.edges + found.weak) > 150_000
    assert figures(find_direct(MixedTest(table.iloc[::-1, ::-1]), workers=2)) == figures(found)


@pytest.mark.parametrize("rare", [False, True])
def test_a_sample_proposes_the_pairs_of_a_large_table_unless_a_level_is_rare(rare):
    rng, table = np.random.default_rng(0), ring(4000, 20)
    counts = rng.integers(2000, 3000, size=4000)
    expected = sides(20)
    if rare:
        table[20] = table[21] = np.arange(4000) < 10
        counts[:10] = 1
        expected |= pairs([(20, 21)])
    found = find_direct(MixedTest(table, weights=counts))
    assert {
        edge for edge, (_, strength, *_) in figures(found).items() if strength > 0.2
    } == expected
    assert {rows for *_, rows in figures(found).values()} == {counts.sum()}


@pytest.mark.parametrize(("rows", "most"), [(60_000, 8), (3000, 200)])
def test_counts_are_repeated_rows_in_a_long_table(rows, most):
    table = long_table(rows)
    counts = np.random.default_rng(0).integers(most, size=rows)
    repeated = find_direct(MixedTest(table.loc[table.index.repeat(counts)]))
    counted = find_direct(MixedTest(table, weights=counts))
    assert figures(counted) == figures(repeated) != {}
    assert counted.weak == repeated.weak


def test_fractional_weights_give_what_whole_ones_do():
    table = messy()
    whole, nearly = (find_direct(MixedTest(table, weights=[w] * len(table))) for w in (1, 1.000001))
    assert figures(nearly) == {edge: pytest.approx(f, 1e-3) for edge, f in figures(whole).items()}


@pytest.mark.slow
def test_every_cpu_path_gives_the_same_figures(tmp_path):
    (tmp_path / "test").write_bytes(pickle.dumps(MixedTest(messy())))
    program = (
        "import pickle; from chordal._learners.direct import find_direct;"
        f"print(find_direct(pickle.load(open({str(tmp_path / 'test')!r}, 'rb'))).state())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"CHORDAL_CPU": p}
        )
        for p in ("portable", "avx2", "avx512")
    }
    assert len(outputs) == 1


def test_a_stored_search_gives_the_same_answers():
    found = find_direct(test := MixedTest(messy()))
    twin = restored_direct(*pickle.loads(pickle.dumps((test, found.state()))))
    assert twin.graph == found.graph
    assert twin.state() == found.state()
    for pair in itertools.combinations(test.nodes, 2):
        assert repr(twin.pair(*pair)) == repr(found.pair(*pair))


def test_a_timeout_keeps_the_required_edges():
    found = find_direct(MixedTest(ring(500)), timeout=0, required=[(0, 4)])
    assert not found.finished
    assert found.graph.edges == [(0, 4)]
    assert found.pair(0, 1).p_value < 1e-9


def test_progress_can_stop_or_interrupt_a_search():
    test = GaussianTest(np.random.default_rng(0).normal(size=(100, 4000)))

    def raiser(error):
        def watch(_):
            raise error

        return watch

    assert not find_direct(test, progress=raiser(StopRun), workers=2).finished
    with pytest.raises(KeyboardInterrupt):
        find_direct(test, progress=raiser(KeyboardInterrupt))


@pytest.mark.slow
def test_hidden_traits_behind_all_columns_leave_a_graph_that_stays_put():
    """Given only neighbours, half of the edges here would be false."""
    rng = np.random.default_rng(5)
    loadings = 0.8 * np.repeat(np.eye(20), 5, axis=1) + rng.normal(0, 0.2, (20, 100))
    table = pd.DataFrame(rng.normal(size=(3000, 20)) @ loadings + rng.normal(size=(3000, 100)))
    test = MixedTest(table)
    found = find_direct(test)
    edges, fewer = pairs(found.graph.edges), direct(table.iloc[1:])
    assert len(edges & fewer) / len(edges | fewer) > 0.93
    precision = np.linalg.inv(table.cov())
    scores = np.triu(abs(precision), 1) / np.sqrt(np.outer(*[precision.diagonal()] * 2) / 2900)
    assert pairs(np.argwhere(scores > 5)) <= edges  # the level is at about 4.5
    assert len(edges - pairs(np.argwhere(scores > 4))) <= 3
    assert len(found.pair(0, 99).given) == 98
    assert restored_direct(test, found.state()).pair(0, 99) == found.pair(0, 99)


def test_a_hub_with_many_neighbours_does_not_join_its_twins():
    """Two columns share 30 causes. Any that a test left out would make them dependent."""
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(6000, 30))
    twins = causes.sum(axis=1, keepdims=True) + 5 * rng.normal(size=(6000, 2))
    edges = direct(pd.DataFrame(np.hstack([causes, twins])))
    assert pairs(itertools.product(range(30), (30, 31))) <= edges
    assert frozenset((30, 31)) not in edges
