"""C and Python give the same answers from the same file, for models of every kind."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from c_models import IMPOSSIBLE, INVALID, CModel, RefusedError

from chordal import DecomposableModel, Graph, InputError, example_path, fit, read_table
from chordal._models.formats.storage import VERSION
from chordal._models.layout import Layout

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

STORED = sorted((Path(__file__).parents[1] / "stored").glob("model-*.json"))
CHANCES = [0.02, 0.5, 0.9]
ROWS = 1200


def same(found, expected):
    """The two are one code, compiled twice. Only a few steps have another route in Python."""
    return np.allclose(found, expected, rtol=1e-11, atol=1e-13)


def numbers(rng):
    x, z = rng.normal(size=(2, ROWS))
    return pd.DataFrame({"x": x, "z": z + x, "w": rng.normal(z)})


def with_masses(rng):
    kind, size = rng.choice(list("abc"), ROWS), rng.lognormal(size=ROWS)
    spent = np.maximum(rng.normal(20 * size - 15 * (kind == "a"), 8), 0).round(1)
    hours = np.where(rng.random(ROWS) < 0.6, 5 * rng.integers(4, 11, ROWS), rng.normal(38, 9, ROWS))
    rating = np.digitize(rng.normal(np.log(size)), [-1, 0, 1])
    columns = {"kind": kind, "size": size, "spent": spent, "hours": hours.round(), "rating": rating}
    return pd.DataFrame(columns)


def with_relations(rng):
    a, b = rng.lognormal(3, 0.7, ROWS).round(1), rng.gamma(4, 5, ROWS).round(1)
    p, q, age = rng.lognormal(size=ROWS), rng.lognormal(size=ROWS), rng.integers(18, 80, ROWS)
    town, (i, j) = rng.integers(0, 30, ROWS), rng.integers(0, 4, (2, ROWS))
    return pd.DataFrame(
        {"a": a, "b": b, "total": (a + b).round(1), "p": p, "q": q, "ratio": p / q**2, "age": age}
        | {"band": np.array(list("wzx"))[np.digitize(age, [30, 60])], "i": i, "j": j, "k": i + j}
        | {"town": [f"t{code}" for code in town], "land": [f"l{code % 4}" for code in town]}
    )


def with_curves(rng):
    frame = numbers(rng)
    wave, hump = np.cos(3 * frame.x) + rng.normal(0, 0.2, ROWS), rng.normal(frame.w**2, 0.3) > 1
    return frame.assign(wave=wave, hump=hump)


def with_classes(rng):
    classes = rng.integers(3, size=ROWS)
    frame = numbers(rng) + np.array([[0, 0, 0], [4, -3, 1], [-3, 2, 5]])[classes]
    return frame.assign(flag=rng.random(ROWS) < 0.2 + 0.3 * classes)


def garden(rng):
    return read_table(example_path("garden"))[:ROWS]


FITS = {
    "tables": lambda rng: DecomposableModel().fit(garden(rng).assign(only="one")),
    "bins": lambda rng: DecomposableModel(bins=4, unseen=1e-4).fit(with_masses(rng)),
    "gaussian": lambda rng: DecomposableModel(family="gaussian").fit(numbers(rng)),
    "masses": lambda rng: fit(with_masses(rng), components=1),
    "relations": lambda rng: fit(with_relations(rng), components=1, curves=False),
    "trees": lambda rng: fit(with_curves(rng), components=1),
    "mixture": lambda rng: fit(with_classes(rng), components=3),
    "mixture of tables": lambda rng: fit(garden(rng), components=2),
}


def name_in_c(label):
    return label if isinstance(label, str) else json.dumps(label)


class Twins:
    """One file, as Python and C have loaded it."""

    def __init__(self, library, path):
        self.python, self.c = DecomposableModel.load(path), CModel.load(library, path.read_bytes())
        self.columns = [self.python.columns_[node] for node in self.python.graph_.nodes]
        self.names = [column.name for column in self.columns]

    def frame(self, table):
        """A table of C, as Python takes it. Dates and units are bare numbers."""
        columns = {}
        for column, cells in zip(self.columns, table, strict=True):
            if column.kind == "discrete":
                levels = np.array([*column.levels, None, "never seen"], object)
                cells = levels[np.nan_to_num(cells, nan=-2).astype(int)]
            columns[column.name] = cells
        return pd.DataFrame(columns)

    def cells(self, frame):
        """What Python's reader makes of a table, with a gap as NaN."""
        cells = np.array(self.python._read(frame, None).cells, float)
        for own, column in zip(cells, self.columns, strict=True):
            own[own == (len(column.levels) or math.nan)] = math.nan
        return cells

    def rows(self, count=60):
        """With gaps, values beyond those of training, and unseen levels if those are allowed."""
        rng, table = np.random.default_rng(1), self.c.sample([], count, 5)
        for own, column, field in zip(
            table, self.columns, self.python._fit.schema.nodes, strict=True
        ):
            if column.kind != "discrete" and not field.is_time:
                own[rng.integers(count, size=2)] += np.array([-3, 3]) * own.std()
            elif column.kind == "discrete" and self.python._model.unseen:
                own[rng.integers(count)] = -1
        table[rng.random(table.shape) < np.linspace(0, 0.7, count)] = math.nan
        return table

    def evidence(self, seed):
        """In the form of each. It agrees with one drawn row."""
        rng, row = np.random.default_rng(seed), self.c.sample([], 1, seed)[:, 0]
        given, listed = {}, []
        for v in rng.permutation(len(row))[: min(seed % 4, len(row))].tolist():
            column, is_value = self.columns[v], rng.random() < 0.4
            if is_value:
                is_level = column.kind == "discrete"
                given[column.name] = column.levels[int(row[v])] if is_level else row[v]
                listed.append((v, "=", row[v]))
            elif column.levels:
                likelihoods = rng.random(len(column.levels))
                given[column.name] = dict(zip(column.levels, likelihoods, strict=True))
                listed.append((v, "likelihoods", likelihoods))
            else:
                closed = rng.choice(["left", "right", "both", "neither"]).item()
                spread = self.c.sample([], 50, 0)[v].std()
                ends = pd.Interval(round(row[v] - spread - 1), round(row[v] + spread + 1), closed)
                given[column.name] = ends
                listed.append((v, ">=" if ends.closed_left else ">", ends.left))
                listed.append((v, "<=" if ends.closed_right else "<", ends.right))
        return given, listed


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")

    def path_of(kind):
        if not (path := folder / f"{kind}.json").exists():
            FITS[kind](np.random.default_rng(0)).save(path)
        return path

    return path_of


