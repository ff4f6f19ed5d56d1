"""Other libraries' columns, and options given in any form."""

import inspect
import pickle
import re

import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sample_tables import chain_table

import chordal
from chordal import InputError, learn

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

NAN_AND_CODES = np.array([0, 1, np.nan] * 9)


@pytest.mark.parametrize(
    "cells",
    [
        pd.arrays.ArrowExtensionArray(pa.array(NAN_AND_CODES)),
        pd.arrays.FloatingArray(NAN_AND_CODES, np.zeros(27, bool)),
        np.ma.array([0, 1, 9] * 9, mask=[0, 0, 1] * 9),
    ],
)
def test_nan_and_masked_cells_are_missing(cells):
    column = learn({"a": cells}, discrete=True).columns["a"]
    assert (column.levels, column.missing) == ((0, 1), 9)


@pytest.mark.parametrize("codes", [np.arange(20) * 7, np.arange(20) / 3])
def test_a_dictionary_is_categorical(codes):
    cells = pd.arrays.ArrowExtensionArray(pa.array(np.tile(codes, 3)).dictionary_encode())
    assert learn({"a": cells}).columns["a"].kind == "discrete"


@pytest.mark.parametrize(
    "table",
    [
        {"a": pd.Categorical(["NA", "EU", "AS"] * 20)},
        pl.DataFrame({"a": pl.Series(["NA", "EU", "AS"] * 20, dtype=pl.Categorical)}),
    ],
)
def test_a_declared_category_is_a_level(table):
    assert learn(table).columns["a"].levels == ("AS", "EU", "NA")
    assert learn(table, missing_values=["NA"]).columns["a"].missing == 20


@pytest.mark.parametrize("levels", ["yYnN", ["Yes", "yes ", "no"]])
def test_levels_that_differ_in_case_get_a_notice(levels):
    assert "look alike" in learn({"a": list(levels) * 9}).notices[0]


@pytest.mark.parametrize("dtype", [int, float])
def test_a_masked_weight_is_missing(dtype):
    weights = np.ma.array([1, 1, 1, 999], dtype, mask=[0, 0, 0, 1])
    with pytest.raises(InputError, match="row 4 of 'weights' is missing"):
        learn({"a": [0, 1, 0, 1]}, weights=weights)


@pytest.mark.parametrize("weight", [0.001, 1234.5])
def test_weights_that_cannot_be_counts_get_a_notice(weight):
    cells = np.random.default_rng(0).integers(0, 2, (1000, 5))
    result = learn(cells, weights=np.full(1000, weight), criterion="bic")
    assert "cannot be counts" in result.notices[0]


@pytest.mark.parametrize(
    "table",
    [
        pl.Series("A", [0, 1] * 9),
        pl.DataFrame({"A": pl.Series([0, 1] * 9, dtype=pl.Int128)}),
        dask.dataframe.from_pandas(chain_table(), npartitions=2),
    ],
)
def test_other_libraries_tables(table):
    assert learn(table).columns["A"].levels == (0, 1)


@pytest.mark.skipif(np.__version__ < "2", reason="needs numpy 2")
def test_numpy_strings():
    cells = np.array([["p", "x"], ["q", "y"]] * 20, np.dtypes.StringDType())
    assert learn(cells).graph.edges == learn(dict(enumerate(cells.T))).graph.edges == [(0, 1)]


def test_options_may_be_iterators():
    table = pd.concat([chain_table(), pd.DataFrame({"A": [-9], "B": [-9], "C": [-9]})])
    result = learn(
        table, missing_values=iter([-9]), discrete=iter("ABC"), weights=iter([1] * len(table))
    )
    assert [column.missing for column in result.columns.values()] == [1, 1, 1]


def test_a_subclass_of_oracle_may_set_its_nodes():
    class Chain(chordal.Oracle):
        def __init__(self):
            self.nodes = range(4)

        def independent(self, x, y, given=()):
            return any(min(x, y) < z < max(x, y) for z in given)

    assert chordal.MinimalIMap().run(Chain()).graph.edges == [(0, 1), (1, 2), (2, 3)]
    assert learn(Chain()).graph.edges == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize("order", [0, 1])
def test_for_stepwise_max_order_caps_the_width(order):
    result = learn(chain_table(), criterion=0, max_order=order)
    assert result.finished
    assert result.graph == learn(chain_table(), criterion=0, max_width=order + 1).graph


@pytest.mark.parametrize("name", sorted(set(chordal.__all__) - {"Graph", "cpu_path"}))
def test_the_source_of_a_public_name_can_be_shown(name):
    assert name == "families" or f" {name}" in inspect.getsource(getattr(chordal, name))


def test_pickles_name_no_private_module_but_the_core():
    result = learn(chain_table())
    stored = [result, result.explain("A", "B"), result.columns, result.junction_tree]
    stored += [chordal.Stepwise(), chordal.NotChordalError("abcd").__reduce_ex__(2)]
    stored += [chordal.DiscreteTest(chain_table()).test("A", "B"), chordal.DecomposableModel()]
    for protocol in 2, 5:
        data = pickle.dumps(stored, protocol)
        assert not re.findall(rb"chordal\._(?!core)[\w.]+", data)
        assert list(map(type, pickle.loads(data))) == list(map(type, stored))
