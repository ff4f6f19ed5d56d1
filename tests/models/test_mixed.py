"""Mixed models against numerical integration of their own density, and against known truths."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from chordal import ChordalWarning, DecomposableModel, Density, Graph, InputError, fit

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

# Capitals are categories. A graph is strongly decomposable if no path of numbers joins two of them.
STRONG = ["AB Ax Bx xy", "Ax Ay xy AB", "Ax Ay AB", "xy Ax"]
WEAK = ["Ax xB", "Ax xy yB", "Ax xB By", "Ax Ay xy xB yB", "xA Ay yB"]


def simulated(seed, rows=600):
    rng = np.random.default_rng(seed)
    a = rng.integers(0, 3, rows)
    x = a + rng.normal(size=rows) * (0.6 + 0.3 * a)
    b = x + rng.logistic(size=rows) > 1
    y = np.exp(0.3 * x + 0.4 * b + 0.3 * rng.normal(size=rows))
    return pd.DataFrame({"A": np.array(list("pqr"))[a], "B": b, "x": x, "y": y})


def model_on(edges, seed=0):
    graph = Graph([tuple(edge) for edge in edges.split()], "ABxy")
    return fit(simulated(seed), graph, unseen="error", smoothing=1)


def axis(model, node, low=-math.inf, high=math.inf, points=24):
    """Gauss-Legendre points and weights between the kinks of a number's density."""
    scale = model._model.scales[model.graph_.nodes.index(node)]
    beyond = scale.values[[0, -1]] + np.array([-1, 1]) * 1.5 * np.ptp(scale.values)
    ends = np.unique(np.clip([*scale.values, *np.linspace(*beyond, 12)], low, high))
    at, weights = np.polynomial.legendre.leggauss(points if len(ends) < 20 else 4)
    half = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + half * (at + 1)).ravel(), (half * weights).ravel()


def integrate(model, evidence):
    """Every cell of a grid that agrees with the evidence, and its probability."""
    axes = {}
    for node in model.graph_.nodes:
        said = evidence.get(node)
        if node in "AB":
            levels = model.columns_[node].levels if said is None else np.atleast_1d(said)
            axes[node] = np.array(levels), np.ones(len(levels))
        elif isinstance(said, float):
            axes[node] = np.array([said]), np.ones(1)
        else:
            axes[node] = axis(model, node, *(said or ()))
    places = np.indices([len(at) for at, _ in axes.values()]).reshape(len(axes), -1)
    cells = pd.DataFrame(
        {n: at[own] for (n, (at, _)), own in zip(axes.items(), places, strict=True)}
    )
    sizes = math.prod(size[own] for (_, size), own in zip(axes.values(), places, strict=True))
    return cells, np.exp(model.score_samples(cells)) * sizes


EVIDENCE = [
    {},
    {"B": True},
    {"y": 2.5},
    {"A": "p", "B": True},
    {"x": 0.4, "A": ["p", "r"]},
    {"x": (-math.inf, 0.3)},
    {"y": (2.0, 3.0), "B": False},
    {"x": (1.0, math.inf), "y": (0.5, 1.5)},
]


def check_answer(answer, node, cells, chances):
    chances = chances / chances.sum()
    if node in "AB":
        for level, chance in answer.items():
            expected = chances[cells[node] == level].sum()
            assert chance == pytest.approx(expected, abs=2e-5 + 5 * answer.error)
        return
    values = cells[node].to_numpy()
    mean = chances @ values
    deviation = math.sqrt(chances @ (values - mean) ** 2)
    slack = 2e-4 + 5 * answer.error[0]
    assert answer.mean[0] == pytest.approx(mean, abs=slack)
    assert answer.std[0] == pytest.approx(deviation, abs=3 * slack)
    assert answer.error[0] <= 0.01 * deviation


