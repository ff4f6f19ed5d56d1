"""Where the C library is, for those who compile against it."""

from pathlib import Path

from chordal._amalgamation import amalgamate, sources
from chordal._files.io import FilePath, as_path, unwritable, write_atomically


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

    They need only ``cc -std=c11 -ffp-contract=off``, and ``-lm -pthread`` to link. A file that
    includes them all in this order compiles too.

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
    return [str(path) for path in sources(Path(get_include()))]


def write_amalgamation(folder: FilePath) -> list[str]:
    """Write the C library as chordal.c and chordal.h, to keep in your own project.

    Parameters
    ----------
    folder : path
        It is made if it does not exist. Files of those names in it are replaced.

    Returns
    -------
    list of str
        The paths of the two files.

    Raises
    ------
    InputError
        If they cannot be written.

    Examples
    --------
    >>> import os, tempfile
    >>> from chordal import write_amalgamation
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [os.path.basename(path) for path in write_amalgamation(folder)]
    ['chordal.c', 'chordal.h']
    """
    target = as_path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None
    files = amalgamate(Path(get_include()))
    for name, text in files.items():
        write_atomically(target / name, text)
    return [str(target / name) for name in files]
