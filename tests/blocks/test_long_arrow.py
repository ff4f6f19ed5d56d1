"""Parquet and Feather files, their folders, and Arrow datasets."""

import dask.dataframe as dd
import memory
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from long_files import frame_of, in_blocks, shorten, town
from pandas.testing import assert_frame_equal

from chordal import ChordalWarning, InputError, bootstrap, read_table
from chordal._tables.blocks.opening import open_table
from chordal._tables.loading import load
from chordal._tables.parts import arrow_files
from chordal._tables.source import Source


@pytest.fixture(autouse=True)
def _short_blocks(monkeypatch):
    shorten(monkeypatch)


def typed_town():
    late = np.arange(1000) > 900
    return town().assign(
        area=lambda t: pd.Categorical(t.area, ["village", "suburb", "centre"], ordered=True),
        cars=lambda t: t.cars.astype("Int64").mask(late),
        day=pd.date_range("2024-01-01", periods=1000, tz="Europe/Zurich"),
        code=np.where(late, "NA", None),
    )


def write_parts(folder, parts):
    folder.mkdir(exist_ok=True)
    for at, part in enumerate(parts):
        part.to_parquet(folder / f"part.{at}.parquet")
    return folder


def pieces(table, count):
    return [table.iloc[rows] for rows in np.array_split(np.arange(len(table)), count)]


def both_ways(table):
    """Gathered, and in blocks."""
    return frame_of(load(table)), frame_of(in_blocks(table)[0])


INDEXES = {
    "default": lambda t: t,
    "range": lambda t: t.set_axis(pd.RangeIndex(10, 2010, 2)),
    "named range": lambda t: t.rename_axis("row"),
    "labels": lambda t: t.set_axis([f"r{at}" for at in range(1000)]),
    "named labels": lambda t: t.set_index("mode"),
}


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("group", [pytest.param(3, marks=pytest.mark.slow), 250, 1000])
def test_a_parquet_file_however_its_rows_are_grouped(tmp_path, group, index):
    INDEXES[index](typed_town()).to_parquet(path := tmp_path / "t.parquet", row_group_size=group)
    found, count = in_blocks(path)
    assert 10 < count < 25
    assert_frame_equal(frame_of(found), frame_of(load(path)))
    assert found.literal == load(path).literal


def test_a_feather_file(tmp_path):
    typed_town().to_feather(path := tmp_path / "t.feather", chunksize=300)
    assert_frame_equal(*both_ways(path))


def test_options_of_text_are_refused(tmp_path):
    folder = write_parts(tmp_path / "t", [town()])
    for path in folder, folder / "part.0.parquet":
        with pytest.raises(InputError, match="sep .* does not apply to Parquet"):
            open_table(path, sep=";")


def test_a_long_text_that_is_stored_once_makes_blocks_shorter(tmp_path, monkeypatch):
    monkeypatch.setattr(arrow_files, "_MOST_BYTES", 100_000)
    pq.write_table(
        pa.table({"a": ["b"] * 10 + ["c" * 10_000] * 90}), path := tmp_path / "t.parquet"
    )
    (part,) = open_table(path).parts()[1]
    assert max(piece.source.rows for piece in part()) <= 10


@pytest.mark.slow
def test_a_folder_in_the_natural_order_of_its_names(tmp_path):
    table = typed_town()
    parts = pieces(table, 200)
    parts[3], parts[4] = parts[3].iloc[:, ::-1], parts[4].set_axis(list("abcde"))
    folder = write_parts(tmp_path / "t", [table[:0], *parts, pd.DataFrame()])
    for name in "_SUCCESS", "_metadata", ".part.0.parquet.crc", "_temporary/part.0.parquet":
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("no table")
    (folder / "again").symlink_to(folder)
    for found in both_ways(folder):
        assert_frame_equal(found, table, check_dtype=False)
        assert found.area.dtype == table.area.dtype
    assert in_blocks(folder)[1] < 25
    (folder / "part.300.parquet").touch()
    with pytest.warns(ChordalWarning, match="empty files: .*part.300"):
        assert len(read_table(folder)) == 1000


def test_what_dask_wrote(tmp_path):
    dd.from_pandas(town(), 12).to_parquet(tmp_path / "t", write_metadata_file=True)
    for found in both_ways(tmp_path / "t"):
        assert_frame_equal(found, town(), check_dtype=False)
    assert list(read_table(tmp_path / "t" / "part.0.parquet")) == list(town())


def test_the_names_of_folders_are_columns(tmp_path):
    table = town().assign(area=lambda t: t.area.replace("centre", "a/b c").mask(t.id % 7 == 0))
    table = table.assign(code=np.where(table.id % 2, "007", "12"))
    table.to_parquet(tmp_path / "t", partition_cols=["cars", "area", "code"])
    for found in both_ways(tmp_path / "t"):
        assert_frame_equal(found.sort_values("id", ignore_index=True)[list(table)], table)


