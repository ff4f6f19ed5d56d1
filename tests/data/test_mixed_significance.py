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


def sample(rows, gaps, link=0):
    rng = np.random.default_rng(rows)
    table = pd.DataFrame(rng.normal(size=(rows, 6)), columns=NUMBERS)
    table["a"], table["b"] = rng.choice(list("pqr"), rows), rng.choice(list("st"), rows)
    table["x"] += table.z + (table.a == "p")
    table["y"] += table.z - (table.b == "s") + link * table.x
    return table.mask(rng.random(table.shape) < gaps)


def strata_of(rows, given):
    return rows[[name for name in given if name not in NUMBERS]].assign(all="").sum(axis=1)


def regress(rows, target, given):
    """The residuals and their degrees of freedom, with a mean for each cell of the categories."""
    cells = strata_of(rows, given)
    design = np.column_stack([pd.get_dummies(cells), rows[[n for n in given if n in NUMBERS]]])
    solution, _, rank, _ = np.linalg.lstsq(design.astype(float), rows[target], rcond=None)
    return rows[target].to_numpy() - design.astype(float) @ solution, len(rows) - rank


def with_bins(table, own, given):
    """`own` with a category "#" of the given numbers' bins, as many as leave about 20 rows in each.
    They divide 3.2 standard deviations on either side of the whole column's mean evenly."""
    numbers = [name for name in given if name in NUMBERS]
    allowed = len(own) / (20 * strata_of(own, given).nunique())
    each, bins = int(np.clip(allowed ** (1 / len(numbers)), 2, 12)), pd.Series("#", own.index)
    for count, name in enumerate(numbers, 1):
        if each**count <= allowed:
            scores = (own[name] - table[name].mean()) / table[name].std(ddof=0)
            places = np.clip((scores + 3.2) * each / 6.4, 0, each - 1).astype(int)
            bins += places.astype(str) + ","
    return own.assign(**{"#": bins})


def correlation_test(rows, given):
    (x, df), (y, _) = regress(rows, "x", given), regress(rows, "y", given)
    r = x @ y / np.sqrt((x @ x) * (y @ y))
    return r, df - 1, 2 * stats.t.sf(abs(r) * np.sqrt((df - 1) / (1 - r * r)), df - 1)


def pooled_means_p_value(rows, given):
    """Of y against a: the F test of residuals summed over the bins, by stratum and level."""
    residuals, df = regress(rows, "y", given + "#")
    strata = strata_of(rows, given)
    levels = pd.get_dummies(strata + rows.a).astype(float)
    centred = (levels - levels.groupby(strata + rows["#"]).transform("mean")).to_numpy()
    fitted = centred @ np.linalg.lstsq(centred, residuals, rcond=1e-9)[0]
    share, terms = fitted @ fitted / (residuals @ residuals), levels.shape[1] - strata.nunique()
    return stats.f.sf(share / terms / ((1 - share) / (df - terms)), terms, df - terms)


SIZES = pytest.mark.parametrize(("rows", "gaps"), [(61, 0), (203, 0.1), (1027, 0), (1536, 0.05)])


@SIZES
@pytest.mark.parametrize("link", [0, 0.4])
@pytest.mark.parametrize("given", ["", "z", "a", "zab", "uvwza"])
def test_two_numbers_get_their_partial_correlation(rows, gaps, given, link):
    table = sample(rows, gaps, link)
    own = table[["x", "y", *given]].dropna()
    r, df, p = correlation_test(own, given)
    if p < 0.05 and "z" in given:
        p = max(p, correlation_test(with_bins(table, own, given), given + "#")[2])
    found = MixedTest(table, **AS_IT_IS).test("x", "y", list(given))
    assert found == pytest.approx((r, df, p), rel=1e-6, abs=0)


@SIZES
@pytest.mark.parametrize("link", [0, 0.4])
@pytest.mark.parametrize("given", ["", "b", "z", "uvwzb"])
def test_a_number_and_a_category_get_an_analysis_of_covariance(rows, gaps, given, link):
    table = sample(rows, gaps, link)
    own = table[["y", "a", *given]].dropna()
    (before, more), (after, df) = regress(own, "y", given), regress(own, "y", given + "a")
    ratio = (before @ before) / (after @ after)
    p = stats.f.sf((ratio - 1) * df / (more - df), more - df, df)
    test = MixedTest(table, **AS_IT_IS)
    found = test.test("y", "a", list(given))
    assert found == test.test("a", "y", list(given))
    assert found[:2] == pytest.approx((len(own) * np.log(ratio), more - df))
    if p < 0.05 and "z" in given:
        p = max(p, pooled_means_p_value(with_bins(table, own, given), given))
    assert found.p_value == pytest.approx(p, rel=1e-6, abs=0)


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
