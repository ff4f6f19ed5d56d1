"""What a file's cells are taken to mean, column by column."""

import csv
import datetime
import gzip
import io
import random
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

from chordal import ChordalWarning, DecomposableModel, InputError, learn, read_table

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


@pytest.fixture
def saved(tmp_path):
    def save(contents, name="table.csv"):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tmp_path / name

    return save


def lists(frame):
    return {name: [None if pd.isna(c) else c for c in frame[name].tolist()] for name in frame}


def noticed(match, path, **options):
    with pytest.warns(ChordalWarning, match=match):
        return read_table(path, **options)


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            'items,mass\n"1,2",1.125\n"2,3",2.25\n"1,3",3.375',
            {"items": ["1,2", "2,3", "1,3"], "mass": [1.125, 2.25, 3.375]},
        ),
        ('a,b\n"1,5",1.125\n"2,25",2.250', {"a": [1.5, 2.25], "b": [1.125, 2.25]}),
        ("a;b\n1,5;1.125\n2,25;2.25", {"a": [1.5, 2.25], "b": [1.125, 2.25]}),
        ("a;b\n1,5;1.125\n2,25;980", {"a": [1.5, 2.25], "b": [1125, 980]}),
        ('a,b\n"x\n```py\ny",1\n"```",2\n', {"a": ["x\n```py\ny", "```"], "b": [1, 2]}),
        ("a,b\nx,1\n```sh,2\ny,3\n", {"a": ["x", "```sh", "y"], "b": [1, 2, 3]}),
        ('a,b\r\n"x\r\ny",1\r\nz,2\r\n', {"a": ["x\r\ny", "z"], "b": [1, 2]}),
        ("a,b\n$5,1\n€5,2\n5%,3", {"a": ["$5", "€5", "5%"], "b": [1, 2, 3]}),
        ("a,b\n50%,1\n0.5,2", {"a": ["50%", "0.5"], "b": [1, 2]}),
        ('a,b\n"$1,200",x\n$950,y', {"a": [1200, 950], "b": ["x", "y"]}),
        ('a,b\n"£12,000",x\n0,y\n-£3,z', {"a": [12000, 0, -3], "b": ["x", "y", "z"]}),
        ("a,b\n(12.50),x\n3.25,y\n($4),z", {"a": [-12.5, 3.25, -4], "b": ["x", "y", "z"]}),
        ("a,b\n(212),5\n(415),6", {"a": ["(212)", "(415)"], "b": [5, 6]}),
        ("zip,b\n01234,1\n1234,2", {"zip": ["01234", "1234"], "b": [1, 2]}),
        (f"a,b\n{2**60},1\n{2**60 + 1},2\n,3", {"a": [2**60, 2**60 + 1, None], "b": [1, 2, 3]}),
        (f"a,b\n{10**25},1\n{10**25 + 1},2", {"a": [10**25, 10**25 + 1], "b": [1, 2]}),
        ("a,b\nTRUE,1\nfalse,2\n,3", {"a": [True, False, None], "b": [1, 2, 3]}),
    ],
)
def test_each_column_is_read_by_its_own_cells(saved, text, expected):
    assert lists(read_table(saved(text))) == expected


def test_what_shows_only_far_down_a_column_still_counts(saved):
    rows = [f"{1000 + n},{n},{n}" for n in range(3000)]
    found = read_table(saved("\n".join(["zip,big,n", *rows, f"01234,{2**60 + 1},x", "1234,,7"])))
    assert lists(found[-2:]) == {
        "zip": ["01234", "1234"],
        "big": [2**60 + 1, None],
        "n": ["x", "7"],
    }
    with pytest.raises(InputError, match="line 3002: expected 3 fields"):
        read_table(saved("\n".join(["a,b,c", *rows, "1,2", "1,2,3,4", *rows])))


def test_a_mark_that_reads_both_ways_is_named_or_refused(saved):
    noticed("'b' could mark decimals or thousands.*decimal='.'", saved("a;b\n1,5;1.125\n2,5;2.250"))
    with pytest.raises(InputError, match="'2.250' of 'b' could mark decimals or thousands"):
        read_table(saved("a\tb\n1,5\t1.125\n2,5\t2.250"))


