"""A model gives a long table the answers that it gives the whole, in Python and by the command."""

import gzip
import os
import warnings

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow.dataset as ds
import pytest
from dask.dataframe.utils import assert_eq
from distributed import Client
from long_files import local_cluster, shorten, town
from pandas.testing import assert_frame_equal, assert_series_equal

from chordal import ChordalWarning, DecomposableModel, InputError, fit, read_table
from chordal._tables.blocks import long_table
from chordal._tables.formats import writing
from chordal._tables.formats.block_writing import write_blocks


@pytest.fixture(scope="module")
def model():
    return fit(town().drop(columns="id"), components=2)


def later():
    """Its last rows show what its first do not."""
    table, rng = town(600, 1), np.random.default_rng(2)
    for name in "area", "km", "mode", "cars":
        table[name] = table[name].mask((rng.random(600) < 0.2) & (table.id > 150))
    return table.assign(
        cars=table.cars.astype("Int64"),
        code=[*map(str, range(599)), "007"],
        size=pd.array([*range(599), None], "Int64"),
        share=[*[1] * 599, 0.5],
        note=[*[None] * 599, "=1+1"],
        day=[*[None] * 599, "2024-01-03"],
    )


@pytest.fixture(params=["t.csv", "t.parquet", pytest.param("folder", marks=pytest.mark.slow)])
def path(request, tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    model.save("m.json")
    later().to_csv("t.csv", index=False, float_format="%g")
    later().set_axis(range(5, 605)).to_parquet("t.parquet", row_group_size=100)
    dd.from_pandas(later(), 7).to_parquet("folder")
    return request.param


@pytest.fixture(scope="module")
def workers():
    with local_cluster() as local:
        yield local


def all_answers(model, table):
    nodes = ["area", "km", "mode", "cars"]
    with pytest.warns(ChordalWarning, match="left out, as they are no nodes") as said:
        classes = model.class_proba(table)
    assert len(said) == 1
    return [
        *(model.predict(table, name) for name in nodes),
        model.predict_proba(table, "mode"),
        classes,
        model.impute(table),
        model.transform(table),
        pd.Series(model.score_samples(table)),
        pd.Series([model.score(table), model.score(table, sample_weight=np.arange(600) % 3)]),
        pd.Series([model.score(table, sample_weight="id")]),
    ]


def assert_same(found, wanted):
    assert found.attrs == pytest.approx(wanted.attrs)
    (assert_series_equal if found.ndim == 1 else assert_frame_equal)(found, wanted, rtol=1e-12)


def test_every_answer_is_that_of_the_whole(model, path, monkeypatch):
    wanted = all_answers(model, path)
    shorten(monkeypatch, 1000)
    for found, own in zip(all_answers(model, path), wanted, strict=True):
        assert_same(found, own)


@pytest.mark.slow
def test_so_it_is_for_a_dask_frame_on_a_cluster(model, monkeypatch, workers):
    frame = dd.from_pandas(later().set_axis(range(5, 605)), 4)
    wanted = all_answers(model, frame)
    shorten(monkeypatch, 1000)
    with dask.config.set(scheduler=None), Client(workers):
        for found, own in zip(all_answers(model, frame), wanted, strict=True):
            assert_same(found, own)
        lazy = model.predict(frame, "km", lazy=True).compute()
    assert lazy.tolist() == wanted[1].tolist()


def test_what_y_was_is_predicted_in_blocks(tmp_path, monkeypatch):
    model = DecomposableModel(family="mixed").fit(town()[["area", "km"]], town()["mode"])
    town()[["area", "km"]].to_csv(path := tmp_path / "t.csv", index=False, header=False)
    with pytest.warns(ChordalWarning, match="numbered"):
        wanted = model.predict(path)
    shorten(monkeypatch)
    with pytest.warns(ChordalWarning, match="numbered"):
        assert_same(model.predict(path), wanted)


def test_each_notice_is_given_once(model, tmp_path, monkeypatch):
    shorten(monkeypatch)
    table = town().rename(columns={"km": "KM"})
    table.loc[::100, "area"] = [f"isle {at}" for at in range(10)]
    table.loc[950, "mode"] = "boat"
    table.loc[500::100, "KM"] = 1e6 + np.arange(5)
    table.to_parquet(tmp_path / "t.parquet")
    with pytest.warns(ChordalWarning) as said:
        model.score(tmp_path / "t.parquet")
    texts = [str(own.message) for own in said]
    for words in "by their names", "in 'area'", "'boat' in 'mode'", "far outside":
        assert sum(words in text for text in texts) == 1, texts


def test_a_bad_cell_is_placed(model, tmp_path, monkeypatch):
    shorten(monkeypatch)
    table = town().astype({"km": str})
    table.loc[700, "km"] = "far"
    table.to_csv(path := tmp_path / "t.csv", index=False)
    with pytest.raises(InputError, match=r"t.csv, after line \d+: row \d+: .* not 'far'") as raised:
        model.predict(path, "mode")
    line, row = (int(text.split()[-1]) for text in str(raised.value).split(":")[:2])
    assert line + row == 702


LAZY = {
    "category": lambda model, table, **lazy: model.predict(table, "mode", **lazy),
    "count": lambda model, table, **lazy: model.predict(table, "cars", **lazy),
    "number": lambda model, table, **lazy: model.predict(table, "km", **lazy),
    "chances": lambda model, table, **lazy: model.predict_proba(table, "area", **lazy),
    "filled": lambda model, table, **lazy: model.impute(table, **lazy),
}


def assert_lazy(ask, model, table):
    lazy, wanted = ask(model, table, lazy=True), ask(model, table)
    name = "dtype" if wanted.ndim == 1 else "dtypes"
    for part in dask.compute(*lazy.to_delayed()):
        assert str(getattr(part, name)) == str(getattr(lazy, name))
    found = lazy.compute()
    if isinstance(table, str) and table.endswith("csv"):
        found = found.reset_index(drop=True)
    loosely = {"check_dtype": False, "check_categorical": False}
    (assert_series_equal if found.ndim == 1 else assert_frame_equal)(found, wanted, **loosely)
    return lazy


@pytest.mark.parametrize("ask", LAZY)
def test_lazy_answers_for_files(model, path, monkeypatch, ask):
    assert assert_lazy(LAZY[ask], model, path).npartitions == 1
    shorten(monkeypatch, 1000)
    assert assert_lazy(LAZY[ask], model, path).npartitions > 1


@pytest.mark.parametrize("ask", LAZY)
def test_lazy_answers_for_a_dask_frame_compute_nothing(model, ask):
    seen, frame = [], dd.from_pandas(later().astype({"mode": "category"}), 4)
    frame = frame[frame.id >= 150]
    watched = frame.map_partitions(lambda part: seen.append(1) or part, meta=frame)
    LAZY[ask](model, watched, lazy=True)
    assert not seen
    lazy = assert_lazy(LAZY[ask], model, frame)
    assert lazy.divisions == frame.divisions
    assert_eq(lazy, lazy.compute(), check_divisions=False)


def test_lazy_answers_for_a_dataset(model, tmp_path, monkeypatch):
    shorten(monkeypatch, 1000)
    later().to_parquet(tmp_path / "t.parquet", row_group_size=100)
    assert_lazy(LAZY["filled"], model, ds.dataset(tmp_path / "t.parquet"))


def test_what_cannot_be_lazy(model):
    with pytest.raises(InputError, match="cannot go with lazy"):
        model.impute(later(), draws=2, lazy=True)
    with pytest.raises(InputError, match="lazy must be"):
        model.predict(later(), lazy="no")


COMMANDS = {
    "impute": [],
    "predict": ["mode", "--probabilities", "--keep", "id,code,size,share,note,day"],
}
OUTPUTS = ["csv", "tsv", "csv.gz", "parquet", "feather", "xlsx"]


def run_with_outputs(command, name, path, stem, *options):
    outputs = [own for form in OUTPUTS for own in ("-o", f"{stem}.{form}")]
    given = name, "m.json", path, *COMMANDS[name], *options
    return [command(*given, *own) for own in (outputs, [], ["--json"])]


def contents(path):
    if path.endswith(("csv", "tsv", "gz")):
        with (gzip.open if path.endswith("gz") else open)(path, "rb") as stream:
            return pd.Series([stream.read()])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChordalWarning)
        return read_table(path)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_commands_write_what_they_write_whole(command, path, monkeypatch, name):
    wanted = run_with_outputs(command, name, path, "whole")
    assert [status for status, _, _ in wanted] == [0, 0, 0]
    shorten(monkeypatch, 1000)
    assert run_with_outputs(command, name, path, "long") == wanted
    for form in OUTPUTS:
        assert_same(contents(f"long.{form}"), contents(f"whole.{form}"))
    assert contents("long.parquet").code.tolist()[-2:] == ["598", "007"]
    assert b"'=1+1" in contents("long.csv")[0]


