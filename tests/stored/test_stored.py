"""What released versions stored. These files never change: a new format version adds its own."""

import pickle
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from sample_tables import chain_table
from samples import cycle

from chordal import (
    Dag,
    DecomposableModel,
    FullOrder,
    Graph,
    MinimalIMap,
    Recovery,
    check,
    families,
    verify,
)

HERE = Path(__file__).parent


def check_models(discrete, gaussian):
    assert discrete.query("B", {"A": "yes", "C": True, "size": 3.3})[1] == pytest.approx(0.9)
    assert (discrete.n_parameters_, discrete.columns_["id"].kind) == (7, "ignored")
    assert discrete.get_params()["graph"] == discrete.graph_
    answer = gaussian.query("y", {"x": 11})
    assert (*answer.mean, *answer.std) == pytest.approx((12, 1))


def test_models_of_version_1():
    check_models(
        *(
            DecomposableModel.load(HERE / f"model-1-{kind}.json")
            for kind in ("discrete", "gaussian")
        )
    )


@pytest.mark.parametrize(
    ("name", "learner", "graphs"),
    [
        ("range", Recovery(), families.labelled(6)),
        ("text", MinimalIMap(), list(families.labelled(5))),
    ],
)
def test_checkpoints_of_version_1(tmp_path, name, learner, graphs):
    path, seen = shutil.copy(HERE / f"checkpoint-1-{name}.json", tmp_path), []
    resumed = verify(learner, graphs, claim="minimal-imap", checkpoint=path, progress=seen.append)
    assert resumed == verify(learner, graphs, claim="minimal-imap")
    assert seen[0].graphs > 50
    assert all(detail.output is not None for detail in resumed.details)


def test_pickles_of_version_1():
    stored = pickle.loads((HERE / "objects-1.pickle").read_bytes())
    assert stored["graph"] == stored["oracle"].graph == cycle(5)
    assert stored["graph"].is_permanent(0, 1)
    assert len(FullOrder().run(stored["dag"]).graph.edges) == 3
    assert [learner.run(stored["oracle"]).width for learner in stored["learners"]] == [2] * 5

    result, fresh = stored["result"], MinimalIMap().run(stored["oracle"])
    assert (result.graph, result.tests, result.fill) == (fresh.graph, fresh.tests, fresh.fill)
    assert result.explain(0, 2) == stored["explanation"] == fresh.explain(0, 2)
    assert set(stored["tree"].cliques) == set(fresh.cliques)

    learned = stored["learned"]
    assert (learned.explain("A", "B").reason, learned.columns["A"]) == (
        "required",
        stored["column"],
    )
    assert learned.explain("B", "C").statistic == pytest.approx(83.7197, abs=5e-5)
    assert stored["stepwise"].run(stored["discrete"]).graph == learned.graph
    assert (stored["discrete"].n, stored["significance"]) == (len(chain_table()), (0, 2, 1))
    assert stored["gaussian"].test("x", "y").statistic == pytest.approx(0.8**0.5)
    assert stored["covariance"].test(0, 1).statistic == pytest.approx(0.5)

    check_models(*stored["models"])
    assert (stored["answers"][0][0], *stored["answers"][1].mean) == pytest.approx((0.75, 12))
    report, again = stored["report"], verify(Recovery(), families.labelled(6), claim="minimal-imap")
    assert replace(report, details=report.details[:1]) == replace(again, details=again.details[:1])
    assert [detail.graph6 for detail in report.details[:4]] == ["EBj?", "EDZ?", "EHf?", "EPV?"]
    assert (len(report.details), report.details[0].output) == (5, None)
    assert stored["family"][3] == families.random_chordal(9, 3, 10, 1)[3]


def test_pickles_of_version_2():
    stored = pickle.loads((HERE / "objects-2.pickle").read_bytes())
    result, test = stored["result"], stored["test"]
    assert result.graph.edges == [("A", "B"), ("B", "C")]
    assert result.explain("A", "B").statistic == pytest.approx(83.7197, abs=5e-5)
    assert result.explain("A", "C") == stored["explanation"]
    assert (stored["explanation"].given, stored["explanation"].p_value) == ({"B"}, 1)
    assert len(test._handle.answers()) == result.tests
    assert (stored["learner"].run(test).graph, stored["learner"].alpha) == (result.graph, 0.01)


def test_a_test_with_gaps_of_version_1_still_has_them_as_it_had():
    level, em = pickle.loads((HERE / "gaps-1.pickle").read_bytes())
    assert level.test("a", "b") == pytest.approx((52.713084, 4.0, 9.7849927e-11))
    assert em.test("x", "y") == pytest.approx((0.95756658, 6.1, 0.00016213336))