def test_a_workbook_keeps_its_types(saved):
    rows = [["1,2", 1.125, "007", True], ["2,3", 2.25, "12", False], ["1,3", 3.375, "$5", True]]
    found = read_table(saved(workbook([["items", "mass", "code", "ok"], *rows]), "a.xlsx"))
    assert found.to_numpy().tolist() == rows


@pytest.mark.parametrize("pair", [("3.1", "3.10"), ("01234", "1234"), ("1e3", "1000")])
def test_a_code_keeps_its_spelling(saved, command, pair):
    path = saved("a,b\n" + f"{pair[0]},p\n{pair[1]},q\n" * 20)
    assert set(learn(path, discrete=["a"]).columns["a"].levels) == set(pair)
    assert command.json("learn", path, "--discrete", "a")["edges"] == [["a", "b"]]
    model = DecomposableModel(discrete=["a"], smoothing=0).fit(path)
    assert model.score(path) == pytest.approx(np.log(0.5))


def test_whole_numbers_with_a_point_are_the_same_codes(saved):
    assert learn(saved("a,b\n" + "1,p\n1.0,p\n2,q\n" * 9), discrete=True).columns["a"].levels == (
        1,
        2,
    )


def test_large_whole_numbers_stay_apart(tmp_path):
    cells = [2**60, 2**60 + 1, None] * 9
    table = pa.table({"a": cells})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    for source in table, tmp_path / "a.parquet", {"a": cells}:
        assert learn(source).columns["a"].levels == (2**60, 2**60 + 1)


MARKS = pd.DataFrame(np.random.default_rng(0).integers(5, 90, (30, 4)), columns=list("abcd"))
PUPILS = MARKS.set_axis([f"pupil {n}" for n in range(30)]).rename_axis("name").reset_index()


def with_rows(frame, at, *rows):
    lines = frame.to_csv(index=False).splitlines()
    return "\n".join([*lines[:at], *(",".join(map(str, row)) for row in rows), *lines[at:]])


@pytest.mark.parametrize(
    ("frame", "at", "rows"),
    [
        (MARKS, 31, [MARKS.sum()]),
        (MARKS, 1, [MARKS.sum()]),
        (MARKS / 7, 12, [(MARKS / 7).sum().round(2)]),
        (PUPILS, 31, [["Total", *MARKS.sum()], ["Average", *MARKS.mean().round(2)]]),
        (PUPILS, 31, [["Schnitt", *MARKS.mean().round(1)], ["Summe", *MARKS.sum()]]),
        (MARKS, 31, [["Total", *MARKS.sum()[1:]], ["Average", *MARKS.mean()[1:]]]),
    ],
)
def test_a_row_of_sums_is_set_aside(saved, frame, at, rows):
    path = saved(with_rows(frame, at, *rows))
    found = noticed(r"set aside: line \d+ is the sum", path)
    pd.testing.assert_frame_equal(found, frame)
    assert len(noticed("skip_lines", path, header=True)) == 30 + len(rows)


def test_a_workbook_has_its_sums_set_aside_too(saved):
    rows = [MARKS.columns, *MARKS.to_numpy().tolist(), ["Total", *MARKS.sum()[1:]]]
    pd.testing.assert_frame_equal(noticed("line 32", saved(workbook(rows), "a.xlsx")), MARKS)


def test_ordinary_rows_are_not_taken_for_sums(saved):
    rng = np.random.default_rng(0)
    for _ in range(300):
        shape = rng.integers(2, 25), rng.integers(1, 5)
        cells = [rng.poisson(0.6, shape), rng.integers(-3, 4, shape), rng.lognormal(0, 2, shape)]
        frame = pd.DataFrame(cells[rng.integers(3)]).add_prefix("v")
        assert len(read_table(saved(frame.to_csv(index=False)))) == len(frame)


def test_the_marks_keep_their_graph_above_a_row_of_sums(saved, data):
    marks = read_table(data / "tables/marks.csv")
    assert learn(saved(with_rows(marks, 89, marks.sum()))).graph == learn(marks).graph


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
@pytest.mark.parametrize("step", ["D", "90min"])
def test_dates_are_read_as_a_frame_has_them(tmp_path, name, step):
    days = pd.date_range("2024-01-01", periods=113, freq=step)
    frame = pd.DataFrame({"date": days, "week": days[np.arange(113) % 3], "n": np.arange(113) % 3})
    (frame.to_csv if name == "a.csv" else frame.to_excel)(tmp_path / name, index=False)
    for options in {}, {"continuous": "date"}:
        assert learn(tmp_path / name, **options).columns == learn(frame, **options).columns
    model = DecomposableModel(smoothing=0).fit(tmp_path / name)
    assert model.query("n", {"week": str(days[2]).removesuffix(" 00:00:00")})[2] == 1


