"""The posterior against an enumeration in plain Python, and against published figures."""

import itertools
import math
import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sample_tables import chain_table, gaussian_table, logistic_table
from scipy.special import gammaln, multigammaln, softmax

from chordal import ChordalWarning, InputError, StopRun, _core, posterior

STEPS = 1_500_000


def dirichlet(rows, pseudo_count):
    def of_set(members):
        share = pseudo_count / math.prod(len(set(rows[:, v])) for v in members)
        counts = np.unique(rows[:, members], axis=0, return_counts=True)[1]
        cells = gammaln(counts + share) - gammaln(share)
        return gammaln(pseudo_count) - gammaln(pseudo_count + len(rows)) + cells.sum()

    return of_set


def inverse_wishart(rows, pseudo_count):
    n = len(rows) - 1
    scatter = n * np.corrcoef(rows.T)

    def of_set(members):
        k, prior = len(members), pseudo_count * np.eye(len(members))

        def log_constant(df, scale):
            return df / 2 * np.linalg.slogdet(scale)[1] - multigammaln(df / 2, k)

        before = log_constant(pseudo_count + 1 + k, prior)
        after = log_constant(pseudo_count + 1 + k + n, prior + scatter[np.ix_(members, members)])
        return before - after - n * k / 2 * math.log(math.pi)

    return of_set


def chordal_graphs(nodes):
    pairs = list(itertools.combinations(range(nodes), 2))
    for chosen in itertools.product([0, 1], repeat=len(pairs)):
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(itertools.compress(pairs, chosen))
        if nx.is_chordal(graph):
            yield graph


def enumerated(of_set, nodes, edge_prior=0.5, max_width=9):
    """Each complete set adds what its score has beyond those of its subsets."""
    sets = [s for k in range(1, nodes + 1) for s in itertools.combinations(range(nodes), k)]
    scores = {members: of_set(list(members)) for members in sets}
    own = {
        s: sum((-1) ** (len(s) - len(t)) * scores[t] for t in sets if set(t) <= set(s))
        for s in sets
    }
    graphs = [
        g for g in chordal_graphs(nodes) if max(map(len, nx.find_cliques(g))) <= max_width + 1
    ]
    fits = np.array(
        [sum(own[tuple(sorted(c))] for c in nx.enumerate_all_cliques(g)) for g in graphs]
    )
    odds = math.log(edge_prior / (1 - edge_prior))
    return graphs, fits, softmax(fits + odds * np.array([len(g.edges) for g in graphs]))


