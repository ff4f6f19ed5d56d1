import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from memory import growth_in_new_process_mb
from sample_tables import gaussian_table
from samples import seeds
from scipy.stats import multivariate_normal

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, learn


@settings(max_examples=25)
@given(st.integers(2, 9), seeds)
def test_against_the_dense_normal(nodes, seed):
    graph, rows = gaussian_table(nodes, 80, seed)
    if seed % 2:
        graph = Graph([edge for edge in graph.edges if nodes - 1 not in edge], graph.nodes)
    rows = rows * np.arange(1, nodes + 1) + 100
    model = DecomposableModel(graph, smoothing=0).fit(rows)
    covariance, tied = np.linalg.inv(model.precision_), graph.to_numpy() | np.eye(nodes, dtype=bool)
    assert not model.precision_[~tied].any()
    assert covariance[tied] == pytest.approx(np.cov(rows.T, bias=True)[tied])
    assert model.log_likelihood_ == pytest.approx(
        multivariate_normal(rows.mean(axis=0), covariance).logpdf(rows).sum()
    )
    assert model.n_parameters_ == 2 * nodes + len(graph.edges)

    seen = np.random.default_rng(seed).permutation(nodes) < nodes // 2
    inside = covariance[seen][:, seen]
    marginal = multivariate_normal(model.mean_[seen], inside)
    for some in rows[:1], rows[:5]:
        assert model.score_samples(np.where(seen, some, np.nan)) == pytest.approx(
            marginal.logpdf(some[:, seen])
        )
    asked, gain = [nodes - 1, 0], covariance[:, seen] @ np.linalg.inv(inside)
    answer = model.query(asked, {v: rows[0, v] for v in np.flatnonzero(seen)})
    assert answer.mean == pytest.approx((model.mean_ + gain @ (rows[0] - model.mean_)[seen])[asked])
    assert answer.covariance == pytest.approx(
        (covariance - gain @ covariance[seen])[asked][:, asked], abs=1e-9
    )


def test_the_fit_agrees_with_the_search_and_samples_follow_it():
    _, rows = gaussian_table(6, 300, seed=1)
    model = DecomposableModel(criterion="aic", smoothing=0).fit(rows)
    assert model.aic_ == pytest.approx(learn(rows, criterion="aic").aic)
    assert model.sample(100_000, seed=0).cov().to_numpy() == pytest.approx(
        np.linalg.inv(model.precision_), abs=0.05
    )


def test_a_thousand_variables():
    graph, rows = gaussian_table(1000, 200, seed=0)
    model = DecomposableModel(graph, smoothing=1).fit(rows)
    assert model.query(999).std == pytest.approx(np.sqrt(np.linalg.inv(model.precision_)[999, 999]))
    assert -np.inf < model.score(rows) < -1000


def test_defaults_predict_well_from_few_rows():
    _, rows = gaussian_table(25, 3040, seed=0)
    plain = DecomposableModel(criterion="aic", smoothing=0).fit(rows[:40])
    assert DecomposableModel().fit(rows[:40]).score(rows[40:]) > plain.score(rows[40:])


def test_gaps_constants_and_singular_cliques():
    frame = pd.DataFrame(gaussian_table(3, 60, seed=0)[1], columns=list("abc"))
    with pytest.warns(ChordalWarning) as caught:
        model = DecomposableModel().fit(frame.mask(np.eye(60, 3) > 0).assign(flat=1))
    assert "'flat' cannot be modelled" in str(caught[-1].message)
    assert model.graph_.nodes == ("a", "b", "c")
    with pytest.raises(InputError, match="'a' takes finite numbers"):
        model.query("b", {"a": "high"})
    frame["c"] = frame.a - frame.b
    with pytest.raises(InputError, match="'a', 'b', 'c' are linearly dependent"):
        DecomposableModel(Graph.complete("abc"), smoothing=0).fit(frame)
    assert np.isfinite(
        DecomposableModel(Graph.complete("abc"), smoothing=1).fit(frame).score(frame)
    )


@pytest.mark.slow
def test_a_sparse_graph_is_fitted_without_the_covariances_of_all_pairs():
    setup = """
import numpy
table = numpy.random.default_rng(0).standard_normal((200, 3000))
model = chordal.DecomposableModel(chordal.Graph([(v, v + 1) for v in range(2999)]), smoothing=0)
chordal.learn(table[:, :2])  # loads pandas
"""
    # One matrix of all pairs takes 72 MB.
    assert growth_in_new_process_mb(setup, "model.fit(table)") < 50
