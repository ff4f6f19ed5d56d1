import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import broken_learners as broken
import pytest
from distributed import Client
from long_files import local_cluster

from chordal import ChordalError, FunctionTest, InputError, Recovery, families, learn, verify

JOB = {
    "learner": Recovery(),
    "graphs": families.random_graphs(7, 0.4, 1_000_000),
    "claim": "minimal-imap",
}


@pytest.fixture(scope="module")
def expected():
    return verify(**JOB, workers=2)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as local, Client(local, set_as_default=False) as client:
        yield client


def test_a_pool_of_processes(expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert verify(**JOB, executor=pool) == expected
        small = families.labelled(4)
        assert verify(broken.no_fill, small, executor=pool) == verify(broken.no_fill, small)


def test_shards_of_a_file_are_ranges_too(tmp_path):
    sizes = []

    class Measuring(ThreadPoolExecutor):
        def submit(self, *call):
            sizes.append(len(pickle.dumps(call)))
            return super().submit(*call)

    path = tmp_path / "a.g6"
    path.write_text("\ufeff" + "".join(graph.to_graph6() + "\n" for graph in families.labelled(6)))
    with Measuring(2) as pool:
        for family in families.labelled(6), families.graph6(path):
            assert verify(Recovery(), family, executor=pool) == verify(Recovery(), family)
        path.write_text(path.read_text() + "oops\n")
        with pytest.raises(InputError, match="line 32769"):
            verify(Recovery(), families.graph6(path), executor=pool)
    assert max(sizes) < 1500


def test_the_command_on_a_dask_cluster(cluster, command):
    fields = command.json("verify", "--all", 6, "--scheduler", cluster.scheduler.address)
    assert (fields["graphs"], fields["chordal"], fields["tests"]) == (32768, 18154, 2798619)


@pytest.mark.slow
def test_a_dask_worker_killed_in_mid_run(cluster, expected):
    victims = list(cluster.run(os.getpid).values())[:1]
    killed_at = []

    def kill_one(progress):
        if victims and progress.graphs > 1000:
            os.kill(victims.pop(), signal.SIGKILL)
            killed_at.append(progress.graphs)

    assert verify(**JOB, executor=cluster, progress=kill_one) == expected
    assert killed_at[0] < expected.graphs / 2


@pytest.mark.parametrize("closing", ["cluster", pytest.param("client", marks=pytest.mark.slow)])
def test_a_cluster_that_closes_ends_the_run_and_the_checkpoint_resumes(tmp_path, expected, closing):
    with local_cluster(processes=False) as local, Client(local, set_as_default=False) as client:
        victims = [local if closing == "cluster" else client]

        def close(progress):
            if victims and progress.graphs > 1000:
                victims.pop().close()

        with pytest.raises(ChordalError, match="stopped before"):
            verify(**JOB, executor=client, progress=close, checkpoint=tmp_path / "run.json")
    assert verify(**JOB, workers=2, checkpoint=tmp_path / "run.json") == expected


def test_so_does_a_pool_that_is_shut_down():
    pool = ThreadPoolExecutor(1)
    with pytest.raises(ChordalError, match="stopped before"):
        verify(**JOB, executor=pool, progress=lambda _: pool.shutdown(cancel_futures=True))
    with pytest.raises(ChordalError, match="stopped before"):
        learn(FunctionTest(lambda x, y, given: 0.5, range(4)), executor=pool)


@pytest.mark.slow
def test_a_conjecture_on_a_dask_cluster(cluster, command):
    job = "check", "chordal:Graph.is_chordal", "--unlabelled", 10, "--slice", ":3000"
    assert command(*job, "--scheduler", cluster.scheduler.address) == command(*job)
    assert command(*job)[0] == 1
