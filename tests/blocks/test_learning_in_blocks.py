"""`learn` on a table that is read in blocks, against the same table in memory."""

import contextlib
import pickle
import warnings

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from long_files import local_cluster
from ring_tables import ring_table
from sample_tables import edge_set

from chordal import ChordalWarning, InputError, StopRun, _core, learn
from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import HeldTable
from chordal._tables.loading import load
from chordal._tables.steps import cuts_for

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

ROWS, SAMPLED = 30_000, 8000


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", SAMPLED)
    monkeypatch.setattr(long_table, "BLOCK_CELLS", 30_000)


class Watched(HeldTable):
    """Counts its passes, and sends work and sums through pickles, as a cluster would."""

    passes = 0

    def fold(self, work, merge, step):
        self.passes += 1
        work, merge = pickle.loads(pickle.dumps((work, merge)))
        return super().fold(lambda block: pickle.loads(pickle.dumps(work(block))), merge, step)


def in_blocks(table, **options):
    return learn(Watched(load(table)), **options)


def noise(seed, rows=ROWS):
    return np.random.default_rng(seed).normal(size=rows)


def ring():
    return ring_table(ROWS)


def mixed():
    table = ring()
    table["group"] = np.array(list("qpr"))[np.digitize(table.a + noise(1), [-1, 1])]
    table["flag"] = table.c + (table.group == "p") + noise(2) > 0
    return table.assign(size=table.flag - (table.group == "r") * 1.0 + noise(3))


def gaps(table, share=0.15):
    return table.mask(np.random.default_rng(4).random(table.shape) < share)


def wild_rows(table):
    rng = np.random.default_rng(5)
    hit = np.broadcast_to(rng.random((len(table), 1)) < 0.01, table.shape)
    return table.mask(hit, 30 * rng.normal(size=table.shape))


def wild_cells():
    table, hit = ring(), np.random.default_rng(6).random((ROWS, 5)) < 0.005
    return table.mask(hit, 1e4)


def categories():
    rng = np.random.default_rng(7)
    cells = rng.integers(3, size=(ROWS, 8))
    for v in range(2, 8):
        chances = rng.dirichlet([1, 1, 1], (3, 3))[cells[:, v - 1], cells[:, v - 2]]
        cells[:, v] = (rng.random((ROWS, 1)) > chances.cumsum(axis=1)[:, :2]).sum(axis=1)
    return pd.DataFrame(np.array(list("xyz"))[cells]).add_prefix("c")


def curves():
    table = ring()
    return table.assign(
        u=table.a**2 + noise(1), wave=np.sin(3 * table.b) + noise(2), spread=table.d * noise(3)
    )


def joint_effects():
    cells = np.random.default_rng(8).integers(3, size=(5, ROWS))
    total = np.where(noise(1) > 0, cells[:2].sum(axis=0) % 3, cells[2])
    return pd.DataFrame(np.array(list("xyz"))[[cells[0], cells[1], total, *cells[3:]]].T)


def many_levels():
    shop = np.random.default_rng(9).integers(200, size=ROWS)
    effect = noise(1, 200)[shop]
    return pd.DataFrame({"shop": [f"s{n}" for n in shop], "x": effect + noise(2)}).assign(
        y=effect + noise(3), z=lambda table: table.y + noise(4)
    )


TABLES = {
    "gaussian": ring,
    "mixed": mixed,
    "gaps": lambda: gaps(mixed()),
    "skewed": lambda: np.exp(ring()),
    "wild rows": lambda: wild_rows(ring()),
    "wild cells": wild_cells,
    "skewed with wild rows": lambda: np.exp(
        wild_rows(ring().join(ring_table(ROWS, 1).add_suffix("2")))
    ),
    "ratings": lambda: ring().apply(lambda own: np.digitize(own, [-1.5, -0.5, 0.5, 1.5])),
    "categories": categories,
    "categories with gaps": lambda: gaps(categories()),
    "curves": curves,
    "joint effects": joint_effects,
    "many levels": many_levels,
    "a near copy": lambda: ring().assign(copy=lambda table: table.a.round(1)),
}