@pytest.fixture(params=[*FITS, *STORED], ids=lambda own: getattr(own, "stem", own))
def twins(request, model_library, saved):
    return Twins(model_library, saved(request.param) if request.param in FITS else request.param)


def test_the_models_have_all_that_is_to_be_tried(saved):
    models = {kind: DecomposableModel.load(saved(kind))._model for kind in FITS}
    scales = models["masses"].scales.values()
    assert any(scale.masses for scale in scales)
    assert any(scale.heaps is not None for scale in scales)
    assert any(form.effects for form in models["masses"].layout.forms)
    assert {own.kind for own in models["relations"].relations} == {
        "sum",
        "product",
        "table",
        "band",
    }
    assert any(form.splits for form in models["trees"].layout.forms)
    assert len(models["mixture"].components) >= 3
    assert models["mixture of tables"].mixture
    assert models["bins"].bin_means
    assert {json.loads(path.read_text())["version"] for path in STORED} == set(
        range(1, VERSION + 1)
    )


def test_nodes_and_levels(twins):
    fields = twins.python._fit.schema.nodes
    assert [node.name.decode() for node in twins.c.nodes] == list(map(name_in_c, twins.names))
    for v, (node, column) in enumerate(zip(twins.c.nodes, twins.columns, strict=True)):
        names = list(map(name_in_c, column.levels))
        assert [name.decode() for name in node.level_names[: node.levels]] == names
        assert [twins.c.level(v, name) for name in [*names, "?"]] == [*range(len(names)), -1]
        assert twins.c.node(name_in_c(column.name)) == v
        assert (node.cuts[: node.levels - 1] if node.cuts else []) == list(column.cuts)
        assert node.unit.decode() == fields[v].notation.unit
    assert twins.c.node("no such node") == -1
    assert twins.c.predictor() == (None, -1)