@pytest.mark.parametrize(
    "edges",
    [*STRONG, WEAK[0], *(pytest.param(edges, marks=pytest.mark.slow) for edges in WEAK[1:])],
)
def test_answers_match_numerical_integration(edges):
    model = model_on(edges, seed=len(edges))
    assert integrate(model, {})[1].sum() == pytest.approx(1, abs=1e-5)
    for evidence in EVIDENCE:
        cells, chances = integrate(model, evidence)
        ranges = sum(isinstance(said, tuple) for said in evidence.values())
        for node, together in model.marginals(evidence).items():
            alone = model.query(node, evidence)
            for answer in alone, together:
                check_answer(answer, node, cells, chances)
                assert answer.log_evidence == pytest.approx(
                    math.log(chances.sum()), abs=1e-4 if edges in STRONG and ranges < 2 else 0.08
                )
            assert alone.exact or edges in WEAK or ranges > 1
        both = model.query(["B", "A"], evidence)
        table = pd.Series(chances / chances.sum()).groupby([cells.B, cells.A]).sum()
        for cell, expected in table.items():
            assert both[cell] == pytest.approx(expected, abs=2e-5 + 5 * both.error)


@pytest.mark.parametrize(
    "edges",
    [STRONG[0], WEAK[0], *(pytest.param(edges, marks=pytest.mark.slow) for edges in WEAK[1:3])],
)
def test_quantiles_and_samples_agree_with_the_density(edges):
    model = model_on(edges)
    for evidence in EVIDENCE:
        drawn, total = model.sample(4000, 0, evidence), integrate(model, evidence)[1].sum()
        for node in (node for node in "xy" if not isinstance(evidence.get(node), float)):
            low, high = evidence.get(node, (-math.inf, math.inf))
            assert drawn[node].between(low, high).all()
            for chance, (at,) in zip(
                [0.1, 0.8], model.query(node, evidence).quantile([0.1, 0.8]), strict=True
            ):
                below = integrate(model, evidence | {node: (low, at)})[1].sum()
                assert below / total == pytest.approx(chance, abs=0.008)
                assert (drawn[node] <= at).mean() == pytest.approx(chance, abs=0.03)
        for level, chance in model.query("A", evidence).items():
            assert (level == drawn.A).mean() == pytest.approx(chance, abs=0.035)


@pytest.mark.parametrize("edges", [STRONG[0], *WEAK[:4]])
def test_tables_are_answered_as_single_cases_are(edges):
    model, rows = model_on(edges), simulated(5, 16)
    rows = rows.astype({"B": object}).mask(
        np.array(list(itertools.product([0, 1], repeat=4)), bool)
    )
    filled, scores = model.impute(rows), model.score_samples(rows)
    chances, means = model.predict_proba(rows, "A"), model.predict(rows, "y")
    assert filled.attrs["exact"] == (edges in STRONG)
    for at, row in rows.iterrows():
        known = row.dropna().to_dict()
        slack = 1e-9 + 4 * filled.attrs["error"]
        answer = model.query("x", known)
        assert filled.x[at] == pytest.approx(answer.mean[0], abs=slack * (answer.std[0] + 1e-3))
        assert scores[at] == pytest.approx(answer.log_evidence, abs=slack)
        expected = model.query("A", known | {"A": None}).probabilities
        assert chances.loc[at].to_numpy() == pytest.approx(
            expected, abs=1e-9 + 2 * chances.attrs["error"]
        )
        answer = model.query("y", known | {"y": None})
        assert means[at] == pytest.approx(
            answer.mean[0], abs=1e-9 + 5 * means.attrs["error"] * answer.std[0]
        )
    assert model.impute(rows[::-1]).sort_index().equals(filled)


@pytest.mark.parametrize("edges", [STRONG[0], WEAK[1]])
def test_the_most_probable_levels_have_the_numbers_integrated_out(edges):
    model = model_on(edges)
    for evidence in EVIDENCE:
        cells, chances = integrate(model, evidence)
        table = pd.Series(chances).groupby([cells.A, cells.B]).sum()
        best = model.most_probable(evidence)
        assert table[best["A"], best["B"]] >= (1 if edges in STRONG else 0.95) * table.max()
        median = model.query("y", evidence | {"A": best["A"], "B": best["B"]}).quantile(0.5)
        assert best["y"] == pytest.approx(median[0], rel=0.01)


