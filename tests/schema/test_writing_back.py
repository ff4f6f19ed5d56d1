"""What a model gives has the form that went in."""

import csv
import datetime
import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import cross_validate
from sklearn.utils import estimator_checks

from chordal import DecomposableModel, fit

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

Z = np.random.default_rng(4).normal(size=300)
NOISE = np.random.default_rng(5).normal(size=300) / 50


def model_of(cells, **options):
    return fit({"x": cells, "y": Z + NOISE}, criterion="bic", smoothing=0, **options)


@pytest.mark.parametrize(("step", "offset"), [(0.01, 0), (0.25, 0), (1, 0.99), (500, 0)])
def test_samples_and_filled_cells_keep_to_the_step(step, offset):
    model = model_of(np.round(offset + step * np.round(100 + 20 * Z), 2))
    for found in model.sample(200, seed=0).x, model.impute({"x": [None] * 9, "y": Z[:9]}).x:
        steps = (found.to_numpy(float) - offset) / step
        assert steps == pytest.approx(np.round(steps), abs=1e-9)
        assert found.tolist() == [round(x, 2) for x in found]
        assert (np.round(steps) % 2).any()


def test_rounding_keeps_a_sample_to_its_evidence():
    model = model_of(np.round(100 + 20 * Z).astype(int) * 5)
    drawn = model.sample(500, seed=0, evidence={"x": pd.Interval(500, 511, "right")}).x
    assert (set(drawn), drawn.dtype) == ({505, 510}, int)
    assert set(model.sample(5, seed=0, evidence={"x": 502.5}).x) == {502.5}


@pytest.mark.parametrize("family", ["mixed", "discrete"])
def test_dates_and_durations_come_back_as_such(family):
    days = pd.Timestamp("2022-06-01") + pd.to_timedelta(np.round(90 * Z), "D")
    model = model_of(days.tz_localize("America/New_York"), family=family)
    (day,) = model.predict({"y": [0.0]}, "x")
    assert (day.month in (5, 6), day.hour, str(day.tz)) == (True, 0, "America/New_York")
    waits = model_of(pd.to_timedelta(np.round(60 + 9 * Z), "min"), family=family)
    assert abs(waits.predict({"y": [0.0]}, "x")[0] - pd.Timedelta(hours=1)) < pd.Timedelta("4min")
    if family == "discrete":
        assert model.columns_["x"].levels[0].startswith("(-inf, 2022-0")
    else:
        assert set(model.sample(300, seed=0).x.dt.time) == {datetime.time()}
        assert abs(model.most_probable({"y": 0})["x"] - day) <= pd.Timedelta(days=1)
        assert re.match(
            r"x: mean 2022-0[56]-.*deviation [\d.]+ (days|h)", repr(model.query("x", {"y": 0}))
        )


@pytest.mark.parametrize(
    ("trained", "cells", "filled"),
    [
        ("{:.0f} kg", ["154 lb", None], "176 lb"),
        ("{:.0f} kg", [None, None], "80 kg"),
        ("{:.0f}", ["70,00", "NA"], "80,00"),
        ("{:.0f}", ["0070", None], "0080"),
        ("${:.0f}", ["$ 70", "?"], "$ 80"),
    ],
)
def test_a_filled_cell_is_written_as_its_column_is(trained, cells, filled):
    model = model_of([trained.format(70 + 10 * z) for z in Z])
    assert model.impute({"x": cells, "y": [0, 1]}).x[1] == filled


def test_a_new_level_takes_its_place_in_an_order_or_ends_it():
    sizes = pd.Categorical.from_codes(np.digitize(Z, [-0.4, 0.4]), ["S", "M", "L"], ordered=True)
    later = pd.DataFrame({"x": pd.Categorical(["S", None], ["S", "L"], True), "y": [-2, 0]})
    assert model_of(sizes).impute(later).x.dtype == sizes.dtype
    assert not model_of(sizes.astype(str)).impute(later).x.cat.ordered


def test_the_command_changes_only_the_gaps(command, tmp_path):
    model_of(np.round(1200 + 100 * Z)).save(tmp_path / "m.json")
    rows = [
        ["x", "y", "phone", "version", "note", "sum"],
        ["1.200", "0,00", "+4712", "2.10", "NULL", "-1,50"],
        ["", "1,00", "0047", "2.1", "?", "5E2"],
    ]
    (tmp_path / "t.csv").write_text("\n".join(map(";".join, rows)))
    found = list(
        csv.reader(io.StringIO(command("impute", tmp_path / "m.json", tmp_path / "t.csv")[1]))
    )
    assert found[2][0] in ("1.299", "1.300", "1.301")
    rows[2][0] = found[2][0]
    assert [[cell.removeprefix("'") for cell in row] for row in found] == rows
    assert found[1][-1] == "-1,50"
    out = command("predict", tmp_path / "m.json", tmp_path / "t.csv", "y", "--keep", "y,version")[1]
    assert out.splitlines()[0] == "y,version,predicted y"
    assert out.splitlines()[1].startswith('"0,00",2.10,')


def test_a_later_file_keeps_its_own_decimal_mark(command, tmp_path):
    table = pd.DataFrame({"x": np.round(1500 + 100 * Z, 1), "y": Z + NOISE})
    table.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    fit(tmp_path / "a.csv").save(tmp_path / "m.json")
    (tmp_path / "b.csv").write_text("x,y\n1600.5,\n")
    assert command("impute", tmp_path / "m.json", tmp_path / "b.csv")[1].count(",") == 2
    (tmp_path / "b.csv").write_text("x;y\n1.600;\n")
    assert fit(table).impute(tmp_path / "b.csv").x.tolist() == [1600]


@pytest.mark.parametrize(
    "name",
    [
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_set_output_transform_polars",
    ],
)
def test_scikit_learns_checks_of_output(name):
    model = DecomposableModel(criterion="bic", smoothing=1)
    getattr(estimator_checks, name)("DecomposableModel", model)


def test_transform_gives_the_columns_of_training():
    model = model_of(Z).set_output(transform="pandas")
    found = pickle.loads(pickle.dumps(model)).transform({"y": [1.0]})
    assert found.to_dict("list") == {"x": [pytest.approx(1, abs=0.01)], "y": [1]}


def test_weights_are_routed_to_fit_and_score():
    table, weights = pd.DataFrame({"a": list("xy") * 20}), np.tile([3, 1], 20)
    with sklearn.config_context(enable_metadata_routing=True):
        model = DecomposableModel(smoothing=0).set_fit_request(sample_weight="counts")
        model = clone(pickle.loads(pickle.dumps(model)))
        scores = cross_validate(model, table, cv=2, params={"counts": weights})["test_score"]
    assert scores == pytest.approx(0.75 * np.log(0.75) + 0.25 * np.log(0.25))
