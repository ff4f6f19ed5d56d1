"""Rows that break the assumptions get one notice, and tables that only look like them get none."""

import itertools

import numpy as np
import pandas as pd
import pytest

from chordal import ChordalWarning, GaussianTest, InputError, MixedTest, learn

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

SERIAL, SUBJECT, SURVEY = "neighbouring rows", "rows with the same", "those of a survey"
MATRIX, DETERMINED, DISJOINT = "matrix of", "determine others", "no row has both"


def said(table, **options):
    """The notices of these kinds, by kind."""
    notices = MixedTest(table, **options).notices
    kinds = SERIAL, SUBJECT, SURVEY, MATRIX, DETERMINED, DISJOINT
    found = [(kind, text) for text in notices for kind in kinds if kind in text]
    assert len(dict(found)) == len(found)
    return dict(found)


def noise(rows, columns=4, seed=0):
    cells = np.random.default_rng(seed).normal(size=(rows, columns))
    return pd.DataFrame(cells, columns=list("abcdefghijkl")[:columns])


def chain(rows, columns=4, seed=0):
    return noise(rows, columns, seed).cumsum(axis=1)


def autoregressive(rows, memory):
    return noise(rows).ewm(alpha=1 - memory, adjust=False).mean()


def panel(subjects=160, visits=5):
    own = noise(subjects, seed=1).loc[np.repeat(range(subjects), visits)]
    return (noise(subjects * visits) + own.to_numpy()).assign(who=own.index + 1000)


SERIES = {
    "short walks": lambda: noise(80).cumsum(),
    "long walks": lambda: noise(20_000).cumsum(),
    "short memory": lambda: autoregressive(600, 0.5),
    "with its dates": lambda: autoregressive(400, 0.8).assign(day=np.arange(400) * 1.5),
    "with gaps": lambda: noise(400).cumsum().mask(noise(400, seed=1) > 1),
    "states": lambda: (autoregressive(800, 0.9) > 0).astype(str),
    "several series": lambda: autoregressive(600, 0.9).assign(site=np.repeat(list("xzy"), 200)),
    "subjects with no label": lambda: panel().drop(columns="who"),
    "subjects with any label": panel,
}


@pytest.mark.parametrize("kind", SERIES)
def test_a_time_series_is_named_with_its_columns(kind):
    found = said(SERIES[kind]())
    assert list(found) == [SERIAL]
    assert "alike in 'a', 'b', 'c', 'd', as" in found[SERIAL]


def test_one_serial_column_does_no_harm():
    assert not said(noise(500).assign(a=lambda t: t.a.cumsum()))


@pytest.mark.parametrize("rows", [60, 400, 5000])
@pytest.mark.parametrize("by", ["a", "d", "group", ["group", "c"], ["rating", "group", "a"]])
@pytest.mark.parametrize("ascending", [True, False])
def test_a_sorted_table_is_no_time_series(rows, by, ascending):
    table, extra = chain(rows), noise(rows, seed=1)
    table["group"] = pd.cut(table.b + extra.a / 2, 3, labels=list("yzx")).astype(str)
    table["rating"] = (table.c + extra.b).round().clip(-2, 2)
    table["curve"] = table.a**2 + extra.c
    assert not said(table.sort_values(by, ascending=ascending))


def test_counts_that_are_written_out_are_no_time_series():
    cells = pd.DataFrame(itertools.product("ba", "xzy", "pq", "fe", "tsu"))
    counts = np.random.default_rng(0).integers(1, 40, len(cells))
    assert not said(cells.loc[cells.index.repeat(counts)])
    assert not said(noise(72).loc[cells.index.repeat(counts)])


def test_few_tables_that_are_fine_get_a_notice():
    def table(seed):
        numbers = chain(30 + 7 * seed, 8, seed) + noise(30 + 7 * seed, 8, seed + 1000)
        return numbers.assign(a=numbers.a > 1, b=numbers.b.round(), c=np.exp(numbers.c))

    assert not any(said(table(seed)) for seed in range(60))


@pytest.mark.parametrize(
    ("name", "labels", "options"),
    [
        ("patient_id", lambda who: who, {}),
        ("subject", lambda who: who, {"ignore": "subject"}),
        ("name", lambda who: "p" + who.astype(str), {}),
    ],
)
def test_repeated_rows_of_a_subject_are_found_in_any_order(name, labels, options):
    table = panel()
    table[name] = labels(table.pop("who"))
    for rows in table, table.sample(frac=1, random_state=0):
        found = said(rows, **options)
        assert list(found) == [SUBJECT]
        assert f"same {name!r} are alike in 'a', 'b', 'c', 'd', as" in found[SUBJECT]
    unrelated = noise(800).assign(**{name: table[name]})
    assert not said(unrelated, **options)


def test_survey_weights_are_told_from_counts():
    rng = np.random.default_rng(0)
    weights = rng.integers(500, 5000, 800)
    for table in noise(800), noise(800) > 0:
        text = said(table.assign(wt=weights), weights="wt")[SURVEY]
        assert "'wt'" in text
        assert text.endswith(f"{weights.sum() ** 2 / (weights @ weights):.4g}")
    assert not said(noise(800), weights=rng.integers(1, 4, 800))
    for rows, columns in (100_000, 6), (20_000, 12):
        counted = (chain(rows, columns) > 0).value_counts().reset_index(name="n")
        assert not said(counted, weights="n")
    assert not said(
        (noise(50_000, 8) > 0).value_counts().reset_index(name="n")[[*"abc", "n"]], weights="n"
    )


