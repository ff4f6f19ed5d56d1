"""Columns that others determine."""

import numpy as np
import pandas as pd
import pytest

from chordal import ChordalWarning, DecomposableModel, Graph, fit

pytestmark = pytest.mark.filterwarnings("ignore:.*missing cell")

ROWS = 1200
RNG = np.random.default_rng(0)
A, B = RNG.lognormal(3, 0.7, ROWS).round(1), RNG.gamma(4, 5, ROWS).round(1)
CODES, SMALL = RNG.integers(0, 150, ROWS), RNG.integers(0, 4, (2, ROWS))
RULES = {
    "sum": ({"a": A, "b": B}, lambda t: (t.a + t.b).round(1), "linear function"),
    "balance": ({"a": A, "b": B}, lambda t: (100 + 2 * t.a - t.b).round(1), "linear function"),
    "units": ({"a": B - 9}, lambda t: (t.a * 1.8 + 32).round(2), "linear function"),
    "ratio": ({"a": A, "b": B}, lambda t: t.a / t.b**2, "product or ratio"),
    "band": (
        {"a": (A // 3)},
        lambda t: np.array(list("wzxy"))[np.digitize(t.a, [4, 7, 12])],
        "band",
    ),
    "city": ({"a": [f"p{code}" for code in CODES]}, lambda t: "c" + t.a.str[-1], "function"),
    "counts": ({"a": SMALL[0], "b": SMALL[1]}, lambda t: t.a + t.b, "linear function"),
    "with a count": (
        {"a": A, "b": SMALL[1]},
        lambda t: (t.a + 5 * t.b).round(1),
        "linear function",
    ),
}


def holds(table, rule, **slack):
    own, expected = table.c.to_numpy(), np.asarray(rule(table))
    is_number = own.dtype.kind in "if"
    return own == pytest.approx(expected, **slack) if is_number else (own == expected).all()


def fitted(name, **options):
    causes, rule, words = RULES[name]
    table = pd.DataFrame(causes).assign(c=rule, other=np.random.default_rng(1).normal(size=ROWS))
    with pytest.warns(ChordalWarning, match=f"the model keeps to that: '.' is a {words} of"):
        return table, fit(table[["c", "other", *causes]], **options), rule


@pytest.mark.parametrize("name", RULES)
def test_samples_and_imputations_obey(name, tmp_path):
    table, model, rule = fitted(name)
    model.save(tmp_path / "m.json")
    model = DecomposableModel.load(tmp_path / "m.json")
    gapped = table[:300].mask(np.random.default_rng(2).random(table[:300].shape) < 0.3)
    given = model.sample(50, 0, {"c": table.c[0]})
    assert holds(model.sample(500, 0), rule)
    # A cause keeps to its step, and so may not be able to give the very value that is known.
    slack = {"balance": {"abs": 0.11}, "ratio": {"rel": 0.03}}.get(name, {})
    for rows in given, model.impute(gapped), *model.impute(gapped, 1, 0):
        assert holds(rows, rule, **slack)
    assert holds(table.assign(c=model.predict(table, "c").to_numpy()), rule)


@pytest.mark.parametrize("name", ["sum", "balance", "units", "ratio", "counts", "with a count"])
def test_a_cause_is_solved_from_the_rest(name):
    table, model, _ = fitted(name)
    assert model.impute(table[:200].assign(a=np.nan)).a.to_numpy() == pytest.approx(table.a[:200])


def test_parts_that_are_both_unknown_share_their_total_as_in_training():
    table, model, _ = fitted("sum")
    near, drawn = table[(table.c - 60).abs() < 6], model.sample(2000, 0, {"c": 60.0})
    assert drawn[["a", "b"]].min().min() > 0
    assert (drawn.a.mean(), drawn.a.std()) == pytest.approx((near.a.mean(), near.a.std()), abs=2.5)


@pytest.mark.filterwarnings("ignore:many rows have 0")
def test_a_small_part_that_comes_after_its_total_is_found():
    fee = np.where(CODES < 6, 0.5 + CODES / 10 + SMALL[0] / 100, 0)
    with pytest.warns(ChordalWarning, match="'total' is a linear function of .*'fee'"):
        drawn = fit({"a": A, "b": B, "total": (A + B + fee).round(2), "fee": fee.round(2)}).sample(
            500, 0
        )
    assert drawn.total.to_numpy() == pytest.approx(drawn.a + drawn.b + drawn.fee)


def test_the_target_is_solved_for():
    table, model, _ = fitted("sum", target="a")
    assert model.predict(table).to_numpy() == pytest.approx(table.a)


def test_exactly_one_dummy_is_set():
    dummies = pd.get_dummies(CODES % 12).astype(int).assign(x=A + CODES % 12)
    with pytest.warns(ChordalWarning, match="linear function of"):
        model = fit(dummies)
    drawn = model.sample(3000, 0).drop(columns="x")
    assert (drawn.sum(axis=1) == 1).all()
    assert drawn.mean().tolist() == pytest.approx(dummies.drop(columns="x").mean(), abs=0.03)


@pytest.mark.parametrize(
    "options",
    [{"forbidden": [("a", "b")]}, {"max_width": 1}, {"graph": Graph([("a", "c"), ("b", "c")])}],
    ids=str,
)
def test_constraints_go_before_a_relation(options):
    model = fit({"a": A, "b": B, "c": A + B}, **options)
    assert model.junction_tree_.width == 1


def test_a_close_line_is_no_relation():
    start = RNG.uniform(0, 1e5, ROWS).round()
    is_long = RNG.random(ROWS) < 0.5
    model = fit(
        {
            "start": start,
            "long": is_long,
            "end": start + np.where(is_long, 900, 100) + RNG.integers(0, 99, ROWS),
        }
    )
    ends = model.predict({"start": [5e4] * 2, "long": [False, True]}, "end")
    assert ends.tolist() == pytest.approx([50_149, 50_949], abs=15)


def test_levels_imputed_in_one_row_agree_without_an_exact_relation():
    town = RNG.choice(["p", "q1", "q2", "q3"], ROWS, p=[0.4, 0.2, 0.2, 0.2])
    land = np.where((town == "p") ^ (np.arange(ROWS) < 3), "P", "Q")
    filled = fit({"town": town, "land": land}).impute({"town": [None], "land": [None]})
    assert filled.town[0][0].upper() == filled.land[0]
