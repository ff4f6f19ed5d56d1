"""Pictures lead with the strong direct edges, and their labels tell the nodes apart."""

from itertools import combinations, product
from xml.etree import ElementTree

import numpy as np
import pytest
from ring_tables import RING, ring_table

from chordal import GaussianTest, Graph, bootstrap, learn, plot


def texts_in(svg):
    return [item.text for item in ElementTree.parse(svg).findall(".//{*}text")]


def drawn_edges(figure, nodes):
    """The width, opacity and dashing of each edge of the graph, by its ends."""
    axes = figure.axes[0]
    centres = np.array([box.get_bbox().get_points().mean(axis=0) for box in axes.patches])
    lines = axes.collections[0]
    styles = zip(lines.get_linewidths(), lines.get_colors(), lines.get_linestyles(), strict=True)
    return {
        tuple(nodes[abs(centres - end).sum(axis=1).argmin()] for end in path[[0, -1]]): (
            width,
            colour[3],
            dashes is not None,
        )
        for path, (width, colour, (_, dashes)) in zip(lines.get_segments(), styles, strict=True)
    }


def test_weak_edges_are_thinner_and_fill_is_dashed(tmp_path):
    result = learn(ring_table())
    edges = drawn_edges(result.plot(tmp_path / "a.svg"), "abcde")
    assert sorted(edge for edge, (*_, dashed) in edges.items() if dashed) == result.fill
    widths = [edges[side][0] for side in RING]
    assert widths == sorted(set(widths), reverse=True)
    assert all(edges[chord][0] < widths[-1] for chord in result.fill)
    assert {"Graph: 5 nodes, 5 direct edges, 2 fill", "fill"} <= set(texts_in(tmp_path / "a.svg"))
    result.plot(tmp_path / "a.svg", around=result.fill[0][0])
    assert texts_in(tmp_path / "a.svg")[0].startswith("Graph: 3 nodes, 2 direct edges")


@pytest.mark.parametrize("resampled", [False, True])
def test_a_direct_edge_is_drawn_though_the_model_lacks_it(tmp_path, resampled):
    table = ring_table()
    found = bootstrap(table, 5, max_width=1) if resampled else learn(table, max_width=1)
    assert set(drawn_edges(found.plot(tmp_path / "a.svg"), "abcde")) == set(RING)
    assert "Junction tree: 4 cliques, width 1" in texts_in(tmp_path / "a.svg")
    found.plot(tmp_path / "a.svg", around="e")
    assert texts_in(tmp_path / "a.svg")[:4] == ["Graph: 3 nodes, 2 direct edges", "a", "d", "e"]


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_strongly_tied_groups_stand_apart_despite_many_weak_edges(tmp_path):
    rng = np.random.default_rng(0)
    group = rng.permutation(np.repeat(np.arange(10), 4))
    same = group[:, None] == group
    weak = np.triu(rng.random((40, 40)) < 0.12, 1) * rng.choice([-0.06, 0.06], (40, 40))
    precision = np.where(same, -0.24, weak + weak.T)
    np.fill_diagonal(precision, 1)
    result = learn(GaussianTest.from_covariance(np.linalg.inv(precision), n=20_000), effort=0)
    assert sum(not same[edge] for edge in result.direct.edges) > 60
    figure = result.plot(tmp_path / "a.svg")
    drawn = drawn_edges(figure, range(40))
    opacities = {edge: drawn[edge][1] for edge in result.direct.edges}
    assert min(shade for edge, shade in opacities.items() if same[edge]) > 0.7
    assert max(shade for edge, shade in opacities.items() if not same[edge]) < 0.25
    boxes = [box.get_bbox() for box in figure.axes[0].patches]
    assert len(boxes) == 40  # a tree of so many labels is left out
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    centres = np.array([box.get_points().mean(axis=0) for box in boxes])
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) + np.diag(np.full(40, np.inf))
    assert np.mean(group[apart.argmin(axis=1)] == group) > 0.85


STEM = "Thinking about the twelve months that have just ended, and about nothing that came before, "


@pytest.mark.parametrize(
    ("labels", "marks"),
    [
        ([f"Thinking about last month, how often were you {end}" for end in "ABC"], "ABC"),
        ([f"{STEM}were you {end}" for end in ("sleepy", "bored")], ["sleepy", "bored"]),
        (
            [f"{STEM}at {a} {STEM}were you {b}" for a, b in product(["home", "work"], "XY")],
            ["home", "work", "X", "Y"],
        ),
        (["質問" * 50 + end for end in "朝夜"], "朝夜"),
        (["x" * 200 + end + "x" * 200 for end in "ab"], ["#1", "#2"]),
        ([1, "1"], ["#1", "#2"]),
    ],
    ids=["wrapped", "stem", "grid", "no spaces", "one word", "same text"],
)
def test_long_labels_stay_distinct(tmp_path, labels, marks):
    figure = plot(Graph(nodes=labels), tmp_path / "a.svg")
    texts = [text.get_text() for text in figure.axes[0].texts]
    in_graph, in_tree = texts[1 : len(labels) + 1], texts[len(labels) + 2 :]
    for shown in in_graph, in_tree:
        assert len(set(shown)) == len(labels)
        assert all(mark in " ".join(shown) for mark in marks)
        assert max(len(line) for text in shown for line in text.split("\n")) <= 43
