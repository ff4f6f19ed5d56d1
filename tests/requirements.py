"""Prints the libraries that some lists in pyproject.toml name, for pip.

It runs before anything is installed, and Python 3.10 has no TOML reader.
"""

import ast
import re
import sys
from pathlib import Path

PROJECT = (Path(__file__).resolve().parents[1] / "pyproject.toml").read_text()


def libraries(name):
    listed = re.search(rf"^{name} = (\[.*?\])$", PROJECT, re.DOTALL | re.MULTILINE)[1]
    for library in ast.literal_eval(listed):
        if nested := re.fullmatch(r"chordal\[(.*)\]", library):
            for extra in nested[1].split(","):
                yield from libraries(extra)
        else:
            yield library


if __name__ == "__main__":
    print("\n".join(library for name in sys.argv[1:] for library in libraries(name)))
