"""The discrete and Gaussian tests, against published figures, scipy and numpy."""

import csv
import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from memory import growth_in_new_process_mb
from sample_tables import chain_table, gaussian_table
from samples import seeds
from scipy import stats

from chordal import (
    ChordalWarning,
    DiscreteTest,
    GaussianTest,
    InputError,
    MinimalIMap,
    Recovery,
    Splitting,
)

pytestmark = pytest.mark.kernels


def to_printed_digits(printed):
    mantissa, _, exponent = printed.partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    return pytest.approx(float(printed), abs=0.51 * unit)


def test_published_results(data):
    with (data / "citests" / "published.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 19
    for row in rows:
        path, kind = data / row["data"], row["test"]
        if kind == "pcor_t":
            test = GaussianTest(path)
        else:
            rule = "observed" if "observed" in kind else "full"
            weights = "Freq" if "reinis" in row["data"] else None
            test = DiscreteTest(path, statistic=kind[:2].lower(), df=rule, weights=weights)
        found = test.test(row["x"], row["y"], [z for z in row["z"].split(";") if z])
        assert found.df == int(row["df"])
        if "observed" in kind:
            assert found.statistic == pytest.approx(float(row["statistic"]), abs=0.15)
            continue
        assert found.statistic == to_printed_digits(row["statistic"])
        if row["p_value"] in ("0", "<2.2e-16"):
            assert found.p_value < 2.2e-16
        else:
            assert found.p_value == to_printed_digits(row["p_value"])


def by_scipy(frame, weights, given, statistic):
    total = df = 0
    frame = frame.assign(weight=weights, everything=0)[weights > 0]
    for _, stratum in frame.groupby(["everything", *given]):
        cells = stratum.groupby([0, 1])["weight"].sum().unstack(fill_value=0)
        found = stats.chi2_contingency(
            cells, False, {"g2": "log-likelihood", "x2": None}[statistic]
        )
        total, df = total + found.statistic, df + found.dof
    return total, df


@given(
    st.sampled_from([1, 7, 63, 64, 65, 513, 20000]),
    st.lists(st.sampled_from([1, 2, 2, 3, 5, 40]), min_size=2, max_size=5),
    st.sampled_from(["g2", "x2"]),
    st.sampled_from(["none", "whole", "fractional"]),
    seeds,
)
def test_statistics_agree_with_scipy(rows, levels, statistic, weighting, seed):
    rng = np.random.default_rng(seed)
    shared = rng.integers(0, 12, rows)
    frame = pd.DataFrame(
        {v: (shared + rng.geometric(0.7, rows) * (v < 2)) % k for v, k in enumerate(levels)}
    )
    weights = {
        "none": np.ones(rows),
        "whole": rng.integers(0, 4, rows),
        "fractional": rng.random(rows),
    }[weighting]
    weights[0] = 1
    given = list(frame.columns[2:])
    expected, df = by_scipy(frame, weights, given, statistic)
    with pytest.warns(ChordalWarning, match="constant"):
        tests = [
            DiscreteTest(frame.assign(k=0), 0.05, statistic, rule, weights)
            for rule in ("observed", "full")
        ]
    seen = frame[weights > 0].nunique()
    for test, wanted_df in zip(
        tests, [df, (seen[0] - 1) * (seen[1] - 1) * seen[given].prod()], strict=True
    ):
        found = test.test(1, 0, given)
        assert (found.statistic, found.df) == (pytest.approx(expected, abs=1e-8), wanted_df)
        assert found.p_value == pytest.approx(
            stats.chi2.sf(expected, wanted_df) if wanted_df else 1, rel=1e-6, abs=1e-300
        )
        assert test.independent(0, 1, given) == (found.p_value > 0.05)


@pytest.mark.parametrize("levels", [2, 3, 11, 150])
def test_chi_squared_tails_agree_with_scipy_down_to_underflow(levels):
    cells = np.array(list(product(range(levels), repeat=2)))
    smallest = 1
    for scale in np.geomspace(1e-6, 1e4, 150):
        weights = scale * (1 + (cells.sum(axis=1) % 2))
        found = DiscreteTest(cells, weights=weights).test(0, 1)
        expected = stats.chi2.sf(found.statistic, found.df)
        assert found.p_value == pytest.approx(expected, rel=1e-9, abs=1e-305)
        smallest = min(smallest, found.p_value or 1)
    assert smallest < 1e-100


@pytest.mark.parametrize("n", [3, 4, 10, 88, 5000, 10**6, 10**9])
def test_t_tails_agree_with_scipy_down_to_underflow(n):
    for r in [0, *np.geomspace(1e-9, 0.9, 80), 0.99, -0.9999]:
        found = GaussianTest.from_covariance([[4, 6 * r], [6 * r, 9]], n).test(0, 1)
        assert (found.statistic, found.df) == (pytest.approx(r), n - 2)
        expected = 2 * stats.t.sf(abs(r) * np.sqrt((n - 2) / (1 - r * r)), n - 2)
        assert found.p_value == pytest.approx(expected, rel=1e-6 if n > 10**6 else 1e-8, abs=1e-305)


@pytest.mark.parametrize(("columns", "rows"), [(3, 9), (8, 512), (9, 513), (140, 1100)])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-200, 0), (1e200, 0), (1, 1e7)])
def test_partial_correlations_agree_with_numpy(columns, rows, scale, shift):
    _, cells = gaussian_table(columns, rows, seed=rows)
    weights = np.arange(rows) % 3
    covariance = np.cov(cells.T, fweights=weights)
    precision = np.linalg.inv(covariance)
    expected = -precision[0, -1] / np.sqrt(precision[0, 0] * precision[-1, -1])
    for test in (
        GaussianTest(cells * scale + shift, weights=weights),
        GaussianTest(np.repeat(cells, weights, axis=0)),
        GaussianTest.from_covariance(covariance, weights.sum()),
    ):
        found = pickle.loads(pickle.dumps(test)).test(0, columns - 1, range(1, columns - 1))
        assert (found.statistic, found.df) == (
            pytest.approx(expected, abs=1e-7),
            weights.sum() - columns,
        )


