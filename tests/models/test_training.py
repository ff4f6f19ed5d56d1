"""Ratings, many parents, gaps, a target, and the controls of `fit`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import log_loss
from sklearn.pipeline import make_pipeline

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, StopRun, fit

pytestmark = pytest.mark.filterwarnings("ignore:.*missing cell")


def items(cuts, rows=3000, count=24):
    """They share two traits, and each leans a little towards one group."""
    rng = np.random.default_rng(0)
    group = rng.random(rows) < 0.5
    raw = rng.normal(size=(rows, 2)) @ rng.uniform(0.5, 1.2, (2, count)) + rng.normal(
        size=(rows, count)
    )
    raw += 0.35 * np.outer(group, np.resize([-1, 1], count))
    return pd.DataFrame(np.digitize(raw, cuts)).add_prefix("q").assign(group=group)


@pytest.mark.parametrize(
    "cuts",
    [pytest.param([-2, -1, 0, 1, 2], marks=pytest.mark.slow), [0]],
    ids=["ratings", "yes or no"],
)
@pytest.mark.parametrize("target", [None, "group"])
def test_many_weak_columns_add_up(cuts, target):
    train, test = (table := items(cuts))[:2000], table[2000:]
    peer = (
        LogisticRegression().fit(train.iloc[:, :-1], train.group).predict_proba(test.iloc[:, :-1])
    )
    chances = fit(train, target=target).predict_proba(test, "group")
    assert log_loss(test.group, chances) < log_loss(test.group, peer) + 0.02


def test_a_model_of_ratings_is_exported_as_tables(tmp_path):
    model = fit(items([-1, 0, 1], 800, 8))
    model.save(tmp_path / "m.json")
    with pytest.warns(ChordalWarning, match="holds no regressions"):
        DecomposableModel.load(tmp_path / "m.json").export(tmp_path / "m.bif")
    assert (tmp_path / "m.bif").read_text().count("probability (") == 9


def test_numbered_levels_need_not_be_in_order():
    rng = np.random.default_rng(0)
    month = rng.integers(1, 13, 2000)
    model = fit(
        {"month": month, "heat": -np.cos((month - 0.5) * np.pi / 6) + rng.normal(0, 0.5, 2000)}
    )
    assert model.predict({"month": [1, 6, 12]}, "heat").tolist() == pytest.approx(
        [-0.97, 0.97, -0.97], abs=0.15
    )


def test_columns_that_act_only_together_are_joined():
    rng = np.random.default_rng(0)
    (a, b), (x, noise, other) = rng.integers(0, 2, (2, 1500)), rng.normal(size=(3, 1500))
    model = fit({"a": a, "b": b, "x": x, "y": (a ^ b) + noise, "z": (2 * a - 1) * x + other})
    assert model.predict(
        {"a": [0, 0], "b": [0, 1], "x": [0, 0], "z": [0, 0]}, "y"
    ).tolist() == pytest.approx([0, 1], abs=0.2)
    assert model.query("z", {"a": 0, "x": 1}).mean[0] == pytest.approx(-1, abs=0.15)


def test_a_new_count_is_the_nearest_level_and_a_far_one_is_a_gap():
    rng = np.random.default_rng(0)
    children = rng.integers(0, 5, 400)
    model = fit({"children": children, "spent": 50 * children + rng.normal(0, 10, 400)})
    with pytest.warns(
        ChordalWarning, match="taken as the nearest one: 6 in|taken as missing: 99 in"
    ):
        four, six, code = model.predict({"children": [4, 6, 99]}, "spent")
    assert (six, code) == pytest.approx((four, 100), abs=8)
    with pytest.warns(ChordalWarning, match="nearest one"):
        answer = model.query("spent", {"children": 6})
    assert (answer.mean[0], answer.log_evidence < -13) == (pytest.approx(four), True)


@pytest.mark.parametrize("shape", [lambda z: z, np.exp], ids=["normal", "skewed"])
@pytest.mark.parametrize("order", ["xyz", "zyx"])
def test_gaps_that_follow_a_seen_column_bias_nothing(shape, order):
    rng = np.random.default_rng(0)
    x, y, z = (0.5 * rng.normal(size=(3, 6000))).cumsum(axis=0)
    is_lost = rng.random(6000) < stats.norm.cdf(4 * x)
    table = pd.DataFrame({"x": x, "y": np.where(is_lost, np.nan, shape(y)), "z": z})
    model = fit(table[list(order)])
    assert not model.graph_.has_edge("x", "z")
    assert model.query("y", {"x": 0.6}).quantile(0.5)[0] == pytest.approx(shape(0.6), rel=0.1)


def test_a_column_that_is_mostly_gaps_finds_its_parent():
    rng = np.random.default_rng(0)
    code = rng.integers(0, 3, 1000)
    deck = np.array(list("abcdef"), object)[
        2 * code + rng.integers(0, 2, 1000) - (rng.random(1000) < 0.3)
    ]
    table = pd.DataFrame({"class": code, "deck": np.where(rng.random(1000) < 0.85, None, deck)})
    assert fit(table).graph_.has_edge("class", "deck")
    assert fit(table.assign(x=rng.normal(size=1000))).graph_.has_edge("class", "deck")


@pytest.mark.parametrize("cause", ["employed", "age"])
def test_a_question_that_was_not_asked_is_named_and_not_filled_in_silence(cause):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"employed": rng.random(600) < 0.6, "age": rng.uniform(0, 80, 600)})
    is_asked = table.employed if cause == "employed" else table.age > 18
    table["pay"] = np.where(is_asked, rng.normal(30, 5, 600), np.nan)
    with pytest.warns(ChordalWarning, match=f"not asked: 'pay' by '{cause}'"):
        model = pickle.loads(pickle.dumps(fit(table)))
    with pytest.warns(ChordalWarning, match=f"'pay' by '{cause}'"):
        model.impute(table)
    fit(table.assign(pay=rng.permutation(table.pay)))


def pooled_interval_covers(seed):
    rng = np.random.default_rng(seed)
    x, noise = rng.normal(size=(2, 200))
    table = pd.DataFrame(
        {"x": x, "y": np.where(rng.random(200) < stats.norm.cdf(x + 0.4), np.nan, x + noise)}
    )
    lines = [
        stats.linregress(*own.to_numpy().T)
        for own in fit(table, [("x", "y")]).impute(table, 20, seed)
    ]
    within, between = (
        np.mean([own.stderr**2 for own in lines]),
        1.05 * np.var([own.slope for own in lines], ddof=1),
    )
    reach = stats.t.ppf(0.975, 19 * (1 + within / between) ** 2) * np.sqrt(within + between)
    return abs(np.mean([own.slope for own in lines]) - 1) < reach


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:some gaps are explained")
def test_pooled_intervals_cover_a_slope():
    """With the parameters taken as known, about three in four would."""
    assert 0.88 <= np.mean(list(map(pooled_interval_covers, range(150)))) <= 0.99


@pytest.mark.parametrize("family", ["auto", "gaussian", "mixed"])
@pytest.mark.filterwarnings("ignore:.*(cannot be modelled|constant)")
def test_the_gaps_of_a_constant_are_filled(family, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2))).assign(dose=2.5)
    table.loc[:4, "dose"] = np.nan
    DecomposableModel(family=family).fit(table).save(tmp_path / "m.json")
    assert set(DecomposableModel.load(tmp_path / "m.json").impute(table).dose) == {2.5}


def test_every_answer_about_numbers_has_the_evidence():
    table = pd.DataFrame(
        np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=1) * 7, columns=["x", "y"]
    )
    model = fit(table, family="gaussian")
    expected = model.score({"x": [3.0], "y": [None]})
    for answer in (
        model.query("y", {"x": 3}),
        model.query("x", {"x": 3}),
        model.marginals({"x": 3})["y"],
    ):
        assert answer.log_evidence == pytest.approx(expected)


def sales(rows=400):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(rows, 4)), columns=list("abcd"))
    return table, (table @ [1, -2, 0.5, 0] + rng.normal(0, 0.5, rows)).rename("sold")


def test_a_target_is_what_predict_gives_and_keeps_to_the_constraints():
    table, sold = sales()
    table.insert(1, "sold", sold)
    model = fit(table, target="sold")
    assert model.predict(table).name == "sold"
    assert (model.predict(table) - sold).std() < 0.53
    limited = fit(
        table, target="sold", max_width=2, forbidden=[("sold", "c")], required=[("d", "sold")]
    )
    assert set(limited.graph_.neighbors("sold")) == {"b", "d"}
    with pytest.raises(InputError, match="the target 'bought' is no node"):
        fit(table, target="bought")
    with pytest.raises(InputError, match="bought"):
        fit(table, target="sold", required=[("a", "bought")])


@pytest.mark.parametrize("as_arrays", [False, True])
def test_y_is_predicted_and_all_else_is_of_x_alone(as_arrays, tmp_path):
    table, sold = sales()
    X, y = (table.to_numpy(), sold.to_numpy()) if as_arrays else (table, sold)
    DecomposableModel().fit(X, y).save(tmp_path / "m.json")
    model, plain = DecomposableModel.load(tmp_path / "m.json"), DecomposableModel().fit(X)
    assert (model.predict(X) - y).std() < 0.53
    assert (model.graph_, model.score(X), model.n_features_in_) == (plain.graph_, plain.score(X), 4)
    classes = DecomposableModel().fit(X, np.where(y > 0, "up", "down"))
    assert classes.predict_proba(X).up.round().eq(y > 0).mean() > 0.9
    assert make_pipeline(DecomposableModel(), Ridge()).fit(X, y)[-1].n_features_in_ == 4
    with pytest.warns(ChordalWarning, match="y is not used"):
        DecomposableModel().fit(X, y[:5])


def test_a_fit_that_is_cut_short_still_gives_a_model():
    table = items([-1, 0, 1], 300, 6).assign(x=np.sin(np.arange(300.0))).mask(np.eye(300, 8) > 0)
    seen = []
    whole = fit(table, progress=seen.append)
    assert 0 < seen[0].tests + 1 <= seen[-1].tests
    assert pickle.loads(pickle.dumps(whole)).progress is None

    def stop(progress):
        if progress.tests > seen[-1].tests // 2:
            raise StopRun

    for options in {"timeout": 0}, {"progress": stop}:
        with pytest.warns(ChordalWarning, match="cut short"):
            assert np.isfinite(fit(table, required=[("q0", "x")], **options).score(table))
    for options in {"timeout": -1}, {"progress": "yes"}:
        with pytest.raises(InputError, match=next(iter(options))):
            fit(table, **options)


def test_a_graph_too_wide_for_tables_gets_regressions():
    table = items([0], 500, 30)
    assert np.isfinite(fit(table, Graph.complete(table.columns)).score(table))


def test_the_command_takes_a_target(command, tmp_path):
    table, sold = sales()
    table.assign(sold=sold).to_csv(rows := tmp_path / "t.csv", index=False)
    assert (
        command("fit", rows, "--target", "sold", "--timeout", 1e6, "-o", tmp_path / "m.json")[0]
        == 0
    )
    assert command("predict", tmp_path / "m.json", rows)[1].splitlines()[0] == "sold"