def test_scores(twins):
    table = twins.rows()
    assert same(twins.c.score(table)[0], twins.python.score_samples(twins.frame(table)))


def test_predictions(twins):
    table = twins.rows()
    frame, fields = twins.frame(table), twins.python._fit.schema.nodes
    for v, column in enumerate(twins.columns):
        best, chances, errors = twins.c.predict(table, v)
        expected = twins.python.predict(frame, column.name)
        assert np.count_nonzero(errors) == expected.attrs["approximate_rows"]
        assert same(errors.max(), expected.attrs["error"])
        if column.kind == "discrete":
            assert [column.levels[int(code)] for code in best] == expected.tolist()
        elif fields[v].is_time:  # which Python rounds to its step
            seconds = [moment.timestamp() for moment in expected]
            assert best == pytest.approx(seconds, abs=fields[v].grid[0] / 2)
        else:
            assert same(best, expected)
        if column.levels:
            assert same(chances.T, twins.python.predict_proba(frame, column.name))


@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2, 3))])
def test_queries(twins, seed):
    given, listed = twins.evidence(seed)
    categories = [v for v, column in enumerate(twins.columns) if column.levels]
    numbers = [v for v in range(len(twins.columns)) if v not in categories]
    for asked in [categories[:1], categories[::-1][:3]] if categories else []:
        found, summary = twins.c.levels(listed, asked)
        expected = twins.python.query([twins.names[v] for v in asked], given)
        assert same(found, expected.probabilities)
        assert summary.exact == expected.exact
        assert same([summary.error, summary.log_evidence], [expected.error, expected.log_evidence])
    for v in numbers[seed % 2 :: 2]:
        found, summary = twins.c.number(listed, v, CHANCES)
        expected = twins.python.query(twins.names[v], given)
        assert same(found, expected.quantile(CHANCES)[:, 0])
        assert (summary.exact, summary.log_evidence) == (expected.exact, expected.log_evidence)
        spread = [expected.mean[0], expected.std[0], expected.error[0]]
        assert same([summary.mean, summary.deviation, summary.error], spread)


class Stream(np.random.Generator):
    """The library's own generator, SplitMix64, from which Python is made to draw too."""

    def __init__(self, seed):
        super().__init__(np.random.PCG64())
        self.state = seed
        self.state = self.scrambled(self.bits())
        self.seed = self.bits()

    @staticmethod
    def scrambled(bits):
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
            bits = (bits ^ bits >> shift) * factor % 2**64
        return bits ^ bits >> 31

    def bits(self):
        self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        return self.scrambled(self.state)

    def unit(self):
        return (self.bits() >> 11) / 2**53

    def gaussian(self):
        while True:
            u, v = 2 * self.unit() - 1, 2 * self.unit() - 1
            if 0 < (square := u * u + v * v) < 1:
                return u * math.sqrt(-2 * math.log(square) / square)

    def integers(self, _):
        return self.seed


def noise_from(layout, rows, stream):
    ways = [stream.unit if layout.levels[v] else stream.gaussian for v in layout.structure.order]
    return np.array([[way() for way in ways] for _ in range(rows)])


@pytest.mark.parametrize("seed", range(4))
def test_samples_from_the_same_random_numbers(twins, seed, monkeypatch):
    monkeypatch.setattr(Layout, "noise", noise_from)
    given, listed = twins.evidence(seed)
    found = twins.c.sample(listed, 200, seed)
    expected = twins.cells(twins.python.sample(200, Stream(seed), given))
    for v, field in enumerate(twins.python._fit.schema.nodes):
        if field.column.kind == "binned":
            assert (np.searchsorted(field.column.cuts, found[v]) == expected[v]).all()
        elif field.notation.zone:  # whose midnights only Python knows
            assert found[v] == pytest.approx(expected[v], abs=field.grid[0])
        else:
            assert same(found[v], expected[v])


