import os
import pickle
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from messy_tables import damaged_table
from sample_tables import (
    chain_table,
    edge_f1,
    edge_set,
    gaussian_table,
    logistic_table,
    neighbouring_graphs,
)
from samples import all_graphs, cycle, random_graph, seeds
from scipy import stats

from chordal import (
    DecomposableModel,
    DiscreteTest,
    GaussianTest,
    Graph,
    InputError,
    SeparationOracle,
    Stepwise,
    learn,
    read_table,
)

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
MAKERS = [logistic_table, gaussian_table]


class Scorer:
    """-2 log L plus a penalty for each parameter, by numpy alone."""

    def __init__(self, cells, penalty):
        self.cells, self.penalty, self.known = cells, penalty, {frozenset(): 0}

    def of_set(self, nodes):
        if nodes not in self.known:
            part, n, k = self.cells[:, sorted(nodes)], len(self.cells), len(nodes)
            if part.dtype.kind == "f":
                log_determinant = np.linalg.slogdet(np.atleast_2d(np.cov(part.T, bias=True)))[1]
                misfit, parameters = (
                    n * (k * np.log(2 * np.pi) + k + log_determinant),
                    k * (k + 3) / 2,
                )
            else:
                counts = np.unique(part, axis=0, return_counts=True)[1]
                misfit, parameters = -2 * counts @ np.log(counts / n), 2**k - 1
            self.known[nodes] = misfit + self.penalty * parameters
        return self.known[nodes]

    def __call__(self, graph):
        tree = graph.junction_tree()
        return sum(map(self.of_set, tree.cliques)) - sum(map(self.of_set, tree.separators))


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_marks_and_lizards(data, criterion):
    butterfly = {frozenset({"MECH", "VECT", "ALG"}), frozenset({"ALG", "ANL", "STAT"})}
    assert set(learn(data / "tables" / "marks.csv", criterion=criterion).cliques) == butterfly
    lizards = learn(data / "tables" / "lizards.csv", criterion=criterion)
    assert lizards.graph.edges == [("Species", "Diameter"), ("Species", "Height")]


@pytest.mark.parametrize(("criterion", "optimum"), [("aic", 13371.184), ("bic", 13453.598)])
def test_reinis_reaches_the_optimum(data, criterion, optimum):
    result = learn(data / "tables" / "reinis.csv", criterion=criterion, weights="Freq")
    assert getattr(result, criterion) == pytest.approx(optimum, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [("mushroom", 23), ("carcassall", 17), ("sachs_discrete", 11), ("sachs_continuous", 11)],
)
def test_public_tables_need_no_options(data, name, nodes):
    result = learn(data / "tables" / f"{name}.csv")
    assert (len(result.graph), result.is_chordal) == (nodes, True)
    assert len(result.edge_table()) >= nodes - 2


@pytest.mark.kernels
@pytest.mark.parametrize("make", MAKERS)
@settings(max_examples=8)
@given(seed=seeds, max_width=st.integers(1, 4))
def test_few_columns_get_the_best_graph_within_the_constraints(make, seed, max_width):
    _, cells = make(5, 150, seed)
    score = Scorer(cells, 2)
    allowed = [
        graph
        for graph in all_graphs(5)
        if graph.is_chordal()
        and graph.junction_tree().width <= max_width
        and graph.has_edge(0, 4)
        and not graph.has_edge(0, 1)
    ]
    result = learn(
        cells, criterion="aic", required=[(0, 4)], forbidden=[(1, 0)], max_width=max_width
    )
    assert result.graph in allowed
    assert result.aic == pytest.approx(score(result.graph)) == min(map(score, allowed))


@pytest.mark.kernels
@pytest.mark.parametrize("make", MAKERS)
@settings(max_examples=8)
@given(seed=seeds, nodes=st.sampled_from([11, 16, 24]), penalty=st.sampled_from([1, 2, 6]))
def test_no_single_move_improves_the_result(make, seed, nodes, penalty):
    _, cells = make(nodes, 300, seed)
    score = Scorer(cells, penalty)
    greedy, full = (learn(cells, criterion=penalty, effort=effort).graph for effort in (0, 1))
    assert score(full) <= score(greedy) + 1e-6
    for graph in greedy, full:
        assert score(graph) <= min(map(score, neighbouring_graphs(graph))) + 1e-5


def test_it_leaves_the_optima_where_greedy_search_stalls():
    tables = [logistic_table(40, 5000, seed) for seed in range(15)]
    greedy, full = (
        np.mean([edge_f1(g, learn(x, effort=e).graph) for g, x in tables]) for e in (0, 1)
    )
    assert greedy < full
    assert full >= 0.97