def direct_tests(result):
    return {frozenset(edge): result._searched.pair(*edge) for edge in result.direct.edges}


def assert_alike(found, whole, strength=0.005):
    assert edge_set(found.direct) == edge_set(whole.direct)
    assert found.direct.edges
    wanted = direct_tests(whole)
    for edge, test in direct_tests(found).items():
        assert found.explain(*edge).sampled is False
        assert test.strength == pytest.approx(wanted[edge].strength, abs=strength)
        assert test.rows == pytest.approx(wanted[edge].rows, rel=0.005)
        assert test.sign == wanted[edge].sign


@pytest.mark.parametrize("name", TABLES)
def test_blocks_give_the_direct_edges_of_the_whole(name):
    table = TABLES[name]()
    source = Watched(load(table.sort_values(table.columns[0])))
    found, whole = learn(source), learn(table)
    # Some looks depend on which levels are the commonest, and the sample says that.
    assert_alike(found, whole, 0.02 if "categories" in name or "levels" in name else 0.005)
    assert source.passes <= 3
    for node, column in whole.columns.items():
        own = found.columns[node]
        assert (own.kind, own.levels, own.missing) == (column.kind, column.levels, column.missing)


@pytest.mark.parametrize("name", TABLES)
def test_sums_over_blocks_are_those_of_the_whole_to_rounding(name, monkeypatch):
    """A sample of all rows reads the columns and lays the tests out just as the whole does."""
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", ROWS)
    table = TABLES[name]()
    table = table.sort_values(table.columns[0])
    found, wanted = direct_tests(result := in_blocks(table)), direct_tests(learn(table))
    assert found.keys() == wanted.keys()
    assert not any(result.explain(*edge).sampled for edge in found)
    for edge, test in found.items():
        assert test.given == wanted[edge].given
        assert test[1:] == pytest.approx(wanted[edge][1:], rel=1e-7)


@pytest.mark.parametrize("name", ["gaps", "curves", "skewed with wild rows"])
def test_cutting_sorting_and_workers_change_nothing(name, monkeypatch):
    table = TABLES[name]().assign(own=noise(9))
    first = in_blocks(table)
    for cells, rows in [
        (9973, table.sort_values("b")),
        (10**7, table.sample(frac=1, random_state=0)),
    ]:
        monkeypatch.setattr(long_table, "BLOCK_CELLS", cells)
        found = in_blocks(rows, workers=2)
        pd.testing.assert_frame_equal(found.edge_table(), first.edge_table(), rtol=1e-9)
        assert (found.columns, found.notices) == (first.columns, first.notices)


def test_plain_edges_take_two_passes():
    learn(source := Watched(load(ring())))
    assert source.passes == 2


def pairs_with(strengths, rows):
    columns = {}
    for at, strength in enumerate(strengths):
        columns[f"x{at}"] = own = noise(2 * at, rows)
        columns[f"y{at}"] = strength * own + noise(2 * at + 1, rows)
    return pd.DataFrame(columns)


@pytest.mark.parametrize("least", [0.05, 0])
def test_all_rows_overrule_the_sample(least):
    """Some pairs are too weak for a sample to show, and some lie on either side of the limit."""
    table = pairs_with([0.02, 0.025, 0.04, 0.045, 0.048, 0.055, 0.06, 0.065], 120_000)
    found, whole = in_blocks(table, min_strength=least), learn(table, min_strength=least)
    assert_alike(found, whole, 1e-4)
    by_sample = learn(found._test, min_strength=least)
    assert edge_set(by_sample.direct) != edge_set(found.direct)


def test_all_rows_drop_an_edge_that_the_sample_overrates():
    table = pairs_with([0.1] * 10, ROWS)
    strengths = [
        learn(table, min_strength=0).explain(f"x{at}", f"y{at}").strength for at in range(10)
    ]
    found = in_blocks(table, min_strength=(least := float(np.median(strengths))))
    assert found.direct.edges == [(f"x{at}", f"y{at}") for at in range(10) if strengths[at] > least]
    assert edge_set(learn(found._test, min_strength=least).direct) - edge_set(found.direct)