@pytest.mark.parametrize("columns", [3, 12])
def test_a_matrix_is_not_taken_for_rows(columns):
    rows = chain(200, columns)
    correlations = rows.corr()
    lower = correlations.round(2).where(np.tri(columns, dtype=bool))
    for matrix in correlations, correlations.to_numpy(), correlations.reset_index(), lower:
        found = said(matrix)
        assert list(found) == [MATRIX]
        assert "correlation matrix" in found[MATRIX]
    assert "covariance matrix of 'a', 'b', 'c'" in said(rows.cov())[MATRIX]
    assert not said(abs(rows[:columns]))


def shares():
    rng = np.random.default_rng(0)
    return pd.DataFrame(rng.dirichlet([2, 3, 4], 900), columns=["clay", "silt", "sand"])


def categories():
    return pd.DataFrame(np.random.default_rng(0).integers(0, 6, (900, 3)), columns=[*"xyz"])


RELATIONS = {
    "'sand' is a linear function of 'clay', 'silt'": shares,
    "'sand' is a linear function of 'silt', 'clay'": lambda: shares().round(2).iloc[:, [1, 0, 2]],
    "'total' is a linear function of 'x', 'y', 'z'": lambda: categories().eval("total = x + y + z"),
    "'x_2' is a linear function of 'x_0', 'x_1'": lambda: pd.get_dummies(
        categories().x % 3, prefix="x"
    ),
    "'half' is a function of 'x'": lambda: categories().assign(half=lambda t: t.x % 2 == 0),
    "'more' is a function of 'x', 'z'": lambda: categories().assign(more=lambda t: t.x > t.z),
    "'band' is a function of 'clay'": lambda: shares()[["clay"]].assign(
        band=lambda t: pd.qcut(t.clay, 4, labels=list("dacb")).astype(str)
    ),
}


@pytest.mark.parametrize("words", RELATIONS)
def test_columns_that_determine_others_are_named(words):
    table = noise(900).join(RELATIONS[words]())
    assert f"others: {words}. " in said(table)[DETERMINED]
    gapped = table.mask(np.random.default_rng(1).random(table.shape) < 0.05)
    assert " function of " in said(gapped)[DETERMINED]


def test_a_sum_is_found_with_a_term_that_a_sample_of_rows_lacks():
    kinds = np.random.default_rng(0).choice(4, 6000, p=[0.6, 0.39, 0.01, 0])
    kinds[[1, 2, 3]] = 3
    table = pd.get_dummies(kinds, prefix="k")
    assert "'k_3' is a linear function of 'k_0', 'k_1', 'k_2'" in said(table)[DETERMINED]


def test_rare_columns_that_add_up_in_a_sample_determine_nothing():
    table = pd.DataFrame(np.random.default_rng(0).random((6000, 3)) < 0.01, columns=[*"abc"])
    sampled = np.linspace(0, 5999, 600, dtype=int)
    table.loc[sampled, "b"] &= ~table.a[sampled]
    table.loc[sampled, "c"] = (table.a | table.b)[sampled]
    assert DETERMINED not in said(table)


def test_a_close_dependence_determines_nothing():
    table = noise(3000)
    assert not said(table.assign(total=table.a + table.b + 0.2 * noise(3000, seed=1).a))
    assert not said(table.assign(near=table.a + 0.01 * noise(3000, seed=1).a))
    # One row in the whole table contradicts it.
    levels = pd.concat([categories()] * 4, ignore_index=True).sample(frac=1, random_state=0)
    levels["half"] = (levels.x % 2 == 0) ^ (np.arange(3600) == 1)
    assert not said(levels)
    # The question was put to only one group.
    assert not said(
        table.assign(group=table.a > 0, answer=(table.b > 0).where(table.a > 0))[
            ["c", "group", "answer"]
        ]
    )


def test_pairs_that_no_row_has_together_are_named():
    table = noise(200).assign(d=lambda t: noise(200, seed=1).d > 0).astype({"d": object})
    early = np.random.default_rng(0).random(200) < 0.3
    table.loc[early, "a"] = table.loc[~early, ["b", "d"]] = np.nan
    assert "2 pairs" in said(table)[DISJOINT]
    assert "('a', 'b'), ('a', 'd')" in said(table)[DISJOINT]
    assert "1 pair," in said(table, missing="level")[DISJOINT]
    table.loc[early.argmax(), "a"] = 0.5
    assert DISJOINT not in said(table)


def test_the_notices_are_warned_and_kept():
    with pytest.warns(ChordalWarning) as caught:
        result = learn(noise(300).cumsum())
    assert [str(each.message) for each in caught] == result.notices
    assert sum(SERIAL in text for text in result.notices) == 1


def test_an_indefinite_matrix_is_told_from_a_singular_one():
    scales = np.array([1, 10, 1e-3])
    impossible = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]) * np.outer(
        scales, scales
    )
    test = GaussianTest.from_covariance(impossible, 200, "abc")
    assert test.test("a", "b").statistic == pytest.approx(0.9)
    for ask in lambda: learn(test), lambda: test.test("a", "b", ["c"]):
        with pytest.raises(InputError, match=r"not positive definite.*'a', 'b', 'c'.* -0\.8\."):
            ask()
    singular = noise(50, 2).eval("c = a + b").cov()
    with pytest.raises(InputError, match="'a', 'b', 'c' are linearly dependent"):
        learn(GaussianTest.from_covariance(singular, 50))