def test_more_rows_recover_nearly_every_edge():
    tables = (logistic_table(40, 50000, seed) for seed in range(10))
    assert np.mean([edge_f1(truth, learn(cells).graph) for truth, cells in tables]) >= 0.995


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.integers(0, 2, (500, 30)),
        pytest.param(
            lambda rng: rng.integers(0, np.arange(30) % 5 + 2, (500, 30)), marks=pytest.mark.slow
        ),
        pytest.param(lambda rng: rng.integers(0, 8, (150, 30)), marks=pytest.mark.slow),
        lambda rng: rng.standard_normal((15, 30)),
    ],
)
def test_independent_columns_seldom_get_an_edge(draw):
    rng = np.random.default_rng(0)
    false_alarms = sum(bool(learn(draw(rng)).graph.edges) for _ in range(200))
    assert false_alarms <= stats.binom.ppf(0.999, 200, 0.05)


def test_alpha_is_the_level_for_two_columns():
    _, cells = gaussian_table(2, 12, seed=3)
    p_value = GaussianTest(cells).test(0, 1).p_value
    assert learn(cells, alpha=p_value * 1.01).graph.edges == [(0, 1)]
    assert Stepwise().run(GaussianTest(cells, alpha=p_value * 0.99)).graph.edges == []


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(("nodes", "rows"), [(8, 200), (30, 40000), (150, 300)])
def test_workers_and_column_order_change_nothing(make, nodes, rows):
    frame = pd.DataFrame(make(nodes, rows, seed=1)[1])
    result = learn(frame, criterion="aic")
    for workers in 2, 5:
        other = learn(
            frame.sample(frac=1, axis=1, random_state=workers), criterion="aic", workers=workers
        )
        assert (other.graph, other.tests) == (result.graph, result.tests)


def test_the_cache_changes_nothing():
    _, cells = logistic_table(25, 500, seed=2)
    graphs = [
        Stepwise("aic").run(DiscreteTest(cells, cache_mb=cap)).graph for cap in (0, 0.001, 64)
    ]
    assert graphs[0] == graphs[1] == graphs[2]


@pytest.mark.slow
def test_hash_seed_and_instruction_set_change_nothing(tmp_path):
    for make in MAKERS:
        pd.DataFrame(make(30, 700, seed=4)[1]).add_prefix("v").to_csv(
            tmp_path / "a.csv", index=False
        )
        printed = {
            subprocess.check_output(
                [
                    sys.executable,
                    "-m",
                    "chordal",
                    "learn",
                    tmp_path / "a.csv",
                    "--json",
                    "--criterion=aic",
                ],
                env=os.environ | {"PYTHONHASHSEED": str(seed), "CHORDAL_CPU": path},
            )
            for seed, path in enumerate(["portable", "avx2", "avx512"])
        }
        assert len(printed) == 1


@settings(max_examples=25)
@given(seeds, st.sampled_from([7, 20]), st.integers(3, 5))
def test_constraints_hold(seed, nodes, max_width):
    truth, cells = logistic_table(nodes, 400, seed)
    required = [*cycle(5).edges, *random_graph(nodes, 0.3 / nodes, seed).edges]
    forbidden = [
        edge for edge in [(0, 2), *truth.edges[-4:]] if edge not in required and edge[1] > 4
    ]
    result = learn(cells, criterion=1, required=required, forbidden=forbidden, max_width=max_width)
    assert edge_set(Graph(required)) <= edge_set(result.graph)
    assert not edge_set(Graph(forbidden)) & edge_set(result.graph)
    assert result.width <= max_width
    assert result.explain(1, 0).reason == "required"


@pytest.mark.parametrize("nodes", [6, 30])
def test_a_required_cycle_is_completed_with_the_one_chord_allowed(nodes):
    _, cells = logistic_table(nodes, 100, seed=0)
    for chord, other in [((0, 2), (1, 3)), ((1, 3), (0, 2))]:
        assert learn(cells, required=cycle(4), forbidden=[other]).graph.has_edge(*chord)


