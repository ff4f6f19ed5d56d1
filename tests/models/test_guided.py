"""Models with effects, masses, coordinates and shaped noise, against numerical integration."""

import math

import numpy as np
import pandas as pd
import pytest

from chordal import Graph, fit

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

ROWS, CATEGORIES = 1500, "ABR"


def simulated(seed):
    """x is skewed, and often 0 for odd seeds. y is a line in it, with skewed noise."""
    rng = np.random.default_rng(seed)
    a = rng.integers(0, 3, ROWS)
    x = rng.lognormal(0.3 * a, 0.7) * (rng.random(ROWS) < (0.7 if seed % 2 else 1))
    y = 1.5 * x + a + rng.gamma(2, 0.8, ROWS)
    rating = np.digitize(y / 2 + rng.logistic(size=ROWS), [1, 2, 3, 4])
    b = x - rating / 2 + rng.logistic(size=ROWS) > 0
    return pd.DataFrame({"A": np.array(list("pqr"))[a], "B": b, "R": rating, "x": x, "y": y})


def random_model(seed, curves=False):
    pairs = ["Ax Ay xy yR xR xB RB", "Ax xy yR xB", "Ax Ay xy AB xB yR"][seed // 2 % 3]
    return fit(simulated(seed), Graph(map(tuple, pairs.split())), unseen="error", curves=curves)


def steps_of(model, node):
    """The values at which trees split on a number, where the density jumps."""
    own, v, found = model._model, model.graph_.nodes.index(node), []
    for (_, table), form in zip(own.by_family(), own.layout.forms, strict=True):
        for splits, _ in form.trees_in(table):
            found += [low for at, low, _ in splits.reshape(-1, 3) if form.splits[int(at)] == v]
    return np.interp(
        found, own.scales[v].to_coordinates(own.scales[v].values), own.scales[v].values
    )


def axis(model, node, order, low=-math.inf, high=math.inf):
    """Points and weights for a number. A mass is one point, whose score is a probability."""
    scale = model._model.scales[model.graph_.nodes.index(node)]
    reach = np.ptp(scale.values)
    ends = [*scale.values, *np.linspace(scale.values[0] - reach, scale.values[-1] + reach, 150)]
    masses = [scale.values[at : at + 2] for at in scale.masses]
    low = max(low, masses[0][1]) if masses and low <= 0 else low
    ends = np.unique(np.clip([*ends, *steps_of(model, node)], low, high))
    at, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(ends)[:, None] / 2
    points, sizes = (ends[:-1, None] + half * (at + 1)).ravel(), (half * weights).ravel()
    zero = [0.0] if masses and low == masses[0][1] else []
    return np.append(points, zero), np.append(sizes, np.ones(len(zero)))


def integrate(model, evidence):
    """Shaped noise has jumps between the ends of the pieces, so one number gets many points."""
    axes, order = {}, 24 if any(isinstance(evidence.get(node), float) for node in "xy") else 3
    for node in model.graph_.nodes:
        said = evidence.get(node)
        if node in CATEGORIES:
            levels = model.columns_[node].levels if said is None else np.atleast_1d(said)
            axes[node] = np.array(levels), np.ones(len(levels))
        else:
            axes[node] = (
                ([said], [1]) if isinstance(said, float) else axis(model, node, order, *said or ())
            )
    places = np.indices([len(at) for at, _ in axes.values()]).reshape(len(axes), -1)
    cells = pd.DataFrame({n: np.array(axes[n][0])[at] for n, at in zip(axes, places, strict=True)})
    sizes = math.prod(np.array(axes[n][1])[at] for n, at in zip(axes, places, strict=True))
    return cells, np.exp(model.score_samples(cells)) * sizes


def cases(table):
    """Among them are the least and the greatest values of training."""
    return [
        {"y": 4.0},
        {"y": float(table.y.max()), "R": 0},
        {"y": float(table.y.min()), "B": True},
        {"x": float(table.x.min()), "R": 4, "A": ["p", "r"]},
        {"x": float(table.x.max()), "B": False},
        {"x": 1.2, "y": (5.0, math.inf)},
        {"A": "q", "B": True, "R": 1},
        {"A": "r", "B": False, "R": 3, "x": (0.5, 2.0)},
    ]


def test_the_models_have_all_that_is_to_be_tried():
    models = [random_model(seed)._model for seed in range(2)]
    scales = [scale for model in models for scale in model.scales.values()]
    assert any(scale.masses for scale in scales)
    assert any(scale.coordinates is not None for scale in scales)
    assert any(scale.noise is not None for scale in scales)
    assert any(form.width == 1 and form.effects for form in models[0].layout.forms)
    assert any(form.splits for form in random_model(1, True)._model.layout.forms)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]
)
@pytest.mark.parametrize("curves", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_answers_match_numerical_integration(seed, curves):
    model, table = random_model(seed, curves), simulated(seed)
    for evidence in cases(table):
        cells, chances = integrate(model, evidence)
        total, chances = chances.sum(), chances / chances.sum()
        for node, answer in model.marginals(evidence).items():
            assert answer.log_evidence == pytest.approx(
                math.log(total), abs=0.04 if curves else 0.02
            )
            if node in CATEGORIES:
                expected = [chances[cells[node] == level].sum() for level in answer]
                assert list(answer.values()) == pytest.approx(expected, abs=4e-3 + 4 * answer.error)
                continue
            mean = chances @ cells[node]
            deviation = math.sqrt(chances @ (cells[node] - mean) ** 2)
            slack = 1e-9 + 0.01 * deviation + 4 * answer.error[0]
            # Trees can leave a number on its mass but for a chance too small for draws to measure.
            slack += curves * 1e-3 * table[node].std()
            assert (*answer.mean, *answer.std) == pytest.approx((mean, deviation), abs=2 * slack)
            assert answer.error[0] <= 0.02 * deviation


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_rows_and_draws_agree_with_single_cases(seed):
    model, rows = random_model(seed), simulated(seed + 10)[:12].astype({"B": object})
    rows = rows.mask(np.random.default_rng(seed).random(rows.shape) < 0.4)
    means, chances = model.predict(rows, "x"), model.predict_proba(rows, "R")
    for at, row in rows.iterrows():
        known = row.dropna().to_dict()
        answer = model.query("x", known | {"x": None})
        assert means[at] == pytest.approx(
            answer.mean[0], abs=2 * means.attrs["error"] * answer.std[0]
        )
        drawn = model.sample(1000, 0, known | {"x": None}).x
        assert drawn.mean() == pytest.approx(answer.mean[0], abs=0.15 * answer.std[0])
        expected = model.query("R", known | {"R": None}).probabilities
        assert chances.loc[at].to_numpy() == pytest.approx(expected, abs=0.05)


def test_many_hidden_ratings_match_enumeration():
    rng = np.random.default_rng(0)
    raw = rng.normal(size=(1500, 1)) + rng.normal(size=(1500, 9))
    table = pd.DataFrame(np.digitize(raw, [-1, 0, 1]))
    model = fit(table, target=8, unseen="error")
    rows = table[:10].astype(float)
    rows[[0, 2, 3, 5, 6, 7]] = np.nan
    found, scores = model.predict_proba(rows, 2), model.score_samples(rows)
    assert not found.attrs["exact"]
    grid = np.indices([4] * 6).reshape(6, -1).T
    for at in rows.index:
        every = rows.loc[[at] * len(grid)].reset_index(drop=True)
        every[[0, 2, 3, 5, 6, 7]] = grid
        chances = pd.Series(np.exp(model.score_samples(every))).groupby(every[2]).sum()
        assert found.loc[at].tolist() == pytest.approx(chances / chances.sum(), abs=0.05)
        assert scores[at] == pytest.approx(math.log(chances.sum()), abs=0.15)


def test_a_wild_cell_in_a_later_row_does_not_take_the_prediction_with_it():
    rng = np.random.default_rng(0)
    size = rng.normal(size=4000)
    table = pd.DataFrame({f"copy{at}": size + 0.1 * rng.standard_t(2, 4000) for at in range(3)})
    star = Graph([("size", name) for name in table])
    model = fit(table.assign(size=size), star)
    slip = {"copy0": [1.0], "copy1": [1.05], "copy2": [-2.0]}
    assert model.predict(slip, "size")[0] == pytest.approx(1, abs=0.25)
