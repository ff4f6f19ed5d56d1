"""Stored results keep their direct edges, and those from earlier releases stay as they were."""

import pickle
from pathlib import Path

import pytest
from samples import cycle

from chordal import ChordalWarning, InputError


def stored(version):
    return pickle.loads((Path(__file__).parent / f"objects-{version}.pickle").read_bytes())


def test_direct_edges_of_version_9():
    objects = stored(9)
    result = objects["used"]
    table = result.edge_table().query("direct")
    assert list(zip(table.u, table.v, strict=True)) == [("a", "b"), ("b", "kind"), ("d", "e")]
    assert table.strength.tolist() == pytest.approx([0.5762269, 0.2950888, 0.2883029])
    assert result.fill == [("b", "d"), ("b", "e"), ("d", "kind")]
    assert "below min_strength" in str(result.explain("d", "kind"))
    assert sum("min_strength" in notice for notice in result.notices) == 1
    why = objects["explanation"]
    assert (why.direct, why.sign, why.strength) == (True, 1, table.strength[0])
    assert str(why) == str(result.explain("a", "b"))


def test_options_of_version_9_find_the_direct_edges_later():
    result = stored(9)["unused"]
    with pytest.warns(ChordalWarning, match="strength below 0.9"):
        assert result.fill == result.graph.edges == [("A", "B"), ("B", "C")]


def test_a_bootstrap_and_results_from_oracles_of_version_9():
    objects = stored(9)
    table = objects["bootstrap"].to_pandas(0.5, direct=True)
    assert table.strength.tolist() == pytest.approx([0.5366061, -0.3871444, 0.3008612, 0.2849869])
    assert (objects["blanket"].direct, len(objects["blanket"].fill)) == (cycle(5), 2)
    assert (objects["robust"].direct, len(objects["robust"].graph.edges)) == (cycle(5), 4)


def test_earlier_results_do_not_know_their_direct_edges():
    for result in stored(2)["result"], stored(3)["result"], stored(7)[1]:
        for held in result, pickle.loads(pickle.dumps(result)):
            assert (held.direct, held.fill) == (None, None)
            table = held.edge_table()
            assert list(zip(table.u, table.v, strict=True)) == held.graph.edges
    resampled = stored(6)[0]
    assert resampled.to_pandas().columns.tolist() == ["u", "v", "probability"]
    with pytest.raises(InputError, match="earlier release"):
        resampled.probability("A", "B", direct=True)
