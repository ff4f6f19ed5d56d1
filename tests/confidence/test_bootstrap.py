import json
import math
import pickle
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ring_tables import RING, ring_table
from sample_tables import chain_table, gaussian_table

import chordal
from chordal import ChordalError, ChordalWarning, InputError, StopRun, bootstrap, learn, read_table
from chordal._confidence.bootstrap import _with_enough_effort

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


def test_a_share_is_that_of_learning_on_each_resample():
    _, rows = gaussian_table(6, 40, seed=1)
    found = bootstrap(rows, 25, seed=7, criterion="aic", forbidden=[(0, 1)])
    drawn = (np.random.default_rng([7, number]).integers(40, size=40) for number in range(25))
    options = {"criterion": "aic", "forbidden": [(0, 1)], "transform": False, "outliers": "keep"}
    expected = np.mean(
        [learn(rows[at], continuous=True, **options).graph.to_numpy() for at in drawn], axis=0
    )
    table = found.to_pandas()
    assert table.probability.tolist() == pytest.approx(expected[table.u, table.v])
    assert (len(table), table.probability.is_monotonic_decreasing) == (15, True)
    assert 0 < table.probability.median() < 1


def test_direct_edges_are_counted_apart_from_those_of_the_model():
    found = bootstrap(ring_table(), 10, max_width=1)
    assert (found.probability("a", "e", direct=True), found.probability("a", "e")) == (1, 0)
    table = found.to_pandas(0.9, direct=True)
    assert list(zip(table.u, table.v, strict=True)) == list(RING)
    assert table.strength.tolist() == pytest.approx(list(RING.values()), abs=0.06)
    assert (table.sign.tolist(), table.probability.tolist()) == ([1, -1, 1, 1, 1], [1, 1, 1, 1, 0])
    assert found.to_pandas(0.9).equals(table[:4])
    assert re.findall(r"<tr><td[^>]*>(\w)</td><td[^>]*>(\w)<", found._repr_html_())[:5] == [*RING]
    last = learn(ring_table(), max_width=1).edge_table(found).iloc[-1]
    assert (last.confidence, last.direct_confidence) == (0, 1)


def test_fill_can_be_sure_and_is_still_not_direct():
    found = bootstrap(ring_table(), 10, min_strength=0.15)
    chords = found.to_pandas().query("direct_probability == 0")
    assert (len(chords), chords.probability.sum()) == (5, pytest.approx(2))
    assert chords.strength.isna().all()
    assert bootstrap(ring_table(), 3, min_strength=0.4).probability("d", "e", direct=True) == 0


@pytest.mark.parametrize("counted", [False, True])
def test_resampling_makes_no_direct_edges_of_noise(counted):
    table = pd.DataFrame(np.random.default_rng(0).integers(9, size=(1500, 3))).astype(str)
    if counted:
        table = table.value_counts().reset_index(name="n")
    found = bootstrap(table, 20, weights="n" if counted else None)
    assert found.to_pandas().direct_probability.max() <= 0.2


def test_the_direct_edges_can_be_spared():
    whole, spared = (bootstrap(ring_table(), 5, direct=direct) for direct in (True, False))
    rows = [
        set(found.to_pandas()[["u", "v", "probability"]].itertuples(False))
        for found in (whole, spared)
    ]
    assert rows[0] == rows[1]
    assert spared.to_pandas().columns.tolist() == ["u", "v", "probability"]
    with pytest.raises(InputError, match="had direct=False"):
        spared.probability("a", "e", direct=True)


def test_a_posterior_knows_no_direct_edges():
    with pytest.raises(InputError, match="does not tell direct edges from fill"):
        chordal.posterior(chain_table()).probability("A", "B", direct=True)


def test_the_same_result_on_any_threads_or_executor():
    _, rows = gaussian_table(12, 60, seed=0)
    expected = bootstrap(rows, 23).to_pandas()
    assert not bootstrap(rows, 23, seed=1).to_pandas().equals(expected)
    assert bootstrap(rows, 23, workers=3).to_pandas().equals(expected)
    for executor in ThreadPoolExecutor(2), ProcessPoolExecutor(2, get_context("spawn")):
        with executor:
            assert bootstrap(rows, 23, executor=executor).to_pandas().equals(expected)


def test_counts_are_resampled_as_the_rows_that_they_stand_for():
    cells = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "n": [30, 20, 20, 30]}
    rows = pd.DataFrame(cells).loc[np.repeat(range(4), cells["n"]), ["a", "b"]]
    counted, plain = bootstrap(cells, 400, weights="n"), bootstrap(rows, 400)
    assert counted.probability("a", "b") == pytest.approx(plain.probability("a", "b"), abs=0.1)
    assert 0.3 < counted.probability("a", "b") < 0.7


@pytest.mark.parametrize("name", ["titanic", "airquality", "nutrimouse"])
def test_it_takes_what_learn_takes(data, name):
    table = read_table(data / "tables" / f"{name}.csv").iloc[:, :30]
    found, learned = bootstrap(table, 6), learn(table)
    assert found.nodes == learned.graph.nodes
    assert np.mean([found.probability(*edge) for edge in learned.graph.edges]) > 0.4


