import sys
from html.parser import HTMLParser
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pytest
from sample_tables import chain_table, logistic_table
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
    frame = chain_table().assign(D=lambda table: table.C)
    with pytest.warns(ChordalWarning, match="copies"):
        result = learn(frame)
    first, second, copied = edge_lines(result, tmp_path).get_linewidths()
    assert first == pytest.approx(second)
    assert copied > first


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
