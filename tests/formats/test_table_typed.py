"""Files and frames whose columns have types: Stata, SPSS, Arrow's formats and workbooks."""

import datetime
import decimal
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pyreadstat
import pytest

from chordal import ChordalWarning, InputError, read_table
from chordal._tables.loading import load
from chordal._tables.source import Known

SMALL = pd.DataFrame({"land": ["NA", "FR", "NA"], "n": [1.5, 2.5, 4.5]})


def as_stream(frame, path):
    table = pa.table(frame)
    with pa.ipc.new_stream(str(path), table.schema) as writer:
        writer.write(table)


WRITERS = {
    "Parquet": lambda frame, path: frame.to_parquet(path),
    "Feather": lambda frame, path: frame.to_feather(path),
    "Arrow": as_stream,
    "Stata": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "SPSS": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.mark.parametrize("form", WRITERS)
def test_text_in_a_typed_file_is_no_gap(path, form):
    WRITERS[form](SMALL, path)
    assert read_table(path).to_dict("list") == SMALL.to_dict("list")
    assert {"NA", "?"} <= load(path).literal
    assert list(read_table(path, not_missing=["NA"]).land.cat.categories) == ["FR", "NA"]


@pytest.mark.parametrize(
    ("form", "name", "value"),
    [
        *((form, "skip_lines", [2]) for form in WRITERS),
        ("Parquet", "encoding", "cp1252"),
        ("Stata", "encoding", "cp1252"),
        ("Feather", "header", False),
        ("SPSS", "decimal", ","),
        ("Excel", "sep", ";"),
        ("text", "sheet", 0),
    ],
)
def test_an_option_without_a_use_is_refused(path, form, name, value):
    others = {"Excel": lambda f, p: f.to_excel(p, engine="openpyxl"), "text": pd.DataFrame.to_csv}
    (WRITERS | others)[form](SMALL, path)
    with pytest.raises(InputError, match=f"{name} .* does not apply"):
        read_table(path, **{name: value})


def test_spss_labels_gaps_and_scales(path):
    pyreadstat.write_sav(
        pd.DataFrame({"mood": [3, 1, 9, 2], "pay": [10.5, 0, -1, 7], "rank": [2, 1, 2, 3]}),
        str(path),
        variable_value_labels={
            "mood": {1: "sad", 2: "calm", 3: "glad", 9: "refused"},
            "pay": {0: "unpaid", -1: "unknown"},
        },
        missing_ranges={"mood": [9], "pay": [-1]},
        variable_measure={"mood": "ordinal", "rank": "ordinal"},
    )
    found = read_table(path)
    assert found.mood.dtype == pd.CategoricalDtype(["sad", "calm", "glad"], ordered=True)
    assert found["rank"].dtype == pd.CategoricalDtype([1, 2, 3], ordered=True)
    assert cells(found.mood) == ["glad", "sad", None, "calm"]
    assert (found.pay.dtype, cells(found.pay)) == (float, [10.5, 0, None, 7])


def test_stata_labels_and_lettered_gaps(path):
    frame = pd.DataFrame({"q": [2, 1, 3, 77], "age": [30, 99, 41, 52]}, dtype="int8")
    labels = {"q": {1: "so-so", 2: "so-so", 3: "fine"}, "age": {99: "or more"}}
    frame.to_stata(path, write_index=False, value_labels=labels)
    path.write_bytes(path.read_bytes().replace(bytes([77, 52]), bytes([103, 52])))  # .b
    found = read_table(path)
    assert cells(found.q) == ["so-so (2)", "so-so (1)", "fine", None]
    assert found.age.tolist() == [30, 99, 41, 52]


def test_a_later_file_has_labels_where_the_model_has(path):
    labels = {1: "never", 5: "always"}
    frame = pd.DataFrame({"a": [1, 5], "b": [1, 3]})
    frame.to_stata(path, write_index=False, value_labels={"a": labels, "b": labels})
    columns = load(path, known=Known("ab", ["never"], None, (), worded=["b"])).columns
    assert (cells(columns["a"]), cells(columns["b"])) == ([1, 5], ["never", 3])


def test_the_code_page_of_an_old_stata_file(path):
    towns = ["Казань", "Новосибирск", "Москва"]
    stored = [town.encode("cp1251").decode("latin-1") for town in towns]
    frame = pd.DataFrame({"town": stored, "home": pd.Categorical(stored)})
    frame.to_stata(path, write_index=False, version=117)
    with pytest.warns(ChordalWarning, match="read as cp1251"):
        assert read_table(path).town.tolist() == towns
    assert read_table(path, encoding="cp1251").home.tolist() == towns


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.DataFrame.to_arrow])
def test_polars_and_arrow_keep_their_types(convert):
    day, price = datetime.date(2024, 5, 6), decimal.Decimal("1.10")
    frame = pl.DataFrame(
        {
            "size": pl.Series(["L", None], dtype=pl.Enum(["S", "L"])),
            "n": pl.Series([7, None], dtype=pl.UInt8),
            "ok": [True, None],
            "day": [day, None],
            "price": [price, None],
            "at": pl.Series([datetime.datetime(2024, 5, 6, 9), None]).dt.replace_time_zone("CET"),
        }
    )
    found = load(convert(frame)).columns
    assert found["size"].dtype == pd.CategoricalDtype(["S", "L"], ordered=True)
    assert (found["n"].dtype, found["ok"].dtype) == ("UInt8", "boolean")
    moment = pd.Timestamp("2024-05-06 09:00", tz="CET")
    assert [column[0] for column in found.values()] == ["L", 7, True, day, price, moment]
    assert found["at"][0].hour == 9


