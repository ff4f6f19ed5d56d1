"""Draws of a number that keeps to certain values."""

import json

import numpy as np
import pandas as pd
import pytest

from chordal import DecomposableModel, InputError, fit
from chordal._files.documents import write_document

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def reported(rows=4000, seed=0):
    """Most people round their hours to 5, and the thermometer has steps of 5/9 of a degree."""
    rng = np.random.default_rng(seed)
    size, noise, other = rng.normal(size=(3, rows))
    hours = 40 + 12 * size + 12 * noise
    hours = np.where(rng.random(rows) < 0.7, np.round(hours / 5) * 5, hours.round())
    degrees = (np.round(60 + 10 * size + 15 * other) / 1.8).round(3)
    return pd.DataFrame({"size": size, "hours": hours, "degrees": degrees})


@pytest.fixture(scope="module")
def model():
    return fit(reported(), components=1)


def test_draws_keep_to_the_values_of_the_rows(model):
    rows, drawn = reported(), model.sample(20_000, 0)
    assert (drawn.hours % 5 == 0).mean() == pytest.approx(0.76, abs=0.04)
    assert drawn.degrees.isin(rows.degrees).mean() > 0.97
    assert not drawn["size"].isin(rows["size"]).any()


@pytest.mark.parametrize("evidence", [{}, {"size": 1.5}])
@pytest.mark.parametrize("name", ["hours", "degrees"])
def test_draws_still_agree_with_queries(model, name, evidence):
    drawn, answer = model.sample(20_000, 0, evidence)[name], model.query(name, evidence)
    assert drawn.mean() == pytest.approx(answer.mean.item(), abs=0.03 * answer.std.item())
    assert drawn.std() == pytest.approx(answer.std.item(), rel=0.03)


def test_no_draw_leaves_a_range_for_a_heap(model):
    drawn = model.sample(4000, 0, {"hours": (51, 59)}).hours
    assert drawn.between(51, 59).all()
    assert drawn.mode().item() == 55


@pytest.mark.parametrize("places", [0, 1, 2])
def test_numbers_that_are_only_rounded_get_no_heaps(places):
    values = np.random.default_rng(places).normal(50, 10, (3000, 2)).cumsum(axis=1).round(places)
    assert [own.heaps for own in fit(values)._model.scales.values()] == [None, None]


def test_a_value_that_few_rows_have_is_not_handed_on():
    rows = reported()
    rows.loc[:1, "degrees"] = 33.12345
    assert 33.12345 not in fit(rows, components=1)._model.scales[2].heaps[2]


def test_two_modes_keep_their_spreads():
    rng = np.random.default_rng(0)
    values = rng.normal(rng.choice([0, 300], 4000, p=[0.57, 0.43]), 15).round() / 7
    drawn = fit({"x": values.round(4), "y": rng.normal(size=4000)}).sample(20_000, 0).x
    assert drawn[drawn < 10].std() == pytest.approx(15 / 7, rel=0.1)
    assert drawn.value_counts(normalize=True).max() < 0.025


def test_heaps_are_stored_and_checked(model, tmp_path):
    model.save(path := tmp_path / "m.json")
    assert DecomposableModel.load(path).sample(200, 0).equals(model.sample(200, 0))
    stored = json.loads(path.read_text())
    stored["scales"][2]["heaps"][0].reverse()
    del stored["crc32"]
    write_document(path, "model", stored["version"], stored)
    with pytest.raises(InputError, match="its heaps are wrong"):
        DecomposableModel.load(path)
