"""Screening keeps to the manual, and judges each column by its own evidence."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

from chordal import MixedTest, learn

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

ROWS = 1000


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def normal_table(rng, columns):
    return pd.DataFrame(rng.normal(size=(ROWS, columns))).add_prefix("v")


def far_out(rng, shape):
    return rng.choice([-1, 1], shape) * rng.uniform(20, 90, shape)


def gap_code_notices(table, **options):
    return [text for text in MixedTest(table, **options).notices if "missing_values" in text]


MEASURES = {
    "level": lambda rng: rng.normal(200, 40, ROWS).round(),
    "age": lambda rng: rng.integers(18, 76, ROWS),
    "income": lambda rng: rng.lognormal(8, 1, ROWS),
    "rating": lambda rng: rng.integers(1, 6, ROWS),
    "answer": lambda rng: rng.integers(1, 3, ROWS),
}


@pytest.mark.parametrize("share", [0.03, 0.2, 0.6])
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("level", 0),
        ("level", -999),
        ("level", 999.9),
        ("age", 0),
        ("age", 99),
        ("income", -1),
        ("income", 9999999),
        ("rating", -1),
        ("rating", 99),
        ("answer", 9),
    ],
)
def test_a_shared_value_apart_from_the_rest_is_pointed_out(rng, name, code, share):
    cells = np.where(rng.random(ROWS) < share, code, MEASURES[name](rng))
    table = {name: cells, "other": rng.normal(size=ROWS)}
    (said,) = gap_code_notices(table)
    assert f"{code} in {name!r}" in said
    advice = ast.literal_eval(re.search(r"missing_values=(\S.*}) ", said)[1])
    assert list(advice.values()) == [[code]]
    assert not gap_code_notices(table, missing_values=advice)


def test_several_codes_are_pointed_out_also_behind_a_slip(rng):
    ages = MEASURES["age"](rng)
    ages[:30], ages[30:50], ages[50] = 998, 999, 4444
    said = gap_code_notices({"age": ages})
    assert [text.split()[3] for text in said] == ["998", "999"]
    counted = pd.Series(ages, name="age").value_counts().reset_index()
    assert gap_code_notices(counted, weights="count") == said


HONEST = {
    "log-normal amounts": lambda rng: (rng.random(ROWS) < 0.6) * rng.lognormal(4, 0.7, ROWS),
    "gamma amounts": lambda rng: (rng.random(ROWS) < 0.3) * rng.gamma(3, 50, ROWS).round(),
    "losses": lambda rng: (rng.random(ROWS) < 0.5) * -rng.exponential(9, ROWS),
    "counts": lambda rng: (rng.random(ROWS) < 0.5) * rng.poisson(4, ROWS),
    "capped": lambda rng: rng.lognormal(size=ROWS).clip(max=8),
    "doses": lambda rng: rng.choice([0, 10, 20, 50, 100], ROWS),
    "signs": lambda rng: rng.integers(-1, 2, ROWS),
    "centred ratings": lambda rng: rng.integers(-2, 3, ROWS),
    "one slip": lambda rng: np.append(rng.normal(size=ROWS), -999),
    "dates": lambda rng: pd.to_datetime(rng.choice([1, 2, 3, 90], ROWS), unit="D"),
    "large codes": lambda rng: [10**20 * int(code) for code in rng.integers(1, 5, ROWS)],
}


@pytest.mark.parametrize("kind", HONEST)
def test_honest_values_are_not_taken_for_gaps(rng, kind):
    assert not gap_code_notices({at: HONEST[kind](rng) for at in range(10)})


@pytest.mark.parametrize("shift", [0, 3])
def test_a_blank_is_no_level_that_shelters_wild_rows(rng, shift):
    table, side = normal_table(rng, 4), rng.random(ROWS) < 0.5
    table = table.assign(v0=table.v0 + shift * side, side=np.where(side, "a", "b"))
    table.loc[:19] = [-999.0] * 4 + [None]
    assert MixedTest(table).n == ROWS - 20
    assert len(learn(table).graph.edges) == bool(shift)
    assert MixedTest(table, missing="level").n == ROWS


def test_levels_are_spared_among_other_wild_rows(rng):
    table = normal_table(rng, 4).assign(kind=np.repeat(list("abcd"), [8, 8, 8, ROWS - 24]))
    table.iloc[:40, :4] = far_out(rng, (40, 4))
    test = MixedTest(table)
    assert test.n == ROWS - 16
    assert "counted from 1: 25, 26," in " ".join(test.notices)


def share_set_aside(table):
    test = MixedTest(table)
    cells = sum(column.outliers for column in test.columns.values())
    return 1 - test.n / len(table) + cells / table.size


def test_wild_rows_of_several_blocks_do_not_add_up_to_a_tenth(rng):
    table = normal_table(rng, 6)
    for block in range(3):
        table.iloc[94 * block : 94 * (block + 1), 2 * block : 2 * block + 2] = far_out(rng, (94, 2))
    assert MixedTest(table).n == ROWS
    assert share_set_aside(table) == pytest.approx(0.094)


def test_rows_and_cells_together_stay_under_a_tenth(rng):
    table = normal_table(rng, 12)
    table.iloc[:80, :6] = far_out(rng, (80, 6))
    for at in range(6, 12):
        table.iloc[100 * (at - 5) : 100 * (at - 5) + 70, at] = far_out(rng, 70)
    assert share_set_aside(table) == pytest.approx(0.075)


@pytest.mark.parametrize(("columns", "share"), [(4, 0.05), (8, 0.03), (8, 0.07), (40, 0.06)])
def test_no_row_is_lost_for_wild_cells_that_meet_by_chance(rng, columns, share):
    table = normal_table(rng, columns)
    wild = rng.random(table.shape) < share
    test = MixedTest(table.mask(wild, far_out(rng, table.shape)))
    assert test.n == ROWS
    assert [column.outliers for column in test.columns.values()] == wild.sum(axis=0).tolist()


UNRELATED = {
    "a category": lambda rng: rng.choice(list("abc"), (ROWS, 1)),
    "many levels": lambda rng: rng.choice([f"site {at}" for at in range(150)], (ROWS, 2)),
    "normal columns": lambda rng: rng.normal(size=(ROWS, 20)),
    "skewed columns": lambda rng: rng.lognormal(size=(ROWS, 20)),
}


@pytest.mark.parametrize("kind", UNRELATED)
def test_unrelated_columns_do_not_change_how_numbers_are_read(rng, kind):
    table = normal_table(rng, 3).assign(mild=rng.gamma(8, size=ROWS), flat=rng.random(ROWS))
    table.iloc[:3, :3], table.iloc[9, 0] = far_out(rng, (3, 3)), 50
    alone, beside = MixedTest(table), MixedTest(table.join(pd.DataFrame(UNRELATED[kind](rng))))
    assert [name for name in table if alone.columns[name].ranked] == ["mild", "flat"]
    assert {name: beside.columns[name] for name in table} == alone.columns
    assert beside.n == alone.n == ROWS - 3


@pytest.mark.parametrize(("share", "shift", "spread"), [(0.5, 5, 1), (0.1, 12, 3), (0.02, 30, 1)])
def test_a_column_that_is_normal_within_levels_keeps_its_values(rng, share, shift, spread):
    kind = rng.random(ROWS) < share
    table = {"kind": kind, "size": rng.normal(shift * kind, np.where(kind, spread, 1))}
    table["skewed"] = np.exp(kind + rng.normal(size=ROWS))
    columns = MixedTest(table).columns
    assert (str(columns["size"]), columns["skewed"].ranked) == ("continuous", True)


def ratings(rng):
    hidden = 0.8 * rng.normal(size=(ROWS, 1)) + 0.6 * rng.normal(size=(ROWS, 4))
    return pd.DataFrame(np.digitize(hidden, [-1.2, -0.4, 0.4, 1.2]) + 1).add_prefix("q")


def nominal_codes(rng, levels):
    region, brand = rng.integers(levels, size=(2, ROWS))
    favourite = np.roll(np.argsort(np.arange(levels) % 2, kind="stable"), 1)[region]
    return {"region": region + 1, "brand": np.where(rng.random(ROWS) < 0.8, favourite, brand) + 1}


def ordinal_columns(table):
    return {name for name, column in MixedTest(table).columns.items() if column.kind == "ordinal"}


@pytest.mark.parametrize("levels", [4, 6, 8])
def test_codes_of_another_length_do_not_decide_about_ratings(rng, levels):
    table = ratings(rng)
    assert ordinal_columns(table.assign(**nominal_codes(rng, levels))) == set(table)


@pytest.mark.parametrize("levels", [4, 6, 8])
def test_ratings_do_not_decide_about_codes_of_another_length(rng, levels):
    table = ratings(rng)
    assert ordinal_columns(table.assign(site=rng.integers(levels, size=ROWS) + 1)) == set(table)


@pytest.mark.parametrize("ends", [(2, 5), (1, 4), (2, 4)])
def test_an_item_that_leaves_an_end_unused_stays_with_its_scale(rng, ends):
    table = ratings(rng)
    table["q0"] = table.q0.clip(*ends)
    assert ordinal_columns(table.assign(**nominal_codes(rng, table.q0.nunique()))) == set(table)


def test_copies_agree_in_every_row_and_have_enough_cells(rng):
    table = normal_table(rng, 2).assign(
        minus=lambda t: -t.v0,
        nearly=lambda t: t.v1.mask(t.index == ROWS - 1, 9),
        few=lambda t: t.v0.where(t.index < 4),
        few_too=lambda t: 2 * t.few,
    )
    (said,) = (text for text in MixedTest(table, continuous=True).notices if "copies" in text)
    assert ": 'v0' = 'minus'. " in said


def test_a_flat_column_loses_its_wild_cells(rng):
    ages = np.append(rng.uniform(18, 75, ROWS), [-99, -99, 444])
    assert MixedTest({"age": ages}).columns["age"].outliers == 3
