"""Passes over a Dask frame, and over files on a cluster."""

import operator
import os
import signal
import threading
import time
from functools import partial
from pathlib import Path

import dask
import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client
from long_files import frame_of, in_blocks, local_cluster, shorten, town
from pandas.testing import assert_frame_equal

from chordal import ChordalError, InputError
from chordal._tables.blocks.opening import open_table
from chordal._tables.source import Source


@pytest.fixture(autouse=True)
def _short_blocks(monkeypatch):
    shorten(monkeypatch)
    with dask.config.set(scheduler=None):  # a client that was current may stay so once it is closed
        yield


@pytest.fixture(scope="module")
def workers():
    with local_cluster() as local:
        yield local


@pytest.fixture
def cluster(workers):
    """It is the current client."""
    with Client(workers) as client:
        yield client


@pytest.fixture(params=["threads", "sync", "cluster"])
def scheduler(request):
    if request.param == "cluster":
        request.getfixturevalue("cluster")
        yield request.param
    else:
        with dask.config.set(scheduler=request.param):
            yield request.param


def ids(block):
    return block.source.columns["id"].tolist()


def frame(parts=20):
    return dd.from_pandas(town(), parts)


def test_only_a_long_frame_stays_where_it_is():
    assert isinstance(open_table(dd.from_pandas(town(50), 2)), Source)
    found, count = in_blocks(frame(2))
    assert count == 10
    assert_frame_equal(frame_of(found), frame(2).compute())


def test_a_fold_keeps_the_order_and_counts_the_blocks(scheduler):
    steps, table = [], frame(70)
    assert open_table(table[table.id >= 100]).fold(ids, operator.add, steps.append) == [
        *range(100, 1000)
    ]
    assert sum(steps) == 64


def refuse(block):
    if 500 in ids(block):
        raise InputError("row 1: odd")


def test_an_input_error_comes_as_it_is(scheduler):
    with pytest.raises(InputError) as raised:
        open_table(frame()).fold(refuse, operator.is_, id)
    assert str(raised.value) == "partition 10 of the Dask frame: row 1: odd"


def test_a_partition_with_other_columns_is_named():
    parts = [dask.delayed(own) for own in (town(), town().drop(columns="km"))]
    table = open_table(dd.from_delayed(parts, meta=town()[:0], verify_meta=False))
    with pytest.raises(InputError, match="partition 1 of the Dask frame: .* lacks 'km'"):
        table.fold(ids, operator.add, id)


def held_up(folder, block):
    (folder / f"begun {block.key[0]}").touch()
    while not (folder / "go").exists():
        time.sleep(0.01)


def test_a_step_is_taken_while_waiting_and_may_end_the_pass(scheduler, tmp_path, request):
    def step(blocks):
        assert blocks == 0
        if any(tmp_path.iterdir()):
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with dask.config.set(num_workers=2), pytest.raises(KeyboardInterrupt):
        open_table(frame(50)).fold(partial(held_up, tmp_path), operator.is_, step)
    if scheduler == "cluster":
        while request.getfixturevalue("cluster").cluster.scheduler.tasks:
            time.sleep(0.01)
    (tmp_path / "go").touch()
    for thread in set(threading.enumerate()) - before:
        if thread.name.endswith("(compute)"):
            thread.join()
    assert len(list(tmp_path.glob("begun *"))) < 10


class Counted:
    """Work that leaves a file each time that it arrives somewhere."""

    def __init__(self, folder):
        self.folder = folder

    def __setstate__(self, state):
        self.folder = state["folder"]
        (self.folder / os.urandom(8).hex()).touch()

    def __call__(self, block):
        return {os.getpid()}


def test_the_work_is_not_sent_with_each_task(cluster, tmp_path):
    processes = open_table(frame(100)).fold(Counted(tmp_path), operator.or_, id)
    assert processes <= set(cluster.run(os.getpid).values())
    assert 0 < len(list(tmp_path.iterdir())) < 10


def dying_once(mark, block):
    if 600 in ids(block) and not Path(mark).exists():
        Path(mark).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return ids(block)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["frame", "parquet", "csv"])
def test_with_a_worker_killed_no_row_counts_twice(cluster, tmp_path, form):
    town().to_parquet(tmp_path / "parquet", row_group_size=50)
    town().to_csv(tmp_path / "csv", index=False)
    table, steps = open_table(frame() if form == "frame" else tmp_path / form), []
    table.client = cluster
    found = table.fold(partial(dying_once, tmp_path / "died"), operator.add, steps.append)
    assert (tmp_path / "died").exists()
    assert found == list(range(1000))
    assert min(steps) >= 0
    if form != "frame":
        each = table.each(partial(dying_once, tmp_path / "again"), id)
        assert [row for own in each for row in own] == found
        assert (tmp_path / "again").exists()


@pytest.mark.slow
def test_a_client_that_closes_ends_the_pass(tmp_path):
    with local_cluster(processes=False) as local, Client(local) as client:

        def close(blocks):
            client.close()
            (tmp_path / "go").touch()

        table = open_table(frame())
        with pytest.raises(ChordalError, match="stopped before"):
            table.fold(partial(held_up, tmp_path), operator.is_, close)


def test_a_partition_is_read_and_summed_in_one_task(tmp_path):
    frame().to_parquet(tmp_path / "parts")
    table, results = open_table(dd.read_parquet(tmp_path / "parts")), []

    def get(graph, keys, callbacks, **_):
        noting = None, None, None, lambda key, found, *_: results.append(found), None
        return dask.get(graph, keys, callbacks=[*callbacks, noting])

    with dask.config.set(scheduler=get):
        assert table.fold(ids, operator.add, int) == town().id.tolist()
    assert results
    assert not any(isinstance(own, pd.DataFrame) for own in results)
