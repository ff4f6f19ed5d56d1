"""Table files as people save them."""

import gzip
import random
import sys

import numpy as np
import pandas as pd
import pytest
from sample_tables import chain_table

from chordal import ChordalError, ChordalWarning, InputError, learn, read_table

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

_rng = np.random.default_rng(0)
CLEAN = pd.DataFrame(
    {
        "town": _rng.choice(["São Paulo", "Bern, CH", 'the "Hague"'], 40),
        "größe": _rng.normal(1500, 900, 40).round(2),
        "rooms": _rng.integers(1, 5, 40),
        "ok": _rng.choice(["yes", "no"], 40),
    }
)


def text(frame=CLEAN, **options):
    return frame.to_csv(index=False, **options)


def with_line(line, at):
    lines = text().splitlines()
    return "\n".join([*lines[:at], line, *lines[at:]])


def with_sizes(spell, **options):
    return text(CLEAN.assign(größe=CLEAN["größe"].map(spell)), **options)


SAVINGS = {
    "bom": text().encode("utf-8-sig"),
    "utf-16": text(sep="\t").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-le"),
    "windows-1252": text().encode("cp1252"),
    "gzip": gzip.compress(text().encode(), mtime=0),
    "crlf": text(lineterminator="\r\n"),
    "cr": text(lineterminator="\r"),
    "semicolons": text(sep=";"),
    "bars": text(sep="|"),
    "spaces": text(sep=" "),
    "quoted": text(quoting=1),
    "decimal commas": text(sep=";", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "thousands": with_sizes("{:,.2f}".format),
    "thousands points": with_sizes(
        lambda x: f"{x:_.2f}".replace(".", ",").replace("_", "."), sep=";"
    ),
    "currency": with_sizes(lambda x: f"{x} €".replace("-", "−")),
    "title": "House prices\n\n" + text(),
    "padded title": "House prices,,,\nExported,today,,\n,,,\n" + text(),
    "comments": "# one, two\n# three\n" + text(),
    "separator line": "sep=;\n" + text(sep=";"),
    "code fence": f"```csv\n{text()}```\n",
    "empty rows": with_line("\n,,,\n  ", 5) + "\n,,,\n\n",
    "stray spaces": text(sep=";").replace(";", " ; "),
    "trailing separator": text(lineterminator=",\n"),
    "decomposed accents": text().replace("ã", "a\u0303").replace("ö", "o\u0308"),
}


def saved(tmp_path, contents, name="table.csv"):
    (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return tmp_path / name


def assert_clean(frame, expected=CLEAN):
    assert frame.to_dict("list") == expected.to_dict("list")


@pytest.mark.parametrize("saving", SAVINGS)
def test_the_clean_table_is_found(tmp_path, saving):
    assert_clean(read_table(saved(tmp_path, SAVINGS[saving])))


@pytest.mark.parametrize("frame", [CLEAN, CLEAN[["town", "ok"]], CLEAN[["größe"]], chain_table()])
def test_a_missing_header_is_noticed(tmp_path, frame):
    assert_clean(read_table(saved(tmp_path, text(frame))), frame)
    with pytest.warns(ChordalWarning, match="header=True"):
        found = read_table(saved(tmp_path, text(frame, header=False)))
    assert_clean(found, frame.set_axis(range(frame.shape[1]), axis=1))


@pytest.mark.parametrize("names", [[0, 1, 2], [2019, 2020, 2021]])
def test_numbers_can_be_a_header(tmp_path, names):
    found = read_table(saved(tmp_path, text(chain_table().set_axis(names, axis=1))))
    assert (found.columns.tolist(), len(found)) == (list(map(str, names)), 320)


@pytest.mark.parametrize("options", [{}, {"index_label": False}])
def test_row_names_are_set_aside(tmp_path, options):
    result = learn(saved(tmp_path, chain_table().to_csv(**options)))
    assert result.graph.edges == [("A", "B"), ("B", "C")]
    assert result.columns["column 1"].kind == "identifier"


def test_cells_keep_line_breaks_and_rows_keep_their_gaps(tmp_path):
    found = read_table(saved(tmp_path, 'a,b\n"two\n\nlines",5" pipe\nNA,?\nNone,\n'))
    assert found.fillna("gap").to_numpy().tolist() == [
        ["two\n\nlines", '5" pipe'],
        ["gap", "gap"],
        ["None", "gap"],
    ]


@pytest.mark.parametrize(
    ("contents", "cause", "remedy"),
    [
        (with_line("name,m2,n,flag", 1), "line 2: .* units.*skip_lines", {"skip_lines": [2]}),
        (
            with_line("town,größe,rooms,ok", 9),
            "line 10: .*repeats the header",
            {"skip_lines": [10]},
        ),
        (with_line("Total,60000,99,", 41), "line 42: .*total", {"skip_lines": [42]}),
        (with_line("Source: the census", 41), "line 42: expected 4 fields", {"skip_lines": [42]}),
        (with_line("a,1,2,no,extra", 30), "line 31: expected 4 fields", {"skip_lines": [31]}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, contents, cause, remedy):
    with pytest.raises(InputError, match=cause):
        read_table(saved(tmp_path, contents))
    assert_clean(read_table(saved(tmp_path, contents), **remedy))


def test_a_comma_before_three_digits_is_ambiguous(tmp_path):
    path = saved(tmp_path, "a;b\n1,234;x\n5,678;y\n")
    with pytest.raises(InputError, match="decimal=','"):
        read_table(path)
    assert read_table(path, decimal=",").a.tolist() == [1.234, 5.678]
    assert read_table(path, decimal=".").a.tolist() == [1234, 5678]


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("a.csv", "", "empty"),
        ("a.csv", "a,b,a\n1,2,3\n", "duplicate column names: 'a'"),
        ("a.csv", 'a,b\n1,"2\n3,4\n', "line 2: a quote"),
        ("a.csv", b"a,b\n1,\x00\n", "line 2: .*zero byte"),
        ("a.csv", ",".join(map("c{}".format, range(20005))), "20,000 columns"),
        ("a.xlsx", b"PK\x03\x04 cut short", "not a readable Excel"),
        ("a.parquet", b"PAR1 cut short", "not a readable Parquet"),
    ],
    ids=range(7),
)
def test_faults(tmp_path, name, contents, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_table(saved(tmp_path, contents, name))


def test_excel_and_parquet(tmp_path):
    CLEAN.to_parquet(tmp_path / "a.parquet")
    assert_clean(read_table(tmp_path / "a.parquet"))
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"read me": ["first"]}).to_excel(book, sheet_name="notes", index=False)
        CLEAN.to_excel(book, sheet_name="houses", index=False, startrow=2, startcol=1)
        book.sheets["houses"]["A1"] = "A title"
    with pytest.warns(ChordalWarning) as caught:
        assert_clean(read_table(tmp_path / "a.xlsx"))
    assert "'houses', was read" in str(caught[0].message)
    assert read_table(tmp_path / "a.xlsx", sheet="notes").columns.tolist() == ["read me"]
    with pytest.raises(InputError, match="the sheets are 'notes', 'houses'"):
        read_table(tmp_path / "a.xlsx", sheet="other")


def test_a_missing_extra_gives_its_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ChordalError, match="pip install openpyxl"):
        read_table(saved(tmp_path, b"PK\x03\x04", "a.xlsx"))


