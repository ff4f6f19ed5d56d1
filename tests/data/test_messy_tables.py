"""What `learn` finds in damaged tables, and what it says about them."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from messy_tables import DAMAGE, INDEPENDENT, damaged_table, mixed_table
from sample_tables import edge_f1, gaussian_table

from chordal import DiscreteTest, GaussianTest, InputError, learn, read_table

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

TOGETHER = ["skew + wild rows + gaps", "ratings + gaps by another column", "counts + gaps"]
EVERYTHING = "skew + wild rows + gaps"


def edge_set(result):
    return set(map(frozenset, result.graph.edges))


def notice(result, words):
    (found,) = (text for text in result.notices if words in text)
    return found


@pytest.mark.parametrize("categories", [0, 0.3])
@pytest.mark.parametrize("damage", ["", *DAMAGE, *TOGETHER])
def test_damage_makes_no_false_edges(damage, categories):
    scores, false = [], 0
    for seed in range(4):
        truth, table = damaged_table(damage, 14, 5000, seed, categories)
        result = learn(table)
        scores.append(edge_f1(truth, result.graph))
        false += len(edge_set(result) - set(map(frozenset, truth.edges)))
    assert np.mean(scores) >= 0.95
    assert false <= 4


@pytest.mark.slow
@pytest.mark.parametrize("kind", INDEPENDENT)
def test_few_independent_tables_get_an_edge(kind):
    """At a true rate of 5%, more than 13 of 120 has a chance of 0.3%."""
    rng = np.random.default_rng(0)
    assert sum(bool(learn(INDEPENDENT[kind](rng)).graph.edges) for _ in range(120)) <= 13


def test_interactions_among_categories_count():
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 3000)) < [[0.3], [0.35]]
    table = pd.DataFrame({"a": a, "b": b, "y": (a ^ b) + rng.normal(size=3000)})
    table["z"] = table.y + rng.normal(size=3000)
    assert learn(table).graph.edges == [("a", "b"), ("a", "y"), ("b", "y"), ("y", "z")]


def test_the_graph_depends_on_neither_order_units_nor_workers():
    table = damaged_table(EVERYTHING, 25, 1500, seed=3, categories=0.3)[1]
    expected, rng = learn(table), np.random.default_rng(0)
    numbers = table.select_dtypes(float).columns
    converted = table.copy()
    converted[numbers] = table[numbers] * 10.0 ** rng.integers(-6, 6, len(numbers)) + 3
    assert edge_set(learn(converted)) == edge_set(expected)
    assert edge_set(learn(table[rng.permutation(table.columns)])) == edge_set(expected)
    threaded = learn(table, workers=3)
    assert (threaded.graph, threaded.tests) == (expected.graph, expected.tests)


def test_weights_are_repeated_rows():
    table = damaged_table("skew + gaps", 8, 400, seed=1, categories=0.4)[1]
    counts = np.random.default_rng(0).integers(0, 4, len(table))
    weighted, repeated = learn(table, weights=counts), learn(table.loc[table.index.repeat(counts)])
    assert weighted.graph == repeated.graph
    assert weighted.log_likelihood == pytest.approx(repeated.log_likelihood)


def test_a_pickle_keeps_what_was_done_to_the_table():
    result = learn(damaged_table(EVERYTHING, 8, 1000, seed=0, categories=0.3)[1])
    again = pickle.loads(pickle.dumps(result))
    assert (again.columns, again.notices) == (result.columns, result.notices)
    assert again.edge_table().equals(result.edge_table())


def test_skewed_columns_are_named_and_can_be_kept():
    table = pd.DataFrame(gaussian_table(4, 2000, seed=0)[1], columns=list("abcd"))
    assert not learn(table).notices
    table["b"] = np.exp(table.b / table.b.std())
    result, raw = learn(table), learn(table, transform=False)
    assert "ranks: 'b'; transform=False" in notice(result, "normal scores")
    assert str(result.columns["b"]) == "continuous, by its ranks"
    assert not raw.notices
    assert raw.aic == learn(GaussianTest(table)).aic


def test_outliers_are_named_and_can_be_kept():
    table = pd.DataFrame(gaussian_table(8, 1000, seed=0)[1]).add_prefix("v")
    clean = learn(table)
    table.iloc[[4, 700]] = [[500], [-300]]
    table.loc[9, "v2"] = 9999
    result = learn(table)
    assert "2 outlying rows, counted from 1: 5, 701;" in notice(result, "outlying row")
    assert "1 outlying cell in 'v2'" in notice(result, "outlying cell")
    assert (result.graph, result.columns["v2"].outliers) == (clean.graph, 1)
    assert table.loc[9, "v2"] == 9999
    kept = learn(table, outliers="keep", transform=False)
    assert (kept.notices, kept.aic) == ([], learn(GaussianTest(table)).aic)


def test_outlying_rows_keep_their_numbers_when_others_are_dropped():
    cells = gaussian_table(8, 1000, seed=0)[1].copy()
    cells[:3, 0], cells[10] = np.nan, 500
    assert "counted from 1: 11;" in notice(learn(cells, missing="drop"), "outlying row")


def test_a_small_distant_group_is_no_outlier():
    rng = np.random.default_rng(0)
    rare = np.arange(1000) < 20
    result = learn({"kind": np.where(rare, "x", "y"), "size": rng.normal(size=1000) + 30 * rare})
    assert result.graph.edges == [("kind", "size")]
    assert not result.columns["size"].outliers


def test_missing_is_a_level_only_on_request():
    rng = np.random.default_rng(0)
    asked = rng.random(600) < 0.5
    table = {"asked": asked, "answer": np.where(asked, rng.choice(["y", "n"], 600), None)}
    assert not learn(table).graph.edges
    assert learn(table, missing="level").graph.edges == [("asked", "answer")]
    assert DiscreteTest(table, missing="level").test("asked", "answer").df == 2


WORDS = ["never", "rarely", "sometimes", "often", "always"]


def survey(spell):
    table = damaged_table("ratings", 8, 2000, seed=0)[1].astype(int).add_prefix("q")
    return table, table.apply(spell)


def in_words(column):
    return np.array(WORDS)[column - 1]


def kinds(result):
    return {column.kind for column in result.columns.values()}


def test_codes_and_ordered_categoricals_are_found_to_be_scales():
    codes, ordered = survey(lambda c: pd.Categorical(in_words(c), WORDS, ordered=True))
    result = learn(ordered)
    assert kinds(result) == kinds(learn(codes)) == {"ordinal"}
    assert result.graph == learn(codes).graph
    assert result.columns["q0"].levels == tuple(WORDS)
    assert "ordinal=False" in notice(result, "ordered scales")
    assert kinds(learn(codes, ordinal=False)) == kinds(learn(codes, discrete=True)) == {"discrete"}


def test_an_order_can_be_given():
    codes, words = survey(in_words)
    assert kinds(learn(words)) == {"discrete"}
    given = learn(words, ordinal=dict.fromkeys(words, WORDS))
    assert given.edge_table().equals(learn(codes, ordinal=list(codes)).edge_table())
    with pytest.raises(InputError, match="'q0' have no order"):
        learn(words, ordinal="q0")
    with pytest.raises(InputError, match="always"):
        learn(words, ordinal={"q0": WORDS[:-1]})


def test_an_order_that_does_not_fit_is_not_used():
    rng = np.random.default_rng(0)
    rating = rng.integers(1, 6, 2000)
    table = {
        "rating": pd.Categorical(rating, ordered=True),
        "feeling": abs(rating - 3) + rng.normal(size=2000),
    }
    result = learn(table)
    assert (result.columns["rating"].kind, len(result.graph.edges)) == ("discrete", 1)


def test_copies_and_recodings_get_a_notice():
    table = mixed_table(6, 500, seed=0)[1].add_prefix("v")
    table["side"] = np.where(table.v0 > 0, "high", "low")
    table = table.assign(flag=table.side == "low", cubed=-(table.v3**3), near=table.v4.round())
    said = notice(learn(table), "copies")
    assert ("'side' = 'flag'" in said, "'v3' = 'cubed'" in said, "near" in said) == (
        True,
        True,
        False,
    )


def test_identical_columns_of_many_levels_are_joined():
    names = np.repeat([f"site {level}" for level in range(50)], 5)
    why = learn({"a": names, "b": names}).explain("a", "b")
    assert why.reason == "chosen"
    assert why.p_value < 1e-100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"outliers": "drop"}, "outliers must be"),
        ({"transform": "no"}, "transform must be"),
        ({"ordinal": "Z"}, "'Z'"),
        ({"ordinal": "q0", "continuous": "q0"}, "'q0'"),
        ({"ordinal": "q0", "bins": 3}, "bins"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        learn(survey(in_words)[0], **options)


def test_columns_that_never_meet_or_hold_nothing():
    rng = np.random.default_rng(0)
    first = np.arange(200) < 100
    table = {
        "x": np.where(first, rng.normal(size=200), np.nan),
        "y": np.where(first, np.nan, rng.normal(size=200)),
        "kind": np.where(first, None, rng.choice(["a", "b"], 200)),
        "empty": np.full(200, np.nan),
    }
    result = learn(table)
    assert not result.graph.edges
    assert result.explain("x", "y").p_value == result.explain("x", "kind").p_value == 1
    assert np.isfinite(result.log_likelihood)


def test_milk_has_the_published_saturated_fit(data):
    table = read_table(data / "tables/milkcomp1.csv")
    result = learn(table, required=itertools.combinations(table, 2))
    assert (round(-2 * result.log_likelihood, 3), result.n_parameters) == (475.915, 44)


@pytest.mark.parametrize(
    ("name", "u", "v"),
    [("iris.csv", "petal_length", "petal_width"), ("airquality.csv", "Ozone", "Solar.R")],
)
def test_numbers_beside_categories_keep_their_edges(data, name, u, v):
    assert learn(data / "tables" / name).graph.has_edge(u, v)


def test_two_factors_isolate_no_genes(data):
    graph = learn(data / "tables/nutrimouse.csv").graph
    assert sum(not graph.neighbors(node) for node in graph.nodes) <= 8


@pytest.mark.slow
@pytest.mark.parametrize("bins", [None, 5])
def test_the_price_of_a_diamond_depends_on_its_weight(data, bins):
    result = learn(data / "tables/diamonds.csv.gz", bins=bins)
    assert result.explain("carat", "price").p_value < 1e-10


def test_the_titanic_has_three_pairs_of_copies(data):
    assert notice(learn(data / "tables/titanic.csv"), "copies").count(" = ") == 3
