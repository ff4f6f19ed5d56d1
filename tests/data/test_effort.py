"""Where the search spends its work: on dense tables, on few columns, and on many rows."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from messy_tables import damaged_table, mixed_table
from sample_tables import edge_set, gaussian_table, logistic_table
from samples import all_graphs

from chordal import DiscreteTest, InputError, MixedTest, Stepwise, learn

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


@pytest.mark.parametrize(("name", "annealed"), [("breast_cancer", -34_535), ("digits", 444_744)])
def test_a_dense_gaussian_table_is_searched_while_it_gains(name, annealed):
    """The BIC is the best of 40 million steps of annealing over legal moves."""
    cells = getattr(pytest.importorskip("sklearn.datasets"), f"load_{name}")().data
    cells = cells[:, cells.std(axis=0) > 1] if name == "digits" else cells
    result = learn(cells, criterion="bic", continuous=True, transform=False, outliers="keep")
    assert result.bic - annealed < 0.002 * abs(annealed)


def test_a_search_that_no_longer_gains_stops():
    truth, cells = logistic_table(20, 20_000, seed=0)
    result = learn(cells, criterion="bic")
    assert edge_set(result.graph) == edge_set(truth)
    assert result.tests < 40_000


def test_a_table_with_gaps_is_restarted_where_the_search_gains_much(data):
    """Without restarts it comes to rest at 183,254."""
    assert learn(data / "tables" / "mushroom.csv", criterion="bic", discrete=True).bic < 180_000


def test_moves_that_go_round_in_a_circle_earn_no_more_work():
    """With gaps the gains come from different rows, and need not add up to a score."""
    table = damaged_table("skew + gaps", 8, 400, seed=1, categories=0.4)[1]
    counts = np.random.default_rng(0).integers(0, 4, len(table))
    assert learn(table, weights=counts, max_tests=100_000).finished


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_exact_search_is_best_among_all_graphs_of_many_levels(weighted, seed):
    rng = np.random.default_rng(seed)
    cells = (rng.integers(0, 3, (400, 1)) + rng.integers(0, 2, (400, 5))) % [2, 4, 1, 3, 4]
    test = DiscreteTest(cells, weights=rng.integers(1, 4, 400) if weighted else None)
    pairs = [(u, v) for v in range(5) for u in range(v)]

    def aic_of(graph):
        others = [pair for pair in pairs if not graph.has_edge(*pair)]
        return Stepwise("aic", required=graph.edges, forbidden=others, effort=0).run(test).aic

    best = min(aic_of(graph) for graph in all_graphs(5) if graph.is_chordal())
    result = Stepwise("aic").run(test)
    assert (result.aic, result.optimal) == (pytest.approx(best, abs=1e-6), True)


@pytest.mark.parametrize("make", [logistic_table, gaussian_table])
@pytest.mark.parametrize("penalty", [0.5, 2, 8])
def test_the_proven_optimum_does_not_depend_on_the_graph_that_bounds_it(make, penalty):
    cells = make(13, 80, seed=3)[1]
    found = [learn(cells, criterion=penalty, exact=True, effort=effort) for effort in (0, 2)]
    found.append(learn(cells, criterion=penalty, effort=2))
    from_greedy, from_better, guess = (
        penalty * result.n_parameters - 2 * result.log_likelihood for result in found
    )
    assert from_greedy == pytest.approx(from_better, abs=1e-6)
    assert from_greedy <= guess + 1e-6


def long_table(gaps):
    """Its last column has an edge that is too weak for a sample of the rows to show."""
    rng = np.random.default_rng(0)
    truth, table = mixed_table(14, 60_000, seed=2, categories=0.3)
    number = next(name for name in table if table[name].dtype == float)
    table[14] = 0.028 * table[number] + rng.standard_normal(len(table))
    edges = edge_set(truth) | {frozenset({number, 14})}
    return edges, table.mask(rng.random(table.shape) < gaps)


@pytest.mark.parametrize("gaps", [0, 0.05])
def test_all_rows_decide_after_a_search_on_a_sample(gaps):
    edges, table = long_table(gaps)
    assert not learn(table[::7]).graph.neighbors(14)
    assert edge_set(learn(table).graph) == edges


@pytest.mark.kernels
@pytest.mark.parametrize("given", range(9))
def test_sums_of_many_numbers_are_those_of_a_regression_on_their_rows(given):
    rng = np.random.default_rng(given)
    table = pd.DataFrame(rng.normal(size=(1300, given + 2)) + rng.normal(size=(1300, 1)))
    table = table.assign(kind=rng.choice(["a", "b", "c"], 1300))
    table = table.mask(rng.random(table.shape) < 0.03)
    test = MixedTest(table, transform=False, outliers="keep")
    for others in [*range(2, given + 2)], [*range(2, given + 2), "kind"]:
        rows = table[[0, 1, *others]].dropna()
        design = pd.get_dummies(rows.assign(one=1).drop(columns=[0, 1])).to_numpy(float)
        pair = rows[[0, 1]].to_numpy()
        rests = pair - design @ np.linalg.lstsq(design, pair, rcond=None)[0]
        assert test.test(0, 1, others).statistic == pytest.approx(np.corrcoef(rests.T)[0, 1], 1e-9)


@pytest.mark.parametrize("gaps", [0, 0.05])
def test_workers_change_nothing_in_reading_or_searching_a_long_table(gaps):
    table = long_table(gaps)[1]
    table[1] = np.exp(table[14] + table[14].shift(1, fill_value=0))
    one, three = learn(table), learn(table, workers=3)
    assert (one.graph, one.tests, one.columns) == (three.graph, three.tests, three.columns)
    assert (one.log_likelihood, one.notices) == (three.log_likelihood, three.notices)


def test_workers_report_the_first_column_at_fault():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40_000, 6)))
    table.iloc[7, [2, 4]] = np.inf
    with pytest.raises(InputError, match="column 2 has an infinite value in row 8"):
        learn(table, workers=3)


@pytest.mark.kernels
@pytest.mark.parametrize("damage", ["skew", "gaps"])
def test_shared_sums_give_the_answers_of_a_fresh_test(damage):
    table = damaged_table(damage, 9, 1500, seed=1, categories=0.4)[1]
    used = MixedTest(table)
    Stepwise("aic", workers=2).run(used)
    rng = np.random.default_rng(0)
    for size in range(5):
        u, v, *given = rng.permutation(9)[: 2 + size].tolist()
        assert used.test(u, v, given) == MixedTest(table).test(u, v, given)


CORRELATIONS = """
import numpy as np, chordal
rng = np.random.default_rng(0)
cells = rng.normal(size=(1031, 19)) * 10.0 ** rng.integers(-9, 2, (1031, 19))
cells[:, 3] = rng.integers(-2, 3, 1031) / 4
cells[:, 4] = np.r_[1, -1, rng.normal(size=1029) * 1e-170]
for weights in None, rng.random(1031):
    test = chordal.GaussianTest(cells, weights=weights)
    print([test.test(u, v).statistic.hex() for v in range(19) for u in range(v)])
"""


def test_correlations_have_the_same_bits_with_and_without_fused_instructions():
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", CORRELATIONS], env=os.environ | {"CHORDAL_CPU": path}
        )
        for path in ("portable", "avx2", "avx512")
    }
    assert len(printed) == 1
