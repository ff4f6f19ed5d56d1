"""Stored models that have a schema. These files never change."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

from chordal import ChordalWarning, DecomposableModel

HERE = Path(__file__).parent
DAYS = [pd.Timestamp(day, tz="Europe/Oslo") for day in ("2024-04-07", "2024-03-20")]


def check_model(model):
    later = {"mass": ["176 lb", None], "day": [None, DAYS[1]], "grade": [None, "mid"]}
    with pytest.warns(ChordalWarning, match="from lb to kg"):
        filled = model.impute(later | {"pay": [-1, 20000]})
    assert filled.to_dict("list") == {
        "mass": ["176 lb", "156,3 lb"],
        "day": DAYS,
        "grade": ["mid", "mid"],
        "pay": [21500, 20000],
    }
    drawn = model.sample(20, seed=0)
    assert drawn.mass.str.fullmatch(r"\d+,\d kg").all()
    assert (drawn.pay.dtype, drawn.grade.cat.ordered, (drawn.pay % 500).any()) == ("int32", 1, 0)


def test_a_model_of_version_3():
    check_model(DecomposableModel.load(HERE / "model-3-schema.json"))


def test_pickles_of_version_10():
    model, answer = pickle.loads((HERE / "objects-10.pickle").read_bytes())
    check_model(model)
    assert model.get_metadata_routing().fit.requests == {"sample_weight": True}
    assert repr(answer).startswith("day: mean 2024-04-07 15:40, standard deviation 18.3867 days")