@pytest.mark.parametrize("spelling", ["{} kg", "{}cm", "{} years"])
def test_numbers_with_one_unit_are_numbers(saved, spelling):
    cells = [spelling.format(number) for number in range(50, 150, 2)]
    result = learn(saved("size\n" + "\n".join(cells)))
    assert result.columns["size"].kind == "continuous"
    assert "without their unit" in result.notices[0]
    with pytest.raises(InputError, match="'179 lb' in row 51"):
        learn(saved("size\n" + "\n".join([*cells, "179 lb"])))


def test_a_few_levels_with_a_unit_are_levels():
    column = learn({"term": ["36 months", "60 months", "12 months"] * 3}).columns["term"]
    assert column.levels == ("12 months", "36 months", "60 months")


@pytest.mark.parametrize(("name", "weights"), [("rochdale.csv", "Freq"), ("bfi.csv.gz", None)])
def test_the_row_names_of_public_tables_are_identifiers(data, name, weights):
    assert learn(data / "tables" / name, weights=weights).columns["rownames"].kind == "identifier"


def test_an_identifier_beside_counts():
    table = {"case_id": range(100, 120), "a": [0, 1] * 10, "n": range(1, 21)}
    assert learn(table, weights="n").columns["case_id"].kind == "identifier"


@pytest.mark.parametrize("index", ["b", ["b", "c"]])
def test_a_saved_index_is_a_column(tmp_path, index):
    frame = pd.DataFrame({"a": [1.5, 2.5], "b": ["x", "y"], "c": [7, 9]})
    frame.set_index(index).to_parquet(tmp_path / "a.parquet")
    assert lists(read_table(tmp_path / "a.parquet")) == lists(frame)


def test_a_text_that_means_missing_can_be_a_level(saved, command):
    path = saved("region,n\n" + "NA,1\nEU,NA\nAS,3\n" * 9)
    assert noticed("not_missing=", path).region.isna().sum() == 9
    found = read_table(path, not_missing=["NA"])
    assert (found.region.isna().sum(), found.n.isna().sum()) == (0, 9)
    levels = command.json("learn", path, "--not-missing", "NA")["columns"][0]["levels"]
    assert levels == ["AS", "EU", "NA"]
    model = DecomposableModel().fit(found)
    assert model.score(path) == model.score(found)


@pytest.mark.parametrize(
    ("towns", "encoding"),
    [
        (["Zürich", "Bern"], "cp1252"),
        (["São Paulo", "Tromsø", "5 €"], "cp1252"),
        (["Москва", "Казань", "Новосибирск"], "cp1251"),
        (["東京", "大阪", "さいたま"], "cp932"),
    ],
)
def test_a_code_page_is_guessed_and_said(saved, towns, encoding):
    path = saved(("town,n\n" + "".join(f"{town},1\n" for town in towns)).encode(encoding))
    assert noticed(f"read as {encoding}", path).town.tolist() == towns


def test_damaged_utf8_is_no_code_page(saved):
    with pytest.raises(InputError, match="line 4: the byte 0xfc"):
        read_table(saved("town,n\nZürich,1\nGenève,2\n".encode() + b"Z\xfcrich,3\n"))


def test_the_formats_of_other_programs(tmp_path):
    frame = pd.DataFrame({"size": [1.5, 2.5, np.nan], "kind": pd.Categorical(["p", "q", "p"])})
    frame.to_stata(tmp_path / "a.dta", write_index=False)
    frame.to_stata(tmp_path / "b.dta", write_index=False, version=118)
    frame.to_feather(tmp_path / "a.feather")
    labels = {"kind": {1: "p", 2: "q"}}
    pyreadstat.write_sav(
        frame.assign(kind=[1, 2, 1]), tmp_path / "a.sav", variable_value_labels=labels
    )
    for path in tmp_path.iterdir():
        assert lists(read_table(path)) == lists(frame)
        path.write_bytes(path.read_bytes()[:60])
        with pytest.raises(InputError, match="not a readable"):
            read_table(path)