def test_many_blocks_of_rows(model_library, saved):
    twins = Twins(model_library, saved("gaussian"))
    table = twins.c.sample([], 200_000, 0)
    assert len(np.unique(table[0])) == table.shape[1]
    assert np.cov(table) == pytest.approx(np.linalg.inv(twins.python.precision_), abs=0.03)
    table[1, ::3] = math.nan
    assert same(twins.c.score(table)[0], twins.python.score_samples(twins.frame(table)))
    assert same(twins.c.predict(table, 2)[0], twins.python.predict(twins.frame(table), "w"))
    twins = Twins(model_library, saved("tables"))
    table = twins.c.sample([], 70_000, 0)
    expected = twins.python.predict_proba(twins.frame(table), twins.names[1])
    assert same(twins.c.predict(table, 1)[1].T, expected)


def test_the_model_of_an_estimators_y(model_library, tmp_path):
    frame = with_masses(np.random.default_rng(0))
    X = frame.drop(columns="kind")
    model = DecomposableModel(family="mixed").fit(X, frame.kind)
    model.save(tmp_path / "m.json")
    second, y = CModel.load(model_library, (tmp_path / "m.json").read_bytes()).predictor()
    names = [node.name.decode() for node in second.nodes]
    table = frame.assign(kind=math.nan)[names][:50].to_numpy().T
    assert names[y] == "kind"
    assert same(second.predict(table, y)[1].T, model.predict_proba(X[:50]))


def test_what_is_impossible_or_unseen(model_library, tmp_path):
    rows = {"a": list("xxyy"), "b": list("uuvv"), "c": list("ppqq")}
    graph = Graph([("a", "c"), ("b", "c")], "abc")
    DecomposableModel(graph, smoothing=0).fit(rows).save(tmp_path / "m.json")
    twins, table = Twins(model_library, tmp_path / "m.json"), np.array([[0, 0], [0, 1], [0, 0.0]])
    assert twins.c.score(table)[0].tolist() == [math.log(0.5), -math.inf]
    with pytest.raises(InputError, match="impossible"):
        twins.python.query("c", {"a": "x", "b": "v"})
    for ask, status, words in [
        (lambda: twins.c.predict(table, 2), IMPOSSIBLE, "row 1 is impossible"),
        (lambda: twins.c.levels([(0, "=", 0), (1, "=", 1)], [2]), IMPOSSIBLE, "probability 0"),
        (lambda: twins.c.sample([(0, "=", 0), (1, "=", 1)], 0, 0), IMPOSSIBLE, "probability 0"),
        (lambda: twins.c.levels([(0, "likelihoods", [0, 0])], [2]), IMPOSSIBLE, "probability 0"),
        (lambda: twins.c.score(-table), INVALID, "row 1 of node 1, which was fitted to refuse"),
    ]:
        with pytest.raises(RefusedError, match=words) as refusal:
            ask()
        assert refusal.value.status == status


def test_evidence_that_is_missing_unseen_or_one_point(model_library, saved):
    twins = Twins(model_library, saved("masses"))
    listed = [(0, "=", -1), (1, "=", math.nan), (2, ">=", 7), (2, "<=", 7), (2, ">", 1)]
    found, summary = twins.c.levels(listed, [4])
    expected = twins.python.query("rating", {"kind": "new", "size": None, "spent": (7, 7)})
    assert same([*found, summary.log_evidence], [*expected.values(), expected.log_evidence])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["heart", "german", "concrete", "telco", "nhanes", "bike"])
def test_real_tables(model_library, data, tmp_path, name):
    table = read_table(data / "real" / f"{name}.csv.gz").sample(frac=1, random_state=0)
    fit(table[100:2100]).save(tmp_path / "m.json")
    twins = Twins(model_library, tmp_path / "m.json")
    cells, rng = twins.cells(table[:100]), np.random.default_rng(0)
    for own, column in zip(cells, twins.columns, strict=True):
        own[own > (len(column.levels) or math.inf)] = -1
        own[rng.random(len(own)) < 0.1] = math.nan
    frame = twins.frame(cells)
    assert same(twins.c.score(cells)[0], twins.python.score_samples(frame))
    best, chances, _ = twins.c.predict(cells, len(cells) - 1)
    if chances is None:
        assert same(best, twins.python.predict(frame, twins.names[-1]))
    else:
        assert same(chances.T, twins.python.predict_proba(frame, twins.names[-1]))
    test_queries(twins, 3)
