"""What a loaded table says of itself, and files that are read for a fitted model."""

import dask.dataframe
import numpy as np
import pandas as pd
import pytest

from chordal import InputError
from chordal._tables.formats.columns import typed_if_exact
from chordal._tables.formats.writing import as_csv
from chordal._tables.loading import load
from chordal._tables.source import Known


@pytest.fixture
def loaded(tmp_path):
    def read(text, names=None, levels=(), encoding=None, numbers=(), **options):
        (tmp_path / "t.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        known = None if names is None else Known(names, levels, encoding, numbers)
        return load(tmp_path / "t.csv", known=known, **options)

    return read


def lists(source):
    return {n: [None if pd.isna(c) else c for c in cells] for n, cells in source.columns.items()}


def test_a_file_says_how_it_was_read(loaded):
    text = "Größe;Miete;n\n1,5;1.200 €;1\n2,25;950,50 €;2\n".encode("cp1252")
    source = loaded(text, not_missing=["NA"])
    assert (source.encoding, source.decimal, source.is_decimal_given) == ("cp1252", ",", False)
    assert (source.units, source.decimals) == ({"Miete": "€"}, {"Größe": ",", "Miete": ","})
    assert (source.is_text, source.has_names, source.literal) == (True, True, {"NA"})
    assert not loaded("1.5,2\n2.5,3\n").has_names
    assert load(source) is source


def test_a_table_in_memory_has_its_index_and_names():
    frame = pd.DataFrame({"a": [1, 2, 3]}, index=[7, 5, 6])
    for table in frame, dask.dataframe.from_pandas(frame, 2, sort=False), {"a": frame.a}:
        assert list(load(table).index) == [7, 5, 6]
    tables = np.eye(2), [[1, 2]], pd.DataFrame(np.eye(2)), {0: [1]}
    assert [load(table).has_names for table in tables] == [False, False, True, True]


@pytest.mark.parametrize(
    ("text", "names", "levels", "expected"),
    [
        ("1990,2000\n3.5,\n", [1990, 2000], [], {"1990": ["3.5"], "2000": [None]}),
        ("Mass\n61,5\n80,25\n", ["mass", "age"], [], {"Mass": ["61,5", "80,25"]}),
        ("town\nBern, CH\nLima, PE\n", ["town"], ["Bern, CH"], {"town": ["Bern, CH", "Lima, PE"]}),
        ("a b\nx y\n", ["a b", "c"], [], {"a b": ["x y"]}),
        ("May;2024\nA;B\nx;y\n", ["a", "b"], [], {"A": ["x"], "B": ["y"]}),
        ("red,big\n", [0, 1], ["red", "big"], {0: ["red"], 1: ["big"]}),
        ("0,1\n1,1\n", [0, 1], [], {0: ["0", "1"], 1: ["1", "1"]}),
        ("0,1,2\n5,6,7\n", [0, 1, 2], [], {"0": ["5"], "1": ["6"], "2": ["7"]}),
        ("a,b\n", ["a", "b"], [], {"a": [], "b": []}),
        (
            "a,b\n,\n1,2\n\n,\n3,4\n,\n",
            "ab",
            [],
            {"a": [None, "1", None, "3"], "b": [None, "2", None, "4"]},
        ),
        ('a\n\n1\n""\n2\n\n', "a", [], {"a": [None, "1", None, "2"]}),
    ],
)
def test_the_layout_is_that_which_the_model_knows(loaded, text, names, levels, expected):
    assert lists(loaded(text, names, levels)) == expected


def test_cells_stay_as_they_are_spelled(loaded):
    cells = {"a": ["NA", " x "], "b": ["+15", "1,234"], "c": ["TRUE", "false"], "d": ["$5", None]}
    source = loaded(pd.DataFrame(cells).to_csv(index=False, sep=";"), "ab", numbers="bc")
    assert (lists(source), source.notices) == (cells, [])


def test_numbers_come_as_such_only_where_spelling_cannot_matter(loaded):
    text = "a;b;c;d;e\n" + "1.5;1.500;7;7;1.5\n" * 400 + "2;980;8;1.000;2\n"
    last = {name: cells[-1] for name, cells in lists(loaded(text, "abcde", numbers="ABCD")).items()}
    assert last == {"a": 2, "b": "980", "c": 8, "d": "1.000", "e": "2"}


def test_totals_and_repeated_headers_are_found_for_a_model_too(loaded):
    assert loaded("a;b\n1,5;2\n2,5;3\n3,5;9\n7,5;14\n", "ab").rows == 3
    with pytest.raises(InputError, match="line 4: .*repeats the header"):
        loaded("a,b\n1,2\n,\na,b\n3,4\n", "ab")


def test_the_code_page_is_that_of_the_known_levels(loaded):
    text = "town,n\nŁódź,1\n".encode("cp1250")
    for source in loaded(text, ["town"], ["łódź"], "cp1251"), loaded(text, ["town"], [], "cp1250"):
        assert (source.encoding, lists(source)["town"]) == ("cp1250", ["Łódź"])


def test_other_programs_marks_among_numbers_are_gaps(loaded):
    text = "a,b,c\n1.5,.a,x\n.,2,*\n2.5,3,y\n"
    source = loaded(text)
    assert lists(source) == {"a": [1.5, None, 2.5], "b": [None, 2, 3], "c": ["x", "*", "y"]}
    (notice,) = source.notices
    assert "'.', '.a' among the numbers of 'a', 'b'" in notice
    assert lists(loaded(text, not_missing=["."]))["a"] == ["1.5", ".", "2.5"]


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1.50", " -2", "NA", ".", None, "1e-05"], [1.5, -2, None, None, None, 1e-5]),
        ([str(2**60 + 1), "3"], [2**60 + 1, 3]),
        (["TRUE", "false"], [True, False]),
        (["2024-02-03", None], [pd.Timestamp("2024-02-03"), None]),
        *(([text, "1.1"], None) for text in ["+4", "7E2", "1.10", "08", "$5", "5%", "1,000"]),
        (["0.12345678901234567890"], None),
        (["NA", "?"], None),
        (["true", "None"], None),
        (["2024-02-03T10:00+01:00", "2024-02-03T10:00+02:00"], None),
    ],
)
def test_text_is_typed_only_if_nothing_is_lost(texts, values):
    found = typed_if_exact(pd.Series(texts, index=range(5, 5 + len(texts))))
    assert [None if pd.isna(cell) else cell for cell in found] == (values or texts)
    assert found.index[0] == 5


def test_only_what_could_be_a_formula_is_guarded():
    plain = ["-5.3", "-1,5", "+44", "-$1,200.50", "-3 °C", "-2e-3", "-", "+"]
    guarded = ["-1+2", "-A1", "+SUM(1)", "-2 A1", "=1", "@x"]
    lines = as_csv(pd.DataFrame({"a": plain + guarded}), "\t").splitlines()
    assert lines[1:] == plain + [f"'{text}" for text in guarded]
