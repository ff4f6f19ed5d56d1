"""Stored models that have effects, masses and relations. These files never change."""

import pickle
from pathlib import Path

import pytest

from chordal import ChordalWarning, DecomposableModel

HERE = Path(__file__).parent


def check_model(model):
    answer = model.query("days", {"total": 60, "stars": 4})
    assert (*answer.mean, *answer.std, answer.log_evidence) == pytest.approx(
        (12.37252106, 3.83263136, -5.89968254)
    )
    rows = {"net": [0, 20], "fee": [10, None], "total": [10, 31], "stars": [1, 3], "days": [2, 7]}
    assert model.score(rows | {"tip": [None, 5]}) == pytest.approx(-5.67094208)
    row = {"net": [30.0], "fee": [None], "total": [42.5], "stars": [None], "days": [None]}
    filled = model.impute(row | {"tip": [5]})
    assert (filled.fee[0], filled.stars[0], filled.days[0]) == pytest.approx((12.5, 4, 9.26073815))
    with pytest.warns(ChordalWarning, match="'tip' by 'stars'"):
        model.impute(row | {"tip": [None]})
    assert model.target == "days"


def test_a_model_of_version_4():
    check_model(DecomposableModel.load(HERE / "model-4-effects.json"))


def test_pickles_of_version_11(tmp_path):
    model, supervised, normal, tree = pickle.loads((HERE / "objects-11.pickle").read_bytes())
    check_model(model)
    predicted = supervised.predict({f"q{at}": [min(at, 3)] for at in range(5)})
    assert (predicted.name, predicted[0]) == ("score", pytest.approx(8.52899291))
    with pytest.warns(ChordalWarning, match="holds no regressions"):
        supervised.export(tmp_path / "m.uai")
    assert normal.log_evidence == pytest.approx(-1.17712175)
    assert (list(tree.order), tree.width, tree.optimal) == ([0, 1, 5, 2, 4, 3], 2, True)
