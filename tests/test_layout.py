"""Folders depend on each other in one direction. import-linter checks the Python ones."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
C_ORDER = [
    *(
        "base",
        "graph",
        "sparse",
        "triangulate",
        "treewidth",
        "decompose",
        "oracle",
        "family",
        "family_mixed",
        "run",
    ),
    *("search", "learn_paper", "learn_frugal", "learn_full_order", "learn_stepwise"),
    *("learn_blanket", "learn_robust", "direct", "api", "posterior", "model", "verify"),
]


def test_c_folders_include_only_those_before_them():
    sources = list((ROOT / "csrc").glob("*/*.[ch]"))
    assert {path.parent.name for path in sources} == set(C_ORDER)
    assert not list((ROOT / "csrc").glob("*/*/*"))
    for path in sources:
        included = set(re.findall(r'#include "\.\./(\w+)/', path.read_text()))
        assert included <= set(C_ORDER[: C_ORDER.index(path.parent.name)]), path


def test_the_binding_imports_only_the_foundations():
    sources = [ROOT / "chordal" / "_core.pyx", *(ROOT / "chordal" / "_bindings").iterdir()]
    text = "".join(path.read_text() for path in sources)
    assert set(re.findall(r"from chordal\.(\w+)", text)) == {
        *("_checks", "_errors", "_junction_tree", "_matrices", "_support")
    }


def test_no_module_takes_its_names_from_the_top_of_the_package():
    for path in (ROOT / "chordal").rglob("*.py"):
        taken = re.findall(
            r"^\s*(?:from chordal import (.*)|import (chordal)\b)", path.read_text(), re.M
        )
        names = {name for groups in taken for name in "".join(groups).split(", ")}
        assert names <= {"_core", "families"}, path
