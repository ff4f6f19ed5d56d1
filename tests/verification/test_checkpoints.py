import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import broken_learners as broken
import pytest

from chordal import InputError, MinimalIMap, Recovery, StopRun, families, verify


def stop_after(graphs):
    def watch(progress):
        if progress.graphs >= graphs:
            raise StopRun

    return watch


def graphs_done(path):
    return json.loads(path.read_text())["report"]["graphs"] if path.exists() else 0


@pytest.mark.slow
def test_kill_and_ctrl_c_lose_and_repeat_nothing(tmp_path, command):
    job = [
        "verify",
        "--random",
        "7",
        "0.4",
        "2500000",
        "--method",
        "recovery",
        "--claim",
        "chordal",
    ]
    path = tmp_path / "run.json"
    for stop, status in [(signal.SIGKILL, -9), (signal.SIGINT, 130)]:
        before = graphs_done(path)
        with subprocess.Popen([sys.executable, "-m", "chordal", *job, "--checkpoint", path]) as run:
            while graphs_done(path) == before and run.poll() is None:
                time.sleep(0.01)
            run.send_signal(stop)
        assert run.returncode == status
        assert before < graphs_done(path) < 2500000
    resumed = command(*job, "--checkpoint", path, "--workers", 2)
    assert resumed == command(*job, "--workers", 2) == command(*job, "--checkpoint", path)


@pytest.mark.parametrize("source", ["file", "list"])
def test_streams_resume_and_are_known_by_their_contents(tmp_path, source):
    def family(seed):
        graphs = families.random_graphs(7, 0.4, 3000, seed)
        (tmp_path / "a.g6").write_text("\n".join(graph.to_graph6() for graph in graphs))
        return (
            families.graph6(tmp_path / "a.g6", relabellings=2) if source == "file" else list(graphs)
        )

    options = {"claim": "minimal-imap", "checkpoint": tmp_path / "run.json"}
    assert 0 < verify(Recovery(), family(1), progress=stop_after(20), **options).graphs < 3000
    with pytest.raises(InputError, match="another job"):
        verify(Recovery(), family(2), **options)
    whole = verify(Recovery(), family(1), claim="minimal-imap")
    assert whole.failures > 0
    assert verify(Recovery(), family(1), **options) == whole


def test_a_finished_checkpoint_does_no_more_work(tmp_path):
    calls = []

    def counted(oracle):
        calls.append(oracle)
        return broken.correct(oracle)

    for _ in range(2):
        assert verify(counted, families.labelled(3), checkpoint=tmp_path / "run.json").graphs == 8
    assert len(calls) == 8


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"learner": Recovery(), "claim": "minimal-imap"}, "learner"),
        ({"learner": MinimalIMap(max_order=1)}, "learner"),
        ({"learner": broken.correct}, "learner"),
        ({"graphs": families.random_graphs(5, 0.5, 10, seed=2)}, "family"),
        ({"graphs": families.labelled(5)}, "family"),
        ({"claim": "imap"}, "claim"),
    ],
)
def test_another_jobs_checkpoint_is_refused_and_left_alone(tmp_path, change, cause):
    job = {
        "learner": MinimalIMap(),
        "graphs": families.random_graphs(5, 0.5, 10, seed=1),
        "checkpoint": tmp_path / "run.json",
    }
    verify(**job)
    before = job["checkpoint"].read_bytes()
    with pytest.raises(InputError, match=f"another job: its {cause}"):
        verify(**job | change)
    assert job["checkpoint"].read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-20], "damaged or truncated"),
        (lambda text: text.replace('"chordal": 8', '"chordal": 7'), "checksum"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "upgrade chordal"),
        (lambda text: "[1, 2]", "not a chordal checkpoint"),
    ],
)
def test_a_spoiled_checkpoint_is_refused(tmp_path, spoil, cause):
    path = tmp_path / "run.json"
    verify(MinimalIMap(), families.labelled(3), checkpoint=path)
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=cause):
        verify(MinimalIMap(), families.labelled(3), checkpoint=path)


class Switched:
    def __init__(self, is_broken):
        self.is_broken = is_broken

    def __call__(self, oracle):
        return (broken.edge_too_few if self.is_broken else broken.correct)(oracle)


def wrapped(learner):
    return lambda oracle: learner(oracle)


def with_settings(settings):
    return lambda oracle: Switched(settings["broken"])(oracle)


@pytest.mark.parametrize(
    "make",
    [
        Switched,
        lambda flag: Switched(flag).__call__,
        lambda flag: wrapped(broken.edge_too_few if flag else broken.correct),
        lambda flag: with_settings({"broken": flag}),
        lambda flag: partial(Switched.__call__, Switched(flag)),
    ],
)
def test_a_learner_is_known_by_more_than_its_name(tmp_path, make):
    job = partial(verify, graphs=families.labelled(4), checkpoint=tmp_path / "run.json")
    assert job(make(False)).failures == job(make(False)).failures == 0
    with pytest.raises(InputError, match="another job.*same_learner"):
        job(make(True))


def test_a_change_in_a_helper_is_seen_from_another_process(tmp_path):
    def status(result, seed):
        (tmp_path / "mine.py").write_text(
            "import chordal\nKINDS = {'a', 'b', 'c'}\n"
            f"def helper(graph):\n    return {result} if KINDS else None\n"
            "def learner(oracle):\n    return helper(chordal.MinimalIMap().run(oracle).graph)\n"
        )
        job = ["verify", "--all", "3", "--method", "mine:learner", "--checkpoint", "run.json"]
        command = [sys.executable, "-B", "-m", "chordal", *job]
        return subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}
        ).returncode

    assert [status("graph", "1"), status("graph", "2"), status("chordal.Graph()", "1")] == [0, 0, 2]


def test_a_learner_that_cannot_be_compared_must_be_vouched_for(tmp_path):
    learner = Switched(False)
    learner.lock = threading.Lock()
    job = partial(verify, learner, families.labelled(4), checkpoint=tmp_path / "run.json")
    report = job()
    with pytest.raises(InputError, match="cannot be established.*--same-learner"):
        job()
    assert job(same_learner=True) == report


def test_a_checkpoint_opens_however_its_numbers_are_spelled(tmp_path):
    path = tmp_path / "run.json"
    job = partial(verify, MinimalIMap(), families.random_graphs(4, 1.0, 9), checkpoint=path)
    report = job()
    assert "1.0," in path.read_text()
    path.write_text(path.read_text().replace("1.0,", "1,"))
    assert job() == report