def test_fuzz_gives_a_result_or_an_input_error(tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(400):
        data = list(text(CLEAN[: rng.choice([1, 3, 12])], sep=rng.choice(",;\t ")))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9, 999])] = rng.choices(
                '019.,;\t \n"-e?é', k=rng.randint(0, 3)
            )
        try:
            assert learn(saved(tmp_path, "".join(data))).is_chordal
        except InputError:
            refused += 1
    assert 0 < refused < 400


def test_a_row_may_equal_a_header_of_numbers(tmp_path):
    assert len(read_table(saved(tmp_path, "0,1,2\n" + "0,1,2\n2,1,0\n" * 10))) == 20


@pytest.mark.parametrize("quoting", [0, 2])
def test_spaces_with_row_names_that_have_no_heading(tmp_path, quoting):
    frame = CLEAN[["größe", "rooms", "ok"]]
    contents = frame.to_csv(sep=" ", index_label=False, quoting=quoting)
    assert_clean(read_table(saved(tmp_path, contents)).iloc[:, 1:], frame)


@pytest.mark.parametrize(
    ("contents", "cells"),
    [("kg\n61,5\n80,25\n", [61.5, 80.25]), ("age group\n1 to 9\n1 to 9\n", ["1 to 9"] * 2)],
)
def test_one_column_is_not_split(tmp_path, contents, cells):
    assert read_table(saved(tmp_path, contents)).squeeze().tolist() == cells


def test_a_row_with_an_empty_field_too_many_is_named(tmp_path):
    with pytest.warns(ChordalWarning, match="line 31 has more fields"):
        read_table(saved(tmp_path, with_line("Bern, CH,1500,3,", 30)))


@pytest.mark.parametrize(
    ("late", "expected"), [(" p", "p"), ("p\t", "p"), ("p\u00a0", "p"), (" NA", "gap"), ("7", "7")]
)
def test_a_word_far_down_is_tidied_too(tmp_path, late, expected):
    found = read_table(saved(tmp_path, "a,b\n" + "p q,1\nr,2\n" * 500 + f"{late},3\n"))
    assert found.a.fillna("gap").tolist()[-3:] == ["p q", "r", expected]