def star(arms, rows, seed):
    """A hidden hub, seen through many categories that each also shift a number."""
    rng = np.random.default_rng(seed)
    hub, columns = rng.normal(size=rows), {}
    for arm in range(arms):
        level = (1.5 * hub + rng.logistic(size=rows) > 0).astype(int)
        columns |= {f"c{arm}": level, f"n{arm}": hub + 3 * level + rng.normal(size=rows)}
    edges = [
        pair for a in range(arms) for pair in itertools.combinations(["hub", f"c{a}", f"n{a}"], 2)
    ]
    return pd.DataFrame({"hub": hub} | columns), Graph(edges)


def test_a_part_too_large_to_enumerate_is_sampled_with_an_honest_error():
    table, graph = star(24, 1500, 0)
    model = fit(table, graph, smoothing=1, unseen="error")
    known = {f"n{arm}": float(table[f"n{arm}"][3]) for arm in range(24)}
    answer, grid = model.query("hub", known), np.linspace(-5, 5, 2001)
    # Given the hub the arms are independent, so these rows are scored exactly.
    rows = pd.DataFrame(known | {"hub": grid}).reindex(columns=table.columns)
    density = np.exp(model.score_samples(rows))
    assert not answer.exact
    assert "approximate" in repr(answer)
    assert answer.error[0] < 0.03 * answer.std[0]
    assert answer.mean[0] == pytest.approx(density @ grid / density.sum(), abs=4 * answer.error[0])
    assert answer.log_evidence == pytest.approx(math.log(density.sum() * 0.005), abs=0.15)


@pytest.mark.parametrize("edges", [STRONG[0], WEAK[0] + " xy", WEAK[1]])
@pytest.mark.parametrize("gaps", [0, 0.25])
def test_a_model_fitted_to_its_own_samples_comes_back(edges, gaps):
    first = model_on(edges)
    drawn = first.sample(6000, seed=1).astype({"B": object})
    drawn = drawn.mask(np.random.default_rng(0).random(drawn.shape) < gaps)
    second = fit(drawn, first.graph_, unseen="error", smoothing=1)
    fresh = first.sample(20_000, seed=2)
    assert -0.002 < first.score(fresh) - second.score(fresh) < 0.03
    assert (
        np.abs(first.predict_proba(fresh, "B") - second.predict_proba(fresh, "B")).mean().max()
        < 0.035
    )


