"""Delimited text gives in blocks what it gives whole."""

import csv
import gzip
import re

import numpy as np
import pandas as pd
import pytest
from long_files import frame_of, in_blocks, shorten, town
from pandas.testing import assert_frame_equal

from chordal import ChordalWarning, InputError, read_table
from chordal._tables.blocks.opening import open_table
from chordal._tables.loading import load
from chordal._tables.parts import cutting, text_files
from chordal._tables.source import Known, Source

KNOWN = Known(list(town()), ["centre", "suburb", "village", "car", "bike"], None, ["km", "cars"])


@pytest.fixture(autouse=True)
def _short_blocks(monkeypatch):
    shorten(monkeypatch)


def text(frame=None, **options):
    return (town() if frame is None else frame).to_csv(index=False, **options)


def with_column(usual, late, at=900):
    """Its cells are `usual` but for the last blocks."""
    cells = [usual[row % len(usual)] for row in range(1000)]
    cells[at : at + len(late)] = late
    return town().assign(odd=cells)


def with_lines(lines, at, base=None):
    own = (base or text()).splitlines(keepends=True)
    return "".join([*own[:at], *lines, *own[at:]])


def summed(label="", **options):
    table = town().drop(columns="id").astype({"cars": object})
    total = [label, round(table.km.sum(), 2), "", table.cars.sum()]
    average = ["", round(table.km.mean(), 2), "", round(table.cars.mean(), 2)]
    table.loc[1000], table.loc[1001] = total, average
    return text(table, **options).splitlines(keepends=True)


FILES = {
    "plain": text(),
    "no last newline": text().rstrip(),
    "crlf": text(lineterminator="\r\n"),
    "old mac": text(lineterminator="\r"),
    "marked": "\ufeff" + text(),
    "tabs": text(sep="\t"),
    "spaces": text(sep=" "),
    "padded": text().replace(",", ", "),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "decimal commas": text(sep=";", decimal=","),
    "no header": text(header=False),
    "titles": "Survey of 2024\n\n" + text(),
    "separator named": "sep=;\n" + text(sep=";"),
    "row names": town().to_csv(index_label=False),
    "empty last column": text().replace("\n", ",\n"),
    "one column": text(town(2000)[["km"]]),
    "blank lines": with_lines(["\n"] * 3, 500) + "\n\n",
    "empty rows": with_lines([",,,,\n"] * 700, 500) + ",,,,\n" * 1500,
    "surplus field": with_lines(["7,centre,1.5,car,1,\n"], 500),
    "total": "".join(summed()[:-1]),
    "total with a label": "".join(summed("Total")[:-1]),
    "total and average": "".join(summed("Total", sep=";", decimal=",")),
    "total on top": with_lines(summed()[-2:-1], 1, "".join(summed()[:-2])),
    "total under ids": text() + f"Total,,{town().km.sum():.2f},,{town().cars.sum()}\n",
    "late leading zero": text(with_column(["1234", "5678"], ["0123"])),
    "early leading zero": text(with_column(["1234", "5678"], ["0123"], 2)),
    "late word": text(with_column([f"{at}.50" for at in range(999)], ["unknown"])),
    "late gaps": text(with_column(["1", "2"], ["", "NA"])),
    "late fraction": text(with_column(["1", "2"], ["2.5"])),
    "late decimal comma": text(with_column(["1", "2"], ["2,5"]).drop(columns="km"), sep=";"),
    "late thousands": text(with_column(["1,5", "2,25"], ["1.234"] * 100), sep=";", decimal=","),
    "late unit": text(with_column(["1", "2"], ["$5"])),
    "two units": text(with_column(["$1", "$2"], ["5%"] * 100)),
    "late marks": text(with_column(["1.5", "2"], ["."] * 400, 600)),
    "late words": text(with_column([""], ["yes", "no"])),
    "early words": text(with_column([""], ["yes", "no"], 0)),
    "late numerals": text(with_column(["a", "b"], ["01", "2"] * 200, 600)),
    "late dates": text(with_column([""], ["2024-01-03"])),
    "dates": text(with_column(["2024-01-03"], ["", "2024-01-04 10:00"])),
    "dates and a word": text(with_column(["2024-01-03"], ["never"])),
    "two zones": text(with_column(["2024-01-03T10:00+01:00"], ["2024-07-03T10:00+02:00"] * 100)),
    "truths": text(with_column(["true", "false"], [""])),
    "truths and a word": text(with_column(["TRUE", "FALSE"], ["maybe"])),
    "large numbers": text(with_column([str(2**60 + 1), "5"], [""])),
    "places": text(with_column(["DE", "FR"], ["NA"])),
    "line breaks": text(with_column(['one\n"two",\n3', "a\r\nb", "c"], [])),
    "inches": with_lines(['7,5" centre,1.5,car,1\n'], 301, text(with_column(["a\nb"], []))).replace(
        "car,1\n", "car,1,x\n"
    ),
    "late accents": text(with_column(["Bern"], ["Zürich", "Genève"])),
}