def test_types_of_one_kind_go_together(tmp_path):
    first = pd.DataFrame({"a": [1] * 40, "b": np.nan, "c": None, "d": pd.Categorical(["x"] * 40)})
    second = pd.DataFrame({"a": [0.5] * 40, "b": "text", "c": 3, "d": "y"})
    folder = write_parts(tmp_path / "t", [first.astype({"a": "Int8"}), second, first])
    for found in *both_ways(folder), *both_ways(ds.dataset(folder)):
        assert found.a.tolist() == [1] * 40 + [0.5] * 40 + [1] * 40
        assert found.iloc[40].tolist() == [0.5, "text", 3, "y"]
        assert found.count().tolist() == [120, 40, 40, 120]


def truncate(path):
    path.write_bytes(path.read_bytes()[:-20])


def scramble(path):
    data = path.read_bytes()
    path.write_bytes(data[:4] + b"\xff" * 200 + data[204:])


FAULTS = {
    "lacks 'km'": lambda path: town(9).drop(columns="km").to_parquet(path),
    "also has 'age'": lambda path: town(9).assign(age=1).to_parquet(path),
    "'km' holds .*string, but in .*part.0.parquet it holds double": lambda path: (
        town(9).astype({"km": str}).to_parquet(path)
    ),
    "not a readable Parquet file": truncate,
    "not a readable Parquet": scramble,
}


@pytest.mark.parametrize("rows", [40, 1000])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_part_is_named(tmp_path, fault, rows):
    folder = write_parts(tmp_path / "t", pieces(town(rows), 4))
    dataset = ds.dataset(folder)
    FAULTS[fault](folder / "part.2.parquet")
    for table in folder, dataset:
        with pytest.raises(InputError, match=f"part.2.parquet: .*{fault}"):
            open_table(table).fold(id, max, id)


def test_an_error_in_the_work_says_where_its_block_is(tmp_path):
    def work(block):
        if 750 in block.source.columns["id"].tolist():
            raise InputError("row 11: odd")

    folder = write_parts(tmp_path / "t", pieces(town(), 2))
    with pytest.raises(InputError, match="part.1.parquet, after row 240: row 11: odd"):
        open_table(folder).fold(work, lambda *_: None, id)


def test_folders_that_are_no_table(tmp_path):
    with pytest.raises(InputError, match="holds no table"):
        read_table(tmp_path)
    town().to_stata(tmp_path / "t.dta")
    with pytest.raises(InputError, match="t.dta: this is a Stata file"):
        read_table(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta table"):
        read_table(tmp_path)


@pytest.mark.parametrize("form", ["parquet", "feather", "csv", "memory"])
def test_a_dataset_with_its_filter(tmp_path, form):
    table = pa.Table.from_pandas(town())
    dataset = ds.dataset(table)
    if form != "memory":
        parting = {"partitioning": ["mode"], "partitioning_flavor": "hive"}
        ds.write_dataset(table, tmp_path / "t", format=form, **parting)
        dataset = ds.dataset(tmp_path / "t", format=form, partitioning="hive")
    chosen = dataset.filter((ds.field("mode") == "bike") & (ds.field("km") > 2))
    for own, wanted in (dataset, town()), (chosen, town().query("mode == 'bike' and km > 2")):
        assert open_table(own).rows == len(wanted)
        for found in both_ways(own):
            found = found.sort_values("id", ignore_index=True)[list(wanted)]
            assert_frame_equal(found, wanted.reset_index(drop=True))
    none = open_table(dataset.filter(ds.field("km") < 0))
    assert (none.rows, set(none.columns)) == (0, set(town()))


def test_what_needs_the_whole_table_takes_a_folder(tmp_path):
    table = town(45).drop(columns="id")
    folder = write_parts(tmp_path / "t", pieces(table, 3))
    assert isinstance(open_table(folder), Source)
    found, wanted = (bootstrap(own, resamples=5, seed=0) for own in (folder, table))
    assert found.probability("km", "mode") == wanted.probability("km", "mode") > 0


@pytest.mark.slow
@pytest.mark.parametrize("opened", ["path", "ds.dataset(path).filter(ds.field('c0') > 0.1)"])
def test_memory_does_not_grow_with_a_row_group(tmp_path, opened):
    rng = np.random.default_rng(0)
    table = pa.table({f"c{at}": rng.random(500_000) for at in range(20)})
    path = tmp_path / "t.parquet"
    pq.write_table(pa.concat_tables([table] * 10), path, row_group_size=10**7, use_dictionary=False)
    setup = (
        "import pyarrow.dataset as ds\nfrom chordal._tables.blocks.opening import open_table\n"
        f"path = {str(path)!r}"
    )
    count = f"open_table({opened}).fold(lambda b: b.source.rows, int.__add__, id) > 4e6"
    assert memory.growth_in_new_process_mb(setup, count) < 300  # of 800
