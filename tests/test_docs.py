"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import chordal

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These set up the environment that the tests run in, and CI runs them itself.
SET_UP = ("make ", "source .venv/", "pip install ")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def run_examples(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert not failed
    return tried


@pytest.fixture
def _in_a_copy_of_the_checkout(tmp_path, monkeypatch):
    for folder in "docs", "csrc", "tests":
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)


@each_page
@pytest.mark.usefixtures("_in_a_copy_of_the_checkout")
@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_python_examples(page):
    assert set(re.findall(r"^```(\w+)", page.read_text(), re.MULTILINE)) <= {"pycon", "sh", "c"}
    assert run_examples("\n".join(blocks(page, "pycon")), page.name) == page.read_text().count(
        "\n>>> "
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name
)
@pytest.mark.usefixtures("_in_a_copy_of_the_checkout")
@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_shell_examples(page, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    run_examples("\n".join(blocks(page, "pycon")), page.name)  # they may leave files for the shell
    for program in (block for block in blocks(page, "c") if "int main(" in block):
        Path("example.c").write_text(program)
    for line in "".join(blocks(page, "sh")).splitlines():
        if "nauty" in line and subprocess.run(["bash", "-c", "type nauty-geng"]).returncode:
            pytest.skip("the rest needs nauty")
        if not line.startswith(SET_UP):
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True
            )
            assert done.returncode == 0, f"{line}\n{done.stderr}"
            if printed := re.search(r"\./example +# (.*)", line):
                assert done.stdout.strip() == printed[1]


@each_page
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([\w-]+\.md)\)", PAGES[0].read_text().partition("## Manual")[2])
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_every_reason_is_listed_and_each_comes_about():
    rows = (ROOT / "docs/results.md").read_text().partition("## Reasons")[2]
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", rows, re.MULTILINE))
    in_c = re.findall(r"CHORDAL_REASON_(\w+) =", (ROOT / "csrc/chordal.h").read_text())
    assert {name.lower() for name in in_c} <= listed.keys()
    assert all(f'"{reason}"' in chordal.Explanation.__doc__ for reason in listed)

    ring = chordal.SeparationOracle(chordal.Graph([(v, (v + 1) % 5) for v in range(5)]))
    constraints = {"required": [("season", "growth")], "forbidden": [("rain", "soil")]}
    results = [
        chordal.MinimalIMap().run(ring),
        chordal.FullOrder().run(ring),
        chordal.Splitting(max_tests=2).run(ring),
        chordal.Robust(max_width=1).run(ring),
        chordal.learn(chordal.example_path("garden"), **constraints),
    ]
    found = {
        (why.reason, "yes" if why.adjacent else "no")
        for result in results
        for why in itertools.starmap(result.explain, itertools.combinations(result.graph, 2))
    }
    assert found == {(reason, in_model.split(",")[0]) for reason, in_model in listed.items()}