@pytest.mark.parametrize("nodes", [6, 30])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"required": [(0, 1)], "forbidden": [(1, 0)]}, r"both required and forbidden: \(1, 0\)"),
        (
            {"required": cycle(4), "forbidden": [(0, 2), (1, 3)]},
            r"\(0, 1\).*forbidden edges \(0, 2\), \(1, 3\)",
        ),
        ({"required": cycle(4), "max_width": 1}, r"\(0, 1\).*max_width=1"),
        ({"required": [(0, 1)], "max_width": 0}, r"\(0, 1\) within max_width=0"),
        ({"required": [(0, "z")]}, "names 'z'"),
        ({"forbidden": [(0, 1)], "ignore": [1]}, "names 1, which is ignored"),
        ({"required": [(0, 0)]}, "different columns"),
        ({"required": ("ab", "cd")}, "pair"),
        ({"criterion": "best"}, "criterion"),
        ({"criterion": -1}, "criterion"),
        ({"alpha": 0}, "alpha"),
        ({"workers": 0}, "workers"),
    ],
)
def test_what_cannot_be_met_is_named(nodes, options, cause):
    with pytest.raises(InputError, match=cause):
        learn(logistic_table(nodes, 100, seed=0)[1], **options)


def test_a_search_needs_data():
    with pytest.raises(InputError, match="DiscreteTest"):
        Stepwise().run(SeparationOracle(cycle(4)))


@pytest.mark.parametrize("nodes", [8, 30])
def test_a_search_cut_short_is_chordal_and_keeps_its_constraints(nodes):
    _, cells = logistic_table(nodes, 500, seed=5)
    needed = learn(cells, required=cycle(5)).tests
    for allowed in np.linspace(0, needed, 25, dtype=int):
        result = learn(cells, required=cycle(5), max_tests=allowed)
        assert (result.is_chordal, result.tests, result.finished) == (
            True,
            allowed,
            allowed == needed,
        )
        assert edge_set(cycle(5)) <= edge_set(result.graph)
    assert learn(cells, max_order=1).max_order == 1


def test_a_hub_whose_edges_are_shared_out_gives_one_graph_for_any_workers():
    rng = np.random.default_rng(0)
    topic = rng.random((1500, 1)) < 0.3
    words = rng.random((1500, 150)) < np.where(topic, 0.4, 0.1)
    words[:, 1::3] |= words[:, ::3] & (rng.random((1500, 50)) < 0.3)
    rows = np.hstack([topic, words])
    greedy, one, three = (
        learn(rows, criterion="aic", **options) for options in ({"effort": 0}, {}, {"workers": 3})
    )
    assert len(one.graph.neighbors(0)) > 120
    assert one.aic < greedy.aic
    assert (one.graph, one.tests) == (three.graph, three.tests)


@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c(workers, ctrl_c):
    """With no penalty on noise the search would not end, so only the signal or the timeout can
    end it. A signal that is noticed late, after the timeout, fails the test."""
    test = DiscreteTest(np.random.default_rng(0).integers(0, 3, (20000, 2000)))
    start = time.monotonic()
    with ctrl_c():
        Stepwise(0, workers=workers, effort=1e9, timeout=60).run(test)
    assert time.monotonic() - start < 60 - 1


def test_explanations_and_the_edge_table():
    result = pickle.loads(pickle.dumps(learn(chain_table())))
    edge, gap = result.explain("B", "A"), result.explain("A", "C")
    assert (edge.given, edge.statistic, edge.df) == (
        frozenset(),
        pytest.approx(83.7197, abs=5e-5),
        1,
    )
    assert (gap.given, gap.statistic, gap.df, gap.p_value) == ({"B"}, 0, 2, 1)
    assert str(gap) == "A - C is not in the model: given {B}, statistic 0, df 2, p = 1"
    assert result.edge_table().loc[0].tolist() == [
        "A",
        "B",
        "chosen",
        (),
        edge.statistic,
        1,
        edge.p_value,
        edge.strength,
        1,
        True,
        True,
    ]
    assert len(learn(chain_table(), required=[("A", "C")]).graph.edges) == 3


def test_the_edge_table_is_written_without_formulas(tmp_path):
    learn(chain_table().set_axis(["=1+1", 'b, "b"', "@c"], axis=1)).write(tmp_path / "edges.csv")
    written = read_table(tmp_path / "edges.csv", header=True)
    assert written[["u", "v"]].to_numpy().tolist() == [["'=1+1", 'b, "b"'], ['b, "b"', "'@c"]]


@pytest.mark.parametrize("nodes", [5, 30])
def test_singular_and_short_gaussian_tables_name_their_columns(nodes):
    frame = pd.DataFrame(gaussian_table(nodes, 200, seed=0)[1])
    with pytest.raises(InputError, match="columns 1, 2, 'sum' are linearly dependent"):
        learn(frame.assign(sum=frame[1] + frame[2]), workers=2)
    with pytest.raises(InputError, match="too few rows for the columns 0, 1, 2"):
        learn(frame[:2])
    assert "4 rows are too few to relate all of 0, 1, 2" in learn(frame[:4]).notices[0]
    assert learn(frame[:8], criterion="aic").width <= 3


