import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sample_tables import chain_table, logistic_table
from samples import cycle, narrow_graph, seeds

from chordal import (
    ChordalWarning,
    DecomposableModel,
    Graph,
    InputError,
    NotChordalError,
    learn,
    read_table,
)

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
CHAIN = Graph([("A", "B"), ("B", "C")])


def random_fit(nodes, seed, smoothing):
    rng = np.random.default_rng(seed)
    levels = rng.integers(1, 4, nodes)
    rows = 2 + (rng.integers(0, 6, (60, 1)) + rng.geometric(0.6, (60, nodes))) % levels
    graph = narrow_graph(nodes, 3, seed, keep=1 if seed % 2 else 0.7)
    graph = graph if graph.is_chordal() else Graph(nodes=range(nodes))
    return rows, DecomposableModel(graph, smoothing=smoothing, discrete=True).fit(rows)


def every_cell(model):
    return np.array(list(product(*(model.columns_[v].levels for v in model.graph_.nodes))))


@given(st.integers(1, 6), seeds)
def test_no_smoothing_gives_cliques_over_separators(nodes, seed):
    rows, model = random_fit(nodes, seed, 0)
    cells, tree = every_cell(model), model.junction_tree_

    def share(among):
        return (cells[:, None, list(among)] == rows[None, :, list(among)]).all(axis=2).mean(axis=1)

    above, below = (math.prod(map(share, sets)) for sets in (tree.cliques, tree.separators))
    assert np.exp(model.score_samples(cells)) == pytest.approx(above / np.maximum(below, 1e-300))
    assert model.log_likelihood_ == pytest.approx(60 * model.score(rows))


@given(st.integers(1, 7), seeds, st.sampled_from([0, 0.5, 20]))
def test_queries_and_gaps_match_enumeration(nodes, seed, smoothing):
    rows, model = random_fit(nodes, seed, smoothing)
    rng, cells = np.random.default_rng(seed), every_cell(model)
    chances = np.exp(model.score_samples(cells))
    assert chances.sum() == pytest.approx(1)
    for row in rows[:4]:
        asked, seen = rng.permutation(nodes)[: rng.integers(1, 4)].tolist(), rng.random(nodes) < 0.4
        fits = (cells[:, seen] == row[seen]).all(axis=1)
        answer = model.query(asked, {v: row[v] for v in np.flatnonzero(seen)})
        for levels, chance in answer.items():
            expected = chances[fits & (cells[:, asked] == levels).all(axis=1)].sum()
            assert chance == pytest.approx(expected / chances[fits].sum())
        gapped = model.score_samples(np.where(seen, row, np.nan)[None])[0]
        assert gapped == pytest.approx(math.log(chances[fits].sum())) == answer.log_evidence


def test_reinis_as_grim_publishes(data):
    graph = Graph([("smoke", "systol"), *Graph.complete(["smoke", "mental", "phys"]).edges])
    frame = read_table(data / "tables" / "reinis.csv")
    with pytest.warns(ChordalWarning, match="not nodes of the graph: 'protein', 'family'"):
        model = DecomposableModel(graph, smoothing=0, weights="Freq").fit(frame)
    assert (round(-2 * model.log_likelihood_, 2), model.n_parameters_) == (9391.38, 9)
    assert model.score(frame) == pytest.approx(model.log_likelihood_ / 1841)


def test_the_fit_agrees_with_the_search():
    _, rows = logistic_table(15, 500, seed=1)
    result, model = (
        learn(rows, criterion="bic"),
        DecomposableModel(criterion="bic", smoothing=0).fit(rows),
    )
    assert model.graph_ == result.graph
    assert (model.aic_, model.bic_) == pytest.approx((result.aic, result.bic))


def test_a_thousand_opposed_findings_do_not_underflow():
    cells = np.repeat(
        [[0] * 1001, [0] + [1] * 1000, [1] + [0] * 1000, [1] * 1001], [99, 1, 1, 99], axis=0
    )
    model = DecomposableModel(Graph((0, v) for v in range(1, 1001)), smoothing=0).fit(cells)
    answer = model.query(0, {v: int(v > 500) for v in range(1, 1000)})
    assert answer[0] == pytest.approx(0.99)
    assert answer.log_evidence == pytest.approx(499 * math.log(0.0099) + math.log(0.5))


def test_a_chain_of_a_thousand():
    rows = np.random.default_rng(0).random((400, 1000)) < 0.2
    rows = np.logical_xor.accumulate(rows, axis=1)
    model = DecomposableModel(Graph((v, v + 1) for v in range(999)), smoothing=1).fit(rows)
    far = model.query([0, 999], {v: bool(v % 2) for v in range(1, 999)})
    near = np.outer(model.query(0, {1: True}), model.query(999, {998: False}))
    assert far.probabilities == pytest.approx(near)
    assert -np.inf < far.log_evidence < -1000


def test_samples_are_seeded_and_follow_the_model():
    _, model = random_fit(5, 1, 0)
    drawn = model.sample(50_000, seed=3)
    assert drawn.equals(model.sample(50_000, seed=3))
    assert not drawn.equals(model.sample(50_000, seed=4))
    expected = model.query(range(5)).to_pandas()
    assert (
        drawn.value_counts(normalize=True).reindex(expected.index, fill_value=0) - expected
    ).abs().max() < 0.01
    assert np.isfinite(model.score_samples(drawn)).all()
    assert model.sample(0).shape == (0, 5)


