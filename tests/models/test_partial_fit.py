"""Updating a model with more rows."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sample_tables import curved_table, gaussian_table, logistic_table, plain_mixed_table

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, fit
from chordal._models.updating.new_levels import with_columns

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

STORED = Path(__file__).parent.parent / "stored"
CHAIN = [("group", "size"), ("group", "weight"), ("size", "weight"), ("group", "colour")]


def reloaded(model, tmp_path):
    model.save(tmp_path / "model.json")
    return DecomposableModel.load(tmp_path / "model.json")


def plain_case(kind):
    if kind == "mixed":
        return Graph(CHAIN), plain_mixed_table(3000, seed=0)
    graph, rows = (gaussian_table if kind == "gaussian" else logistic_table)(7, 3000, seed=1)
    return graph, pd.DataFrame(rows * 3 + 100)


@pytest.mark.parametrize("smoothing", [0, 2.0])
@pytest.mark.parametrize("kind", ["discrete", "gaussian", "mixed"])
def test_a_plain_model_gets_the_parameters_of_all_its_rows(kind, smoothing, tmp_path):
    graph, frame = plain_case(kind)
    whole = fit(frame, graph, family=kind, smoothing=smoothing)
    model = fit(frame[:1200], graph, family=kind, smoothing=smoothing)
    for part in frame[1200:1201], frame[1201:].sort_values(list(frame)):
        model = reloaded(model, tmp_path).partial_fit(part)
    assert model.graph_ == whole.graph_
    assert model.score_samples(frame) == pytest.approx(whole.score_samples(frame), abs=1e-9)
    assert (model.log_likelihood_, model.bic_) == pytest.approx((whole.log_likelihood_, whole.bic_))


def test_sorted_rows_bring_their_levels_and_their_range():
    frame = plain_mixed_table(3000, seed=0).sort_values("group", ascending=False)
    frame["colour"] = frame.colour.where(frame.group != "a", "amber")
    frame["price"] = np.arange(3000) % 3 + (frame.group == "a") * 7
    frame, graph = frame.drop(columns=["size", "weight"]), [("group", "colour"), ("group", "price")]
    whole, model = fit(frame, graph, smoothing=1), fit(frame[:500], graph, smoothing=1)
    assert model.columns_["group"].levels == ("c",)
    model.partial_fit(frame[500:])
    assert model.columns_ == whole.columns_
    assert model.score_samples(frame) == pytest.approx(whole.score_samples(frame), abs=1e-9)


def test_a_gaussian_model_follows_rows_that_lie_elsewhere():
    graph, frame = plain_case("gaussian")
    frame = frame.sort_values(0)
    frame.iloc[100:] += 1000
    whole = fit(frame, graph, family="gaussian", smoothing=0)
    model = fit(frame[:100], graph, family="gaussian", smoothing=0).partial_fit(frame[100:])
    assert model.mean_ == pytest.approx(whole.mean_)
    assert model.precision_ == pytest.approx(whole.precision_)


def test_new_levels_in_a_file_of_text_are_numbers_like_the_others(tmp_path):
    (tmp_path / "more.csv").write_text("floor,use\n7,flat\n2,shop\n10,flat\n")
    model = fit({"floor": [1, 2, 3] * 10, "use": ["flat", "office"] * 15})
    model.partial_fit(tmp_path / "more.csv")
    assert model.columns_["floor"].levels == (1, 2, 3, 7, 10)
    assert model.columns_["use"].levels == ("flat", "office", "shop")


def test_gaps_are_filled_in_as_the_model_expects():
    rng = np.random.default_rng(0)
    x = rng.normal(size=20_000)
    frame = pd.DataFrame({"x": x, "y": x + rng.normal(size=len(x))})
    frame.loc[frame.y > 0.5, "x"] = np.nan
    model = fit(frame[:100], [("x", "y")], family="gaussian").partial_fit(frame[100:])
    assert frame.x.mean() < -0.3
    assert model.mean_ == pytest.approx([0, 0], abs=0.03)
    assert model.columns_["x"].missing == frame.x.isna().sum()


def test_weights_count_as_repeated_rows():
    graph, frame = plain_case("discrete")
    counted = frame[1000:].value_counts().reset_index(name="n")
    first = frame[:1000].assign(n=1)
    expected = fit(frame, graph, smoothing=1).score_samples(frame)
    by_name = fit(first, graph, weights="n", smoothing=1).partial_fit(counted)
    beside = fit(frame[:1000], graph, smoothing=1)
    beside.partial_fit(counted.drop(columns="n"), sample_weight=counted.n.to_numpy())
    for model in by_name, beside:
        assert model.score_samples(frame) == pytest.approx(expected)


@pytest.fixture(scope="module")
def curved():
    """With trees, a logistic regression, a rating, a mass and shaped noise."""
    model = fit(curved_table(1500, seed=0), components=1)
    forms, scales = model._model.layout.forms, model._model.scales.values()
    assert any(form.splits for form in forms)
    assert {1, 3} <= {form.width for form in forms}
    assert any(own.masses for own in scales)
    assert any(own.noise is not None for own in scales)
    return pickle.dumps(model)


@pytest.mark.parametrize("gaps", [0, 0.2])
def test_regressions_gain_from_more_rows(curved, gaps, tmp_path):
    model, test = pickle.loads(curved), curved_table(10_000, seed=1)
    more = curved_table(6000, seed=2)
    more = more.mask(np.random.default_rng(0).random(more.shape) < gaps)
    before, edges = model.score(test), model.graph_.edges
    model = reloaded(model, tmp_path).partial_fit(more)
    assert model.graph_.edges == edges
    assert model.score(test) > before + 0.005
    assert reloaded(model, tmp_path).score(test) == model.score(test)


def test_old_and_new_rows_count_by_their_numbers(curved):
    model, asked = pickle.loads(curved), curved_table(2000, seed=1)
    before = model.predict(asked[["age", "region"]], "hours").mean()
    shifted = curved_table(500, seed=2)
    model.partial_fit(shifted.assign(hours=shifted.hours + 2))
    moved = model.predict(asked[["age", "region"]], "hours").mean() - before
    assert moved == pytest.approx(2 * 500 / 2000, abs=0.15)


def test_one_row_hardly_moves_a_model(curved):
    model, test = pickle.loads(curved), curved_table(500, seed=1)
    before, fit_before = model.score_samples(test), model.log_likelihood_
    model.partial_fit(test[:1])
    assert abs(model.score_samples(test) - before).mean() < 0.02
    assert model.log_likelihood_ == pytest.approx(fit_before + before[0], abs=1)


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("region", ("aa", "east", "m", "north", "south")),
        ("rating", (0, 1, 2, 3, 4, 5, 6)),
        ("rating", (1, 2, 2.5, 3, 4, 5)),
        ("owner", ("maybe", "no", "perhaps", "yes")),
        ("plan", ("basic", "free", "gold", "plus")),
    ],
)
def test_room_for_new_levels_changes_no_answer(curved, name, levels):
    model, test = pickle.loads(curved), curved_table(300, seed=1)
    old, schema = model._model, model._fit.schema
    columns = [replace(own, levels=levels) if own.name == name else own for own in old.columns]
    ordered = {v for v, own in enumerate(schema.nodes) if own.is_ordered}
    before = model.score_samples(test)
    wider = with_columns(old, columns, ordered, 1e-30)
    schema = schema.with_columns({own.name: own for own in columns})
    model._adopt(replace(model._fit, model=wider, schema=schema))
    assert model.score_samples(test) == pytest.approx(before, abs=1e-9)


def test_a_regression_learns_a_new_level_and_its_effects(curved):
    model, more = pickle.loads(curved), curved_table(1500, seed=2)
    is_new = np.arange(len(more)) < 600
    more.loc[is_new, ["region", "plan"]] = "west", "gold"
    more.loc[is_new, "hours"] -= 3
    model.partial_fit(more)
    assert model.query("region")["west"] == pytest.approx(0.2, abs=0.02)
    assert model.query("plan")["gold"] == pytest.approx(0.2, abs=0.02)
    found = model.predict(more[is_new][["age", "region"]], "hours")
    assert found.mean() == pytest.approx(more.hours[is_new].mean(), abs=0.5)


def test_a_node_that_outgrows_a_regression_gets_a_table(curved):
    model, more = pickle.loads(curved), curved_table(1500, seed=2)
    more["plan"] = [f"plan {at % 100}" for at in range(len(more))]
    answer = model.partial_fit(more).query("plan")
    assert answer["basic"] + answer["free"] + answer["plus"] == pytest.approx(0.5, abs=0.03)
    assert answer["plan 7"] == pytest.approx(0.005, abs=0.001)


def classes_table(rows, share, seed):
    rng = np.random.default_rng(seed)
    is_first = rng.random(rows) < share
    return pd.DataFrame(rng.random((rows, 8)) < np.where(is_first, 0.85, 0.15)[:, None])


def test_hidden_classes_take_their_shares_of_the_rows():
    model = fit(classes_table(1000, 0.7, seed=0), components=2)
    model.partial_fit(classes_table(3000, 0.3, seed=1))
    assert model._model.mixture.shares == pytest.approx([0.4, 0.6], abs=0.04)
    assert model.query(0)[True] == pytest.approx(0.4 * 0.85 + 0.6 * 0.15, abs=0.02)


def test_a_wild_cell_is_set_aside():
    frame = plain_mixed_table(3000, seed=0)
    model, clean = fit(frame[:1500], CHAIN), fit(frame[:1500], CHAIN).partial_fit(frame[1500:])
    frame.loc[2000, "size"] = 1e9
    with pytest.warns(ChordalWarning, match="1 outlying cell of the new rows in 'size'"):
        model.partial_fit(frame[1500:])
    assert model.score(frame[:1500]) == pytest.approx(clean.score(frame[:1500]), abs=1e-3)


def test_draws_follow_the_new_rows_past_a_sign_and_a_step():
    rng = np.random.default_rng(0)
    model = fit({"balance": rng.normal(100, 20, 300).round()})
    drawn = model.partial_fit({"balance": rng.normal(-100, 20, 3000)}).sample(500, 0).balance
    assert drawn.median() < -50
    assert (drawn % 1 > 0).any()


def test_relations_last_until_rows_break_them():
    rng = np.random.default_rng(0)
    net, tax = rng.lognormal(3, 0.3, (2, 900)).round(2)
    frame = pd.DataFrame({"net": net, "tax": tax, "total": net + tax, "town": np.arange(900) % 6})
    frame = frame.assign(town=frame.town.map("town {}".format), state=frame.town // 2)
    model = fit(frame[:300], components=1)
    model.partial_fit(frame[300:600].replace({"town": {"town 5": "new town"}}))
    drawn = model.sample(300, 0)
    assert drawn.total.to_numpy() == pytest.approx((drawn.net + drawn.tax).to_numpy())
    assert set(drawn.state[drawn.town == "new town"]) == {2}
    drawn = model.partial_fit(frame[600:].assign(total=frame.total + rng.normal(0, 3, 900))).sample(
        300, 0
    )
    assert (drawn.total - drawn.net - drawn.tax).std() == pytest.approx(3 / 3**0.5, rel=0.3)


def test_the_model_of_y_is_updated_with_y():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 2))
    model = DecomposableModel().fit(X[:200], X[:200, 0] + rng.normal(0, 0.5, 200))
    with pytest.warns(ChordalWarning, match="there is no y"):
        model.partial_fit(X[200:210])
    model.partial_fit(X[200:], 2 * X[200:, 0] + rng.normal(0, 0.5, 1800))
    assert model.predict([[1.0, 0.0]]).item() == pytest.approx(1.9, abs=0.1)


def test_a_model_that_is_not_fitted_is_fitted():
    graph, frame = plain_case("discrete")
    model = DecomposableModel(graph).partial_fit(frame)
    assert model.score(frame) == DecomposableModel(graph).fit(frame).score(frame)


def test_after_an_error_or_no_rows_the_model_is_as_it_was():
    frame = plain_mixed_table(300, seed=0)
    model = fit(frame, CHAIN)
    before = pickle.dumps(model)
    with pytest.raises(InputError, match="lacks the columns 'size'"):
        model.partial_fit(frame.drop(columns="size"))
    with pytest.raises(InputError, match="'size' takes finite numbers, not 'big'"):
        model.partial_fit(frame.assign(size="big"))
    assert pickle.dumps(model.partial_fit(frame[:0])) == before


@pytest.mark.parametrize("path", sorted(STORED.glob("model-*.json")), ids=lambda path: path.stem)
def test_a_model_of_an_earlier_release_takes_rows(path):
    model = DecomposableModel.load(path)
    drawn = model.sample(2000, 0)
    drawn = drawn.sort_values(list(drawn), key=lambda cells: cells.astype(str))[:700]
    before = model.score(drawn)
    if path.stem == "model-2-mixed":
        with pytest.raises(InputError, match="no longer fitted"):
            model.partial_fit(drawn)
    else:
        assert model.partial_fit(drawn).score(drawn) > before + 0.05


def test_a_band_that_holds_no_more_is_unlearned():
    rng = np.random.default_rng(0)
    day = rng.uniform(0, 60, 3000)
    frame = pd.DataFrame({"day": day, "month": np.where(day < 31, "first", "second")})
    model = fit(frame[:300], components=1)
    assert [own.kind for own in model._model.relations] == ["band"]
    model.partial_fit(frame[300:].assign(month=rng.choice(["first", "second"], 2700)))
    assert model.query("month", {"day": 5})["first"] == pytest.approx(0.55, abs=0.06)


def test_rows_far_from_a_fixed_shape_get_a_notice():
    rng = np.random.default_rng(0)
    model = fit({"income": rng.lognormal(0, 1, 500)})
    with pytest.warns(ChordalWarning, match="far outside the earlier ones in 'income'"):
        model.partial_fit({"income": rng.lognormal(6, 1, 500)})