@pytest.mark.parametrize(
    ("contents", "name"),
    [
        ("% iris\n@RELATION iris\n@ATTRIBUTE a REAL\n@DATA\n1\n", "ARFF"),
        ('[{"a": 1, "b": 2}, {"a": 3, "b": 4}]', "JSON"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
        (b"BZh91AY&SY\x00", "bzip2"),
    ],
)
def test_other_formats_are_refused_by_name(saved, contents, name):
    with pytest.raises(InputError, match=name):
        read_table(saved(contents))


def test_a_gzip_over_the_limit_is_not_held(saved, monkeypatch):
    monkeypatch.setattr("chordal._files.io.LARGEST_FILE", 2**26)
    monkeypatch.setattr("chordal._files.io._MOST_HELD_UNMEASURED", 2**20)
    member = gzip.compress(b"12345,67890\n" * 2**17)
    assert len(read_table(saved(member * 3))) == 3 * 2**17
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="which is the limit"):
            read_table(saved(member * 50))
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_empty_rows_are_said_to_be_left_out(saved):
    assert len(noticed("1 empty row, at line 3", saved("a,b\n1,2\n,\n3,4\n,\n"))) == 2
    assert len(noticed("1 empty row, at line 3", saved("a\n1\n\n3\n\n"))) == 2


WORDS = [
    "Bern, CH",
    'say "hi"',
    "two\nlines",
    "a;b",
    "tab\there",
    "```",
    "é",
    "x|y",
    "#1",
    "1,2,3 go",
]
DRAWS = {
    "fraction": lambda rng: rng.gauss(0, 1) * 10 ** rng.randint(-6, 9),
    "rounded": lambda rng: round(rng.uniform(1, 900), 3),
    "whole": lambda rng: rng.randint(-50, 5000),
    "large": lambda rng: 2**60 + rng.randint(0, 5),
    "code": lambda rng: f"0{rng.randint(10, 999)}",
    "word": lambda rng: rng.choice(WORDS),
    "truth": lambda rng: rng.random() < 0.5,
    "date": lambda rng: datetime.datetime(2024, rng.randint(1, 12), rng.randint(1, 28)),
}


def random_table(rng, kinds):
    rows, table = rng.choice([2, 9, 40, 400]), {}
    for at, kind in enumerate(["whole", *rng.choices(kinds, k=rng.randint(0, 5))]):
        gaps = rng.choice([0, 0.2]) * bool(at)
        table[f"{kind} {at}"] = [
            None if rng.random() < gaps else DRAWS[kind](rng) for _ in range(rows)
        ]
    return table


def by_pandas(table, rng):
    sep = rng.choice(",;\t|")
    frame = pd.DataFrame({name: pd.Series(cells, dtype=object) for name, cells in table.items()})
    frame = frame.apply(lambda c: c.astype(float) if c.name[:5] in ("fract", "round") else c)
    text = frame.to_csv(
        index=False,
        sep=sep,
        decimal=rng.choice(".," if sep == ";" else "."),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        na_rep=rng.choice(["", "NA"]),
    )
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def by_csv_module(table, rng):
    text = io.StringIO()
    writer = csv.writer(text, rng.choice(csv.list_dialects()))
    writer.writerows([list(table), *zip(*table.values(), strict=True)])
    return text.getvalue().encode()


def by_openpyxl(table, rng):
    return workbook([list(table), *zip(*table.values(), strict=True)])


@pytest.mark.parametrize(
    "write", [by_pandas, by_csv_module, pytest.param(by_openpyxl, marks=pytest.mark.slow)]
)
def test_a_typed_table_comes_back_or_is_refused(saved, write):
    # A workbook holds numbers to 15 digits or so.
    kinds = [k for k in DRAWS if write is not by_openpyxl or k not in ("large", "fraction")]
    rng, refused = random.Random(0), 0
    for _ in range(150):
        table = random_table(rng, kinds)
        try:
            assert lists(read_table(saved(write(table, rng)))) == table
        except InputError:
            refused += 1
    assert refused < 15
