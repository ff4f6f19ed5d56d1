"""Folders depend on each other in one direction. import-linter checks the Python ones."""

import re
import subprocess
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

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
    *("learn_blanket", "learn_robust", "direct", "api", "posterior", "model", "stored", "verify"),
]


def test_c_folders_include_only_those_before_them():
    sources = list((ROOT / "csrc").glob("*/*.[ch]"))
    assert {path.parent.name for path in sources} == set(C_ORDER)
    assert not list((ROOT / "csrc").glob("*/*/*"))
    for path in sources:
        included = set(re.findall(r'#include "\.\./(\w+)/', path.read_text()))
        assert included <= set(C_ORDER[: C_ORDER.index(path.parent.name)]), path


def c_code(*apart_from):
    """The name and the text of each C file, without its comments and strings."""
    for path in sorted((ROOT / "csrc").glob("*/*.[ch]")):
        if path.name not in apart_from:
            yield path.name, re.sub(r'/\*.*?\*/|"[^"\n]*"', "", path.read_text(), flags=re.S)


@pytest.mark.parametrize("folder", ["family", "family_mixed", "search", "learn_stepwise", "direct"])
def test_the_c_files_of_a_folder_call_one_another_in_no_circle(folder):
    names = {path.name for path in (ROOT / "csrc" / folder).glob("*.c")}
    code = {name: text for name, text in c_code() if name in names}
    definition = r"^(?!static|KERNEL)\w[^\n(=]*\b(chordal_\w+)\(|^DISPATCH\([^(]*(chordal_\w+)"
    home = {
        "".join(found): name for name in code for found in re.findall(definition, code[name], re.M)
    }
    assert set(home.values()) == names
    called = {
        name: {home[word] for word in re.findall(r"\w+", text) if word in home} - {name}
        for name, text in code.items()
    }
    TopologicalSorter(called).prepare()  # which names a circle if there is one


def test_no_two_c_sources_share_a_name():
    names = Counter(path.name for path in (ROOT / "csrc").glob("*/*.c"))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_c_sources_compile_as_one_unit():
    unit = "".join(f'#include "{path}"\n' for path in sorted((ROOT / "csrc").glob("*/*.c")))
    flags = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only"]
    done = subprocess.run(["cc", *flags, "-xc", "-"], input=unit, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr[:4000]


def test_only_one_c_file_calls_an_allocator():
    allocating = r"\b(?:malloc|calloc|realloc|free|aligned_alloc|strdup|qsort)\("
    for name, code in c_code("allocator.c"):
        assert re.findall(allocating, code) == [], name


def test_only_the_platform_files_know_the_compiler_and_the_system():
    specific = r"\b(?:__(?!m256|m512|VA_ARGS__|FILE__|LINE__)\w+|pthread_\w+|_WIN32)|#pragma"
    standard = {"float", "immintrin", "limits", "math", "stdarg", "stdio", "stdlib", "string"}
    for name, code in c_code("platform.h", "platform.c"):
        assert re.findall(specific, code) == [], name
        assert set(re.findall(r"#include <(.*)\.h>", code)) <= standard, name


def test_the_binding_imports_only_the_foundations():
    sources = [ROOT / "chordal" / "_core.pyx", *(ROOT / "chordal" / "_bindings").iterdir()]
    text = "".join(path.read_text() for path in sources)
    assert set(re.findall(r"from chordal\.(\w+)", text)) == {
        *("_checks", "_errors", "_foreign_graphs", "_junction_tree", "_matrices", "_support")
    }


def test_no_module_takes_its_names_from_the_top_of_the_package():
    for path in (ROOT / "chordal").rglob("*.py"):
        taken = re.findall(
            r"^\s*(?:from chordal import (.*)|import (chordal)\b)", path.read_text(), re.M
        )
        names = {name for groups in taken for name in "".join(groups).split(", ")}
        assert names <= {"_core", "families"}, path


def test_the_wheel_has_every_folder():
    """An editable install finds a folder that is not listed, and a wheel lacks it."""
    listed = (ROOT / "pyproject.toml").read_text().partition("\npackages = [")[2].partition("]")[0]
    for path in (ROOT / "chordal").rglob("__init__.py"):
        assert f'"{".".join(path.parent.relative_to(ROOT).parts)}"' in listed
