"""Conditionals that bend: what they follow, when they are left out, and answers through them."""

import json
import pickle
import threading

import numpy as np
import pandas as pd
import pytest

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, StopRun, fit
from chordal._files.documents import write_document

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

CURVES = {
    "hump": lambda x, z: -(x**2),
    "wave": lambda x, z: np.cos(3 * x),
    "step": lambda x, z: 2.0 * (abs(x) > 0.8),
    "product": lambda x, z: x * z,
    "corner": lambda x, z: 3.0 * ((x > 0.3) & (z < 0)),
}


def curved(name, rows=4000, seed=0):
    rng = np.random.default_rng(seed)
    x, z, other = rng.normal(size=(3, rows))
    mean = CURVES[name](x, z)
    return pd.DataFrame(
        {"x": x, "z": z, "other": other, "y": mean + rng.normal(0, 0.3, rows)}
    ), mean


def explained(truth, guess):
    return 1 - np.mean((np.asarray(guess) - truth) ** 2) / np.var(truth)


def bent_nodes(model):
    own = model._model
    forms = zip(own.structure.order, own.layout.forms, strict=True)
    return {own.columns[v].name for v, form in forms if form.splits}


@pytest.fixture(scope="module")
def hump():
    return fit(curved("hump")[0], components=1)


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("target", [None, "y"])
def test_a_curve_is_followed(name, target):
    model = fit(curved(name)[0], target=target, components=1)
    fresh, mean = curved(name, 500, 1)
    assert explained(mean, model.predict(fresh, "y")) > (0.88 if target else 0.8)
    assert model.graph_.has_edge("x", "y")
    assert target or not model.graph_.neighbors("other")


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_the_cause_comes_first_whatever_its_name(names):
    rows = curved("wave")[0][["x", "y"]].set_axis(list(names), axis=1)
    assert bent_nodes(fit(rows, components=1)) == {names[1]}


def test_a_curve_is_joined_within_the_constraints():
    rows = curved("hump")[0]
    assert fit(rows, max_width=1).graph_.edges == [("x", "y")]
    assert not fit(rows, forbidden=[("x", "y")]).graph_.has_edge("x", "y")


@pytest.mark.parametrize("levels", [["no", "yes"], ["a", "b", "c"], [1, 2, 3, 4]])
def test_odds_that_turn_are_followed(levels):
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=(2, 6000))
    logits = np.outer(1.5 * np.cos(2 * x) * np.sign(z), np.arange(len(levels)))
    chances = np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)
    codes = (chances.cumsum(axis=1) < rng.random((6000, 1))).sum(axis=1)
    rows = pd.DataFrame({"x": x, "z": z, "y": np.array(levels)[codes]})
    model = fit(rows[:5000], Graph([("x", "y"), ("z", "y"), ("x", "z")]), target="y")
    found = model.predict_proba(rows[5000:])
    assert found.attrs["exact"]
    assert abs(found.to_numpy() - chances[5000:]).mean() < 0.065


def test_intervals_widen_where_the_noise_does():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 5000)
    model = fit({"x": x, "y": 2 * x + rng.normal(size=5000) * np.where(abs(x - 5) < 2, 2, 0.5)})
    spreads = [model.query("y", {"x": at}).std.item() for at in (1.5, 5, 8.5)]
    assert spreads == pytest.approx([0.5, 2, 0.5], rel=0.25)


def test_intervals_about_a_curve_are_as_wide_as_new_rows_need():
    model, fresh = fit(curved("product", 1500)[0], target="y"), curved("product", 300, 1)[0]
    ends = [
        model.query("y", row[["x", "z", "other"]].to_dict()).quantile([0.05, 0.95])
        for _, row in fresh.iterrows()
    ]
    low, high = np.reshape(ends, (-1, 2)).T
    assert 0.84 < np.mean((low < fresh.y) & (fresh.y < high)) < 0.96


def test_a_floor_keeps_its_mass_under_a_curve():
    rng = np.random.default_rng(0)
    x = rng.uniform(-2, 2, 5000)
    model = fit({"x": x, "y": np.maximum(1 - x**2 + rng.normal(0, 0.5, 5000), 0)}, target="y")
    shares = [(model.sample(2000, 0, {"x": at}).y == 0).mean() for at in (-1.8, 0, 1)]
    assert shares == pytest.approx([1, 0.02, 0.5], abs=0.1)


def test_gaps_in_the_cause_do_not_flatten_a_curve():
    rows, fresh = curved("wave")[0][["x", "y"]], curved("wave", 500, 1)
    rows["x"] = rows.x.mask(np.random.default_rng(0).random(len(rows)) < 0.3)
    assert explained(fresh[1], fit(rows, components=1).predict(fresh[0], "y")) > 0.9


