"""Tables in memory: their libraries, dtypes, gaps and faults."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sample_tables import chain_table, gaussian_table
from scipy import sparse

from chordal import ChordalWarning, DiscreteTest, GaussianTest, InputError, learn

CHAIN = [("A", "B"), ("B", "C")]
ROWS = len(chain_table())


def noticed(match, table, **options):
    with pytest.warns(ChordalWarning) as caught:
        result = learn(table, **options)
    assert [str(warning.message) for warning in caught] == result.notices
    assert caught[0].filename == __file__
    assert any(match in notice for notice in result.notices), result.notices
    return result


def spelled(no, yes):
    return chain_table().map(lambda cell: yes if cell else no)


@pytest.mark.parametrize(
    "table",
    [
        *(
            chain_table().astype(kind)
            for kind in [
                bool,
                str,
                float,
                "uint64",
                "float16",
                "Int8",
                "Float64",
                "boolean",
                "category",
                object,
                "int64[pyarrow]",
                "Sparse[int]",
            ]
        ),
        spelled("None", "Some").astype("string"),
        spelled(-128, 127).astype("int8"),
        spelled(2**63, 2**63 + 1).astype("uint64"),
        spelled(0.25, 1e300),
        spelled(b"no", b"yes"),
        spelled(0, "one"),
        spelled((0, 1), (1, 0)),
        spelled(1j, 2j),
        spelled(Decimal(1), Decimal("1.5")),
        spelled(pd.Timestamp("2020-01-01"), pd.Timestamp("2021-01-01")),
        spelled(pd.Timestamp("2020", tz="UTC"), pd.Timestamp("2021", tz="UTC")),
        spelled(pd.Timedelta(0), pd.Timedelta(days=1)),
        spelled(pd.Period("2020"), pd.Period("2021")),
        spelled(pd.Interval(0, 1), pd.Interval(1, 2)),
        chain_table().astype(pd.CategoricalDtype([5, 1, 0])),
        chain_table().set_axis([7] * ROWS),
        chain_table().to_dict("list"),
        chain_table().to_dict("records"),
        chain_table().to_records(index=False),
        pl.from_pandas(chain_table()),
        pl.from_pandas(spelled("n", "y")).cast(pl.Categorical).lazy(),
        pl.from_pandas(spelled("n", "y")).cast(pl.Enum(["y", "n"])),
        pa.table(spelled("n", "y").astype("category")),
        pa.record_batch(chain_table()),
    ],
)
def test_any_library_and_dtype(table):
    result = learn(table)
    assert result.graph.edges == CHAIN
    assert result.aic == learn(chain_table()).aic


@pytest.mark.parametrize(
    "convert",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        np.ndarray.tolist,
        sparse.csr_matrix,
        lambda a: a.astype(str),
        lambda a: a.astype(">f8"),
    ],
)
def test_arrays_have_numbered_columns(convert):
    assert learn(convert(chain_table().to_numpy())).graph.edges == [(0, 1), (1, 2)]


@pytest.mark.parametrize("constant", [0, "same", None])
def test_a_constant_column_is_left_isolated(constant):
    for criterion in "fwer", "aic", 0:
        result = noticed(
            "joined to nothing: 'K'", chain_table().assign(K=constant), criterion=criterion
        )
        assert (result.graph.nodes, result.graph.edges) == (("A", "B", "C", "K"), CHAIN)
    truth, cells = gaussian_table(4, 500, seed=1)
    result = noticed("joined to nothing", pd.DataFrame(cells).assign(K=constant))
    assert (result.graph.edges, result.aic) == (truth.edges, learn(cells).aic)
    assert result.explain("K", 0).p_value is None


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, "", "NA", "?", " ? "])
@pytest.mark.parametrize("criterion", ["fwer", "aic", "bic"])
def test_missing_cells_keep_their_rows(gap, criterion):
    extra = [
        [gap if column == row % 3 else row >> column & 1 for column in range(3)] for row in range(8)
    ]
    table = pd.DataFrame(chain_table().to_numpy().tolist() + extra, columns=list("ABC"))
    result = noticed("8 missing cells", table, criterion=criterion)
    assert result.graph.edges == CHAIN
    assert (result.columns["A"].levels, result.columns["A"].missing) == ((0, 1), 3)
    assert noticed("dropped 8 rows", table, missing="drop").aic == learn(chain_table()).aic


def test_gaps_in_gaussian_data_make_no_false_edges():
    truth, cells = gaussian_table(8, 20000, seed=2)
    cells[np.random.default_rng(0).random(cells.shape) < 0.25] = -999
    assert noticed("every row is kept", cells, missing_values=[-999]).graph == truth


def test_columns_are_read_by_what_they_hold():
    rng = np.random.default_rng(0)
    table = chain_table().assign(
        serial=np.arange(ROWS) + 100,
        patient_id=rng.permutation(ROWS) * 37,
        name=[f"person {row}" for row in range(ROWS)],
        day=pd.date_range("2020", periods=ROWS),
        code=rng.integers(1, 15, ROWS),
        dose=rng.choice([0.1, 0.5, 2.5], ROWS),
        age=rng.integers(18, 90, ROWS),
        height=rng.normal(170, 9, ROWS).astype(str),
    )
    result = noticed("identifiers: 'serial', 'patient_id', 'name', 'day'", table)
    assert [column.kind for column in result.columns.values()] == ["discrete"] * 3 + [
        "identifier"
    ] * 4 + ["discrete"] * 2 + ["continuous"] * 2
    assert result.graph.edges == CHAIN
    assert "binned: 'age', 'height'" in noticed("binned", table, bins=3).notices[1]
    chosen = noticed(
        "binned", table, discrete="age", continuous=["serial"], ignore=["code"], bins=5
    )
    assert [str(chosen.columns[name]) for name in ("serial", "code")] == [
        "continuous, cut into 5 bins",
        "ignored",
    ]
    assert chosen.columns["age"].kind == "discrete"
    assert learn(chain_table(), continuous=True).explain("A", "B").statistic == pytest.approx(0.5)


def test_one_very_common_value_takes_only_one_bin():
    table = chain_table().assign(rain=np.maximum(0, np.arange(ROWS) - 259.5))
    assert noticed("binned", table, bins=3).columns["rain"].cuts == (0, 29.5)


def test_tests_of_a_stated_family_set_nothing_aside():
    table = chain_table().assign(serial=range(ROWS))
    assert len(DiscreteTest(table).columns["serial"].levels) == ROWS
    assert GaussianTest(table).columns["serial"].kind == "continuous"


@pytest.mark.parametrize("name", ["Freq", "count", "n"])
def test_counts(name):
    counted = chain_table().value_counts().rename(name).reset_index()
    noticed(f"weights='{name}'", counted)
    for result in (
        learn(counted, weights=name),
        learn(counted[["A", "B", "C"]], weights=counted[name]),
    ):
        assert (result.graph.edges, result.aic) == (CHAIN, learn(chain_table()).aic)


def test_levels_that_look_alike_are_pointed_out():
    table = spelled("no", "yes")
    table.loc[0, "A"] = "No."
    noticed("'No.', 'no'", table)


def test_one_column_and_one_row():
    assert learn(chain_table()[["A"]]).cliques == [{"A"}]
    assert noticed("constant", chain_table()[:1]).graph.edges == []


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (chain_table()[:0], {}, "no rows in 'A', 'B', 'C'"),
        (pd.DataFrame(), {}, "no columns"),
        (chain_table().set_axis(list("ABA"), axis=1), {}, "duplicate column names: 'A'"),
        (
            chain_table().assign(x=np.r_[np.inf, np.ones(ROWS - 1)]),
            {},
            "'x' has an infinite value in row 1",
        ),
        (
            chain_table().assign(x=[*np.arange(ROWS - 1) / 3, "n.d."]),
            {},
            "'x' has 'n.d.' in row 320.*missing_values",
        ),
        (chain_table().assign(x=[[1]] * ROWS), {}, "'x' holds lists"),
        (chain_table().assign(w=-1), {"weights": "w"}, "row 1 of 'w' is negative"),
        (chain_table().assign(w=np.nan), {"weights": "w"}, "row 1 of 'w' is missing"),
        (chain_table().assign(w="many"), {"weights": "w"}, "'many', not a number"),
        (chain_table().assign(w=0), {"weights": "w"}, "'w' add up to 0"),
        (chain_table(), {"weights": "Freq"}, "weights names 'Freq'"),
        (chain_table(), {"weights": [1, 2]}, "each of the 320 rows"),
        (chain_table(), {"ignore": ["A"], "discrete": ["A"]}, "'A' is in both"),
        (chain_table(), {"ignore": list("ABC")}, "no column is left"),
        (chain_table().assign(x=None), {"missing": "drop"}, "no rows are left.*'x'"),
        (chain_table(), {"sep": ";"}, "already in memory"),
        (pd.DataFrame({"x": range(70000)}), {"discrete": True}, "'x' has 70,000 levels"),
        (np.broadcast_to(0, (5, 20001)), {}, "20,000 columns"),
        (np.broadcast_to(0, (10**8, 10**4)), {}, "2,000,000,000 cells"),
        (np.zeros(5), {}, "shape"),
        ([[1, 2], [3]], {}, "differ in length"),
        (7, {}, "expected a table"),
    ],
)
def test_faults_name_the_column(table, options, cause):
    with pytest.raises(InputError, match=cause):
        learn(table, **options)
