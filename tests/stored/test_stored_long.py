"""Stored models that keep their moments, and results of long tables. These files never change."""

import pickle
from pathlib import Path

import pytest

from chordal import DecomposableModel

HERE = Path(__file__).parent
MORE = {"group": ["a", "d"], "colour": ["red", "red"], "size": [48.0, 61.5], "weight": [44.5, 50.0]}


def check_model(model):
    with pytest.warns(UserWarning, match="unseen levels"):
        assert model.score(MORE) == pytest.approx(-13.09437061)
    model.partial_fit(MORE)
    assert (model.score(MORE), model.log_likelihood_) == pytest.approx((-8.38222067, -2072.531914))


def test_a_model_with_moments():
    check_model(DecomposableModel.load(HERE / "model-5-moments.json"))


def test_pickles_of_version_13():
    model, result = pickle.loads((HERE / "objects-13.pickle").read_bytes())
    check_model(model)
    table = result.edge_table()
    assert table.strength.tolist() == pytest.approx([0.7783691, 0.4709023, 0.3980572, 0.3528705])
    assert not table.sampled.any()