@pytest.mark.parametrize("rows", [60, 300, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_straight_lines_stay_plain(rows, seed):
    values = np.random.default_rng(seed).normal(size=(rows, 5)).cumsum(axis=1)
    model = fit(values)
    assert (bent_nodes(model), model.n_components_) == (set(), 1)


def test_curves_can_be_switched_off():
    model = fit(curved("hump")[0], components=1, curves=False)
    assert not bent_nodes(model)
    with pytest.raises(InputError, match="curves must be True or False, not 'no'"):
        fit(curved("hump")[0], curves="no")


def test_a_cause_has_both_its_roots(hump):
    grid = np.linspace(-4, 4, 4001)
    rows = pd.DataFrame({"x": grid, "y": -2.0, "z": np.nan, "other": np.nan})
    density = np.exp(hump.score_samples(rows)) * (grid[1] - grid[0])
    answer = hump.query("x", {"y": -2.0})
    mean = grid @ density / density.sum()
    assert not answer.exact
    assert abs(answer.mean.item() - mean) < max(4 * answer.error.item(), 0.02)
    assert answer.std.item() == pytest.approx(np.sqrt(2), abs=0.1)
    assert answer.log_evidence == pytest.approx(np.log(density.sum()), abs=0.02)
    drawn = hump.sample(2000, 0, {"y": -2.0}).x
    assert (drawn > 0).mean() == pytest.approx(density[grid > 0].sum() / density.sum(), abs=0.05)
    assert not hump.predict({"y": [-2.0]}, "x").attrs["exact"]


def test_hidden_categories_under_trees_are_summed_exactly():
    rng = np.random.default_rng(0)
    x, kind = rng.uniform(-2, 2, 4000), rng.integers(3, size=4000)
    y = np.choose(kind, [x**2, -abs(x), np.sin(2 * x)]) + rng.normal(0, 0.4, 4000)
    rows = pd.DataFrame({"kind": np.array(list("abc"))[kind], "x": x, "y": y})
    model = fit(rows, target="y")
    assert bent_nodes(model) == {"y"}
    joint = np.exp(model.score_samples({"kind": list("abc"), "x": [0.7] * 3, "y": [0.5] * 3}))
    answer = model.query("kind", {"x": 0.7, "y": 0.5})
    assert answer.exact
    assert answer.probabilities == pytest.approx(joint / joint.sum())
    if (answer := model.query("y", {"x": 0.7})).exact:
        each = [model.query("y", {"x": 0.7, "kind": own}).mean.item() for own in "abc"]
        assert answer.mean.item() == pytest.approx(
            model.query("kind", {"x": 0.7}).probabilities @ each
        )
    assert answer.mean.item() == pytest.approx((0.49 - 0.7 + np.sin(1.4)) / 3, abs=0.1)


def test_trees_depend_neither_on_units_nor_on_workers(hump):
    rows, fresh = curved("hump")[0], curved("hump", 200, 1)[0]
    expected = hump.predict(fresh, "y").to_numpy()
    assert (fit(rows, components=1, workers=2).predict(fresh, "y") == expected).all()
    scaled = fit(rows * [100, 1, 1, 0.01], components=1).predict(fresh * [100, 1, 1, 0.01], "y")
    assert scaled.to_numpy() * 100 == pytest.approx(expected, abs=1e-6)


def test_progress_comes_on_the_callers_thread_and_can_stop_it():
    threads = []

    def report(progress):
        threads.append(threading.get_ident())
        if len(threads) > 20:
            raise StopRun

    with pytest.warns(ChordalWarning, match="cut short"):
        model = fit(curved("hump")[0], workers=2, progress=report)
    assert set(threads) == {threading.get_ident()}
    assert np.isfinite(model.score(curved("hump")[0]))


def test_trees_are_stored(hump, tmp_path):
    fresh = curved("hump", 50, 1)[0]
    hump.save(tmp_path / "m.json")
    for other in DecomposableModel.load(tmp_path / "m.json"), pickle.loads(pickle.dumps(hump)):
        assert other.predict(fresh, "x").equals(hump.predict(fresh, "x"))
        assert other.sample(20, 1).equals(hump.sample(20, 1))
        assert other.n_parameters_ == hump.n_parameters_


@pytest.mark.parametrize("damage", ["parent", "depth", "count", "node"])
def test_damaged_trees_are_refused(hump, tmp_path, damage):
    hump.save(tmp_path / "m.json")
    stored = json.loads((tmp_path / "m.json").read_text())
    at = next(at for at, form in enumerate(stored["forms"]) if form[4])
    form, table = stored["forms"][at], stored["tables"][at]
    if damage == "parent":
        table[len(table) - sum(n * (3 * depth + 2**depth) for n, depth in form[5])] = 7.0
    elif damage == "node":
        form[4] = [stored["families"][at][-1]]
    else:
        form[5][0][damage == "depth"] = 40_000
    del stored["crc32"]
    write_document(tmp_path / "m.json", "model", stored["version"], stored)
    with pytest.raises(InputError, match=r"damaged|wrong"):
        DecomposableModel.load(tmp_path / "m.json")


def test_multiple_imputations_keep_the_curve():
    rows, mean = curved("wave", 1500)
    gaps = np.arange(len(rows)) % 4 == 0
    rows = rows[["x", "y"]].assign(y=rows.y.mask(gaps))
    for own in fit(rows, components=1).impute(rows, draws=2, seed=0):
        assert np.std(own.y[gaps] - mean[gaps]) < 0.42
