"""A table file or folder as a DataFrame."""

from typing import TYPE_CHECKING

from chordal._errors import warn
from chordal._files.io import FilePath, as_path
from chordal._shared_options import Unpack, spelled_out
from chordal._tables.options import TABLE_OPTIONS, FileKeywords

if TYPE_CHECKING:
    import pandas as pd


@spelled_out(TABLE_OPTIONS)
def read_table(
    path: FilePath,
    **options: Unpack[FileKeywords],
) -> "pd.DataFrame":
    """Read a table file, gzipped or not, as a pandas DataFrame.

    It takes CSV and its relatives, Excel, Parquet, Feather, Arrow, Stata and SPSS. Each option is
    found from the file unless it is given, and is refused if the format has no use for it. Whatever
    is changed or set aside is warned of.

    Parameters
    ----------
    path : str or path
        "-" is standard input. A folder of Parquet, Feather or CSV files is read as one table.

    Returns
    -------
    pandas.DataFrame
        Without a header, its columns are 0, 1, ...

    Raises
    ------
    InputError
        If the file is damaged, or can be read in two ways. The message names the option to pass.

    Examples
    --------
    >>> from pathlib import Path
    >>> from chordal import read_table
    >>> _ = Path("weights.csv").write_text("name;kg\\nann;61,5\\nbo;80,25\\n")
    >>> read_table("weights.csv").kg.tolist()
    [61.5, 80.25]
    """
    import pandas as pd

    from chordal._tables.loading import load

    as_path(path)
    table = load(path, **options)
    warn(table.notices)
    return pd.DataFrame(table.columns, copy=False)
