"""pandas' dtypes as plain values, which outlast a version of pandas."""

import re
from typing import Any

import pandas as pd

from chordal._checks import optional_module
from chordal._tables.cells import plain


def describe(dtype: Any) -> Any:
    """Its name; or for a categorical, its categories, their dtype, and whether they are ordered."""
    if isinstance(dtype, pd.CategoricalDtype):
        # Other programs respell 2.0 in JSON, so it is stored as 2.
        categories = [plain(c) if isinstance(c, float) else c for c in dtype.categories.tolist()]
        return [categories, describe(dtype.categories.dtype), bool(dtype.ordered)]
    if isinstance(dtype, pd.StringDtype) and dtype.na_value is pd.NA:
        return f"string[{dtype.storage}]"
    # pandas gives the name string[pyarrow] to two dtypes.
    return re.sub(r"^string(?=\[pyarrow)", "utf8", str(dtype))


def restore(description: Any) -> Any:
    """None if it is not to be had here, as without pyarrow."""
    try:
        if isinstance(description, list):
            categories, own, ordered = description
            index = pd.Index(categories, restore(own), tupleize_cols=False)
            return pd.CategoricalDtype(index, ordered)
        if found := re.fullmatch(r"(decimal\d+)\((\d+), (\d+)\)\[pyarrow]", str(description)):
            pyarrow = optional_module("pyarrow", "Arrow's decimals")
            return pd.ArrowDtype(getattr(pyarrow, found[1])(int(found[2]), int(found[3])))
        dtype = None if description is None else pd.api.types.pandas_dtype(description)
    except (TypeError, ValueError, ImportError, NotImplementedError, AttributeError):
        return None
    # numpy's own texts have a fixed length, and pandas holds none.
    return None if dtype is None or (dtype.kind in "SU" and hasattr(dtype, "char")) else dtype
