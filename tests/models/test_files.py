"""Saving, loading and exporting."""

import datetime
import json
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyagrum
import pytest
from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader, UAIReader
from sample_tables import chain_table, gaussian_table, logistic_table

from chordal import ChordalWarning, DecomposableModel, Graph, InputError, read_graph
from chordal._files.documents import write_document

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning", "ignore::FutureWarning")

NAMES = [
    'say "hi"',
    "a b",
    "a_b",
    "<5",
    "=1+1",
    "日本",
    "größe",
    "table",
    7,
    "my_variable",
    "probability_of",
    "default_1",
]


def awkward_table():
    frame = pd.DataFrame(logistic_table(len(NAMES), 800, seed=0)[1], columns=NAMES)
    frame["a b"] = np.where(frame["a b"] > 0, "<5", np.where(frame["a_b"] > 0, "5-12", "12+"))
    frame["日本"] = frame["日本"].map({-1: "東", 1: "西"})
    frame["table"] = frame["table"].map({-1: "table_top", 1: "default"})
    frame[7] = frame[7].map({-1: 3, 1: 10})
    return frame.assign(flat="same", size=np.arange(800) / 3)


def typed_table():
    pairs = [
        (False, True),
        ((0, "a"), (1, "b")),
        (0.1, 2.5),
        (Decimal("0.1"), Decimal("0.2")),
        (datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)),
        (pd.Timestamp("2020", tz="UTC"), pd.Timestamp("2021", tz="UTC")),
        (pd.Timedelta(0), pd.Timedelta(days=1)),
        (pd.Interval(0, 1), pd.Interval(1, 2)),
        (pd.Period("2020-01"), pd.Period("2020-02")),
    ]
    rows = logistic_table(len(pairs), 200, seed=0)[1]
    return {
        ("column", at): [pair[int(c > 0)] for c in rows[:, at]] for at, pair in enumerate(pairs)
    }


@pytest.mark.parametrize("name", ["model.json", "model.json.gz"])
@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (awkward_table(), {"required": [(7, "a b")], "ignore": ("<5",)}),
        (typed_table(), {}),
        (chain_table(), {"graph": Graph([("A", "B")], "ABC"), "smoothing": 0}),
        (gaussian_table(5, 100, 0)[1], {}),
    ],
)
def test_a_model_comes_back_exactly(tmp_path, name, rows, options):
    model = DecomposableModel(**options).fit(rows)
    model.save(tmp_path / name)
    loaded = DecomposableModel.load(tmp_path / name)
    assert (loaded.get_params(), loaded.graph_, loaded.columns_) == (
        model.get_params(),
        model.graph_,
        model.columns_,
    )
    assert (loaded.bic_, loaded.score(rows)) == (model.bic_, model.score(rows))
    assert loaded.sample(20, seed=1).to_dict() == model.sample(20, seed=1).to_dict()


@pytest.fixture
def saved(tmp_path):
    DecomposableModel(smoothing=0).fit(chain_table()).save(tmp_path / "model.json")
    return tmp_path / "model.json"


