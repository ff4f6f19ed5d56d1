"""Answers as a Dask collection, of which nothing is computed until it is asked for."""

import uuid
from dataclasses import dataclass
from typing import Any

import pandas as pd

from chordal._checks import optional_module
from chordal._errors import warn
from chordal._models.blockwise import Notice, Question, asked, news, stacked
from chordal._tables.blocks.long_table import Cut, worked
from chordal._tables.blocks.on_dask import Sealed
from chordal._tables.blocks.opening import open_table
from chordal._tables.blocks.parted import DaskTable
from chordal._tables.formats.binary import nullable_dtype
from chordal._tables.later import LaterTable
from chordal._tables.loading import is_dask_frame, load
from chordal._tables.parts.joining import joined_index
from chordal._tables.source import Known, Source
from chordal._tables.writer import held_in

_PURPOSE = "lazy=True"


def _for_any_block(meta: Any, table: LaterTable) -> Any:
    """The whole numbers of a first block may have gaps in another, or in text fractions."""
    source, found = table.source, meta.copy()
    kinds = {label: table.schema.columns[name] for name, label in table.labels.items()}
    for label in (label for label in source.columns if label in meta):
        dtype, column = meta[label].dtype, kinds.get(label)
        if dtype.kind in "iub" and not (column and column.is_node) and not source.is_text:
            found[label] = meta[label].astype(nullable_dtype(str(dtype).lower()))
        elif dtype.kind in "iu" and source.is_text and column and column.is_node:
            found[label] = meta[label].astype(dtype if column.kind == "discrete" else float)
    return found


def _as(dtype: Any, column: Any) -> Any:
    if isinstance(dtype, pd.CategoricalDtype):  # whose levels each partition has for itself
        return column.astype("category")
    return column if column.dtype == dtype else held_in(dtype, column)


def _like(meta: Any, answer: Any) -> Any:
    answer.attrs = {}
    if isinstance(meta, pd.Series):
        return _as(meta.dtype, answer)
    for at, dtype in enumerate(meta.dtypes):
        answer.isetitem(at, _as(dtype, answer.iloc[:, at]))
    return answer


@dataclass(frozen=True)
class _Job:
    question: Question
    cut: Cut
    meta: Any
    said: list[Notice]
    """When the collection was made."""

    def __call__(self, at: int, part: Any) -> Any:
        answers, indexes, said = [], [], list(self.said)
        for table, own in worked(self.cut, lambda b: asked(self.question, b.source), at, part):
            said += news(own.notices, said)
            answers.append(_like(self.meta, own.value))
            indexes.append(table.source.index)
        warn(notice.text for notice in said[len(self.said) :])
        return stacked(answers, joined_index(indexes)) if answers else self.meta


def _of_part(job: Sealed, at: int, part: Sealed) -> Any:
    return job.value(at, part.value)


def _of_partition(frame: Any, job: Sealed, partition_info: Any = None) -> Any:
    return job.value((partition_info or {}).get("number", 0), frame)


def lazy_answer_to(question: Question, X: Any, known: Known) -> Any:
    dask, frames = (optional_module(name, _PURPOSE) for name in ("dask", "dask.dataframe"))
    table = DaskTable(X, 0) if is_dask_frame(X) else open_table(X, known=known)
    # Dask would make text of every column of objects, be they dates or truths.
    with dask.config.set({"dataframe.convert-string": False}):
        if isinstance(table, Source):
            whole = question(table, warn)[1]
            return frames.from_pandas(whole, npartitions=1, sort=False)
        cut, parts = table.parts()
        first = load(X._meta) if is_dask_frame(X) else next(table.blocks()).source
        read, (example, said) = asked(question, first)
        warn(notice.text for notice in said)
        meta = example.iloc[:0]
        meta.attrs = {}
        if isinstance(meta, pd.DataFrame) and not is_dask_frame(X):
            meta = _for_any_block(meta, read)
        meta = frames.utils.clear_known_categories(meta, index=False)
        name = f"answers-{uuid.uuid4().hex}"
        job = dask.delayed(Sealed(_Job(question, cut, meta, said)), name=name, traverse=False)
        if is_dask_frame(X):
            return X.map_partitions(_of_partition, job, meta=meta, enforce_metadata=False)
        each = [dask.delayed(_of_part)(job, at, Sealed(part)) for at, part in enumerate(parts)]
        return frames.from_delayed(each, meta, verify_meta=False)