@pytest.mark.slow
def test_the_commands_on_a_cluster(command, path, monkeypatch, workers):
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", 400)
    address = "--scheduler", workers.scheduler_address
    assert "the cluster was not used" in command("impute", "m.json", path, *address)[2]
    shorten(monkeypatch, 1000)
    before = workers.scheduler.n_tasks
    for name in COMMANDS:
        given = name, "m.json", path, *COMMANDS[name]
        assert command(*given, *address) == command(*given)
    for name, field in ("learn", "direct"), ("fit", "edges"):
        given = name, path, "--ignore", "id,code,size,share,note,day", "-o", "fitted.json"
        assert command.json(*given, *address)[field] == command.json(*given)[field] != []
    assert workers.scheduler.n_tasks > before + 20


def test_learn_and_fit_take_a_long_table(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shorten(monkeypatch)
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", 500)
    town().to_csv("t.csv", index=False)
    fields = command.json("learn", "t.csv", "-o", "m.json", "--smoothing", 0)
    assert ["km", "mode"] in fields["direct"]
    assert "a sample of 500 of the 1,000 rows" in str(fields["notices"])
    share = DecomposableModel.load("m.json").query("mode")["car"]
    assert share == pytest.approx((town()["mode"] == "car").mean())
    assert "all rows gave" in command("fit", "t.csv")[2]
    assert command.json("learn", "t.csv", "--confidence", "--resamples", 3)["n"] == 1000
    with open("t.csv", "a") as stream:
        stream.write("1,2\n")
    assert "error: t.csv: line 1002: expected 5" in command.refusal("fit", "t.csv")


@pytest.mark.parametrize("path", ["t.parquet"], indirect=True)
def test_a_failure_midway_leaves_no_output(command, path, monkeypatch):
    shorten(monkeypatch, 1000)
    table = later().astype({"km": str})
    table.loc[590, "km"] = "far"
    table.to_csv("bad.csv", index=False)
    before = sorted(os.listdir())
    for outputs in [], ["--json"], ["-o", "out.parquet", "-o", "t.csv"]:
        assert "not 'far'" in command.refusal("impute", "m.json", "bad.csv", *outputs)
    calls, as_csv = [], writing.as_csv

    def failing(*arguments, **options):
        calls.append(1)
        if len(calls) > 2:
            raise OSError(28, "No space left on device")
        return as_csv(*arguments, **options)

    monkeypatch.setattr(writing, "as_csv", failing)
    assert "No space left" in command.refusal("impute", "m.json", path, "-o", "out.csv")
    assert sorted(os.listdir()) == before
    assert len(read_table("t.csv")) == 600
    assert "a part of the table" in command.refusal(
        "impute", "m.json", "folder", "-o", "folder/o.csv"
    )


def test_blocks_of_other_types_are_written_with_one_schema(tmp_path):
    def frames():
        yield pd.DataFrame({"a": [1], "b": [1], "c": [None], "d": pd.Categorical(["y"])})
        yield pd.DataFrame(
            {"a": [0.5], "b": ["x"], "c": [True], "d": pd.Categorical(["x", "y"])[:1]}
        )

    for form in "parquet", "feather":
        with pytest.warns(ChordalWarning, match="'b', which were written as text"):
            write_blocks(frames, tmp_path / f"t.{form}")
        found = read_table(tmp_path / f"t.{form}")
        assert found.to_dict("list") == {
            "a": [1, 0.5],
            "b": ["1", "x"],
            "c": [None, True],
            "d": ["y", "x"],
        }
        assert found.d.cat.categories.tolist() == ["x", "y"]
