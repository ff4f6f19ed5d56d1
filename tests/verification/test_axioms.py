import random
from functools import cache

import networkx as nx
import pytest
from samples import all_graphs

from chordal import Dag, DSeparationOracle, InputError, SeparationOracle, check_axioms, families

NODES = frozenset("abcd")


@pytest.mark.parametrize("n", range(6))
def test_theorems_1_and_2(n):
    for graph in all_graphs(n):
        failing = {
            axiom
            for axiom, witness in check_axioms(graph.nodes, graph.separated).items()
            if witness
        }
        assert failing == (set() if graph.is_chordal() else {"C6", "C8"})


def refutes(axiom, witness, model):
    def holds(xs, ys, *given):
        return model(frozenset(xs), frozenset(ys), frozenset().union(*given))

    def gap(u, v):
        return holds(u, v, NODES - {u, v})

    x, y, z, w = (witness.get(name) for name in "XYZW")
    a, b, c, d = (witness.get(name) for name in ["alpha", "beta", "gamma", "delta"])
    match axiom:
        case "C1":
            return holds(x, y, z) and not holds(y, x, z)
        case "C2":
            return holds(x, y | w, z) and not holds(x, y, z)
        case "C3":
            return holds(x, y, z) and not holds(x, y, z, w)
        case "C4":
            return holds(x, y, z, w) and holds(x, w, z, y) and not holds(x, y | w, z)
        case "C5":
            return holds(x, y, z) and not holds(x, c, z) and not holds(c, y, z)
        case "C6":
            return (
                holds(a, b, z, c, d)
                and gap(c, d)
                and not holds(a, b, z, c)
                and not holds(a, b, z, d)
            )
    u, v = NODES - {a, b}
    small = any(holds(a, b, given) for given in ["", u, v])
    return gap(a, b) and not small and (gap(u, v) or gap(v, u))


def test_each_axiom_can_fail_and_its_witness_shows_how():
    rng, seen = random.Random(0), set()
    for _ in range(30):
        model = cache(lambda xs, ys, given: rng.random() < 0.4)
        for axiom, witness in check_axioms(sorted(NODES), model).items():
            if witness:
                assert refutes(axiom, witness, model)
                seen.add(axiom)
    assert seen == {"C1", "C2", "C3", "C4", "C5", "C6", "C8"}


def test_a_collider_breaks_strong_union_and_transitivity():
    found = check_axioms("abc", lambda xs, ys, given: xs | ys == {"a", "b"} and not given)
    assert [axiom for axiom, witness in found.items() if witness] == ["C3", "C5"]
    assert found["C3"] == {"X": {"a"}, "Y": {"b"}, "Z": set(), "W": {"c"}}


def test_a_large_model_is_refused_unasked():
    with pytest.raises(InputError, match="at most 10 nodes"):
        check_axioms(range(10**12), pytest.fail)


def test_an_oracle_gives_what_its_model_of_sets_does():
    for graph in families.unlabelled(5):
        assert check_axioms(SeparationOracle(graph)) == check_axioms(graph.nodes, graph.separated)
    for dag in map(Dag.to_networkx, families.dags(4)[::9]):
        wanted = check_axioms(
            dag.nodes, lambda *sets, dag=dag: nx.is_d_separator(dag, *map(set, sets))
        )
        assert check_axioms(DSeparationOracle(dag)) == wanted
