"""What a table's output formats can hold."""

import argparse
import datetime
import decimal
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from chordal import ChordalWarning, InputError, read_table
from chordal._cli.output import write_all
from chordal._tables.formats.writing import as_csv, write_table


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]"])
def test_single_precision_has_no_false_digits(dtype):
    column = pd.Series([0.1, None, 3], dtype=dtype)
    frame = pd.DataFrame({"a": column, "b": column.astype("float32").astype("category")})
    assert as_csv(frame).split() == ["a,b", "0.1,0.1", ",", "3,3"]


def test_days_have_no_time():
    days = pd.to_datetime(["2024-01-02", None])
    frame = pd.DataFrame({"a": days, "b": days + pd.Timedelta(hours=1)})
    assert as_csv(frame).splitlines()[1:] == ["2024-01-02,2024-01-02 01:00:00", ","]


@pytest.mark.parametrize(
    ("cells", "stored"),
    [
        ([10**15 + 1, 5], ["1000000000000001", "5"]),
        ([-np.inf, 1.5], ["-inf", 1.5]),
        ([pd.Timestamp("2024-01-02 03:04+05:00")], ["2024-01-02 03:04:00+05:00"]),
        ([datetime.date(1850, 1, 2)], ["1850-01-02"]),
        ([[1, 2]], ["[1, 2]"]),
    ],
)
def test_what_a_sheet_has_no_type_for_is_text(tmp_path, cells, stored):
    with pytest.warns(ChordalWarning, match="'a', which were written as text"):
        write_table(pd.DataFrame({"a": cells}), tmp_path / "t.xlsx")
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active.values][
        1:
    ] == stored


def test_any_character_comes_back_from_a_workbook(tmp_path):
    texts = ["a\x01b", "c\uffffd", "e\rf", "g_x000D_h", "=1+1"]
    write_table(pd.DataFrame({"a": texts}), tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", header=True).a.tolist() == texts


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(np.zeros((1, 2**14 + 1))),
        pd.DataFrame(np.zeros((2**20, 1))),
        pd.DataFrame({"a": ["x" * 2**15]}),
    ],
)
def test_what_a_sheet_has_no_room_for_is_refused(tmp_path, frame):
    with pytest.raises(InputError, match="cannot hold this table .*(rows|characters)"):
        write_table(frame, tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("form", ["parquet", "feather"])
def test_a_column_of_several_types_becomes_one(tmp_path, form):
    frame = pd.DataFrame({"a": [1, "x"], "b": [decimal.Decimal("1.5"), 2.25], "c": [10**30, 1]})
    with pytest.warns(ChordalWarning, match="'a', 'c', which"):
        write_table(frame, tmp_path / f"t.{form}")
    found = read_table(tmp_path / f"t.{form}").to_dict("list")
    assert found == {"a": ["1", "x"], "b": [1.5, 2.25], "c": [str(10**30), "1"]}


def test_a_workbook_without_room_on_the_disk_is_a_plain_error(tmp_path):
    program = """if True:
        import resource, pandas, chordal
        from chordal._tables.formats.writing import write_table
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        try:
            write_table(pandas.DataFrame({"a": range(900)}), "t.xlsx")
        except chordal.InputError as error:
            print(error)
    """.replace('"t.xlsx"', repr(str(tmp_path / "t.xlsx")))
    done = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True)
    assert ("cannot be written" in done.stdout, done.stderr) == (True, "")


def test_one_failed_output_loses_no_other():
    written = []

    def write(path):
        if path == "a.xlsx":
            raise OverflowError("too\nlarge")
        written.append(path)

    with pytest.raises(InputError, match="^a.xlsx: too large. The other outputs were written$"):
        write_all(argparse.Namespace(output=["a.xlsx", "b"]), write)
    assert written == ["b"]