def test_a_pair_that_few_rows_have_is_found():
    table = ring().assign(x=noise(1), y=lambda own: 0.2 * own.x + noise(2))
    table.loc[800:, "y"] = np.nan
    assert learn(table).direct.has_edge("x", "y")
    found = in_blocks(table)
    assert found.direct.has_edge("x", "y")
    assert found._searched.pair("x", "y").rows == 800


def test_a_required_pair_that_the_sample_lacks_is_not_said_to_be_tested_on_all_rows():
    table = ring()
    table.loc[: ROWS // 2, "a"], table.loc[ROWS // 2 :, "c"] = np.nan, np.nan
    why = in_blocks(table, required=[("a", "c")]).explain("a", "c")
    assert (why.direct, why.sampled) == (True, True)


def test_curves_have_as_many_pieces_as_in_a_long_table_in_memory():
    x = noise(0, 160_000)
    table = pd.DataFrame({"x": x, "y": np.sin(3 * x) + noise(1, len(x))})
    found = in_blocks(table)
    (whole,), (by_sample,) = (direct_tests(learn(own)).values() for own in (table, found._test))
    assert found.explain("x", "y").df == whole.df < by_sample.df


def with_a_last_level(table, name, level):
    """In a row that the sample lacks."""
    for step in range(20):
        changed = table.astype({name: object}).assign(e=table.e + step * 1e-9)
        changed.loc[ROWS - 1, name] = level
        if level not in (found := in_blocks(changed))._test.columns[name].levels:
            return changed, found
    raise AssertionError("every sample had the row")


def test_a_level_and_a_gap_in_the_last_rows_are_counted():
    table = mixed()
    table.loc[ROWS - 2, "b"] = np.nan
    table, found = with_a_last_level(table, "group", "pq")
    whole = learn(table)
    assert found.columns == whole.columns
    assert found.columns["group"].levels == ("p", "pq", "q", "r")
    assert_alike(found, whole)
    assert found.explain("a", "group").df == whole._searched.pair("a", "group").df
    assert any("the sample lacks some levels of 'group'" in said for said in found.notices)
    assert pickle.loads(pickle.dumps(found)).columns == whole.columns


def test_a_third_level_takes_the_sign_away():
    table = ring().assign(side=lambda own: np.where(own.a + noise(1) > 0, "up", "down"))
    assert in_blocks(table).explain("a", "side").sign == 1
    assert with_a_last_level(table, "side", "flat")[1].explain("a", "side").sign == 0


def test_a_wild_row_that_the_sample_lacks_changes_nothing():
    table = ring().assign(x=noise(1), y=noise(2))
    clean = in_blocks(table)
    table.loc[len(table)] = 1e12
    found = in_blocks(table)
    assert found._test.n == SAMPLED
    assert_alike(found, clean, 1e-4)
    assert any(said.startswith("set aside 7 outlying cells") for said in found.notices)


OPTIONS = {
    "drop": {"missing": "drop"},
    "level": {"missing": "level"},
    "bins": {"bins": 8, "min_strength": 0.15},
    "ordinal": {"ordinal": {"group": ["q", "p", "r"]}},
    "as they are": {"transform": False, "outliers": "keep"},
    "ignore": {"ignore": "c"},
    "constraints": {"required": [("a", "size")], "forbidden": [("a", "b")]},
    "max_order": {"max_order": 3},
    "min_strength": {"min_strength": 0.3},
}


@pytest.mark.parametrize("name", OPTIONS)
def test_options_work_as_on_the_whole(name):
    table = gaps(mixed(), 0.03)
    found, whole = in_blocks(table, **OPTIONS[name]), learn(table, **OPTIONS[name])
    if name == "bins":  # whose cuts are those of the sample
        assert edge_set(found.direct) == edge_set(whole.direct) > set()
    else:
        assert_alike(found, whole)
    counting = [said for said in whole.notices if "missing cell" in said]
    assert counting == [
        said for said in found.notices if "missing cell" in said and "sample" not in said
    ]
    assert counting


def test_an_empty_column_among_numbers_drops_no_row():
    table = ring().assign(empty=np.nan)
    assert_alike(in_blocks(table, missing="drop"), learn(table, missing="drop"))


@pytest.mark.parametrize("most", [3, 40])
def test_weights_by_name_are_counts(most):
    table = gaps(mixed(), 0.03).assign(n=np.random.default_rng(0).integers(most, size=ROWS))
    table.loc[: ROWS // 4, "n"] = 0  # which leaves a block with no weight
    table.loc[0, "group"] = "weightless"
    found, whole = in_blocks(table, weights="n"), learn(table, weights="n")
    assert_alike(found, whole)
    assert found.columns == whole.columns


def test_notices_count_all_rows_and_number_none():
    table = wild_rows(ring())
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", ChordalWarning)
        found = in_blocks(table)
    assert [str(each.message) for each in warned] == found.notices
    (sampling,) = (said for said in found.notices if "sample" in said)
    assert "8,000 of the 30,000 rows" in sampling
    counts = [
        int(said.split()[2])
        for own in (found, learn(table))
        for said in own.notices
        if "outlying rows" in said
    ]
    assert counts[0] == pytest.approx(counts[1], abs=2)
    assert not any("counted from 1" in said for said in found.notices)


def test_the_result_says_which_figures_are_sampled_and_keeps_them():
    found = in_blocks(ring(), min_strength=0.1)
    table = found.edge_table()
    assert table.sampled.tolist() == [False] * 5 + [True] * 2 == (~table.direct).tolist()
    edge = found.explain("a", "b")
    assert (
        edge.statistic
        == table.statistic[0]
        == pytest.approx(-ROWS * np.log(1 - edge.strength**2), rel=0.001)
    )
    assert str(edge).endswith("(in all rows)")
    assert str(found.explain(*found.fill[0])).endswith("(in the sample)")
    restored = pickle.loads(pickle.dumps(found))
    pd.testing.assert_frame_equal(restored.edge_table(), table)
    assert (restored.notices, str(restored.explain("a", "b"))) == (found.notices, str(edge))
    assert "sampled" not in learn(ring()).edge_table()


@pytest.mark.parametrize(
    "rows", [[25_000], list(range(25_000, 25_040))], ids=["unsampled", "sampled"]
)
@pytest.mark.parametrize(
    ("column", "cell", "words"), [("b", "oops", "oops"), ("n", -1, "negative")]
)
def test_a_bad_cell_names_its_block(rows, column, cell, words):
    table = ring().assign(n=1).astype({column: object})
    table.loc[rows, column] = cell
    with pytest.raises(InputError, match=rf"after row 25,000: .*row 1\b.*{words}"):
        in_blocks(table, weights="n", continuous="b")


def test_a_level_that_a_listed_order_lacks_is_refused():
    table, _ = with_a_last_level(mixed(), "group", "s")
    with pytest.raises(InputError, match="the order of 'group' lacks its level 's'"):
        in_blocks(table, ordinal={"group": ["q", "p", "r"]})


def ending_the_pass(source, number, error):
    def progress(_):
        if source.passes == number:
            raise error

    return progress


def test_progress_counts_blocks_and_ctrl_c_ends_a_pass():
    seen, source = [], Watched(load(ring()))
    learn(source, progress=lambda now: seen.append((source.passes, now.tests)))
    assert seen[:5] == [(1, count) for count in range(1, 6)]
    assert {count for number, count in seen if number == 2} == {1, 2, 3, 4, 5}
    source = Watched(load(ring()))
    with pytest.raises(KeyboardInterrupt):
        learn(source, progress=ending_the_pass(source, 2, KeyboardInterrupt))


def assert_left_to_the_sample(found):
    assert found.explain("a", "b").sampled
    assert "unfinished" in repr(found)
    assert any("a limit ended the run before all rows" in said for said in found.notices)
    assert any(
        said.startswith("in the sample, ") and "missing cells" in said for said in found.notices
    )


def test_a_stop_leaves_the_edges_of_the_sample():
    source = Watched(load(gaps(ring())))
    found = learn(source, progress=ending_the_pass(source, 2, StopRun))
    assert_left_to_the_sample(found)
    assert edge_set(found.direct) == edge_set(learn(found._test).direct)
    assert len(found.direct.edges) == 5


def test_a_stop_lets_the_sample_be_drawn_and_searches_nothing():
    source = Watched(load(gaps(ring())))
    found = learn(source, progress=ending_the_pass(source, 1, StopRun))
    assert_left_to_the_sample(found)
    assert (source.passes, found.finished) == (1, False)


def test_a_timeout_reads_the_table_no_more():
    source = Watched(load(gaps(ring())))
    assert_left_to_the_sample(learn(source, timeout=0))
    assert source.passes == 1


def test_a_stop_in_the_last_pass_keeps_what_all_rows_have_decided():
    table = categories().join(ring())
    source = Watched(load(table))
    found = learn(source, progress=ending_the_pass(source, 3, StopRun))
    assert source.passes == 3
    assert found.explain("a", "b").sampled is False
    assert any(found.explain(*edge).sampled for edge in found.direct.edges)
    assert any("left to the sample" in said for said in found.notices)


def test_cuts_give_a_sample_its_steps_and_other_numbers_those_between():
    values, steps = np.array([3, -1e308, np.nan, 1, 1e308, 1]), np.array([30, 5, 0, 10, 4000, 10])
    cuts = cuts_for(values, steps.astype(np.uint16))
    others = np.array([-1.7e308, -1e308, 1, 2, 3, 1e308, 1.7e308, np.nan])
    assert _core.cut_numbers(others, cuts).tolist() == [
        5,
        5,
        10,
        20,
        30,
        4000,
        4000,
        _core.MISSING_CODE,
    ]


def as_file(table, path):
    table.to_parquet(path) if path.suffix == ".parquet" else table.to_csv(path, index=False)
    return path


@pytest.fixture
def long_from_here(monkeypatch):
    monkeypatch.setattr(long_table, "LONG_ROWS", 1000)
    monkeypatch.setattr(long_table, "LONG_CELLS", 1000)


@pytest.mark.usefixtures("long_from_here")
@pytest.mark.parametrize(
    "form", ["csv", "parquet", "dask", pytest.param("cluster", marks=pytest.mark.slow)]
)
def test_long_sources_give_what_their_rows_do(form, tmp_path):
    table = gaps(mixed().astype({"flag": str}).round(4)).sort_values("group", ignore_index=True)
    wanted = in_blocks(table)
    with contextlib.ExitStack() as stack:
        if form == "cluster":
            stack.enter_context(dask.config.set(scheduler=None))
            stack.enter_context(Client(stack.enter_context(local_cluster())))
        if form in ("dask", "cluster"):
            found = learn(dd.from_pandas(table, 7))
        else:
            found = learn(path := as_file(table, tmp_path / f"rows.{form}"))
            path.unlink()
    assert_alike(found, wanted)
    assert [own.missing for own in found.columns.values()] == table.isna().sum().tolist()


@pytest.mark.usefixtures("long_from_here")
def test_the_options_of_a_file_reach_its_blocks(tmp_path):
    table = ring().round(3).assign(code=lambda own: np.where(own.a + noise(1) > 0, "01", "1"))
    table.to_csv(path := tmp_path / "rows.txt", sep="|", decimal=",", index=False)
    found = learn(path, sep="|", decimal=",", discrete=iter(["code"]))
    assert found.columns["code"].levels == ("01", "1")
    assert_alike(found, learn(table, discrete="code"))


@pytest.mark.usefixtures("long_from_here")
def test_weights_as_an_array_gather_the_table(tmp_path):
    path, counts = as_file(ring(), tmp_path / "rows.parquet"), 1 + np.arange(ROWS) % 3
    found = learn(path, weights=counts)
    pd.testing.assert_frame_equal(found.edge_table(), learn(ring(), weights=counts).edge_table())
    with pytest.raises(InputError, match="weights names 'n', but"):
        learn(path, weights="n")