def test_smoothing_backs_off_to_fewer_parents():
    rows = pd.DataFrame([(0, 0, 0)] * 50 + [(1, 1, 1)] * 25 + [(1, 1, 0)] * 5 + [(1, 0, 1)] * 20)
    model = DecomposableModel(Graph.complete(range(3)), smoothing=1).fit(rows)
    assert model.query(2, {0: 0, 1: 1})[0] > 0.98


def test_defaults_predict_better_than_maximum_likelihood_or_a_strict_search():
    _, rows = logistic_table(30, 10_600, seed=0)
    train, test = rows[:600], rows[600:]
    model = DecomposableModel().fit(train)
    for other in DecomposableModel(criterion=2, smoothing=0), DecomposableModel(criterion="fwer"):
        assert model.score(test) > other.fit(train).score(test)
    assert DecomposableModel().fit(train).score(test) == model.score(test)


def test_counts_and_gaps_in_training():
    counted = chain_table().value_counts().rename("n").reset_index()
    model = DecomposableModel(weights="n").fit(counted)
    assert model.graph_ == CHAIN
    assert model.score(counted) == pytest.approx(model.score(chain_table()))
    gapped = pd.concat([chain_table(), pd.DataFrame({"A": [0], "B": [None], "C": [1]})])
    model = DecomposableModel(CHAIN, smoothing=0).fit(gapped)
    assert (model.columns_["B"].levels, model.query("B", {"A": 0})[0]) == (
        (0, 1),
        pytest.approx(0.75, abs=0.005),
    )


def test_new_rows_are_read_as_the_training_rows_were():
    frame = chain_table().assign(
        A=lambda t: t.A == 1, rare=0, size=np.arange(320) / 7, id=range(320)
    )
    model = DecomposableModel().fit(frame)
    expected = model.score_samples(frame)
    for other in (
        frame[frame.columns[::-1]],
        frame.astype(str),
        frame.to_numpy(),
        frame.drop(columns="id"),
    ):
        assert model.score_samples(other) == pytest.approx(expected)
    assert np.isfinite(model.score(frame.assign(rare=1)))
    assert model.query("A", {"size": 1e6}) == model.query(
        "A", {"size": model.columns_["size"].levels[-1]}
    )
    assert np.isfinite(model.score(model.sample(50, seed=0)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: m.query("A", {"B": 7}), "'B' has the unseen level 7"),
        (lambda m: m.score(chain_table().assign(C="x")), "'C' has the unseen level 'x'"),
        (lambda m: m.query("D", {"C": 1, "A": 0, "D": 1}), r"impossible: \{'A': 0, 'D': 1\}"),
        (lambda m: m.query("Z"), "unknown node 'Z'"),
        (lambda m: m.query(["A", "A"]), "twice"),
        (lambda m: m.query("A", [1]), "evidence must"),
        (lambda m: m.score(chain_table()[["A", "B"]]), "lacks the columns 'C', 'D'"),
        (lambda m: m.sample(-1), "n must"),
        (lambda m: m.set_params(smoothing=-1).fit(chain_table()), "smoothing"),
        (lambda m: m.fit(chain_table()), "the graph names 'D'"),
    ],
)
def test_faults_are_named(call, cause):
    frame = chain_table().assign(D=lambda table: table.A)
    model = DecomposableModel(Graph([*CHAIN.edges, ("A", "D")]), smoothing=0).fit(frame)
    with pytest.raises(InputError, match=cause):
        call(
            model
            if "unseen level 'x'" not in cause
            else DecomposableModel(CHAIN).fit(chain_table())
        )


def test_limits_and_non_chordal_graphs():
    _, rows = logistic_table(30, 100, seed=0)
    with pytest.raises(NotChordalError):
        DecomposableModel(cycle(30)).fit(rows)
    with pytest.raises(
        InputError, match="clique 0, 1, .* 1,073,741,824 cells, and the limit is 16,777,216"
    ):
        DecomposableModel(Graph.complete(range(30))).fit(rows)
    with pytest.raises(InputError, match="query on 0, 1, .*16,777,216"):
        DecomposableModel(Graph(nodes=range(30))).fit(rows).query(range(30))


def test_gaps_that_depend_on_other_cells_bias_nothing():
    frame = pd.concat([chain_table()] * 10, ignore_index=True)
    lost = (frame.C == 1) & (frame.index // 320 < 7)
    model = DecomposableModel(CHAIN, smoothing=0).fit(frame.assign(B=frame.B.mask(lost)))
    whole = DecomposableModel(CHAIN, smoothing=0).fit(frame)
    assert model.query(list("ABC")).probabilities == pytest.approx(
        whole.query(list("ABC")).probabilities, abs=0.005
    )


def test_mushroom_whose_gaps_are_far_from_random(data):
    path = data / "tables" / "mushroom.csv"
    assert DecomposableModel(criterion="aic", smoothing=1).fit(path).score(path) > -10