def test_chain():
    test = pickle.loads(pickle.dumps(DiscreteTest(chain_table())))
    assert test.test("A", "B").statistic == pytest.approx(83.7197, abs=5e-5)
    assert test.test("A", "C", ["B"]) == (0, 2, 1)
    for learner in Recovery(), MinimalIMap(), Splitting():
        with pytest.warns(ChordalWarning, match="assumes exact answers"):
            result = learner.run(test)
        assert result.graph.edges == [("A", "B"), ("B", "C")]
        assert result.explain("A", "C").p_value == 1


def test_a_column_equal_to_what_is_given_has_no_degrees_of_freedom():
    frame = chain_table().assign(Z=lambda table: table.A)
    assert DiscreteTest(frame).test("A", "B", ["Z"]) == (0, 0, 1)


def test_strata_that_were_not_seen_add_no_degrees_of_freedom():
    rows = [cell for cell in product([0, 1], repeat=4) if cell[2:] != (1, 1)] * 5
    assert DiscreteTest(rows).test(0, 1, [2, 3]) == (0, 3, 1)
    assert DiscreteTest(rows, df="full").test(0, 1, [2, 3]) == (0, 4, 1)


@pytest.mark.parametrize("copies", [8, 40])
def test_memory_follows_the_rows_and_not_the_levels(copies):
    setup = f"""
table = [(r % 2, r // 2 % 2, *[r // 8] * {copies}) for r in range(240)]
chordal.DiscreteTest([(0, 1), (1, 0)])  # loads pandas
"""
    run = f"chordal.DiscreteTest(table).test(0, 1, range(2, 2 + {copies})) == (0, 30, 1)"
    assert growth_in_new_process_mb(setup, run) < 4


def test_gaussian_faults_name_just_the_columns_concerned():
    frame = pd.DataFrame(gaussian_table(4, 50, 0)[1], columns=list("abcd"))
    test = GaussianTest(frame.assign(total=frame.a + 2 * frame.c, flat=3.0))
    with pytest.raises(InputError, match="columns 'a', 'c', 'total' are linearly dependent"):
        test.test("a", "d", ["b", "c", "total"])
    with pytest.raises(InputError, match="'flat' is constant"):
        test.independent("a", "flat")
    with pytest.raises(InputError, match="too few rows for the columns 'a', 'b', 'c'"):
        GaussianTest(frame[:3]).test("a", "b", ["c"])
    with pytest.raises(InputError, match="'word' has 'x' in row 1"):
        GaussianTest(frame.assign(word="x"))


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 0.5], [0.4, 1]], "not symmetric"),
        ([[-1, 0], [0, 1]], "'a' is negative"),
        ([[1, 2], [2, 1]], "beyond 1"),
    ],
)
def test_bad_covariances(matrix, cause):
    with pytest.raises(InputError, match=cause):
        GaussianTest.from_covariance(matrix, 10, "ab")
