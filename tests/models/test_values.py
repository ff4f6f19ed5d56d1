"""Training cells, scored cells, evidence and options mean the same wherever they come from."""

import datetime
import itertools
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pgmpy.readwrite import BIFReader
from sklearn.base import clone

from chordal import DecomposableModel, Graph, InputError

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

TWINS = {"a": [0, 1] * 10, "b": [0, 1] * 10}
NUMBERS = {"a": [1.1, 2.2, 2.9, 4.1, 5.2, -999], "b": [1.2, 1.9, 3.1, 3.8, 5.1, 3.3]}


def pair(**options):
    return DecomposableModel(Graph([("a", "b")]), smoothing=0, **options)


def test_an_iterator_is_read_once(tmp_path):
    model = DecomposableModel(forbidden=itertools.product(["a"], ["b"]))
    assert model.fit(TWINS).graph_.edges == clone(model).fit(TWINS).graph_.edges == []
    model.set_params(forbidden=(), ignore=iter("b"), discrete={"a": 0}.keys())
    model.fit(TWINS).fit(TWINS).save(tmp_path / "m.json")
    assert DecomposableModel.load(tmp_path / "m.json").graph_.nodes == ("a",)


@pytest.mark.parametrize("gap", [-999, "-999", -999.0, np.int16(-999), Decimal("NaN"), "NA", pd.NA])
def test_evidence_is_missing_as_a_cell_is(gap):
    model = pair(missing_values=[-999]).fit(NUMBERS)
    assert model.query("b", {"a": gap}).mean == pytest.approx([3.067], abs=5e-4)


@pytest.mark.parametrize(
    ("levels", "spellings"),
    [
        ([1, 2], [2, 2.0, "2", " 2.0", np.uint8(2), Decimal(2), b"2"]),
        (["01", "02"], ["02", 2]),
        ([False, True], [True, "TRUE", np.True_]),
        (
            pd.to_datetime(["2024-01-02", "2024-01-03"]).tolist(),
            ["2024-01-03", datetime.date(2024, 1, 3), np.datetime64("2024-01-03")],
        ),
        (["2024-01-02", "2024-01-03"], [pd.Timestamp("2024-01-03")]),
    ],
)
def test_evidence_and_scored_cells_take_any_spelling(levels, spellings):
    model = pair().fit({"a": levels * 10, "b": [0, 1] * 10})
    for spelling in spellings:
        assert model.query("b", {"a": spelling})[1] == 1
        assert model.score({"a": pd.Series([spelling], dtype=object), "b": [1]}) == np.log(0.5)


@pytest.mark.parametrize(("levels", "value"), [(["3.1", "3.10"], "3.100"), (["$5", "$6"], "€5")])
def test_a_spelling_that_is_not_one_level_is_unseen(levels, value):
    with pytest.raises(InputError, match="unseen"):
        pair().fit({"a": levels * 10, "b": [0, 1] * 10}).query("b", {"a": value})


@pytest.mark.parametrize("wrong", [np.zeros((4, 3)), [[0, 0, 0]], np.zeros((4, 1))])
def test_an_array_must_have_the_models_columns(wrong):
    model = DecomposableModel().fit(pd.DataFrame(TWINS).to_numpy())
    with pytest.raises(ValueError, match="fitted on 2"):
        model.score(wrong)


def without_points(value):
    """As jq and JavaScript write numbers."""
    if isinstance(value, dict):
        return {key: without_points(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(without_points, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


@pytest.mark.parametrize(
    ("model", "table"),
    [
        (pair(), TWINS),
        (DecomposableModel(criterion=2.0, effort=1.0, smoothing=1), TWINS),
        (pair(missing_values=[-999.0, 7]), NUMBERS),
        (pair(continuous="a", bins=2), {"a": range(20), "b": ["x", "y"] * 10}),
    ],
)
def test_a_model_opens_however_its_numbers_are_spelled(tmp_path, model, table):
    model.fit(table).save(path := tmp_path / "m.json")
    before = path.read_text()
    respelled = without_points(json.loads(before))
    path.write_text(json.dumps(respelled, indent=2))
    DecomposableModel.load(path).save(path)
    assert json.loads(path.read_text())["crc32"] == json.loads(before)["crc32"]
    path.write_text(json.dumps(respelled | {"observations": 21}))
    with pytest.raises(InputError, match="damaged"):
        DecomposableModel.load(path)


@pytest.mark.parametrize("names", [("defaulted", "table1"), ("timetable2", "x"), ("Age", "age")])
def test_pgmpy_loads_whatever_the_columns_are_called(tmp_path, names):
    table = {names[0]: ["default1", "table"] * 10, names[1]: [0, 1, 1, 1] * 5}
    DecomposableModel(Graph([names]), smoothing=0).fit(table).export(tmp_path / "m.bif")
    network = BIFReader(tmp_path / "m.bif").get_model()
    assert network.check_model()
    assert len(network.edges) == 1
