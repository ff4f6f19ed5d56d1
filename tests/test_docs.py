"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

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
def test_examples(page, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    assert set(re.findall(r"^```(\w+)", page.read_text(), re.MULTILINE)) <= {"pycon", "sh", "c"}
    assert run_examples("\n".join(blocks(page, "pycon")), page.name) == page.read_text().count(
        "\n>>> "
    )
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