def test_resamples_with_too_few_distinct_rows_do_not_fail():
    assert bootstrap(np.random.default_rng(0).normal(size=(6, 5)), 100).count == 100


def test_timeout_progress_and_ctrl_c(ctrl_c, monkeypatch):
    rows, seen = chain_table(), []

    def stop(progress):
        seen.append(progress.tests)
        if progress.tests >= 5:
            raise StopRun

    stopped = bootstrap(rows, 10**9, progress=stop)
    assert (stopped.count, stopped.finished, seen[-1]) == (5, False, 5)
    assert stopped.probability("A", "B") == 1
    # The bootstrap's clock moves only as resamples are counted, by an hour for each.
    hour, counts = 3600, [0]
    with monkeypatch.context() as patch:
        clock = SimpleNamespace(time=lambda: hour * counts[-1])
        patch.setattr("chordal._confidence.bootstrap.time", clock)
        timed = bootstrap(
            rows, 100, timeout=4.5 * hour, workers=2, progress=lambda p: counts.append(p.tests)
        )
    # Five are counted in time, and the workers may have finished up to seven more by then.
    assert 5 <= timed.count <= 12
    assert (timed.finished, timed.probability("A", "B")) == (False, 1)
    with pytest.warns(ChordalWarning, match="before any resample"):
        assert math.isnan(bootstrap(rows, timeout=0).probability("A", "B"))
    assert bootstrap(rows, 3, max_tests=2).finished
    with ctrl_c():
        bootstrap(gaussian_table(300, 100, seed=0)[1], 10**9, workers=2, effort=1e6, criterion=1)


def test_it_is_shown_and_stored(tmp_path):
    found = bootstrap(chain_table().set_axis(["<b>", "B", "C"], axis=1), 10)
    assert repr(pickle.loads(pickle.dumps(found))) == (
        "<Confidence by bootstrap of 10 resamples: 3 nodes, 2 direct edges at 0.5 or more, 2 at "
        "0.9 or more; in the model 2 edges at 0.5 or more, 2 at 0.9 or more>"
    )
    assert "&lt;b&gt;" in found._repr_html_()
    found.plot(tmp_path / "a.svg")
    assert "confidence 0.5" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bootstrap(chain_table(), 0), "resamples must"),
        (lambda: bootstrap(chain_table(), required=[("A", "Z")]), "'Z'"),
        (lambda: bootstrap(chain_table(), min_strength=2), "min_strength must"),
        (lambda: bootstrap(chain_table(), executor=3), "executor must"),
        (lambda: bootstrap(chain_table(), 2).probability("A", "A"), "two different nodes"),
        (lambda: bootstrap(chain_table(), 2).probability("A", "Z"), "'Z'"),
        (lambda: bootstrap(chain_table(), 2).graph(50), "threshold must"),
    ],
)
def test_faults_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_bootstrap_weighs_no_graphs():
    with pytest.raises(ChordalError, match="posterior does"):
        bootstrap(chain_table(), 2).top_graphs()


@pytest.mark.parametrize("flags", [["--confidence", "--resamples", "20"], ["--posterior"]])
def test_the_command(command, tmp_path, flags):
    chain_table().to_csv(table := tmp_path / "t.csv", index=False)
    outputs = [part for name in ("e.csv", "g.html", "g.svg") for part in ("-o", tmp_path / name)]
    status, out, _ = command("learn", *flags, table, *outputs)
    assert (status, "1.00  A - B" in out) == (0, True)
    assert pd.read_csv(tmp_path / "e.csv").confidence.tolist() == pytest.approx([1, 1])
    assert re.search(r'"confidence":(1\.0|0\.99)', (tmp_path / "g.html").read_text())
    assert "confidence 0.5" in (tmp_path / "g.svg").read_text()
    fields = json.loads(command("learn", table, *flags, "--json")[1])
    assert fields["edge_table"][0]["confidence"] == pytest.approx(
        fields["confidence"]["edges"][0][2]
    )


def test_less_effort_is_spent_only_where_it_finds_the_same_graph(data):
    plants = chordal.read_table(data / "density" / "plants.train.data.gz")
    for table, effort in (chordal.example_path("garden"), 0.1), (plants.iloc[:, 1:], 1):
        test = chordal.DiscreteTest(table, df="calibrated")
        wanted = chordal.Stepwise().run(test).graph
        assert _with_enough_effort(chordal.Stepwise(), test, wanted, math.inf).effort == effort


def test_repeated_rows_do_not_join_all_columns_of_many_levels():
    rng = np.random.default_rng(0)
    cells = rng.integers(0, 7, (3000, 8))
    cells[:, 1] = np.where(rng.random(3000) < 0.5, cells[:, 0], cells[:, 1])
    with pytest.warns(ChordalWarning, match="drawn without replacement"):
        found = bootstrap(cells, 20, direct=False, discrete=True)
    assert found.probability(0, 1) == 1
    assert found.to_pandas().probability.sum() < 1.5
    assert not bootstrap(cells % 2, 5, direct=False).notices