@pytest.mark.parametrize("method", ["exact", "sample"])
@pytest.mark.parametrize(
    ("kind", "rows", "pseudo_count", "options"),
    [
        ("gaussian", 25, 1, {}),
        ("gaussian", 4, 3, {"edge_prior": 0.2}),
        ("gaussian", 3000, 0.5, {"max_width": 1}),
        ("discrete", 80, 1, {}),
        ("discrete", 400, 20, {"edge_prior": 0.7, "max_width": 2}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*too few")
def test_against_enumeration(method, kind, rows, pseudo_count, options):
    if kind == "gaussian":
        table, prior = gaussian_table(5, rows, seed=rows)[1], inverse_wishart
    else:
        table, prior = (
            logistic_table(5, rows, seed=rows)[1]
            + (np.arange(rows) % 7 == 0)[:, None] * [0, 0, 1, 0, 1],
            dirichlet,
        )
    graphs, fits, chances = enumerated(prior(table, pseudo_count), 5, **options)
    found = posterior(table, pseudo_count, method, steps=STEPS, transform=False, **options)
    slack = 1e-5 if method == "exact" else 0.015
    for u, v in itertools.combinations(range(5), 2):
        expected = chances @ [graph.has_edge(u, v) for graph in graphs]
        assert found.probability(v, u) == pytest.approx(expected, abs=slack)
    graph, chance, fit = found.top_graphs(1).iloc[0]
    assert graph.edges == sorted(graphs[chances.argmax()].edges)
    assert chance == pytest.approx(chances.max(), abs=slack)
    assert fit == pytest.approx(fits[chances.argmax()], abs=1e-4)


@pytest.mark.parametrize("method", ["exact", "sample"])
@pytest.mark.parametrize("pseudo_count", [1, 32])
def test_reinis(data, method, pseudo_count):
    known = pd.read_csv(data / "tables" / "reinis_posterior.csv").query(
        f"pseudo_count == {pseudo_count}"
    )
    found = posterior(data / "tables" / "reinis.csv", pseudo_count, method, weights="Freq")
    slack = 1e-6 if method == "exact" else 0.01
    for row in known.query("kind == 'edge'").itertuples():
        assert found.probability(*row.edges.split("-")) == pytest.approx(row.probability, abs=slack)
    for row, own in zip(
        known.query("kind == 'graph'").itertuples(), found.top_graphs().itertuples(), strict=True
    ):
        assert " ".join(map("-".join, own.graph.edges)) == row.edges
        assert own.probability == pytest.approx(row.probability, abs=slack)
        assert own.log_marginal_likelihood == pytest.approx(row.log_marginal_likelihood, abs=1e-5)


@pytest.mark.parametrize(("nodes", "count"), [(1, 1), (2, 2), (4, 61), (6, 18_154), (7, 617_675)])
def test_every_chordal_graph_is_enumerated_once(nodes, count):
    found = posterior(np.empty((0, nodes)))
    assert (found.count, found.top_graphs(1).probability[0]) == (count, pytest.approx(1 / count))


@pytest.mark.slow
def test_with_no_rows_the_sampler_visits_all_graphs_alike():
    options = {"max_width": 5, "pseudo_count": 1, "log_odds": 0, "timeout": math.inf, "seed": 0}
    _, best, _, _ = _core.posterior(
        None, 5, None, graphs=1000, chains=4, workers=1, steps=20_000_000, **options
    )
    visits = 822 * np.array([share for _, share, _ in best])
    assert len(visits) == 822
    # Each graph is met about 470 times.
    assert visits.std() < 0.06
    assert abs(visits - 1).max() < 0.2
    weightless = posterior({"a": [0, 1], "b": [0, 1], "n": [0, 0]}, weights="n")
    assert weightless.to_pandas().to_numpy().tolist() == [["a", "b", pytest.approx(0.5)]]


def test_it_passes_between_triangulations_however_many_rows_there_are():
    ring = np.eye(6) + 0.45 * (np.roll(np.eye(6), 1, 0) + np.roll(np.eye(6), -1, 0))
    rows = np.random.default_rng(0).multivariate_normal(np.zeros(6), np.linalg.inv(ring), 100_000)
    exact, sampled = posterior(rows), posterior(rows, method="sample", steps=STEPS)
    assert sampled._probabilities == pytest.approx(exact._probabilities, abs=0.02)
    assert len(exact.to_pandas(0.1)) > 10
    graph = exact.graph(0.99)
    assert graph.is_chordal()
    assert len(exact.fill(0.99)) == 3
    assert [graph.is_permanent(*edge) for edge in graph.edges].count(True) == 6


def test_workers_change_nothing_and_short_chains_are_doubted():
    _, rows = gaussian_table(70, 150, seed=0)
    with pytest.warns(ChordalWarning, match="chains disagree on .* more steps"):
        one, three, other = (
            posterior(rows, steps=200_000, workers=w, seed=s) for w, s in [(1, 0), (3, 0), (1, 1)]
        )
    assert one.to_pandas().equals(three.to_pandas())
    assert not one.to_pandas().equals(other.to_pandas())
    assert one.disagreement > 0.08
    assert all(graph.is_chordal() for graph in one.top_graphs().graph)
    assert pickle.loads(pickle.dumps(one)).to_pandas().equals(one.to_pandas())


@pytest.mark.filterwarnings("ignore:the chains disagree")
@pytest.mark.parametrize(
    "options", [{"method": "exact"}, {"method": "sample", "steps": 10**12, "workers": 2}]
)
def test_timeout_progress_and_ctrl_c(options, ctrl_c):
    _, rows = gaussian_table(9, 100, seed=0)

    def stop(progress):
        assert progress.seconds > 0
        if progress.tests:
            raise StopRun

    def cut_short(**limit):
        with pytest.warns(ChordalWarning, match="ended early"):
            found = posterior(rows, **options, **limit)
        assert not found.finished
        return found

    exact = options["method"] == "exact"
    assert math.isnan(cut_short(progress=stop).probability(0, 1)) == exact
    # A busy machine may get nothing done in a short time, so the time is doubled until it does.
    for timeout in 0.1 * 2 ** np.arange(9):
        reports = []
        found = cut_short(timeout=timeout, progress=reports.append)
        if worked := len({report.tests for report in reports} - {0}) > 1:
            break
    assert worked
    if exact:
        assert math.isnan(found.probability(0, 1))
    else:
        assert found.count > 0
        assert found.to_pandas().probability.max() > 0.5
    with ctrl_c():
        posterior(rows, **options)


def test_skewed_numbers_are_ranked():
    _, rows = gaussian_table(5, 500, seed=0)
    with pytest.warns(ChordalWarning, match="normal scores"):
        assert posterior(np.exp(rows)).graph() == posterior(rows).graph()


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (chain_table().assign(x=np.linspace(0, 1, 320)), {}, "has both: use bootstrap"),
        (chain_table().mask(np.eye(320, 3) > 0), {}, "'A', 'B', 'C' have some: use bootstrap"),
        (np.empty((0, 10)), {"method": "exact"}, "at most 9 columns"),
        (chain_table(), {"pseudo_count": 0}, "pseudo_count must be above 0"),
        (chain_table(), {"edge_prior": 1}, "below 1"),
        (chain_table(), {"method": "gibbs"}, "method must be one of"),
        (chain_table(), {"chains": 1}, "chains must"),
    ],
)
def test_faults_are_named(table, options, cause):
    with pytest.raises(InputError, match=cause):
        posterior(table, **options)


def ratings(rows, seed=0):
    cells = np.random.default_rng(seed).normal(size=(rows, 6))
    for v in range(1, 6):
        cells[:, v] = 0.6 * cells[:, v - 1] + 0.8 * cells[:, v]
    return pd.DataFrame((cells + 3).round().clip(1, 5))


def test_ratings_become_scales_where_as_categories_their_edges_would_be_dismissed():
    table = ratings(250).assign(yes=lambda t: t.pop(5) > 3)
    with pytest.warns(ChordalWarning, match="read as ordered scales") as caught:
        found = posterior(table)
    assert [str(each.message) for each in caught] == found.notices
    assert min(found.probability(u, v) for u, v in itertools.pairwise(table)) > 0.9
    assert found.probability(0, 4) < 0.3
    plenty = ratings(5000)
    assert posterior(plenty).to_pandas().equals(posterior(plenty, ordinal=False).to_pandas())


@pytest.mark.parametrize(("kind", "options"), [(float, {"ordinal": False}), (str, {})])
def test_a_strong_edge_is_not_dismissed_in_silence(kind, options):
    with pytest.warns(ChordalWarning, match="strongly dependent.*pseudo_count") as caught:
        found = posterior(ratings(250).astype(kind), **options)
    dismissed = [(v, v + 1) for v in range(5) if found.probability(v, v + 1) < 0.1]
    assert dismissed
    assert all(str(pair) in str(caught[0].message) for pair in dismissed)


@pytest.mark.filterwarnings("ignore:constant")
@pytest.mark.parametrize("method", ["exact", "sample"])
@pytest.mark.parametrize("numbers", [False, True])
def test_a_constant_is_joined_to_nothing_and_changes_nothing(method, numbers):
    table = pd.DataFrame(gaussian_table(4, 60, seed=0)[1]) if numbers else chain_table()
    options = {"method": method, "steps": 20_000}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the chains disagree")
        plain = posterior(table, **options)
        table.insert(1, "k", 7)
        found = posterior(table, **options)
    assert found.nodes == tuple(table)
    for u, v in itertools.combinations(table, 2):
        assert found.probability(u, v) == (0 if "k" in (u, v) else plain.probability(u, v))
    assert found.top_graphs(1).graph[0].edges == plain.top_graphs(1).graph[0].edges


def parity(rows, columns, terms, levels, share):
    rng = np.random.default_rng(0)
    cells = rng.integers(levels, size=(rows, columns))
    sums = cells[:, 1 : terms + 1].sum(axis=1) % levels
    cells[:, -1] = np.where(rng.random(rows) < share, sums, cells[:, -1])
    return cells.astype(str)


@pytest.mark.filterwarnings("ignore:the chains disagree")
@pytest.mark.parametrize(("terms", "levels"), [(2, 5), (3, 3), (4, 2)])
def test_the_sampler_finds_columns_that_depend_only_all_together(terms, levels):
    found = posterior(parity(3000, 14, terms, levels, 0.8), steps=600_000)
    together = itertools.combinations([*range(1, terms + 1), 13], 2)
    assert min(found.probability(u, v) for u, v in together) > 0.99


def test_the_step_for_a_joint_effect_leaves_the_posterior_as_it_is():
    cells = parity(300, 5, 3, 2, 0.55)
    exact, sampled = posterior(cells), posterior(cells, method="sample", steps=2 * STEPS)
    assert 0.5 < exact.probability(1, 4) < 0.96
    assert sampled._probabilities == pytest.approx(exact._probabilities, abs=0.02)


@pytest.mark.filterwarnings("ignore:the chains disagree")
def test_the_samples_do_not_depend_on_the_order_of_rows_or_columns():
    table = pd.DataFrame(gaussian_table(10, 50, seed=0)[1])
    one, other = (posterior(t, steps=20_000) for t in (table, table.iloc[::-1, ::-1]))
    pairs = list(itertools.combinations(range(10), 2))
    assert [one.probability(*p) for p in pairs] == [other.probability(*p) for p in pairs]