@pytest.mark.parametrize("criterion", ["fwer", pytest.param("bic", marks=pytest.mark.slow)])
def test_the_instruction_set_changes_nothing_in_a_messy_table(tmp_path, criterion):
    table = damaged_table("zeros + gaps", 14, 1100, seed=4, categories=0.3)[1]
    table.add_prefix("v").to_csv(tmp_path / "a.csv", index=False)
    command = [sys.executable, "-m", "chordal", "learn", tmp_path / "a.csv", "--json"]
    portable, widest = (
        subprocess.check_output(
            [*command, "--criterion", criterion], env=os.environ | {"CHORDAL_CPU": path}
        )
        for path in ("portable", "avx512")
    )
    assert portable == widest


def optima(data):
    table = pd.read_csv(data / "density" / "optima.csv")
    for name, cases in table.groupby("table"):
        cells = pd.read_csv(data / "density" / f"{name}.train.data.gz", header=None)
        for case in cases.itertuples():
            yield cells.iloc[:, case.first_column :].iloc[:, : case.columns], case


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_the_exact_search_reproduces_junctors_optima(data):
    for frame, case in optima(data):
        result = learn(frame, criterion=case.criterion, exact=True, workers=2)
        assert getattr(result, case.criterion) == pytest.approx(case.optimum, abs=2e-3)
        assert result.optimal


def test_optimal_says_whether_the_graph_is_proven_best():
    _, rows = gaussian_table(14, 60, seed=0)
    guess, best = (learn(rows, criterion="aic", exact=exact, effort=0) for exact in (False, True))
    assert (guess.optimal, best.optimal, best.aic < guess.aic) == (False, True, True)
    assert learn(rows, criterion="aic").aic == pytest.approx(best.aic)
    assert pickle.loads(pickle.dumps(best)).optimal
    assert learn(rows[:, :12], criterion="aic").optimal
    held = learn(
        rows, criterion="aic", exact=True, max_width=2, required=[(0, 13)], forbidden=[(0, 1)]
    )
    assert (held.optimal, held.width, held.graph.has_edge(0, 13), held.graph.has_edge(0, 1)) == (
        True,
        2,
        True,
        False,
    )


def test_an_exact_search_that_is_cut_short_gives_the_best_so_far(ctrl_c):
    _, rows = gaussian_table(16, 200, seed=0)
    cut = learn(rows, criterion="aic", exact=True, max_tests=learn(rows, criterion="aic").tests + 9)
    assert (cut.finished, cut.optimal, cut.graph) == (
        False,
        False,
        learn(rows, criterion="aic").graph,
    )
    # A busy machine may get little done in a short time, so the time is doubled until the exact
    # stage has begun. That stage takes hundreds of times as long as those before it.
    for timeout in 0.02 * 2 ** np.arange(11):
        timed = learn(rows, criterion="aic", exact=True, timeout=timeout)
        if timed.tests >= cut.tests:
            break
    assert timed.tests >= cut.tests
    assert (timed.finished, timed.optimal, timed.graph) == (False, False, cut.graph)
    with ctrl_c():
        learn(rows, exact=True, workers=2)


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_an_exact_search_refuses_what_it_cannot_prove():
    _, rows = gaussian_table(18, 50, seed=0)
    with pytest.raises(InputError, match="at most 17 columns, and there are 18"):
        learn(rows, exact=True)
    with pytest.raises(InputError, match="missing='drop'"):
        learn(np.where(np.eye(50, 5) > 0, np.nan, rows[:, :5]), exact=True)


@pytest.mark.kernels
@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
@pytest.mark.parametrize(
    ("rows", "columns", "levels"), [(70, 9, 2), (3000, 70, 2), (2500, 40, 5), (30_000, 6, 3)]
)
def test_tables_from_smaller_ones_are_those_counted_outright(rows, columns, levels):
    rng = np.random.default_rng(rows)
    shared = rng.random((rows, 1)) + rng.random((rows, columns))
    cells = np.minimum(
        (shared**4 * rng.uniform(0.1, 0.6, columns)).astype(int),
        np.arange(columns) % (levels - 1) + 1,
    )
    counts = rng.integers(1, 4, rows)
    for weights in None, counts:
        result = learn(
            cells, criterion=0.3, discrete=True, weights=weights, effort=0.1, max_width=6
        )
        whole = DecomposableModel(result.graph, smoothing=0, discrete=True).fit(
            cells, sample_weight=weights
        )
        assert result.width >= 3
        assert result.log_likelihood == pytest.approx(whole.log_likelihood_, rel=1e-11)
