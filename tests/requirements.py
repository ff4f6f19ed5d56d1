"""Prints the libraries that an extra of the installed package needs, for pip."""

import re
import sys
from importlib.metadata import requires


def libraries(extra):
    for requirement in requires("chordal"):
        library, _, marker = requirement.partition(";")
        if marker.strip() != f'extra == "{extra}"':
            continue
        if nested := re.fullmatch(r"chordal\[(.*)\]", library.strip()):
            for name in nested[1].split(","):
                yield from libraries(name.strip())
        else:
            yield library.strip()


if __name__ == "__main__":
    print("\n".join(libraries(sys.argv[1])))
