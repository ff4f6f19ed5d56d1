"""Neither the order of rows and columns, nor giving counts for repeated rows, changes a graph."""

import pickle

import numpy as np
import pandas as pd
import pytest
from messy_tables import damaged_table
from sample_tables import gaussian_table

from chordal import DiscreteTest, GaussianTest, InputError, MixedTest, fit, learn

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def edge_set(result):
    return set(map(frozenset, result.graph.edges))


def traits(rows=900, columns=18):
    """Dense dependence, which has many chordal graphs that score nearly alike."""
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(rows, 4)) @ rng.normal(size=(4, columns))
    return pd.DataFrame(shared + 1.5 * rng.normal(size=(rows, columns))).add_prefix("q")


def balanced(rows=900, columns=24):
    """All columns have the same margins, and so do both levels."""
    table = traits(rows, columns)
    return table > table.median()


def with_gaps(table):
    return table.mask(np.random.default_rng(1).random(table.shape) < 0.05)


TABLES = {
    "normal": traits,
    "ranked": lambda: np.exp(traits()),
    "ratings": lambda: (traits() / 2).round().clip(-2, 2) + 3,
    "balanced": balanced,
    "too large to sort": lambda: balanced(12_000),
    "mixed with gaps": lambda: with_gaps(traits().assign(**balanced().iloc[:, :6].astype(str))),
    "damaged": lambda: damaged_table("skew + wild rows + gaps", 14, 2500, 0, 0.3)[1],
    "copies": lambda: traits().assign(twice=lambda t: 2 * t.q3, minus=lambda t: -t.q7),
}
ALL_TABLES = pytest.mark.parametrize("kind", TABLES)


def shuffled(table, seed=0):
    rng = np.random.default_rng(seed)
    return table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]


@ALL_TABLES
def test_the_order_of_rows_and_columns_changes_nothing(kind):
    table = TABLES[kind]()
    expected, other = learn(table), shuffled(table)
    found = learn(other)
    assert list(found.graph.nodes) == list(other)
    assert (edge_set(found), found.tests) == (edge_set(expected), expected.tests)
    assert found.columns == expected.columns


@pytest.mark.parametrize("kind", ["normal", "ranked", "ratings", "balanced", "mixed with gaps"])
def test_names_play_no_part_where_the_data_tell_columns_apart(kind):
    table = TABLES[kind]()
    other = shuffled(table)
    found = learn(other.set_axis(range(other.shape[1]), axis=1))
    assert {frozenset(other.columns[[u, v]]) for u, v in found.graph.edges} == edge_set(
        learn(table)
    )


@ALL_TABLES
@pytest.mark.parametrize("most", [1, 3])
def test_counts_are_repeated_rows(kind, most):
    table = TABLES[kind]()
    counts = np.random.default_rng(0).integers(0, most + 1, len(table))
    counts[:20] += 1
    counted = learn(table, weights=counts)
    repeated = learn(shuffled(table.loc[table.index.repeat(counts)]))
    assert (edge_set(counted), counted.tests) == (edge_set(repeated), repeated.tests)


@pytest.mark.parametrize(
    ("make", "kind"),
    [(MixedTest, "mixed with gaps"), (GaussianTest, "normal"), (DiscreteTest, "balanced")],
)
@pytest.mark.parametrize("fractions", [False, True])
def test_a_test_gives_the_same_bits_in_any_order_of_rows(make, kind, fractions):
    table = TABLES[kind]()
    table = pd.concat([table, table[:100]], ignore_index=True)
    table["w"] = np.random.default_rng(0).random(len(table)) + 0.5 if fractions else 1
    tests = [make(rows, weights="w") for rows in (table, shuffled(table)[table.columns])]
    tests.append(pickle.loads(pickle.dumps(tests[1])))
    assert len({test.test("q0", "q9", ["q2", "q11"]) for test in tests}) == 1


def test_what_levels_are_called_changes_no_bit():
    table = TABLES["mixed with gaps"]()
    renamed = table.replace({"True": "a", "False": "b"})
    assert learn(renamed).log_likelihood == learn(table).log_likelihood


def test_units_and_signs_do_not_change_the_graph_of_ranked_columns():
    table = np.exp(traits())
    assert edge_set(learn(table**2 * np.resize([3, -0.01], 18))) == edge_set(learn(table))


def test_ties_are_judged_on_all_rows():
    """A third of the cells are 0, and the chance that two are equal is just over the limit."""
    rng = np.random.default_rng(0)
    column = np.where(np.arange(6000) < 1920, 0, rng.normal(size=6000))
    table = pd.DataFrame({"x": column, "y": rng.normal(size=6000)})
    assert all(learn(shuffled(table, seed)).columns["x"].ranked for seed in range(8))


def test_a_row_label_is_set_aside_however_its_row_is_repeated():
    table = traits(50, 3).assign(id=range(100, 150))
    counts = np.resize([1, 2, 3], 50)
    assert learn(table, weights=counts).columns["id"].kind == "identifier"
    assert learn(table.loc[table.index.repeat(counts)]).columns["id"].kind == "identifier"
    assert learn(table.assign(id=table.id // 2)).columns["id"].kind == "continuous"


def test_rows_are_still_counted_as_in_the_users_table():
    rows = gaussian_table(4, 300, seed=0)[1].copy()
    counts = np.resize([0, 1, 1], 300)
    rows[100] = 1000
    before = rows.copy()
    assert "counted from 1: 101;" in " ".join(learn(rows, weights=counts).notices)
    assert (rows == before).all()
    rows[200, 1] = np.inf
    with pytest.raises(InputError, match="infinite value in row 201"):
        learn(rows, weights=counts)


def test_a_model_of_categories_does_not_depend_on_the_order_of_rows():
    table = balanced(400, 8)
    one, other = fit(table), fit(shuffled(table)[table.columns])
    assert (one.graph_, one.log_likelihood_) == (other.graph_, other.log_likelihood_)
