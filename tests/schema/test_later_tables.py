"""What comes after training is read by what the model knows, or is named."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from chordal import ChordalWarning, DecomposableModel, InputError, fit, learn

Z, NOISE = np.random.default_rng(3).normal(size=(2, 240))
START = pd.Timestamp("2023-01-01")
DAYS = START + pd.to_timedelta(np.round(200 + 50 * Z), "D")


def quietly(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChordalWarning)
        return call(*arguments, **options)


def model_of(cells, **options):
    """In which y is the score that `x` was made from."""
    table = cells if hasattr(cells, "suffix") else {"x": cells, "y": Z + NOISE / 20}
    return quietly(fit, table, criterion="bic", smoothing=1, **options)


def written(pattern, centre, spread):
    return [pattern.format(centre + spread * z) for z in Z]


def predicted(model, cell):
    """From a table, and the same from evidence."""
    found = model.predict({"x": [cell]}, "y").iloc[0]
    assert model.query("y", {"x": cell}).mean[0] == pytest.approx(found)
    return found


@pytest.mark.parametrize(
    ("cells", "given", "notice"),
    [
        (written("{:.1f} kg", 70, 10), "176.37 lb", "from lb to kg"),
        (written("{:.1f} cm", 170, 10), "1.8 m", "from m to cm"),
        (written("{:.1f} °C", 20, 5), "77 °F", "from °F to °C"),
        (written("{:.1f}%", 50, 2), 0.52, "from shares of 1 to %"),
        (np.round(0.5 + Z / 10, 3), "60%", "from % to shares of 1"),
        (np.round(70 + 10 * Z, 1), "80 kg", "without their unit 'kg'"),
        (np.round(1500 + 100 * Z), "1.600", "decimal mark ','"),
        (pd.to_timedelta(np.round(100 + 20 * Z), "min"), "2 h", "from h to s"),
        (DAYS, 45177, "from a spreadsheet's days"),
        (DAYS, 1_694_131_200_000, "from milliseconds"),
        (DAYS, 20230908, "read by %Y%m%d"),
        (DAYS, "2023-09-08T02:00:00+02:00", "no time zone in training"),
    ],
)
def test_another_notation_is_converted_and_named(cells, given, notice):
    model = model_of(cells)
    with pytest.warns(ChordalWarning, match=notice):
        assert predicted(model, given) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("cells", "given"),
    [
        (written("{:.1f} kg", 70, 10), 80),
        (written("${:,.2f}", 2000, 500), "$2,500"),
        ([text.replace(".", ",") for text in written("{:.3f}", 2, 0.5)], "2,500"),
        (np.round(70 + 10 * Z, 1), "80,0"),
        (DAYS, datetime.date(2023, 9, 8)),
        (DAYS, "8 Sep 2023"),
        (DAYS.strftime("%d/%m/%Y"), "08/09/2023"),
        (DAYS.strftime("%Y%m%d").astype(int), "2023-09-08"),
        (
            pd.Timestamp("2023-01-01 12:00", tz="Asia/Tokyo") + pd.to_timedelta(Z.round(1), "h"),
            "2023-01-01 13:00",
        ),
    ],
)
def test_what_can_mean_only_one_thing_needs_no_notice(cells, given):
    assert predicted(model_of(cells), given) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("cells", "given", "cause"),
    [
        (written("${:.2f}", 70, 10), "€80", r"takes numbers in \$, not '€80'"),
        (written("{:.1f} kg", 70, 10), "80 cm", "takes numbers in kg"),
        (np.round(70 + 10 * Z, 1), START, "takes finite numbers"),
        (DAYS, "soon", "row 1: .*takes dates"),
        (DAYS, "08/09/2023", "can be read in two ways"),
    ],
)
def test_what_cannot_be_converted_is_refused(cells, given, cause):
    with pytest.raises(InputError, match=cause):
        model_of(cells).predict({"x": [given]}, "y")


def test_a_range_is_read_in_the_unit_of_training():
    model = model_of(written("{:.1f} kg", 70, 10))
    with pytest.warns(ChordalWarning, match="from g to kg"):
        grams = model.query("y", {"x": ">80000 g"})
    assert grams.mean == pytest.approx(model.query("y", {"x": ">80"}).mean)


def test_far_is_judged_by_each_tail():
    model = model_of(np.exp(Z))
    model.predict({"x": [0, 1.5 * np.exp(Z).max()]}, "y")
    for far in -9, 4 * np.exp(Z).max():
        with pytest.warns(ChordalWarning, match="far outside training.* in 'x'"):
            predicted(model, far)
    with pytest.warns(ChordalWarning, match="if it is a share of 1"):
        predicted(model_of(written("{:.1f}%", 30, 10)), 0.4)


def test_names_and_levels_in_another_case_are_matched_and_named():
    model = quietly(fit, {"Fuel type": np.where(Z > 0, "Diesel", "Petrol"), "y": Z})
    with pytest.warns(ChordalWarning) as said:
        found = model.impute({"fuel_type": ["DIESEL ", None], "y": [None, -2]})
    assert (found.fuel_type.tolist(), found.y[0] > 0.5) == (["DIESEL ", "Petrol"], True)
    assert "'fuel_type' for 'Fuel type'" in str(said[0].message)
    assert "its level 'Diesel'" in str(said[1].message)
    both = quietly(fit, {"x": np.where(Z > 0, "ab", "AB"), "y": Z})
    with pytest.warns(ChordalWarning, match="unseen"):
        both.predict({"x": ["Ab"]}, "y")


def test_a_file_is_read_as_the_training_file_was(tmp_path):
    table = pd.DataFrame(
        {"x": np.round(3 + Z, 3), "город": np.where(NOISE > 0, "Уфа", "Омск"), "y": Z}
    )
    table.to_csv(tmp_path / "a.csv", sep=";", decimal=",", encoding="cp1251", index=False)
    model_of(tmp_path / "a.csv", encoding="cp1251").save(tmp_path / "m.json")
    (tmp_path / "b.csv").write_text("x;город;y\n4,000;Уфа;\n", "cp1251")
    filled = quietly(DecomposableModel.load(tmp_path / "m.json").impute, tmp_path / "b.csv")
    assert filled.iloc[0].tolist() == [4, "Уфа", pytest.approx(1, abs=0.05)]


@pytest.mark.parametrize("mark", [".", ".b", "*", "\\N", "missing"])
def test_another_programs_mark_is_a_gap_among_numbers_and_named_among_words(mark):
    numbers = np.where(NOISE > 1, mark, np.round(Z).astype(int).astype(str))
    with pytest.warns(ChordalWarning) as said:
        columns = learn({"n": numbers, "w": np.where(NOISE > 1, mark, "word")}).columns
    assert (columns["n"].missing, columns["w"].missing) == (np.sum(NOISE > 1), 0)
    assert [repr(mark) in str(warning.message) for warning in said][:2] == [True, True]
    assert predicted(model_of(Z), mark) == pytest.approx(Z.mean(), abs=0.01)


def test_a_word_among_ratings_is_named():
    ratings = np.digitize(Z, [-1, 0, 1]).astype(str)
    with pytest.warns(ChordalWarning, match="'-' among the numbers of 'x' is a level"):
        learn({"x": np.where(NOISE > 1, "-", ratings)})
    learn({"x": np.where(NOISE > 1, "4+", ratings)})


@pytest.mark.parametrize(("places", "is_file"), [(["DE", "NA"], False), (["Europe", "NA"], True)])
def test_namibia_and_north_america_are_not_filled_in(tmp_path, places, is_file):
    table = given = pd.DataFrame({"x": np.where(Z > 0, *places), "y": Z + NOISE})
    if is_file:
        table.to_parquet(given := tmp_path / "t.parquet")
    with pytest.warns(ChordalWarning, match="'NA' in 'x' is read as a level"):
        model = fit(given)
    assert model.impute(given).x.tolist() == table.x.tolist()


def test_single_precision_is_no_other_level_and_no_other_code():
    model = model_of(np.where(Z > 0, 0.3, 0.7).astype(np.float32))
    assert model.columns_["x"].levels == (0.3, 0.7)
    assert predicted(model, 0.3) == predicted(model, float(np.float32(0.3))) > 0.5
    coded = np.where(NOISE > 1, -99.9, Z).astype(np.float32)
    assert model_of(coded, missing_values=[-99.9]).columns_["x"].missing == np.sum(NOISE > 1)


def test_a_pair_is_a_range_for_levels_that_are_numbers():
    model = model_of(np.digitize(Z, [-1, 0, 1]))
    for given, allowed in [((0, 2), {0, 1, 2}), ([0, 2], {0, 2}), ((2, None), {2, 3})]:
        assert set(model.sample(300, seed=0, evidence={"x": given}).x) == allowed


def test_weights_go_by_their_index():
    table = pd.DataFrame({"a": list("xxyy"), "b": list("uvuv")}, index=list("pqrs"))
    counts = pd.Series([40, 10, 5, 45, 99], index=list("pqrst"))
    model = fit(table.iloc[::-1], [("a", "b")], weights=counts, smoothing=0)
    assert model.query("b", {"a": "x"})["u"] == pytest.approx(0.8)
    assert model.score(table[:2], sample_weight=counts[::-1]) == model.score(
        table[:2], None, [4, 1]
    )
    with pytest.warns(ChordalWarning, match="go by position"):
        learn(table, weights=pd.Series([40, 10, 5, 45]))


def test_a_code_for_a_gap_may_hold_in_one_column(command, tmp_path):
    table = pd.DataFrame({"$x": np.where(NOISE > 1, 0, np.round(200 + 20 * Z)), "y": np.round(Z)})
    with pytest.warns(ChordalWarning, match=r"missing_values={'\$x': \[0]}"):
        fit(table)
    quietly(fit, table, missing_values={"$x": 0.0}).save(tmp_path / "a.json")
    table.to_csv(path := tmp_path / "t.csv", index=False)
    assert command("fit", path, "--missing-values", "$x=0", "-o", tmp_path / "b.json")[0] == 0
    for name in "a.json", "b.json":
        model = DecomposableModel.load(tmp_path / name)
        filled = model.impute({"$x": ["0,0", "190"], "y": [0, 0]})
        assert (filled["$x"][0][:2] in ("19", "20"), filled.y[0]) == (True, 0)
        assert model.columns_["y"].missing == 0
    with pytest.raises(InputError, match="missing_values names 'z'"):
        learn(table, missing_values={"z": 0})


def test_a_file_with_only_a_header_has_no_rows(tmp_path):
    model = quietly(fit, {"x": Z, "kind": np.where(Z > 0, "a", "b"), "y": NOISE})
    (tmp_path / "t.csv").write_text("x,kind,y\n")
    assert model.predict(tmp_path / "t.csv", "y").empty
    assert model.impute(tmp_path / "t.csv").shape == (0, 3)


def test_labels_are_read_as_in_training(tmp_path):
    """In the later file all values happen to have labels."""
    for name, counts in ("a.sav", np.round(9 + 3 * Z)), ("b.sav", [0.0, 0.0]):
        table = pd.DataFrame({"x": counts, "y": Z[: len(counts)]})
        pyreadstat.write_sav(table, str(tmp_path / name), variable_value_labels={"x": {0: "none"}})
    assert quietly(model_of(tmp_path / "a.sav").impute, tmp_path / "b.sav").x.tolist() == [0, 0]
