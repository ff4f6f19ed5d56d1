"""Mixtures: when they are chosen, and their answers against sums over every row that could be."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, StopRun, fit
from chordal._files.documents import write_document

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def latent_classes(count, columns, rows, seed=0):
    """The rows, their classes, and their true log-likelihoods."""
    rng = np.random.default_rng(seed)
    chances, classes = rng.uniform(0.1, 0.9, (count, columns)), rng.integers(count, size=rows)
    cells = (rng.random((rows, columns)) < chances[classes]).astype(int)
    each = cells @ np.log(chances).T + (1 - cells) @ np.log1p(-chances).T
    return cells, classes, np.log(np.exp(each).mean(axis=1))


def clusters(rows, seed=0):
    """In each, the numbers have other means and another correlation."""
    rng = np.random.default_rng(seed)
    classes, noise = rng.choice(3, rows, p=[0.5, 0.3, 0.2]), rng.normal(size=(rows, 6))
    noise[:, 1:] += noise[:, :1] * np.array([0.8, -0.8, 0])[classes, None]
    frame = pd.DataFrame(np.random.default_rng(5).normal(0, 2.2, (3, 6))[classes] + noise)
    frame = frame.add_prefix("x")
    return frame.assign(flag=rng.random(rows) < np.array([0.2, 0.5, 0.9])[classes]), classes


def agreement(found, truth):
    return pd.crosstab(np.asarray(found), truth).max(axis=1).sum() / len(truth)


@pytest.fixture(scope="module")
def small():
    """A mixture of tables, and the probability of every row."""
    cells = latent_classes(4, 7, 3000)[0]
    frame = pd.DataFrame(cells[:, :6], columns=list("abcdef"))
    frame["f"] = np.array(list("xyz"))[cells[:, 5] + cells[:, 6]]
    model = fit(frame, components=3, unseen="error")
    every = pd.DataFrame(
        itertools.product(*(sorted(set(frame[n])) for n in frame)), columns=[*frame]
    )
    return model, every.assign(p=np.exp(model.score_samples(every)))


@pytest.fixture(scope="module")
def clustered():
    return fit(clusters(2000)[0], components=3, curves=False)


@pytest.mark.parametrize(
    ("count", "columns"), [(3, 40), pytest.param(6, 70, marks=pytest.mark.slow)]
)
def test_latent_classes_are_found(count, columns):
    cells, classes, truth = latent_classes(count, columns, 5000)
    model, single = fit(cells[:4000]), fit(cells[:4000], components=1)
    assert model.score(cells[4000:]) > truth[4000:].mean() - 0.2 > single.score(cells[4000:])
    assert count <= model.n_components_ <= count + 2
    assert agreement(model.class_proba(cells[4000:]).idxmax(axis=1), classes[4000:]) > 0.95
    assert model.graph_ == single.graph_
    assert single.n_components_ == DecomposableModel().fit(cells).n_components_ == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(6), 9, 15])
def test_classes_of_unequal_sizes_are_told_apart(seed):
    rng = np.random.default_rng(seed)
    chances, classes = rng.uniform(0.1, 0.9, (3, 30)), rng.choice(3, 2000, p=[0.5, 0.3, 0.2])
    cells = rng.random((2000, 30)) < chances[classes]
    truth = cells @ np.log(chances).T + ~cells @ np.log1p(-chances).T + np.log([0.5, 0.3, 0.2])
    possible = np.mean(truth.argmax(axis=1) == classes)
    assert agreement(fit(cells).class_proba(cells).idxmax(axis=1), classes) > possible - 0.05


def test_clusters_of_numbers_are_found():
    (rows, _), (fresh, classes) = clusters(2000), clusters(500, 1)
    model = fit(rows)
    assert model.n_components_ >= 3
    assert model.score(fresh) > fit(rows, components=1).score(fresh) + 0.1
    assert agreement(model.class_proba(fresh).idxmax(axis=1), classes) > 0.95


def test_classes_come_largest_first_and_need_not_every_column(clustered):
    fresh, classes = clusters(500, 1)
    chances = clustered.class_proba(fresh.set_axis(range(1, 501)))
    assert (chances.index[0], chances.attrs["exact"]) == (1, True)
    assert (chances.idxmax(axis=1) == classes).mean() > 0.95
    nothing = clustered.class_proba({"flag": [None]})
    assert nothing.to_numpy().ravel() == pytest.approx([0.5, 0.3, 0.2], abs=0.03)
    assert fit(fresh, components=1).class_proba(fresh[:2]).to_numpy().tolist() == [[1], [1]]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rows", [100, 3000])
def test_a_chain_stays_single(rows, seed):
    flips = np.random.default_rng(seed).random((rows, 12)) < 0.2
    assert fit(flips.cumsum(axis=1) % 2).n_components_ == 1


@pytest.mark.parametrize(
    "options",
    [
        {"graph": [(0, 1)]},
        {"max_width": 1},
        {"forbidden": [(0, 1)]},
        {"smoothing": 0},
        {"target": 0},
    ],
)
def test_a_form_that_was_asked_for_stays_single(options):
    assert fit(latent_classes(3, 20, 1000)[0], **options).n_components_ == 1


def test_a_given_graph_serves_every_class():
    model = fit(latent_classes(3, 6, 1000)[0], Graph([(0, 1)], range(6)), components=3)
    assert [own.structure.graph().edges for own in model._model.components] == [[(0, 1)]] * 3


@pytest.mark.parametrize("wrong", [0, -1, 2.5, "many", None, 1000])
def test_a_wrong_number_of_components_is_refused(wrong):
    with pytest.raises(InputError, match="components"):
        fit({"a": [0, 1] * 5, "b": [0, 0, 1, 1, 1] * 2}, components=wrong)


@pytest.mark.parametrize("family", ["mixed", "discrete", "gaussian"])
def test_more_classes_than_a_table_needs_do_no_harm(family):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 2)))
    model = fit(rows, components=8, family=family)
    assert model.n_components_ == 8
    assert np.isfinite(model.score_samples(rows)).all()
    assert model.query(0, {1: 0.5}).exact
    with pytest.raises(InputError, match="components is 13, and the table has only 12 rows"):
        fit(rows, components=13, family=family)


@pytest.mark.parametrize(
    "evidence", [{}, {"c": 1}, {"c": 0, "f": ["x", "z"]}, {"e": {0: 0.9, 1: 0.2}}]
)
def test_queries_are_exact(small, evidence):
    model, every = small
    assert every.p.sum() == pytest.approx(1)
    weights = every.p.copy()
    for name, said in evidence.items():
        weights *= (
            every[name].map(said)
            if isinstance(said, dict)
            else every[name].isin(np.atleast_1d(said))
        )
    for nodes in ["a"], ["f", "a", "d"]:
        answer = model.query(nodes, evidence)
        expected = weights.groupby([every[n] for n in nodes]).sum().to_numpy()
        assert answer.exact
        assert answer.probabilities.ravel() == pytest.approx(expected / weights.sum())
        assert answer.log_evidence == pytest.approx(np.log(weights.sum()), abs=1e-12)
    for name, answer in model.marginals(evidence).items():
        assert answer.probabilities == pytest.approx(
            weights.groupby(every[name]).sum() / weights.sum()
        )
    assert model.most_probable(evidence) == every.drop(columns="p").loc[weights.idxmax()].to_dict()
    drawn = model.sample(40_000, 0, evidence).value_counts(["a", "b", "f"], normalize=True)
    expected = weights.groupby([every.a, every.b, every.f]).sum() / weights.sum()
    assert drawn.sub(expected, fill_value=0).abs().max() < 0.008


def test_rows_with_gaps_are_answered_exactly(small):
    model, every = small
    rows = pd.DataFrame(
        {"a": [1, None], "b": [None, 0], "c": None, "d": [0, 1], "e": None, "f": None}
    )
    parts = every.query("a == 1 and d == 0"), every.query("b == 0 and d == 1")
    assert np.exp(model.score_samples(rows)) == pytest.approx([own.p.sum() for own in parts])
    expected = np.array([own.groupby("f").p.sum() / own.p.sum() for own in parts])
    found = model.predict_proba(rows, "f")
    assert found.attrs["exact"]
    assert found.to_numpy() == pytest.approx(expected)
    drawn = model.sample(seed=0, evidence=rows.loc[[0, 1] * 8000].reset_index(drop=True))
    for at in 0, 1:
        shares = drawn.f[at::2].value_counts(normalize=True).sort_index()
        assert shares.to_numpy() == pytest.approx(expected[at], abs=0.02)
    assert (drawn.a[::2] == 1).all()


def test_numbers_are_answered_as_their_density_says(clustered):
    grid, evidence = np.linspace(-14, 14, 5601), {"x0": 0.5, "flag": True}
    rows = pd.DataFrame(evidence | {"x1": grid}).reindex(columns=clustered.graph_.nodes)
    density = np.exp(clustered.score_samples(rows))
    density /= density.sum()
    answer = clustered.query("x1", evidence)
    mean, slack = grid @ density, 0.01 + 4 * answer.error.item()
    assert answer.mean.item() == pytest.approx(mean, abs=slack)
    assert answer.std.item() == pytest.approx(np.sqrt((grid - mean) ** 2 @ density), abs=slack)
    assert answer.quantile(0.3).item() == pytest.approx(
        grid[density.cumsum() > 0.3][0], abs=2 * slack
    )
    assert clustered.predict(rows[:1], "x1").item() == pytest.approx(mean, abs=0.15)
    within = clustered.query("x1", evidence | {"x1": (0, 3)})
    inside = density * ((grid > 0) & (grid < 3))
    assert within.mean.item() == pytest.approx(grid @ inside / inside.sum(), abs=0.02)


def test_many_unknown_levels_get_the_best_of_those_tried():
    cells = latent_classes(3, 20, 2000)[0]
    model = fit(cells, components=3)
    with pytest.warns(ChordalWarning, match="most probable of those tried"):
        best = model.most_probable({0: 1})
    assert best[0] == 1
    assert model.score([list(best.values())]) >= model.score_samples(cells[cells[:, 0] == 1]).max()


def test_every_class_keeps_an_exact_relation():
    frame = pd.DataFrame(latent_classes(3, 12, 2000)[0]).add_prefix("c")
    frame["town"] = np.array(list("pqrs"))[frame.c0 + 2 * frame.pop("c1")]
    model = fit(frame, components=3)
    assert model.query("c0", {"town": "s"})[1] > 0.9999
    rows = clusters(1000)[0].round(2)
    model = fit(rows.assign(total=rows.x0 + rows.x1), components=3, curves=False)
    assert model.query("total", {"x0": 1, "x1": 2.5}).quantile([0.01, 0.99]) == pytest.approx(
        3.5, abs=0.01
    )


@pytest.mark.slow
def test_gaps_and_counts_are_used():
    cells, _, truth = latent_classes(3, 30, 5000)
    gapped = pd.DataFrame(cells[:4000]).mask(np.random.default_rng(0).random((4000, 30)) < 0.2)
    model = fit(gapped)
    assert model.n_components_ > 1
    assert model.score(cells[4000:]) > truth[4000:].mean() - 0.3
    first, second = model.impute(gapped, draws=2, seed=0)
    assert first.notna().all().all()
    assert not first.equals(second)
    cells, _, truth = latent_classes(2, 9, 200_000)
    distinct, counts = np.unique(cells, axis=0, return_counts=True)
    counted = fit(distinct, weights=counts, components=2)
    assert counted.score(cells[:5000]) == pytest.approx(truth[:5000].mean(), abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("rows", [latent_classes(4, 30, 1500)[0], clusters(600)[0]])
def test_workers_change_nothing(rows):
    one, two = (fit(rows, workers=workers) for workers in (1, 2))
    assert one.n_components_ > 1
    assert (one.score_samples(rows) == two.score_samples(rows)).all()


@pytest.mark.slow
@pytest.mark.parametrize("components", ["auto", 3])
def test_a_stop_at_any_time_leaves_a_model(components):
    cells, steps = latent_classes(4, 20, 1000)[0], []
    fit(cells, components=components, progress=steps.append)
    for last in np.linspace(0, len(steps) - 30, 6):
        calls = itertools.count()

        def report(_, calls=calls, last=last):
            if next(calls) >= last:
                raise StopRun

        model = fit(cells, components=components, progress=report)
        assert np.isfinite(model.score(cells))
        assert components in ("auto", model.n_components_)


def test_an_error_in_progress_ends_the_workers():
    def report(progress):
        if next(calls) > 60:
            raise KeyboardInterrupt

    calls = itertools.count()
    with pytest.raises(KeyboardInterrupt):
        fit(latent_classes(4, 30, 1500)[0], components=8, workers=2, progress=report)


def test_mixtures_are_stored(small, clustered, tmp_path):
    for model in small[0], clustered:
        model.save(tmp_path / "m.json")
        rows = model.sample(30, 0).mask(np.eye(30, len(model.graph_.nodes), dtype=bool))
        for other in DecomposableModel.load(tmp_path / "m.json"), pickle.loads(pickle.dumps(model)):
            assert (other.score_samples(rows) == model.score_samples(rows)).all()
            assert other.class_proba(rows).equals(model.class_proba(rows))
            assert other.sample(20, 1).equals(model.sample(20, 1))
            assert (other.graph_, other.n_parameters_) == (model.graph_, model.n_parameters_)


@pytest.mark.parametrize(
    "change",
    [
        {"leading": 4},
        {"leading": 0},
        {"shares": [0.5, 0.5]},
        {"shares": [1.0, 1.0, -1.0]},
        {"classes": []},
    ],
)
def test_a_damaged_mixture_is_refused(small, tmp_path, change):
    small[0].save(tmp_path / "m.json")
    stored = json.loads((tmp_path / "m.json").read_text())
    stored["mixture"] |= change
    del stored["crc32"]
    write_document(tmp_path / "m.json", "model", stored["version"], stored)
    with pytest.raises(InputError, match="its classes are wrong"):
        DecomposableModel.load(tmp_path / "m.json")


@pytest.mark.parametrize("name", ["m.bif", "m.uai"])
def test_other_formats_get_the_single_model(tmp_path, name):
    rows = pd.DataFrame(latent_classes(3, 8, 1000)[0]).add_prefix("c")
    with pytest.warns(ChordalWarning, match="holds no mixture"):
        fit(rows, components=3).export(tmp_path / name)
    written = (tmp_path / name).read_text()
    fit(rows, components=1).export(tmp_path / name)
    assert written == (tmp_path / name).read_text()
