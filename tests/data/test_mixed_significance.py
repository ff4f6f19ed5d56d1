"""The mixed test and calibrated p-values, beside least squares and permutations."""

import itertools

import numpy as np
import pandas as pd
import pytest
from messy_tables import damaged_table
from scipy import stats

from chordal import DiscreteTest, GaussianTest, InputError, MixedTest, learn

pytestmark = [pytest.mark.filterwarnings("ignore::chordal.ChordalWarning"), pytest.mark.kernels]

AS_IT_IS = {"transform": False, "outliers": "keep"}
NUMBERS = list("uvwxyz")


def sample(rows, gaps):
    rng = np.random.default_rng(rows)
    table = pd.DataFrame(rng.normal(size=(rows, 6)), columns=NUMBERS)
    table["a"], table["b"] = rng.choice(list("pqr"), rows), rng.choice(list("st"), rows)
    table["x"] += table.z + (table.a == "p")
    table["y"] += table.z - (table.b == "s")
    return table.mask(rng.random(table.shape) < gaps)


def regress(rows, target, given):
    """The residuals and their degrees of freedom, with a mean for each cell of the categories."""
    cells = rows[[name for name in given if name not in NUMBERS]].assign(all="").sum(axis=1)
    design = np.column_stack([pd.get_dummies(cells), rows[[n for n in given if n in NUMBERS]]])
    solution, _, rank, _ = np.linalg.lstsq(design.astype(float), rows[target], rcond=None)
    return rows[target].to_numpy() - design.astype(float) @ solution, len(rows) - rank


SIZES = pytest.mark.parametrize(("rows", "gaps"), [(61, 0), (203, 0.1), (1027, 0), (1536, 0.05)])


@SIZES
@pytest.mark.parametrize("given", ["", "z", "a", "zab", "uvwza"])
def test_two_numbers_get_their_partial_correlation(rows, gaps, given):
    table = sample(rows, gaps)
    own = table[["x", "y", *given]].dropna()
    (x, df), (y, _) = regress(own, "x", given), regress(own, "y", given)
    r = x @ y / np.sqrt((x @ x) * (y @ y))
    p = 2 * stats.t.sf(abs(r) * np.sqrt((df - 1) / (1 - r * r)), df - 1)
    found = MixedTest(table, **AS_IT_IS).test("x", "y", list(given))
    assert found[:2] == pytest.approx((r, df - 1))
    assert found.p_value == pytest.approx(p) or (p < 0.05 and "z" in given and found.p_value > p)


@SIZES
@pytest.mark.parametrize("given", ["", "b", "z", "uvwzb"])
def test_a_number_and_a_category_get_an_analysis_of_covariance(rows, gaps, given):
    table = sample(rows, gaps)
    own = table[["y", "a", *given]].dropna()
    (before, more), (after, df) = regress(own, "y", given), regress(own, "y", given + "a")
    ratio = (before @ before) / (after @ after)
    p = stats.f.sf((ratio - 1) * df / (more - df), more - df, df)
    test = MixedTest(table, **AS_IT_IS)
    found = test.test("y", "a", list(given))
    assert found == test.test("a", "y", list(given))
    assert found[:2] == pytest.approx((len(own) * np.log(ratio), more - df))
    assert found.p_value == pytest.approx(p) or (p < 0.05 and "z" in given and found.p_value > p)


def test_the_saturated_likelihood_is_conditional_gaussian():
    table = sample(300, 0)[["a", "b", "x", "y", "z"]]
    result = learn(table, required=itertools.combinations(table, 2), **AS_IT_IS)
    residuals = np.column_stack([regress(table, name, "ab")[0] for name in "xyz"])
    normal = stats.multivariate_normal(cov=residuals.T @ residuals / 300)
    counts = table.value_counts(["a", "b"])
    expected = normal.logpdf(residuals).sum() + counts @ np.log(counts / 300)
    assert (result.log_likelihood, result.n_parameters) == pytest.approx((expected, 5 + 18 + 6))


@pytest.mark.parametrize(("make", "names"), [(GaussianTest, "xyz"), (DiscreteTest, "abc")])
def test_with_gaps_a_test_is_that_of_its_own_rows(make, names):
    table = sample(400, 0.2).assign(c=lambda t: (t.x > 0).where(t.x.notna()))[list(names)]
    for size in 2, 3:
        u, v, *given = names[:size]
        own = table[list(names[:size])].dropna()
        assert make(table).test(u, v, given) == pytest.approx(make(own).test(u, v, given))


def test_normal_scores_make_any_rising_change_of_scale_the_same():
    table = damaged_table("skew", 4, 500, seed=0)[1]
    scores = stats.norm.ppf((table.rank() - 0.5) / 500)
    found = MixedTest(table).test(0, 1, [2])
    assert found == pytest.approx(MixedTest(table**3).test(0, 1, [2]))
    assert found.statistic == pytest.approx(GaussianTest(scores).test(0, 1, [2])[0], abs=2e-3)


def rejected(p_values, level):
    return np.mean(np.array(p_values) < level)


@pytest.mark.parametrize(("levels", "rows"), [(30, 1500), (40, 200), (8, 60), (3, 2000)])
def test_calibrated_p_values_are_uniform_in_sparse_tables(levels, rows):
    rng = np.random.default_rng(0)
    test = DiscreteTest(rng.integers(0, levels, (rows, 60)), df="calibrated")
    p_values = [test.test(u, v).p_value for u, v in itertools.combinations(range(60), 2)]
    assert 0.4 < rejected(p_values, 0.5) < 0.6
    assert 0.025 < rejected(p_values, 0.05) < 0.07
    assert rejected(p_values, 0.005) < 0.012


def test_calibration_keeps_the_statistic_and_is_for_g2():
    cells = np.random.default_rng(0).integers(0, 6, (90, 3))
    plain, calibrated = (DiscreteTest(cells, df=df) for df in ("observed", "calibrated"))
    assert calibrated.test(0, 1, [2])[:2] == pytest.approx(plain.test(0, 1, [2])[:2])
    with pytest.raises(InputError, match="g2"):
        DiscreteTest(cells, statistic="x2", df="calibrated")


@pytest.mark.parametrize("pair", ["numbers", "categories", "one of each"])
def test_a_given_number_separates_through_a_curve(pair):
    rng, p_values = np.random.default_rng(0), []
    for _ in range(60):
        z = rng.normal(size=1500)
        x, y = np.tanh(2 * z) + 0.7 * rng.normal(size=(2, 1500))
        table = {"x": x if pair == "numbers" else x > 0, "y": y > 0 if pair == "categories" else y}
        p_values.append(MixedTest(table | {"z": z}).test("x", "y", ["z"]).p_value)
    assert rejected(p_values, 0.01) <= 0.05


def test_two_categories_given_a_number_keep_their_own_dependence():
    rng = np.random.default_rng(0)
    z, shared = rng.normal(size=(2, 1500))
    x, y = z + 0.7 * shared + rng.normal(size=(2, 1500)) > 0
    assert MixedTest({"x": x, "y": y, "z": z}).test("x", "y", ["z"]).p_value < 1e-6


def test_an_association_that_turns_round_along_a_number_is_seen():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 500)) < 0.5
    table = {"x": x, "y": y, "z": (x ^ y) + rng.normal(size=500)}
    assert MixedTest(table).test("x", "y", ["z"]).p_value < 1e-10
