"""Builds the site in build/site. A warning or a broken link fails it.

Sphinx wants one folder of sources, so the manual is copied there as it lies in the repository,
with the README for its front page, and the references are written beside it.
"""

import re
import shutil
import sys
from pathlib import Path

import c_reference
import python_reference
from links import broken_links
from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[2]
SOURCE, SITE = ROOT / "build" / "site-source", ROOT / "build" / "site"
LINKED_FILES = ["LICENSE", "csrc/chordal.h", "chordal/capi.pxd"]


def _toctree(caption: str, pages: list[str]) -> str:
    return "\n".join(
        ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
    )


def _front_page() -> str:
    """The README's table of pages sets their order, and its first row is where to start."""
    readme = (ROOT / "README.md").read_text("utf-8")
    rows = re.findall(r"^\|.*\]\(docs/.*", readme, re.MULTILINE)
    first, *others = (re.findall(r"\]\((docs/.*?)\.md\)", row) for row in rows)
    return (
        readme
        + _toctree("Start here", first)
        + _toctree("Manual", [page for row in others for page in row])
        + _toctree("Reference", ["reference/index", "reference/c"])
    )


def _gather_sources() -> None:
    shutil.copytree(ROOT / "docs", SOURCE / "docs", ignore=shutil.ignore_patterns("site"))
    shutil.copytree(ROOT / "tests/embedding/examples", SOURCE / "tests/embedding/examples")
    for name in LINKED_FILES:
        (SOURCE / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, SOURCE / name)
    (SOURCE / "index.md").write_text(_front_page(), "utf-8")
    (SOURCE / "reference").mkdir()
    header = (ROOT / "csrc/chordal.h").read_text("utf-8")
    for name, text in [*python_reference.pages(), ("c.rst", c_reference.page(header))]:
        (SOURCE / "reference" / name).write_text(text, "utf-8")


def main() -> None:
    for folder in SOURCE, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    _gather_sources()
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", SOURCE / "_doctrees"]
    if build_main([*map(str, [*options, "--conf-dir", Path(__file__).parent, SOURCE, SITE])]):
        sys.exit("Sphinx failed or warned")
    if broken := list(broken_links(SITE)):
        sys.exit("\n".join(["these links are broken:", *broken]))
    print(f"Open {SITE.relative_to(ROOT)}/index.html in a browser.")


if __name__ == "__main__":
    main()