def test_a_file_may_be_reformatted(saved):
    saved.write_text(
        json.dumps(json.loads(saved.read_text()), indent=2, sort_keys=True), "utf-8-sig"
    )
    assert DecomposableModel.load(saved).query("B", {"A": 0})[0] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged or truncated"),
        (lambda text: "", "not a model"),
        (lambda text: "[" * 100_000, "not a model"),
        (lambda text: '{"nodes": []}', "not a chordal model"),
        (lambda text: text.replace("0.75", "0.76"), "checksum"),
        (lambda text: text.replace('"version": 5', '"version": 6'), "version 6.*upgrade"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(saved, spoil, cause):
    saved.write_text(spoil(saved.read_text()))
    with pytest.raises(InputError, match=f"model.json: .*{cause}"):
        DecomposableModel.load(saved)


@pytest.mark.parametrize(
    "change",
    [
        {"families": [[0], [2, 1], [1, 2]]},
        {"families": [[0], [1], [0, 1, 2]]},
        {"families": [[0], [0, 1]]},
        {"families": [[0], [0, 1], [2]]},
        {"tables": [[0.5, 0.6], [0.5] * 4, [0.5] * 4]},
        {"tables": [[0.5] * 3] * 3},
        {"kind": "gaussian"},
        {"unseen": 2.0},
        {"bin_means": [[1.0]]},
        {"columns": [{"name": "A"}]},
        {"observations": "many"},
        {"observations": 0},
        {"schema": {"fields": [], "encoding": None}},
        {"parameters": {"$pickle": "cos"}},
    ],
)
def test_a_file_that_was_written_wrongly_is_refused(saved, change):
    body = json.loads(saved.read_text())
    del body["crc32"]
    write_document(saved, "model", 4, body | change)
    with pytest.raises(InputError, match="damaged|does not fit"):
        DecomposableModel.load(saved)


def test_a_label_that_json_cannot_hold_leaves_the_old_file(saved):
    before = saved.read_bytes()
    with pytest.raises(InputError, match="cannot store 1j"):
        DecomposableModel().fit(chain_table().rename(columns={"A": 1j})).save(saved)
    assert saved.read_bytes() == before


def test_pgmpy_and_pyagrum_read_the_bif_and_agree(tmp_path):
    pytest.importorskip("pgmpy", "1.1")  # earlier ones find a keyword in "my_variable"
    model, path = (
        DecomposableModel(
            criterion="aic", smoothing=1e-4, required=[("flat", 7), ("flat", "size")]
        ).fit(awkward_table()),
        tmp_path / "a.bif",
    )
    with pytest.warns(ChordalWarning, match="'a b' as a_b_2; '12\\+' of 'a b' as s_12"):
        renamed = model.export(path)
    assert "flat" not in renamed
    names = {node: renamed.get(node, [str(node)])[0] for node in model.graph_.nodes}
    assert read_graph(path).to_graph6() == model.graph_.to_graph6()

    evidence = {names["a b"]: renamed["a b"][1]["<5"]}
    pgmpy = VariableElimination(BIFReader(str(path)).get_model())
    network = pyagrum.loadBN(str(path))
    agrum = pyagrum.LazyPropagation(network)
    agrum.setEvidence(evidence)
    for node in set(names) - {"a b"}:
        ours = [*model.query(node, {"a b": "<5"}).values(), *[0] * (node == "flat")]
        assert pgmpy.query([names[node]], evidence, show_progress=False).values == pytest.approx(
            ours
        )
        assert agrum.posterior(names[node]).tolist() == pytest.approx(ours, abs=1e-6)


def test_pgmpy_reads_the_uai_and_agrees(tmp_path):
    frame = chain_table().assign(A=lambda table: table.A * (1 + table.index % 2))
    model = DecomposableModel().fit(frame)
    assert model.export(tmp_path / "a.uai") == {}
    inference = VariableElimination(UAIReader(str(tmp_path / "a.uai")).get_model())
    theirs = inference.query(["var_0", "var_2"], show_progress=False)
    theirs = theirs.values if theirs.variables[0] == "var_0" else theirs.values.T
    assert theirs == pytest.approx(model.query(["A", "C"]).probabilities)


def test_a_gaussian_model_exports_only_its_graph(tmp_path):
    model = DecomposableModel().fit(gaussian_table(4, 200, 0)[1])
    with pytest.raises(InputError, match="Gaussian"):
        model.export(tmp_path / "a.bif")
    model.export(tmp_path / "a.graphml")
    assert Graph.from_networkx(nx.read_graphml(tmp_path / "a.graphml", int)) == model.graph_


def test_learn_then_query(command, tmp_path):
    table, model = tmp_path / "table.csv", tmp_path / "model.json"
    chain_table().rename(columns={"A": "=a=b"}).assign(C=lambda t: t.C == 1).to_csv(
        table, index=False
    )
    assert command("learn", table, "-o", model, "-o", tmp_path / "a.uai", "--smoothing", 0)[0] == 0
    assert (
        command("query", model, "B", "--given", "=a=b=1", "C=true")[1]
        == "0.1000  B=0\n0.9000  B=1\n"
    )
    assert command.json("query", model, "B", "C")["probabilities"][0] == pytest.approx(
        [0.375, 0.125]
    )
    assert "unseen level 'maybe'" in command.refusal("query", model, "B", "--given", "C=maybe")
    assert "NODE=VALUE" in command.refusal("query", model, "B", "--given", "C")
    assert "two values" in command.refusal("query", model, "C", "--given", "B=0", "--given", "B=1")
    assert "not a model" in command.refusal("query", table, "B")

    np.savetxt(table, gaussian_table(3, 100, 0)[1], delimiter=",")
    assert command("learn", table, "-o", model)[0] == 0
    assert command.json("query", model, 0, "--given", "0=1.5")["mean"] == [1.5]
