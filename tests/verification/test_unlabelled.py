"""One graph of each isomorphism class, and slices of families."""

import hashlib
import pickle
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import conjectures
import networkx as nx
import pytest

from chordal import InputError, MinimalIMap, Recovery, StopRun, check, families, verify
from chordal._verify.unlabelled import Unlabelled, count_graphs, rough_count

GRAPHS = [1, 1, 2, 4, 11, 34, 156, 1044, 12_346, 274_668, 12_005_168]
CHORDAL = [1, 1, 2, 4, 10, 27, 94, 393, 2119, 14_524, 126_758, 1_392_387]
needs_nauty = pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")


def lines(graphs):
    return [graph.to_graph6() for graph in graphs]


def in_shards(n, chordal=False, relabellings=0, seed=0):
    """As the families that are too large to make at once."""
    return Unlabelled(families.unlabelled, n, chordal, relabellings, seed)


def test_counts():
    assert [len(families.unlabelled(n)) for n in range(11)] == GRAPHS
    assert [count_graphs(n) for n in range(11)] == GRAPHS
    assert [len(families.unlabelled(n, chordal=True)) for n in range(12)] == CHORDAL
    assert rough_count(11, chordal=True) == pytest.approx(CHORDAL[11], rel=0.05)


@pytest.mark.slow
def test_all_graphs_on_ten_nodes_are_made_in_shards():
    family = families.unlabelled(10)
    report = check(conjectures.compiled_has_no_triangle, family, workers=2)
    assert (report.graphs, report.chordal) == (GRAPHS[10], CHORDAL[10])
    assert report.graphs - report.failures == 12_172
    assert family[report.details[0].index].to_graph6() == report.details[0].original


@needs_nauty
@pytest.mark.parametrize(
    ("n", "chordal"),
    [
        (8, False),
        (9, True),
        pytest.param(9, False, marks=pytest.mark.slow),
        pytest.param(11, True, marks=pytest.mark.slow),
    ],
)
def test_the_classes_are_those_of_geng(n, chordal):
    def canonical(text):
        return sorted(subprocess.check_output(["nauty-labelg", "-q"], input=text).split())

    theirs = subprocess.check_output(["nauty-geng", "-qT" if chordal else "-q", str(n)])
    ours = "".join(line + "\n" for line in lines(families.unlabelled(n, chordal)))
    assert canonical(ours.encode()) == canonical(theirs)


def test_the_order_never_changes():
    graphs = [*families.unlabelled(8), *families.unlabelled(8, True, relabellings=2, seed=5)]
    assert hashlib.sha256("".join(lines(graphs)).encode()).hexdigest()[:16] == "7c3558d2efd9ceea"


@pytest.mark.parametrize("options", [{}, {"chordal": True}, {"relabellings": 3, "seed": 4}])
def test_shards_make_the_same_graphs_and_report(tmp_path, options):
    at_once, sharded = families.unlabelled(7, **options), in_shards(7, **options)
    assert lines(sharded) == lines(at_once)
    job = partial(verify, Recovery(), claim="minimal-imap")
    with ThreadPoolExecutor(2) as pool:
        assert job(sharded, executor=pool) == job(sharded, workers=3) == job(at_once)

    def stop(progress):
        if progress.graphs > 20:
            raise StopRun

    for number, part in enumerate([slice(None), slice(7, None, 2)]):
        resumable = partial(job, sharded[part], checkpoint=tmp_path / f"{number}.json")
        assert not resumable(progress=stop).finished
        assert resumable() == job(at_once[part])


def test_workers_are_sent_parents_and_not_graphs():
    sent = []

    class Measuring(ThreadPoolExecutor):
        def submit(self, function, conjecture, shard, *rest):
            sent.extend(shard.parents.split())
            return super().submit(function, conjecture, shard, *rest)

    with Measuring(2) as pool:
        report = verify(MinimalIMap(), in_shards(8), executor=pool)
    assert (report.graphs, report.failures, len(sent)) == (GRAPHS[8], 0, GRAPHS[7])


def test_relabellings_are_copies_that_the_seed_decides():
    plain, copies = families.unlabelled(5), families.unlabelled(5, relabellings=6, seed=1)
    assert len(copies) == 6 * len(plain)
    for number, copy in enumerate(copies):
        assert nx.is_isomorphic(copy.to_networkx(), plain[number // 6].to_networkx())
    assert lines(copies) != lines(families.unlabelled(5, relabellings=6, seed=2))
    assert len(set(lines(families.unlabelled(4, relabellings=300)))) == 64


FORWARD = [
    slice(None),
    slice(3, 40),
    slice(5, None, 7),
    slice(9, 2),
    slice(150, 10**30),
    slice(500, None),
]
FROM_THE_END = [slice(-20, None), slice(4, -4, 3)]


@pytest.mark.parametrize("kind", ["numbered", "sharded", "file"])
def test_any_family_can_be_sliced(tmp_path, kind):
    every = lines(families.unlabelled(6))
    (tmp_path / "a.g6").write_text("\n".join(every))
    family, slices = {
        "numbered": (families.unlabelled(6), [*FORWARD, *FROM_THE_END, slice(90, None, -4)]),
        "sharded": (in_shards(6), FORWARD + FROM_THE_END),
        "file": (families.graph6(tmp_path / "a.g6"), FORWARD),
    }[kind]
    for chosen in slices:
        part = family[chosen]
        assert lines(part) == lines(pickle.loads(pickle.dumps(part))) == every[chosen]
        assert lines(part[1:30:2]) == every[chosen][1:30:2]
        assert kind == "file" or (len(part), bool(part)) == (
            len(every[chosen]),
            bool(every[chosen]),
        )
    assert family[77].to_graph6() == every[77]
    with pytest.raises(IndexError):
        family[156]


def test_the_start_of_a_huge_family_needs_no_more_than_that():
    for family in families.unlabelled(14), families.unlabelled(16, chordal=True):
        assert [graph.number_of_edges() for graph in list(family[:2])] == [0, 1]


def test_another_slices_checkpoint_is_refused(tmp_path):
    for number, family in enumerate([families.labelled(4), in_shards(5)]):
        job = partial(verify, MinimalIMap(), checkpoint=tmp_path / f"{number}.json")
        job(family[:10])
        with pytest.raises(InputError, match="its family"):
            job(family[10:20])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: families.unlabelled(15), "too large to count"),
        (lambda: families.unlabelled(17, chordal=True), "from 0 to 16"),
        (lambda: families.unlabelled(5, chordal=3), "True or False"),
        (lambda: families.unlabelled(10)[::-1], "backwards"),
        (lambda: families.labelled(3)[::0], "step"),
        (lambda: families.graph6("a.g6")[-5:], "length"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