def test_pickles_of_version_3():
    stored = pickle.loads((HERE / "objects-3.pickle").read_bytes())
    result = stored["result"]
    assert [str(column) for column in result.columns.values()] == [
        "continuous, 1 outlier set aside",
        "continuous, by its ranks, 3 missing",
        "ordinal, 4 levels",
        "discrete, 2 levels, 4 missing",
    ]
    assert (result.graph.edges, result.explain("size", "often")) == (
        [("size", "cost"), ("size", "often"), ("cost", "kind")],
        stored["explanation"],
    )
    assert stored["discrete"].test("kind", "often") == pytest.approx((2.9606544, 3.0, 0.40386827))
    assert stored["gaussian"].test("size", "cost") == pytest.approx(
        (-0.019014173, 115.0, 0.83875994)
    )


def test_pickles_of_version_4():
    stored = pickle.loads((HERE / "objects-4.pickle").read_bytes())
    assert stored["result"].explain("A", "B") == stored["explanation"]
    assert stored["learner"].run(stored["test"]).graph.edges == [("A", "B"), ("B", "C")]
    assert (stored["significance"].df, stored["error"].cycle) == (1, [0, 1, 2, 3])


def plain_function(oracle):
    return MinimalIMap().run(oracle).graph


def test_a_functions_checkpoint_of_version_1(tmp_path):
    path = shutil.copy(HERE / "checkpoint-1-function.json", tmp_path)
    resumed = verify(plain_function, families.labelled(4), checkpoint=path)
    assert resumed == verify(plain_function, families.labelled(4))


def check_mixed_model(model):
    assert (model.family_, model.unseen, model.columns_["cost"].missing) == ("mixed", 1e-6, 20)
    assert model.query("cost", {"kind": "b", "size": 4.0}).mean == pytest.approx([9.0258875])
    row = {"kind": ["a"], "size": [2.0], "cost": [0.0], "late": [True]}
    assert model.score(row) == pytest.approx(-3.7149176)


def test_models_of_version_2():
    check_mixed_model(DecomposableModel.load(HERE / "model-2-mixed.json"))
    binned = DecomposableModel.load(HERE / "model-2-binned.json")
    assert binned.predict({"kind": ["a", "b"]}, "size").tolist() == pytest.approx(
        [1.1907353, 2.8572065]
    )


def test_a_binned_model_of_version_1_predicts_from_its_cuts():
    model = DecomposableModel.load(HERE / "model-1-discrete.json")
    cuts = model.columns_["size"].cuts
    (size,) = model.predict({"A": ["yes"], "B": [1], "C": [True]}, "size")
    assert cuts[0] <= size <= cuts[-1]


def test_pickles_of_version_5():
    stored = pickle.loads((HERE / "objects-5.pickle").read_bytes())
    check_mixed_model(stored["model"])
    assert stored["density"].quantile(0.5) == pytest.approx([8.3217354])
    assert (stored["distribution"].exact, stored["distribution"].error > 0) == (False, True)


def test_pickles_of_version_6():
    resampled, exact = pickle.loads((HERE / "objects-6.pickle").read_bytes())
    assert (resampled.count, resampled.graph().edges) == (10, [("A", "B"), ("B", "C")])
    assert exact.probability("A", "C") == pytest.approx(0.0010329137)
    assert exact.top_graphs(1).graph[0] == resampled.graph()


def test_pickles_of_version_7():
    learner, proven, greedy = pickle.loads((HERE / "objects-7.pickle").read_bytes())
    assert (learner.exact, proven.optimal, greedy.optimal) == (True, True, False)
    assert proven.graph.edges == [(0, 1), (1, 2)]


def test_pickles_of_version_8():
    report, dag, sliced, streamed = pickle.loads((HERE / "objects-8.pickle").read_bytes())
    assert report.counterexamples == [dag] == [Dag([(0, 2), (1, 2)])]
    assert (report.failures, report.details[0].output.edges) == (214, dag.arcs)
    assert list(sliced) == list(families.dags(3))[::-2]
    assert list(streamed) == [families.unlabelled(10)[i] for i in (5, 12)]


def test_checkpoints_of_version_2(tmp_path):
    family = families.unlabelled(10, relabellings=2)[3:5000:2]
    jobs = {
        "dags": partial(verify, MinimalIMap(), families.dags(5)),
        # Vouched for, as the digest of code differs between versions of Python.
        "property": partial(check, Graph.is_chordal, family, same_function=True),
    }
    for name, job in jobs.items():
        path, seen = shutil.copy(HERE / f"checkpoint-2-{name}.json", tmp_path), []
        assert job(checkpoint=path, progress=seen.append) == job()
        assert seen[0].graphs > 50
