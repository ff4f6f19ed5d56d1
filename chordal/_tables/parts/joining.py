"""One table from several with the same columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from chordal._tables.limits import check_size
from chordal._tables.parts.stored import Stored, run_here
from chordal._tables.source import Source


def joined(columns: Sequence[Any]) -> Any:
    """Categoricals keep their type, though each block may know other levels."""
    series = [pd.Series(own, copy=False) for own in columns]
    dtypes: list[Any] = [own.dtype for own in series]
    are_categorical = all(isinstance(dtype, pd.CategoricalDtype) for dtype in dtypes)
    if are_categorical and any(dtype != dtypes[0] for dtype in dtypes):
        # The one that knows the most is the best guide to their order.
        kinds = sorted(dict.fromkeys(dtypes), key=lambda dtype: -len(dtype.categories))
        levels = list(dict.fromkeys(level for dtype in kinds for level in dtype.categories))
        series = [own.cat.set_categories(levels) for own in series]
    return pd.concat([own for own in series if len(own)] or series[:1], ignore_index=True)


def concatenated(sources: Sequence[Source]) -> Source:
    """With the notices of each, once."""
    first = sources[0]
    columns = {name: joined([own.columns[name] for own in sources]) for name in first.columns}
    notices = list(dict.fromkeys(notice for own in sources for notice in own.notices))
    return replace(first, columns=columns, index=None, notices=notices)


def joined_index(indexes: Sequence[Any]) -> Any:
    """None unless all have one."""
    return None if any(own is None for own in indexes) else indexes[0].append(list(indexes[1:]))


def gathered(stored: Stored) -> Source:
    check_size(stored.rows, len(stored.names))
    sources = [piece.source for part in stored.parts(run_here) for piece in part()]
    index = joined_index([source.index for source in sources])
    return replace(concatenated(sources), index=index, notices=stored.notices)
