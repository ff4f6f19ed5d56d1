"""Whole tables: predictions, filled gaps, unseen levels, and the faults of fitting with gaps."""

import math

import numpy as np
import pandas as pd
import pytest
from sample_tables import chain_table
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, fit, read_table

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def typed_table(rows=300):
    rng = np.random.default_rng(0)
    size = rng.normal(50, 10, rows)
    large = size + rng.normal(0, 3, rows) > 50
    return pd.DataFrame(
        {
            "single": size.astype(np.float32),
            "whole": pd.array(np.round(size * 3 + rng.normal(0, 5, rows)), "Int64"),
            "flag": pd.array(large, "boolean"),
            "kind": pd.Categorical(np.where(large, "big", "small"), ["small", "big"], ordered=True),
            "text": pd.array(np.where(large, "=1", "02"), "string"),
            "code": np.where(large, 7.0, 3.0),
            "when": pd.Timestamp("2024-01-01", tz="Europe/Oslo")
            + pd.to_timedelta(np.round(size * 9), "h"),
            "id": [f"row {at}" for at in range(rows)],
        }
    ).set_axis([f"r{at // 2}" for at in range(rows)])


@pytest.mark.parametrize("family", ["mixed", "discrete"])
def test_impute_keeps_the_index_the_dtypes_and_what_is_there(family):
    whole = typed_table()
    gaps = np.random.default_rng(1).random(whole.shape) < 0.15
    gapped = whole.mask(gaps)
    before = gapped.copy()
    filled = fit(gapped, family=family, continuous="when").impute(gapped)
    pd.testing.assert_frame_equal(gapped, before)
    pd.testing.assert_frame_equal(filled.mask(gaps), gapped)
    assert filled.isna().sum().to_dict() == dict.fromkeys(whole, 0) | {"id": gaps[:, -1].sum()}
    for name in "flag", "kind", "text", "code":
        assert (filled[name] == whole[name]).mean() > 0.98
    for name in "single", "whole", "when":
        assert (filled[name] - whole[name]).abs().mean() < 0.08 * whole[name].std()


def test_a_prediction_has_the_targets_index_and_dtype_and_ignores_its_values():
    table = typed_table()
    model = fit(table, continuous="when")
    for name in "single", "flag", "kind", "text", "code", "when":
        predicted = model.predict(table, name)
        assert (predicted.dtype, predicted.name) == (table[name].dtype, name)
        assert predicted.index.equals(table.index)
        assert predicted.equals(
            model.predict(table.assign(**{name: table[name].array[::-1]}), name)
        )
    without = table.drop(columns="kind")
    chances = model.predict_proba(without, "kind")
    assert chances.columns.tolist() == ["small", "big"]
    assert chances.idxmax(axis=1).tolist() == model.predict(without).tolist()
    cells = without.drop(columns="id").to_numpy()
    assert model.predict(cells, "kind").tolist() == model.predict(without).tolist()
    with pytest.raises(InputError, match="have no names, and could be"):
        model.predict(without.to_numpy(), "kind")
    assert model.predict(table[:0], "single").empty
    with pytest.warns(ChordalWarning, match="lacks 5 columns, taken as missing"):
        assert model.predict({"flag": [True]}, "code").tolist() == [7]
    with pytest.raises(InputError, match="'id' is no node of the model: it is an identifier"):
        model.predict(table, "id")


def test_named_gaps_are_filled_and_an_empty_column_takes_any_type():
    table = pd.DataFrame({"a": [1, 1, 2, 2, -9] * 20, "b": list("xxyyy") * 20})
    model = fit(table, missing_values=[-9])
    assert model.impute(table).equals(table.replace(-9, 2))
    assert model.impute({"a": [1, 2], "b": [np.nan, np.nan]}).b.tolist() == ["x", "y"]


def test_an_impossible_row_is_named():
    model = DecomposableModel(Graph([("a", "b"), ("b", "c")]), smoothing=0)
    model.fit(dict.fromkeys("abc", (0, 1)))
    with pytest.raises(InputError, match="row 2 is impossible"):
        model.predict({"a": [0, 0], "c": [0, 1]}, "b")


def test_the_most_probable_cell_and_sets_of_levels_match_enumeration():
    rng = np.random.default_rng(0)
    rows = (rng.integers(0, 3, (80, 1)) + rng.geometric(0.5, (80, 6))) % 3
    graph = Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4), (1, 5)])
    model = DecomposableModel(graph, smoothing=1).fit(rows)
    joint = model.query(range(6)).to_pandas()
    cells = joint.index.to_frame()
    for evidence, agrees in [
        ({}, cells[0] >= 0),
        ({3: 1}, cells[3] == 1),
        ({0: {0, 2}, 4: ">=1"}, (cells[0] != 1) & (cells[4] >= 1)),
        ({5: pd.Interval(0, 2, "neither"), 2: slice(None, 2)}, (cells[5] == 1) & (cells[2] < 2)),
    ]:
        given = joint[agrees] / joint[agrees].sum()
        assert tuple(model.most_probable(evidence).values()) == given.idxmax()
        for node, answer in model.marginals(evidence).items():
            expected = given.groupby(level=node).sum().reindex(range(3), fill_value=0)
            assert answer.probabilities == pytest.approx(expected.to_numpy())
            assert answer.log_evidence == pytest.approx(math.log(joint[agrees].sum()), abs=1e-12)
        shares = model.sample(20_000, 0, evidence).value_counts(normalize=True)
        assert shares.sub(given, fill_value=0).abs().max() < 0.01