def test_masked_records():
    records = np.ma.array([(1, 2.5), (3, 4.5)], [("a", int), ("b", float)], mask=[(1, 0), (0, 0)])
    assert list(map(cells, load(records).columns.values())) == [[None, 3], [2.5, 4.5]]


def test_what_would_swell_is_refused(path, monkeypatch):
    monkeypatch.setattr("chordal._files.io.LARGEST_FILE", 2**20)
    monkeypatch.setattr("chordal._tables.limits.MAX_ROWS", 10**4)
    long, tall = pa.table({"a": ["x" * 2000] * 2000}), pa.table({"a": np.zeros(10**5, bool)})
    for table in long, tall:
        for write in pyarrow.parquet.write_table, pyarrow.feather.write_feather:
            write(table, path, compression="zstd")
            assert path.stat().st_size < 2**16
            with pytest.raises(InputError, match="which is the limit"):
                read_table(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 2**21)
    with pytest.raises(InputError, match="which is the limit"):
        read_table(path)


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in [["shop", "n"], *([f"s{n % 3}", n * n % 17] for n in range(12))]:
        book.active.append(row)
    return book


def read(book, path, **options):
    book.save(path)
    return load(path, **options)


def test_the_sheet_is_the_fullest_visible_one_or_the_models(book, path):
    book.create_sheet("wide")["Z99"] = "note"
    hidden, other = book.create_sheet("hidden"), book.create_sheet("other")
    for n in range(99):
        hidden.append([f"k{n}", n])
    hidden.sheet_state = "veryHidden"
    other.append(["Age"])
    other.append([31])
    assert list(read(book, path).columns) == ["shop", "n"]
    assert list(read(book, path, known=Known(["age"], (), None, ())).columns) == ["Age"]
    assert read(book, path, sheet="hidden").rows == 99


@pytest.mark.parametrize("stray", [" ", "x"])
def test_a_far_cell_is_no_part_of_the_table(book, path, stray):
    book.active["XFD1048576"] = stray
    source = read(book, path)
    assert (list(source.columns), source.rows) == (["shop", "n"], 12)
    assert ("line 1048576" in "".join(source.notices)) == (stray == "x")


def test_merged_hidden_escaped_and_marked_cells(book, path):
    sheet = book.active
    sheet.merge_cells("A2:A4")
    sheet["A5"], sheet["B5"] = "a_x000D_b_x0020_", "."
    sheet.row_dimensions[7].hidden = True
    source = read(book, path)
    assert cells(source.columns["shop"])[:4] == ["s0", "s0", "s0", "a\rb_x0020_"]
    assert cells(source.columns["n"])[:5] == [0, 1, 4, None, 16]
    assert "hidden rows" in source.notices[0]
    assert "'.' among the numbers of 'n'" in source.notices[1]


def test_a_formula_without_a_value_is_named(book, path):
    book.active["B3"] = "=B2+1"
    assert "formulas in 'B3' were saved without values" in read(book, path).notices[0]


def test_a_workbook_keeps_an_empty_row_for_a_model(book, path):
    book.active.insert_rows(4)
    assert read(book, path).rows == 12
    assert read(book, path, known=Known(["shop"], (), None, ())).rows == 13
