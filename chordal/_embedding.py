"""Where the C library is, for those who compile against it."""

from pathlib import Path


def get_include() -> str:
    """The folder with chordal.h, the C sources in its subfolders, and their CMakeLists.txt."""
    package = Path(__file__).resolve().parent
    shipped = package / "include"
    return str(shipped if shipped.is_dir() else package.parent / "csrc")


def get_sources() -> list[str]:
    """The C files. They need only `cc -std=c11`, and `-lm -pthread` to link."""
    return sorted(str(path) for path in Path(get_include()).glob("*/*.c"))
