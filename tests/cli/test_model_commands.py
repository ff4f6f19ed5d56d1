import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from chordal import DecomposableModel, read_table
from chordal._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
SURVEY = Path(__file__).resolve().parents[2] / "docs" / "commute.csv"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "m.json"
    assert (
        main(["fit", str(SURVEY), "--criterion", "bic", "--smoothing", "2", "-o", str(path)]) == 0
    )
    return path


def test_fit_finds_the_surveys_graph_and_says_what_it_cannot_export(command, tmp_path):
    fields = command.json("fit", SURVEY, "--criterion", "fwer", "--smoothing", "1")
    assert (fields["family"], len(fields["edges"]), fields["width"]) == ("mixed", 9, 2)
    assert "--family discrete" in command.refusal(
        "fit", SURVEY, "--smoothing", "1", "-o", tmp_path / "m.bif"
    )
    assert command("fit", SURVEY, "--family", "discrete", "-o", tmp_path / "m.bif")[0] == 0


@pytest.mark.parametrize(
    ("given", "evidence"),
    [
        (["age<30"], {"age": "<30"}),
        (["2<=distance_km<5"], {"distance_km": slice(2, 5)}),
        (["minutes >= 9", "minutes<=20"], {"minutes": (9, 20)}),
        (["mode=bus,car", "age=NA"], {"mode": {"bus", "car"}}),
    ],
)
def test_ranges_and_sets_on_the_command_line(command, saved, given, evidence):
    model = DecomposableModel.load(saved)
    answer, expected = (
        command.json("query", saved, "cost", "--given", *given),
        model.query("cost", evidence),
    )
    assert (answer["mean"], answer["exact"]) == (expected.mean.tolist(), expected.exact)
    assert answer["quantiles"]["0.5"] == expected.quantile(0.5).tolist()


def test_all_marginals_and_the_most_probable_values(command, saved):
    assert len(command.json("query", saved, "--given", "mode=walk")["marginals"]) == 9
    assert "area=centre\n" in command("query", saved, "--most-probable", "--given", "mode=walk")[1]
    assert "a range such as" in command.refusal("query", saved, "cost", "--given", "height<2")


def test_hidden_classes_from_the_command_line(command, tmp_path):
    options = "--components", "2", "--no-curves", "--criterion", "bic", "-o", tmp_path / "m.json"
    assert command.json("fit", SURVEY, *options)["n_components"] == 2
    model = DecomposableModel.load(tmp_path / "m.json")
    assert model.curves is False
    asked = "predict", tmp_path / "m.json", SURVEY, "--classes"
    found = pd.read_csv(io.StringIO(command(*asked, "--probabilities", "--keep", "id")[1]))
    assert list(found) == ["id", "class", "P(class=0)", "P(class=1)"]
    assert found.iloc[:, 2:].to_numpy() == pytest.approx(model.class_proba(SURVEY).to_numpy())
    assert (found["class"] == (found["P(class=1)"] > 0.5)).all()
    assert "once" in command.refusal(*asked, "--target", "mode")
    assert "components" in command.refusal("fit", SURVEY, "--components", "many")


def test_predict_from_file_to_file(command, saved):
    expected = DecomposableModel.load(saved).predict_proba(SURVEY, "mode")
    status, out, _ = command("predict", saved, SURVEY, "mode", "--probabilities", "--keep", "id")
    found = pd.read_csv(io.StringIO(out))
    assert (status, list(found)[:3]) == (0, ["id", "mode", "P(mode=bike)"])
    assert found.iloc[:, 2:].to_numpy() == pytest.approx(expected.to_numpy())
    assert found["mode"].tolist() == expected.idxmax(axis=1).tolist()
    assert len(command.json("predict", saved, SURVEY, "--target", "cost")["rows"]) == 1200
    assert "name the column" in command.refusal("predict", saved, SURVEY)
    assert "is a number" in command.refusal("predict", saved, SURVEY, "cost", "--probabilities")


@pytest.mark.parametrize("form", ["csv", "tsv", "csv.gz", "parquet", "feather", "xlsx"])
def test_impute_from_file_to_file(command, saved, tmp_path, form):
    status, out, _ = command("impute", saved, SURVEY, "-o", path := tmp_path / f"filled.{form}")
    assert (status, out) == (0, "")
    expected = DecomposableModel.load(saved).impute(SURVEY)
    assert expected.notna().all(axis=None)
    pd.testing.assert_frame_equal(read_table(path), expected, check_dtype=False)


def test_text_stays_text_and_inputs_are_not_overwritten(command, tmp_path):
    table, model = tmp_path / "t.csv", tmp_path / "m.json"
    table.write_text("code,=sum\n" + "007,=1+1\n010,b\n" * 20 + ",=1+1\n")
    assert command("fit", table, "-o", model)[0] == 0
    out = command("impute", model, table, "-o", tmp_path / "f.xlsx", "--json")[1]
    assert json.loads(out)["rows"][-1] == ["007", "=1+1"]
    sheet = openpyxl.load_workbook(tmp_path / "f.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s"}
    assert command("impute", model, table)[1].split()[-1] == "007,'=1+1"
    assert "is the input file" in command.refusal("impute", model, table, "-o", table)
