"""Where the C library is, for those who compile against it."""

from pathlib import Path


def get_include() -> str:
    """Find the C library, to compile against it.

    Returns
    -------
    str
        The folder that has chordal.h, the C sources in its subfolders, and their CMakeLists.txt.

    Examples
    --------
    >>> import os
    >>> from chordal import get_include
    >>> "chordal.h" in os.listdir(get_include())
    True
    """
    package = Path(__file__).resolve().parent
    shipped = package / "include"
    return str(shipped if shipped.is_dir() else package.parent / "csrc")


def get_sources() -> list[str]:
    """List the library's C files, to compile them into your own program.

    They need only ``cc -std=c11 -ffp-contract=off``, and ``-lm -pthread`` to link.

    Returns
    -------
    list of str
        Their paths.

    Examples
    --------
    >>> from chordal import get_sources
    >>> all(path.endswith(".c") for path in get_sources())
    True
    """
    return sorted(str(path) for path in Path(get_include()).glob("*/*.c"))