def assert_as_whole(path, *arguments, **options):
    whole = load(path, *arguments, **options)
    found, count = in_blocks(path, *arguments, **options)
    assert count > 1
    assert_frame_equal(frame_of(found), frame_of(whole), check_exact=True)
    for name in "notices", "has_names", "literal", "is_text", "encoding", "decimal", "units":
        assert getattr(found, name) == getattr(whole, name), name


@pytest.mark.parametrize(
    "known", [None, pytest.param(KNOWN, marks=pytest.mark.slow)], ids=["to fit", "for a model"]
)
@pytest.mark.parametrize("name", FILES)
def test_blocks_read_their_cells_as_the_whole(tmp_path, name, known):
    (path := tmp_path / "t.csv").write_bytes(FILES[name].encode())
    assert_as_whole(path, known=known)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-32"])
def test_encodings(tmp_path, monkeypatch, encoding, pack):
    monkeypatch.setattr(text_files, "_HEAD_BYTES", 10_000)
    (path := tmp_path / "t.csv").write_bytes(pack(FILES["late accents"].encode(encoding)))
    assert_as_whole(path)


def test_options_hold_for_all_blocks(tmp_path):
    lines = with_lines(['a "line, that\n', '"is no row\n'], 700, FILES["places"])
    (path := tmp_path / "t.csv").write_text(lines)
    whole = load(path, skip_lines=[701, 702], not_missing=["NA"])
    found, _ = in_blocks(path, skip_lines=iter([701, 702]), not_missing=["NA"])
    assert_frame_equal(frame_of(found), frame_of(whole))
    path.write_text(text(with_column(["3.1"], ["3.10"] * 400, 600)))
    assert_as_whole(path, ["odd"])
    path.write_text(FILES["total"])
    assert_as_whole(path, header=True)


BAD = {
    "short row": with_lines(["1,2\n"], 801, text(with_column(["a\nb"], []))),
    "long row": with_lines(["1,2,3,4,5,6\n"], 800),
    "open quote": with_lines(['1,"centre,3,car,5\n'], 800),
    "header again": with_lines(text().splitlines(keepends=True)[:1], 800),
    "wrong total": text() + "Total,,5,,7\n",
    "zero byte": with_lines(["1,a\0,3,car,5\n"], 800),
    "doubtful comma": text(with_column(["1"], ["1,234"]).drop(columns="km"), sep=";"),
}


@pytest.mark.parametrize("name", BAD)
def test_errors_are_those_of_the_whole_with_its_line_numbers(tmp_path, name):
    (path := tmp_path / "t.csv").write_bytes(BAD[name].encode())
    with pytest.raises(InputError) as whole:
        load(path)
    with pytest.raises(InputError, match=f"^{re.escape(str(whole.value))}$"):
        in_blocks(path)


def test_an_open_quote_does_not_draw_the_file_into_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(cutting, "_LONGEST_RECORD", 3000)
    (path := tmp_path / "t.csv").write_text(with_lines(['1,"centre,3,car,5\n'], 400))
    with pytest.raises(InputError, match="line 401: a quote opens here and never closes, or"):
        open_table(path)


def test_a_truncated_gzip_file_is_named(tmp_path):
    (path := tmp_path / "t.csv.gz").write_bytes(gzip.compress(text().encode())[:-500])
    with pytest.raises(InputError, match="t.csv.gz: the gzip data is truncated"):
        in_blocks(path)


def test_a_short_file_is_read_whole(tmp_path):
    (path := tmp_path / "t.csv").write_text(text(town(50)))
    assert isinstance(open_table(path), Source)
    path.write_text(text(town(51)))
    assert open_table(path).rows == 51


def test_a_folder_is_read_as_its_rows_in_one_file(tmp_path):
    table = with_column(["1234", "5678"], ["0123"])
    (folder := tmp_path / "parts").mkdir()
    for at, rows in enumerate(np.array_split(np.arange(1000), 11)):
        part = table.iloc[rows, :: -1 if at == 3 else 1]
        part.to_csv(folder / f"{at}.csv{'.gz' * (at % 2)}", index=False)
    table[:0].to_csv(folder / "5a.csv", index=False)
    assert_frame_equal(read_table(folder), table)
    assert_frame_equal(frame_of(in_blocks(folder)[0]), table)
    table.drop(columns="km").to_csv(folder / "7a.csv", index=False)
    with pytest.raises(InputError, match=r"7a.csv: its columns are not those of .*0.csv: it lacks"):
        read_table(folder)


def test_each_file_of_a_folder_may_have_its_total_and_its_folder_a_column(tmp_path):
    for year in 2023, 2024:
        (tmp_path / f"year={year}").mkdir()
        (tmp_path / f"year={year}" / "t.csv").write_text(FILES["total with a label"])
    with pytest.warns(ChordalWarning, match=r"year=202./t.csv: set aside: line 1002") as said:
        found = read_table(tmp_path)
    assert len(said) == 2
    years = [town().drop(columns="id").assign(year=year) for year in (2023, 2024)]
    assert_frame_equal(found, pd.concat(years, ignore_index=True))
