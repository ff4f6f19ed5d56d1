import sys
from html.parser import HTMLParser
from itertools import combinations, compress
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.path import Path as Line
from PIL import Image
from sample_tables import chain_table, gaussian_table, logistic_table
from samples import cycle, narrow_graph

from chordal import (
    ChordalError,
    ChordalWarning,
    FullOrder,
    FunctionOracle,
    Graph,
    InputError,
    MinimalIMap,
    SeparationOracle,
    learn,
    plot,
    write_graph,
)

AWKWARD = ['<b onclick="x">&amp;', r"=$\frac{$ $x$", "日本 'q'"]


def texts_in(svg):
    return [item.text for item in ElementTree.parse(svg).findall(".//{*}text")]


def test_labels_stay_text_in_svg(tmp_path):
    result = learn(chain_table().set_axis(AWKWARD, axis=1))
    result.plot(tmp_path / "a.svg")
    assert set(AWKWARD) <= set(texts_in(tmp_path / "a.svg"))
    result.write(tmp_path / "b.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    with pytest.warns(ChordalWarning, match="font lacks"):
        result.plot(tmp_path / "a.png")


def test_labels_stay_text_in_html():
    class Page(HTMLParser):
        text, tags = "", frozenset()

        def handle_data(self, data):
            self.text += data

        def handle_starttag(self, tag, attributes):
            self.tags |= {tag, *dict(attributes)}

    page = Page()
    page.feed(learn(chain_table().set_axis(AWKWARD, axis=1))._repr_html_())
    assert all(label in page.text for label in [*AWKWARD, "83.72", "width 1"])
    assert "onclick" not in page.tags
    assert "and 86 more" in FullOrder().run(SeparationOracle(cycle(100)))._repr_html_()


def edge_lines(result, tmp_path):
    return result.plot(tmp_path / "a.svg").axes[0].collections[0]


def test_stronger_edges_are_thicker(tmp_path):
    first, second = edge_lines(learn(chain_table()), tmp_path).get_linewidths()
    assert first == pytest.approx(second)
    frame = chain_table().assign(D=lambda table: table.C)
    with pytest.warns(ChordalWarning, match="copies"):
        result = learn(frame)
    first, second, copied = edge_lines(result, tmp_path).get_linewidths()
    assert copied > max(first, second)


def test_fill_is_set_apart(tmp_path):
    oracle = SeparationOracle(cycle(5))
    blind = FunctionOracle(oracle.independent, oracle.nodes)
    for result in MinimalIMap().run(oracle), FullOrder().run(blind), MinimalIMap().run(blind):
        dashed = [dashes is not None for _, dashes in edge_lines(result, tmp_path).get_linestyles()]
        assert dashed == [not cycle(5).has_edge(*edge) for edge in result.graph.edges]
    assert result.fill is None


@pytest.mark.parametrize("nodes", [0, 1, 2, 6, 37, 200])
def test_no_box_overlaps_another_or_leaves_the_page(nodes):
    graph = Graph(
        [(f"node {u}", f"node {v}") for u, v in narrow_graph(nodes, 3, 1).edges], ["alone"][:nodes]
    )
    figure = plot(graph)
    plt.close(figure)
    boxes = [patch.get_bbox() for patch in figure.axes[0].patches]
    assert len(boxes) == len(graph) + len(graph.cliques())
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(
        figure.axes[0].viewLim.contains(*corner) for box in boxes for corner in box.get_points()
    )


def crossings(figure):
    """How often an edge meets a box other than the two that it ends in."""
    boxes, count = [patch.get_bbox().padded(0.03) for patch in figure.axes[0].patches], 0
    low, high = np.array([box.get_points() for box in boxes]).swapaxes(0, 1)
    for line in (points for each in figure.axes[0].collections for points in each.get_segments()):
        near = compress(boxes, ((low <= line.max(axis=0)) & (high >= line.min(axis=0))).all(axis=1))
        met = [box for box in near if Line(line).intersects_bbox(box, filled=False)]
        count += sum(not (box.contains(*line[0]) or box.contains(*line[-1])) for box in met)
    return count


@pytest.mark.parametrize(
    "graph",
    [
        Graph.complete(f"a long name {v}" * (v % 3) + str(v) for v in range(16)),
        Graph((0, v) for v in range(1, 90)),
        narrow_graph(120, 4, 0),
        pytest.param(narrow_graph(405, 1, 1), marks=pytest.mark.slow),
    ],
    ids=lambda graph: str(len(graph)),
)
def test_no_edge_passes_behind_a_node(graph):
    figure = plot(graph)
    plt.close(figure)
    assert len(figure.axes[0].collections[0].get_segments()) == len(graph.edges)
    assert crossings(figure) == 0


@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
@pytest.mark.parametrize("name", ["bodyfat.csv", "bfi.csv.gz"])
def test_nor_in_real_graphs(data, tmp_path, name):
    assert crossings(learn(data / "tables" / name).plot(tmp_path / "a.svg")) == 0


def test_signs_have_colours_and_categories_none(tmp_path):
    x, *noise = np.random.default_rng(0).normal(size=(5, 500))
    table = {"x": x, "up": x + noise[0], "down": noise[1] - x, "flag": x + noise[2] > 0}
    result = learn(table | {"kind": np.array(list("bac"))[np.digitize(x + noise[3], [-0.6, 0.6])]})
    colours = dict(
        zip(
            result.direct.edges, map(to_hex, edge_lines(result, tmp_path).get_colors()), strict=True
        )
    )
    assert [colours["x", end] for end in ("up", "down", "flag", "kind")] == [
        "#0072b2",
        "#d55e00",
        "#0072b2",
        "#555555",
    ]
    assert {"positive", "negative", "no sign"} <= set(texts_in(tmp_path / "a.svg"))


def test_a_neighbourhood(tmp_path):
    plot(cycle(3000), tmp_path / "a.svg", around=0)
    assert texts_in(tmp_path / "a.svg")[:4] == ["Graph: 3 nodes, 2 edges", "0", "1", "2999"]
    with pytest.raises(InputError, match="unknown node"):
        learn(chain_table()).plot(around="Z")


@pytest.mark.slow
def test_a_large_png_keeps_to_the_cap(tmp_path):
    graph = Graph((f"{u:040}", f"{v:040}") for u, v in gaussian_table(150, 5, seed=0)[0].edges)
    with pytest.warns(ChordalWarning, match="hard to read"):
        plot(graph, tmp_path / "a.png")
    assert 5990 <= max(Image.open(tmp_path / "a.png").size) <= 6000


def test_a_non_chordal_graph_is_drawn_without_a_tree(tmp_path):
    plot(cycle(4), tmp_path / "a.svg")
    assert texts_in(tmp_path / "a.svg") == ["Graph: 4 nodes, 4 edges", "0", "1", "2", "3"]


def test_the_commands(command, tmp_path, monkeypatch):
    write_graph(cycle(5), tmp_path / "a.gr")
    for name in "imap", "triangulate":
        assert (
            command(name, tmp_path / "a.gr", "-o", tmp_path / "a.svg", "-o", tmp_path / "a.png")[0]
            == 0
        )
        assert "fill" in texts_in(tmp_path / "a.svg")
        assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in command.refusal(
        "imap", tmp_path / "a.gr", "-o", tmp_path / "a.svg"
    )
    with pytest.raises(ChordalError, match="pip install matplotlib"):
        learn(logistic_table(3, 50, 0)[1]).plot()


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="at most 1,200 nodes"):
        plot(cycle(2000))
    with pytest.raises(InputError, match="extension"):
        plot(cycle(3), tmp_path / "a.bmp")
