"""The C library as one file. This imports nothing of the package, so the Makefile can run it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

_PREFACE = """\
/* chordal, as one file that needs only chordal.h. It is generated: edit the sources in csrc.
 *
 *     cc -std=c11 -O2 -ffp-contract=off -c chordal.c      and link with -lm -pthread
 */
#define CHORDAL_AMALGAMATION
"""


def sources(root: Path) -> list[Path]:
    """platform.c is last, so that in one unit the macros of windows.h reach nothing else."""
    return sorted(root.glob("*/*.c"), key=lambda path: (path.name == "platform.c", str(path)))


def _expanded(path: Path, root: Path, guards: set[str]) -> Iterator[str]:
    """As the preprocessor would, it includes a header again only after its guard is undefined."""
    text = path.read_text(encoding="utf-8")
    if guard := re.search(r"^#ifndef (\w+_H)\n#define \1$", text, re.MULTILINE):
        if guard[1] in guards:
            return
        guards.add(guard[1])
    if path.parent == root:
        yield f'#include "{path.name}"\n'
        return
    yield f"\n/* ==== {path.relative_to(root).as_posix()} ==== */\n"
    for line in text.splitlines(keepends=True):
        if included := re.match(r'#include "(.*)"', line):
            yield from _expanded((path.parent / included[1]).resolve(), root, guards)
            continue
        if undefined := re.match(r"#undef (\w+)", line):
            guards.discard(undefined[1])
        yield line


def amalgamate(root: Path) -> dict[str, str]:
    """The names and the texts of the two files."""
    root = root.resolve()
    guards: set[str] = set()
    lines = [line for path in sources(root) for line in _expanded(path, root, guards)]
    return {
        "chordal.c": _PREFACE + "".join(lines),
        "chordal.h": (root / "chordal.h").read_text(encoding="utf-8"),
    }


if __name__ == "__main__":
    source_folder, target_folder = map(Path, sys.argv[1:])
    target_folder.mkdir(parents=True, exist_ok=True)
    for name, content in amalgamate(source_folder).items():
        (target_folder / name).write_text(content, encoding="utf-8")
