"""A scale serves the conditional: lines, units, masses, modes and wild cells."""

import numpy as np
import pandas as pd
import pytest

from chordal import ChordalWarning, fit

pytestmark = pytest.mark.filterwarnings("ignore:.*missing cell")

CAUSES = {
    "even": lambda rng, rows: rng.uniform(0, 50, rows),
    "skewed": lambda rng, rows: rng.gamma(0.8, 15, rows),
    "mostly none": lambda rng, rows: rng.exponential(25, rows) * (rng.random(rows) < 0.4),
}


@pytest.mark.parametrize("cause", CAUSES)
@pytest.mark.parametrize("order", [["x", "y"], ["y", "x"]], ids="".join)
def test_a_line_stays_a_line_to_its_ends(cause, order):
    rng = np.random.default_rng(1)
    x = CAUSES[cause](rng, 3000)
    model = fit(pd.DataFrame({"x": x, "y": 3 * x - 10 + rng.normal(0, 12, 3000)})[order])
    for at in 0.0, 20.0, float(x.max()):
        answer = model.query("y", {"x": at})
        assert answer.mean[0] == pytest.approx(3 * at - 10, abs=3 + 0.03 * at)
        assert np.ptp(answer.quantile([0.05, 0.95])) == pytest.approx(39.5, rel=0.15)


def test_a_power_law_stays_one():
    rng = np.random.default_rng(0)
    mass = rng.lognormal(2, 1.2, 2000)
    model = fit({"mass": mass, "rate": mass**0.75 * rng.lognormal(0, 0.15, 2000)})
    for at in 1, 100:
        assert model.query("rate", {"mass": at}).quantile(0.5)[0] == pytest.approx(
            at**0.75, rel=0.05
        )


def test_skewed_noise_keeps_its_edge():
    rng = np.random.default_rng(0)
    ordered = rng.uniform(0, 365, 1500).round()
    model = fit({"ordered": ordered, "delivered": ordered + rng.geometric(0.2, 1500)})
    drawn = model.sample(5000, seed=0)
    assert (drawn.delivered < drawn.ordered).mean() < 0.005
    assert model.predict({"ordered": [100]}, "delivered")[0] == pytest.approx(105, abs=0.7)


@pytest.mark.parametrize("factor", [0.01, 1 / 2.54, 1000])
def test_no_answer_depends_on_the_unit(factor):
    rng = np.random.default_rng(0)
    length = rng.beta(5, 2, 800) * 95
    table = pd.DataFrame({"length": length, "mass": length**2 / 90 + rng.normal(0, 4, 800)})
    table.loc[::7, "length"] = np.nan
    one, other = fit(table), fit(table.assign(length=table.length * factor))
    asked = np.array([0, 20, 95, 100, 110.0])
    expected = one.predict({"length": asked}, "mass").to_numpy()
    assert other.predict({"length": asked * factor}, "mass").to_numpy() == pytest.approx(
        expected, rel=1e-3
    )
    assert other.sample(500, 0).length.to_numpy() / factor == pytest.approx(
        one.sample(500, 0).length, rel=1e-3
    )


def test_a_range_has_the_same_rounded_values_in_any_unit():
    height = np.random.default_rng(0).normal(170, 8, 1000).round()
    logs = [
        fit({"h": height / unit}).query("h", {"h": f"<={170 / unit}"}).log_evidence
        for unit in (1, 100)
    ]
    assert logs[0] == pytest.approx(logs[1])


def test_a_ceiling_has_a_mass_and_leaves_the_slope_alone():
    rng = np.random.default_rng(0)
    x = rng.normal(size=4000)
    model = fit({"x": x, "y": np.minimum(80 + 15 * x + rng.normal(0, 8, 4000), 100)})
    assert model.predict({"x": [-2, 0]}, "y").tolist() == pytest.approx([50, 80], abs=1.2)
    for at, share in (0, 0.006), (4 / 3, 0.5), (2, 0.894):
        drawn = model.sample(4000, 0, {"x": at}).y
        assert ((drawn == 100).mean(), drawn.max()) == pytest.approx((share, 100), abs=0.05)
    on, beyond = model.score_samples({"x": [2, 2], "y": [100, 101]}) - model.score(
        {"x": [2], "y": [None]}
    )
    assert (np.exp(on), beyond < -13) == (pytest.approx(0.894, abs=0.04), True)
    assert model.predict({"y": [101]}, "x")[0] == pytest.approx(
        model.predict({"y": [100]}, "x")[0], abs=0.02
    )


def test_a_value_inside_that_many_share_has_a_mass():
    rng = np.random.default_rng(0)
    hours = np.where(rng.random(3000) < 0.35, 37.5, rng.normal(40, 9, 3000))
    model = fit({"hours": hours})
    assert np.exp(model.score({"hours": [37.5]})) == pytest.approx(0.35, abs=0.025)
    assert (model.sample(5000, 0).hours == 37.5).mean() == pytest.approx(0.35, abs=0.03)


def test_three_modes_stay_three():
    rng = np.random.default_rng(0)
    drawn = fit({"v": rng.choice([0, 50, 300], 3000) + rng.normal(size=3000)}).sample(5000, 0).v
    assert (np.abs(drawn.to_numpy()[:, None] - [0, 50, 300]).min(axis=1) > 6).mean() < 0.005


@pytest.mark.parametrize(("shape", "wild"), [("normal", -999), ("normal", 140), ("gamma", 1e9)])
def test_wild_cells_are_named_and_change_no_answer(shape, wild):
    rng = np.random.default_rng(0)
    x = rng.normal(50, 10, 1000) if shape == "normal" else rng.gamma(2, 25, 1000)
    table = pd.DataFrame({"x": x, "y": x + rng.normal(0, 5, 1000)})
    clean = fit(table)
    table.loc[:2, "x"] = wild
    with pytest.warns(ChordalWarning, match="set aside 3 outlying cells in 'x'"):
        model = fit(table)
    for node, known in ("x", {"y": 70}), ("y", {"x": 70}), ("x", {}):
        assert model.query(node, known).mean == pytest.approx(
            clean.query(node, known).mean, abs=0.5
        )
    assert model.score(table) > clean.score(table[3:]) - 25
    assert not (abs(model.sample(5000, 0).x - wild) < 10).any()