SHAPES = {
    "lognormal": stats.lognorm(1.2),
    "exponential": stats.expon(),
    "shares": stats.beta(0.7, 2),
    "heavy": stats.t(2.5, 50),
    "losses": stats.weibull_max(1.3),
    "counts": stats.nbinom(2, 0.1),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_skewed_column_keeps_its_shape_and_range(name):
    truth, chances = SHAPES[name], [0.05, 0.25, 0.5, 0.75, 0.95]
    model = fit({"v": truth.rvs(4000, random_state=0)})
    drawn = model.sample(20_000, seed=0).v
    assert drawn.between(*truth.support()).all()
    assert (name == "counts") == (drawn % 1 == 0).all()
    assert [(drawn <= at).mean() for at in truth.ppf(chances)] == pytest.approx(
        truth.cdf(truth.ppf(chances)), abs=0.025
    )
    assert model.query("v").mean[0] == pytest.approx(truth.mean(), abs=0.06 * truth.std())
    fresh = truth.rvs(20_000, random_state=1)
    best = (truth.logpmf if name == "counts" else truth.logpdf)(fresh).mean()
    assert model.score({"v": fresh}) == pytest.approx(best, abs=0.04)
    assert np.isfinite(model.score_samples({"v": [-1e30, 1e30]})).all()


def test_a_pile_of_zeros_stays_one():
    rng = np.random.default_rng(0)
    cost = rng.lognormal(3, 1, 3000) * (rng.random(3000) < 0.3)
    model = fit({"cost": cost})
    drawn = model.sample(20_000, seed=0).cost
    assert ((drawn == 0).mean(), drawn.min()) == pytest.approx((0.7, 0), abs=0.04)
    assert model.sample(500, 0, {"cost": ">0"}).cost.min() > 0
    assert math.exp(model.query("cost", {"cost": "<=0"}).log_evidence) == pytest.approx(
        0.7, abs=0.04
    )


@pytest.mark.parametrize("factor", [1e-150, 1000, 1e150])
def test_scores_follow_a_change_of_units(factor):
    table = simulated(0)
    plain, scaled = fit(table), fit(table.assign(y=table.y * factor))
    assert scaled.graph_ == plain.graph_
    assert scaled.log_likelihood_ / 600 == pytest.approx(
        plain.log_likelihood_ / 600 - math.log(factor)
    )
    assert scaled.query("y").mean == pytest.approx(plain.query("y").mean * factor, rel=0.01)


def test_groups_get_slopes_and_spreads_of_their_own_only_if_they_differ():
    rng = np.random.default_rng(0)
    group, x, noise = rng.integers(0, 2, 4000), *rng.normal(size=(2, 4000))
    table = {"g": group, "x": x, "y": np.where(group, -x + 1.2 * noise, x + 0.8 * noise)}
    model = fit(table, Graph.complete("gxy"))
    for level, mean, spread in (0, 1, 0.8), (1, -1, 1.2):
        answer = model.query("y", {"g": level, "x": 1})
        assert (*answer.mean, *answer.std) == pytest.approx((mean, spread), abs=0.1)
    alike = fit(table | {"y": x + group + noise}, Graph.complete("gxy"))
    assert alike.n_parameters_ == 1 + 3 + 4


def test_the_family_is_the_simplest_that_the_table_allows(tmp_path):
    table = simulated(0)
    normal = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    assert [fit(t).family_ for t in (table, table[["A", "B"]], normal)] == [
        "mixed",
        "discrete",
        "gaussian",
    ]
    assert fit(normal).precision_[0, 0] == pytest.approx(2, rel=0.25)
    with pytest.raises(InputError, match="is mixed: .*family='discrete'"):
        fit(table).export(tmp_path / "m.uai")
    with pytest.warns(ChordalWarning, match="binned: 'x', 'y'.*chordal.fit"):
        binned = fit(table, family="discrete")
    assert fit(table, bins=3).score(table) == binned.score(table)
    binned.export(tmp_path / "m.bif")


def test_a_mixed_model_and_its_answers_are_stored_whole(tmp_path):
    table = simulated(0).assign(y=lambda t: t.y.round(1))
    model = fit(table, model_on(WEAK[1]).graph_, random_state=np.random.RandomState(0))
    model.save(tmp_path / "m.json")
    for restored in DecomposableModel.load(tmp_path / "m.json"), pickle.loads(pickle.dumps(model)):
        assert restored.sample(20, 0, {"B": True}).equals(model.sample(20, 0, {"B": True}))
        assert (restored.score(table), restored.aic_) == (model.score(table), model.aic_)
    answer = model.query(["x", "y"], {"B": True})
    assert isinstance(answer, Density)
    assert repr(pickle.loads(pickle.dumps(answer))) == repr(answer)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: m.query(["A", "x"]), "both categories and the numbers 'x'"),
        (lambda m: m.query("x", {"A": "<2"}), "levels of 'A' are not numbers"),
        (lambda m: m.query("A", {"x": [1, 2, 3]}), "one value or a range"),
        (lambda m: m.query("A", {"x": "<tall"}), "must be a number, not 'tall'"),
        (lambda m: m.query("A", {"x": (3, 1), "B": True}), r"impossible: \{'x': \[3, 1\]\}"),
        (lambda m: m.sample(5, 0, {"A": [], "B": True}), r"impossible: \{'A': \[\]\}"),
        (lambda m: m.most_probable({"x": ">1e9"}), "impossible"),
        (lambda m: m.query("x").quantile(1), "above 0 and below 1"),
        (lambda m: m.predict_proba(simulated(0), "x"), "'x' is a number"),
        (lambda m: m.predict(simulated(0), "z"), "unknown node 'z'"),
        (lambda m: m.predict({"other": [1]}, "x"), "lacks the columns 'A', 'B', 'y'"),
        (lambda m: fit(simulated(0), family="poisson"), "family must be one of"),
        (lambda m: fit(simulated(0), unseen=2), "unseen"),
        (lambda m: fit(simulated(0), sep=";"), "already in memory"),
    ],
)
def test_faults_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call(model_on(STRONG[0]))
