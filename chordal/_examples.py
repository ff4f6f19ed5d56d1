"""The simulated tables that the documentation uses."""

from pathlib import Path

from chordal._checks import one_of


def example_path(name: str) -> str:
    """Find one of the small simulated tables that come with the package.

    Parameters
    ----------
    name : {"garden", "commute", "survey"}
        "garden" has 2,000 complete rows of six categories. "commute" has 1,200 rows of categories
        and skewed numbers, with gaps. "survey" is like that one, as a spreadsheet would export it.

    Returns
    -------
    str
        The path of a CSV file, which `learn`, `fit` and `read_table` take.

    Raises
    ------
    InputError
        If there is no such table.

    Examples
    --------
    >>> from chordal import example_path, read_table
    >>> read_table(example_path("garden")).shape
    (2000, 6)
    """
    package = Path(__file__).resolve().parent
    shipped = package / "_example_tables"
    folder = shipped if shipped.is_dir() else package.parent / "docs"
    return str(folder / f"{one_of('name', name, ['garden', 'commute', 'survey'])}.csv")
