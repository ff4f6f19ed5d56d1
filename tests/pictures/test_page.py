"""The HTML page, driven in headless Chromium."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from ring_tables import RING, ring_table

from chordal import Graph, bootstrap, learn, plot

NAMES = ["</script><script>window.ran=1</script>", "<img src=x onerror=window.ran=1>", "/* data */"]
HELPERS = """
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((each) => each.textContent);
const place = () => {
  const { x, y, width } = all(".node")[0].getBoundingClientRect();
  return [x, y, width];
};
const type = (id, value) => { byId(id).value = value; byId(id).dispatchEvent(new Event("input")); };
const send = (name, x, y, more = {}, Kind = PointerEvent) => document.elementFromPoint(x, y)
  .dispatchEvent(new Kind(name, { clientX: x, clientY: y, bubbles: true, ...more }));
"""


def in_browser(page, steps):
    """Runs some JavaScript in the page, and gives what it returns."""
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    script = f"{HELPERS} document.body.dataset.found = JSON.stringify((() => {{ {steps} }})());"
    driven = page.with_name("driven.html")
    driven.write_text(page.read_text().replace("</body>", f"<script>{script}</script></body>"))
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--window-size=1200,800",
    ]
    command = [
        browser,
        *flags,
        f"--user-data-dir={page.parent / 'profile'}",
        "--dump-dom",
        driven.as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r'data-found="([^"]*)"', shown)[1]))


def test_a_reader_can_find_click_filter_pan_and_zoom(tmp_path):
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 300))
    table = dict(zip([*NAMES, "Weak"], [a, b - 2 * a, b - 2 * a + c, 0.27 * a + d], strict=True))
    learn(table).plot(page := tmp_path / "graph.html", confidence=bootstrap(table, 40))
    assert not re.search(r"https?:|<link", page.read_text())
    found = in_browser(
        page,
        """
        const found = { ran: window.ran ?? 0, start: place() };
        found.names = all("option").map((each) => each.value);
        send("pointerdown", 20, 20); send("pointermove", 70, 50); send("pointerup", 70, 50);
        found.panned = place();
        send("wheel", 300, 300, { deltaY: -277 }, WheelEvent);
        found.zoomed = place();
        byId("fit").click();
        const [x, y] = place();
        send("pointerdown", x + 8, y + 8); send("pointerup", x + 8, y + 8);
        found.clicked = [texts("h2"), texts("#neighbours button"), all("#cliques li").length];
        found.tests = texts("#neighbours small");
        type("find", "weak");
        found.searched = texts(".chosen text");
        found.shown = [["strength", 0.5], ["strength", 0], ["confidence", 1]].map(([id, least]) => {
          type(id, least);
          return all("#edges polyline").filter((each) => each.getBoundingClientRect().width).length;
        });
        found.images = all("img").length;
        return found;
        """,
    )
    assert (found["ran"], found["images"], found["names"]) == (0, 0, list(table))
    assert np.subtract(found["panned"], found["start"]) == pytest.approx([50, 30, 0], abs=0.1)
    assert found["zoomed"][2] == pytest.approx(2 * found["start"][2], rel=0.01)
    assert found["clicked"] == [[NAMES[0]], [NAMES[1], "Weak"], 2]
    assert re.fullmatch(r"negative, strength 0\.\d\d, confidence 1.00", found["tests"][0])
    assert "p = " in found["tests"][1]
    assert (found["searched"], found["shown"]) == (["Weak"], [2, 3, 2])


@pytest.mark.slow
def test_a_page_takes_more_nodes_than_a_figure(tmp_path):
    assert (
        plot(Graph((v, (v - 1) // 3) for v in range(1, 1500)), page := tmp_path / "tree.html")
        is None
    )
    steps = 'type("find", "7"); return [all(".node").length, texts("#neighbours button")];'
    assert in_browser(page, steps) == [1500, ["2", "22", "23", "24"]]


def test_the_page_leads_with_the_strongest_edges_and_can_hide_fill(tmp_path):
    result = learn(ring_table())
    result.plot(page := tmp_path / "ring.html")
    node, *_ = chord = result.fill[0]
    found = in_browser(
        page,
        f"""
        const found = {{ strongest: texts("#strongest li"), shown: texts("#shown") }};
        byId("apart").click();
        found.shown.push(...texts("#shown"));
        type("find", "{node}");
        found.direct = texts("#neighbours button");
        return {{ ...found, fill: texts("#set-apart button") }};
        """,
    )
    assert [line[5:] for line in found["strongest"]] == [f"{u} - {v}" for u, v in RING]
    assert [float(line[:5]) for line in found["strongest"]] == pytest.approx(
        list(RING.values()), abs=0.06
    )
    assert found["shown"] == ["Showing 7 of 7 edges.", "Showing 5 of 7 edges."]
    assert sorted(found["direct"]) == result.direct.neighbors(node)
    assert chord[1] in found["fill"]
