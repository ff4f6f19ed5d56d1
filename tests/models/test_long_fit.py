"""Fitting a table that is read in blocks."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sample_tables import curved_table, gaussian_table, logistic_table, plain_mixed_table

from chordal import ChordalWarning, InputError, StopRun, fit
from chordal._models.updating import newton
from chordal._models.updating.by_steps import StepUpdate
from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import HeldTable
from chordal._tables.blocks.sampling import sample_of
from chordal._tables.loading import load

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

CHAIN = [("group", "size"), ("group", "weight"), ("size", "weight"), ("group", "colour")]
CURVED = [
    *[("age", own) for own in ("region", "hours", "rating", "owner", "plan", "debt")],
    *[("region", own) for own in ("hours", "plan")],
]


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", 1500)
    monkeypatch.setattr(long_table, "BLOCK_CELLS", 20_000)


class SentAway(HeldTable):
    """Its work and its sums are pickled, as for a cluster."""

    def fold(self, work, merge, step):
        work, merge = pickle.loads(pickle.dumps((work, merge)))
        return super().fold(lambda block: pickle.loads(pickle.dumps(work(block))), merge, step)


def in_blocks(frame):
    return SentAway(load(frame))


def with_gaps(frame, share):
    return frame.mask(np.random.default_rng(0).random(frame.shape) < share)


def test_the_sample_is_uniform_and_the_same_in_any_order():
    frame = plain_mixed_table(30_000, seed=0)
    samples = [sample_of(in_blocks(own), int) for own in (frame, frame.sort_values("size"))]
    first, second = (pd.DataFrame(source.columns) for source, _ in samples)
    assert (len(first), samples[0][1]) == (1500, 30_000)
    assert first.equals(second)
    assert first["size"].mean() == pytest.approx(
        frame["size"].mean(), abs=0.1 * frame["size"].std()
    )


def test_equal_rows_are_not_drawn_together():
    frame = pd.DataFrame({"a": np.repeat([0, 1, 2], [6000, 20_000, 4000]), "b": 1})
    sample = sample_of(in_blocks(frame), int)[0].columns["a"]
    assert np.bincount(sample) / 1500 == pytest.approx([0.2, 2 / 3, 2 / 15], abs=0.04)


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("kind", ["discrete", "gaussian", "mixed"])
def test_blocks_give_the_parameters_of_the_whole(kind, gaps):
    graph, frame = CHAIN, plain_mixed_table(20_000, seed=0)
    if kind != "mixed":
        graph, rows = (gaussian_table if kind == "gaussian" else logistic_table)(7, 20_000, seed=1)
        frame = pd.DataFrame(rows)
    frame = with_gaps(frame, gaps)
    whole = fit(frame, graph, family=kind, smoothing=1)
    found = fit(in_blocks(frame.sort_values(list(frame))), graph, family=kind, smoothing=1)
    assert found.columns_ == whole.columns_
    # EM stops at a fraction of a standard error.
    near = 0.002 if gaps else 1e-9
    assert abs(found.score_samples(frame) - whole.score_samples(frame)).mean() < near
    assert found.log_likelihood_ == pytest.approx(found.score(frame) * len(frame))


@pytest.mark.parametrize("gaps", [0, 0.05])
def test_a_long_table_gets_one_model_however_it_comes(gaps, monkeypatch):
    monkeypatch.setattr(long_table, "LONG_ROWS", 5000)
    monkeypatch.setattr(long_table, "LONG_CELLS", 5000)
    frame = with_gaps(curved_table(12_000, seed=0), gaps).dropna(subset=["age", "hours"], how="all")
    whole = fit(frame, CURVED)
    monkeypatch.setattr(long_table, "BLOCK_CELLS", 7777)
    found = fit(in_blocks(frame.sort_values(["region", "age"])), CURVED)
    assert any(form.splits for form in found._model.layout.forms)
    assert found.score_samples(frame[:500]) == pytest.approx(
        whole.score_samples(frame[:500]), abs=1e-6
    )


def test_regressions_are_those_of_all_rows():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60_000, 8))
    odds = np.exp(np.column_stack([0 * x[:, 0], x[:, 0] - x[:, 1], 0.5 * x[:, 2] - 1]))
    chances = odds / odds.sum(axis=1, keepdims=True)
    choice = (chances.cumsum(axis=1) < rng.random((len(x), 1))).sum(axis=1)
    frame = pd.DataFrame(x[:, :3]).assign(choice=np.array(list("abc"))[choice])
    graph = [(u, v) for at, u in enumerate(frame) for v in list(frame)[:at]]

    def error(table):
        found = fit(table, graph, target="choice").predict_proba(frame[:2000]).to_numpy()
        return abs(found - chances[:2000]).mean()

    whole = error(frame)
    assert error(in_blocks(frame.sort_values("choice"))) < 1.2 * whole < error(frame[:1500]) / 2


def test_the_graph_comes_from_all_blocks_and_the_levels_from_all_rows():
    frame = plain_mixed_table(30_000, seed=0).sort_values("group", ignore_index=True)
    frame.loc[29_999, "colour"] = "ultraviolet"
    frame.loc[[5, 6], "weight"] = np.nan
    with pytest.warns(ChordalWarning) as caught:
        model = fit(in_blocks(frame), components=1)
    said = " ".join(str(own.message) for own in caught)
    assert "a uniform sample of 1,500 of its 30,000 rows gave" in said
    assert "all rows gave the levels and the parameters" in said
    assert "2 missing cells in 'weight'" in said
    assert {frozenset(pair) for pair in CHAIN} <= set(map(frozenset, model.graph_.edges))
    assert 0.5 / 30_000 < model.query("colour")["ultraviolet"] < 3 / 30_000


def test_hidden_classes_are_those_of_all_rows():
    rng = np.random.default_rng(0)
    is_first = rng.random(40_000) < 0.7
    frame = pd.DataFrame(rng.random((40_000, 8)) < np.where(is_first, 0.85, 0.15)[:, None])
    model = fit(in_blocks(frame), components=2)
    found = [model.query(v)[True] for v in frame]
    assert found == pytest.approx(frame.mean().tolist(), abs=0.001)


def test_a_wild_cell_outside_the_sample_is_set_aside():
    frame = plain_mixed_table(30_000, seed=0)
    clean = fit(in_blocks(frame), CHAIN).score(frame)
    with pytest.warns(ChordalWarning, match="1 outlying cell of all rows in 'size'"):
        model = fit(in_blocks(frame.assign(size=frame["size"].mask(frame.index == 7, -1e9))), CHAIN)
    assert model.score(frame) == pytest.approx(clean, abs=1e-4)


def test_weights_in_a_column_count():
    graph, rows = logistic_table(7, 20_000, seed=1)
    frame = pd.DataFrame(rows).assign(n=np.arange(20_000) % 4).sort_values("n")
    found, whole = (fit(own, graph, weights="n", smoothing=1) for own in (in_blocks(frame), frame))
    assert found.score_samples(frame) == pytest.approx(whole.score_samples(frame))
    assert found.bic_ == pytest.approx(whole.bic_)


def test_a_bad_cell_is_named_by_its_block():
    frame = plain_mixed_table(30_000, seed=0).astype({"size": object})
    frame.loc[29_000, "size"] = "big"
    with pytest.raises(InputError, match=r"after row 25,000: row 4001: .*'size'.*'big'"):
        fit(in_blocks(frame), CHAIN)


def test_a_bad_cell_in_the_sample_is_named_by_its_block_too():
    frame = plain_mixed_table(30_000, seed=0).astype({"size": object})
    frame.loc[26_000::20, "size"] = "big"
    with pytest.raises(InputError, match=r"after row 25,000: .*'big' in row 1001"):
        fit(in_blocks(frame), CHAIN)


@pytest.mark.slow
@pytest.mark.parametrize(("is_solved_fully", "bound"), [(False, 1e-4), (True, 1e-9)])
def test_a_cluster_gives_the_model_of_one_process(monkeypatch, is_solved_fully, bound):
    import dask.dataframe as dd
    from distributed import Client
    from long_files import local_cluster

    monkeypatch.setattr(long_table, "LONG_ROWS", 5000)
    monkeypatch.setattr(long_table, "LONG_CELLS", 5000)
    if is_solved_fully:
        monkeypatch.setattr(newton, "_SOLVED", 1e-10)
        monkeypatch.setattr(newton, "_MOST_ITERATIONS", 2000)
    frame = with_gaps(curved_table(12_000, seed=0), 0.02)
    expected = fit(in_blocks(frame), components=2).score_samples(frame[:300])
    with local_cluster() as cluster, Client(cluster):
        model = fit(dd.from_pandas(frame, npartitions=5), components=2)
    # By default Newton's steps are solved to four digits, and other cuts round differently.
    assert model.score_samples(frame[:300]) == pytest.approx(expected, abs=bound)


def test_a_stop_leaves_the_model_of_the_sample():
    def stop(_):
        raise StopRun

    frame = plain_mixed_table(30_000, seed=0)
    with pytest.warns(ChordalWarning, match="the time was up, so a uniform sample of 1,500"):
        model = fit(in_blocks(frame), CHAIN, progress=stop)
    assert model.score(frame) == pytest.approx(fit(frame, CHAIN).score(frame), abs=0.05)


def test_the_notice_says_when_all_rows_changed_no_parameter(monkeypatch):
    frame = curved_table(4000, seed=0)
    with pytest.warns(ChordalWarning, match="all rows gave the levels and the parameters"):
        fit(in_blocks(frame), CURVED)
    monkeypatch.setattr(StepUpdate, "step", lambda self, *_: (self.model, 0.0))
    with pytest.warns(ChordalWarning, match="no step on all rows bettered its parameters"):
        fit(in_blocks(frame), CURVED)


def test_partial_fit_takes_a_long_table():
    frame = plain_mixed_table(20_000, seed=0)
    found = fit(frame[:2000], CHAIN, smoothing=1).partial_fit(in_blocks(frame[2000:]))
    expected = fit(frame, CHAIN, smoothing=1).score_samples(frame)
    assert found.score_samples(frame) == pytest.approx(expected, abs=1e-9)


def test_the_order_of_the_rows_does_not_change_a_model_on_a_given_graph():
    frame = with_gaps(curved_table(1000, seed=0), 0.03)
    first, second = (fit(own, CURVED) for own in (frame, frame.sort_values("hours")))
    assert first.score_samples(frame) == pytest.approx(second.score_samples(frame), abs=1e-9)


def test_levels_that_few_rows_in_hand_have_do_not_throw_the_steps_off(monkeypatch):
    monkeypatch.setattr(long_table, "SAMPLE_ROWS", 600)
    rng = np.random.default_rng(0)
    # The rare levels of all six columns come in the same rows.
    common = np.minimum(rng.geometric(0.3, 24_000), 25)
    codes = np.where(rng.random((6, 24_000)) < 0.8, common, rng.permutation(common))
    frame = pd.DataFrame(
        {name: [f"level {code}" for code in own] for name, own in zip("abcdef", codes, strict=True)}
    )
    frame["y"] = np.sin(codes).sum(axis=0) + rng.normal(0, 0.3, 24_000)
    model = fit(in_blocks(frame), target="y", components=1, curves=False, max_width=6)
    assert np.std(model.predict(frame[:3000]) - frame.y[:3000]) < 0.35