def best_path(model, evidence):
    """By Viterbi's algorithm, the log probability of the best states of a binary chain."""
    best = np.log(model.query(0).probabilities)
    for v in range(model.n_features_in_):
        if v:
            joint = model.query([v - 1, v]).probabilities.reshape(2, 2)
            best = (best[:, None] + np.log(joint / joint.sum(axis=1, keepdims=True))).max(axis=0)
        if v in evidence:
            best[int(not evidence[v])] = -np.inf
    return best.max()


@pytest.mark.slow
def test_the_most_probable_of_two_thousand_nodes():
    rows = np.logical_xor.accumulate(np.random.default_rng(0).random((300, 2000)) < 0.1, axis=1)
    model = DecomposableModel(Graph((v, v + 1) for v in range(1999)), smoothing=1).fit(rows)
    evidence = {0: True, 700: False, 1400: True, 1999: False}
    found = evidence | model.most_probable(evidence)
    assert model.score(pd.DataFrame([found])) == pytest.approx(best_path(model, evidence))
    best = model.score(pd.DataFrame([model.most_probable()]))
    assert best >= model.score_samples(np.array([[True] * 2000, [False] * 2000])).max() - 1e-9


def test_a_range_on_bins_is_widened_with_a_notice():
    model = DecomposableModel(bins=2).fit({"x": np.arange(100) + 0.5, "c": [0] * 50 + [1] * 50})
    with pytest.warns(ChordalWarning, match="binned, so the range .* was widened"):
        assert model.query("c", {"x": "<5"})[0] > 0.95
    assert model.predict({"c": [0, 1]}, "x").tolist() == pytest.approx([25, 75], abs=1)


def test_an_unseen_level_has_its_stated_probability_and_says_nothing_else():
    model = fit(chain_table(), unseen=0.01)
    new = pd.DataFrame({"A": [0, 0], "B": [9, None], "C": [1, 1]})
    with pytest.warns(ChordalWarning, match="probability 0.01 .*: 9 in 'B'"):
        unseen, missing = model.score_samples(new)
    assert unseen - missing == pytest.approx(math.log(0.01))
    assert model.query("A", {"A": 0, "B": 9, "C": 1}).log_evidence == pytest.approx(unseen)
    assert model.query("A", {"B": 9}).probabilities == pytest.approx(model.query("A").probabilities)
    assert model.impute(new).B[0] == 9
    cells = pd.MultiIndex.from_product([[0, 1, 9]] * 3, names=list("ABC")).to_frame()
    assert np.exp(model.score_samples(cells)).sum() == pytest.approx(1)


@pytest.mark.slow
def test_cross_validation_on_ames_is_finite(data):
    frame = read_table(data / "tables" / "ames.csv.gz").iloc[:900, :30]
    model = DecomposableModel(family="mixed", unseen=1e-6, criterion=4, smoothing=4)
    assert np.isfinite(cross_val_score(model, frame, cv=3, error_score="raise")).all()


@pytest.mark.slow
def test_numbers_stay_numbers(data):
    titanic = fit(data / "tables" / "titanic.csv", ignore=["alive", "who", "adult_male"])
    boy, man = (titanic.query("survived", {"age": age, "sex": "male"})[1] for age in (2, 21))
    assert boy > man + 0.1


def test_it_is_the_imputer_of_a_pipeline():
    rng = np.random.default_rng(0)
    whole = rng.normal(size=(400, 1)) + 0.2 * rng.normal(size=(400, 4))
    gapped = np.where(rng.random(whole.shape) < 0.2, np.nan, whole)
    pipeline = make_pipeline(DecomposableModel(family="mixed"), LinearRegression())
    assert cross_val_score(pipeline, gapped, whole.sum(axis=1), cv=2).min() > 0.97
    imputer = pipeline[:1].set_output(transform="pandas")
    assert imputer.fit_transform(gapped).shape == (400, 4)
    assert imputer.get_feature_names_out().tolist() == ["x0", "x1", "x2", "x3"]


@pytest.mark.parametrize("family", ["auto", "mixed"])
def test_gaps_make_no_edges_in_any_units(family):
    rng = np.random.default_rng(0)
    rows = np.where(rng.random((300, 8)) < 0.02, np.nan, rng.normal(size=(300, 8)))
    graphs = [DecomposableModel(family=family).fit(rows * unit).graph_ for unit in (1e-3, 1, 1e3)]
    assert graphs[0] == graphs[1] == graphs[2]
    assert len(graphs[0].edges) <= 2


@pytest.mark.parametrize("family", ["auto", "mixed"])
@pytest.mark.parametrize("order", ["ab", "ba"])
@pytest.mark.parametrize("gaps", [900, 99_900])
def test_em_runs_until_it_settles(family, order, gaps):
    cells = {"a": [0, 0, 1, 1, 1], "b": [0, 1, 0, 1, None], "n": [900, 100, 10, 90, gaps]}
    table = pd.DataFrame(cells)[[*order, "n"]]
    model = DecomposableModel([("a", "b")], family=family, smoothing=0, weights="n").fit(table)
    assert model.query("b", {"a": 1})[1] == pytest.approx(0.9, abs=1e-3)


@pytest.mark.parametrize("order", ["xy", "yx"])
def test_em_undoes_the_bias_of_gaps_that_follow_another_number(order):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 5000))
    table = pd.DataFrame({"x": x, "y": np.where(x > 0.3, np.nan, x + noise), "c": noise > 9})
    model = fit(table[[*order, "c"]], Graph([("x", "y")], "c"), continuous=["x", "y"])
    assert model.query("y", {"x": 1.5}).mean[0] == pytest.approx(1.5, abs=0.25)
