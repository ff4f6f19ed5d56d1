"""Stored models that have trees, heaps and hidden classes. These files never change."""

import pickle
from pathlib import Path

import pytest

from chordal import DecomposableModel

HERE = Path(__file__).parent


def check_mixture(model):
    answer = model.query("hours", {"age": 40.0, "car": True})
    assert (*answer.mean, *answer.std, answer.log_evidence) == pytest.approx(
        (42.53828442, 10.56118568, -4.26157555)
    )
    rows = {"age": [20.0, 46.0], "hours": [38.0, None], "car": [None, False]}
    assert model.score(rows) == pytest.approx(-7.39822640)
    assert model.class_proba(rows)[0].tolist() == pytest.approx([0.96737241, 0.33705000])
    drawn = model.sample(3, 0)
    assert (drawn.age.tolist(), drawn.hours.tolist()) == ([48.1, 45.1, 52.3], [48, 46, 48])
    assert (model.components, model.n_components_) == (2, 2)


def test_a_model_of_version_5():
    check_mixture(DecomposableModel.load(HERE / "model-5-mixture.json"))


def test_pickles_of_version_12():
    mixture, curved, tables = pickle.loads((HERE / "objects-12.pickle").read_bytes())
    check_mixture(mixture)
    hours = curved.predict({"age": [20, 46]}, "hours")
    assert hours.tolist() == pytest.approx([37.34796762, 47.67286729])
    assert tables.query(0, {1: 1, 4: 0})[1] == pytest.approx(0.68674872)


def test_an_earlier_model_is_single():
    model = DecomposableModel.load(HERE / "model-4-effects.json")
    assert (model.components, model.n_components_) == (1, 1)
