"""Stata and SPSS files, whose numbers may be codes with labels."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import pandas as pd

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._tables.cells import folded, plain
from chordal._tables.formats.options import FileOptions
from chordal._tables.limits import check_size

_MOST_STEPS = 32  # a variable with more values is a measurement, whatever it is declared to be


def _labelled(column: Any, labels: dict[Any, str], is_ordered: bool, options: FileOptions) -> Any:
    """Numbers of which only some have labels stay numbers, unless a model has the labels."""
    if not (labels or is_ordered):
        return column
    column = column.mask(column == "")
    codes = sorted(column.dropna().unique().tolist())
    by_label = bool(labels) and all(code in labels for code in codes)
    known, name = options.known, folded(column.name)
    if known and known.worded is not None and name in known.names:
        by_label = name in known.worded
    if not by_label and not (is_ordered and len(codes) <= _MOST_STEPS):
        return column
    levels, uses = list(map(plain, codes)), Counter(labels.values())
    for at, code in enumerate(levels):
        if by_label and (label := labels.get(code)):
            levels[at] = label if uses[label] == 1 else f"{label} ({code})"
    names = dict(zip(codes, levels, strict=True))
    return pd.Categorical(column, codes, is_ordered).rename_categories(names)


def read_stata(
    stream: IO[bytes], options: FileOptions, guess: Callable[[bytes], str | None]
) -> tuple[pd.DataFrame, str | None]:
    """The table, and the code page of a file from before Stata 14."""
    with pd.read_stata(stream, convert_categoricals=False, iterator=True) as opened:
        reader: Any = opened
        frame, sets = reader.read(), reader.value_labels()
    # pandas has no public word on which labels are whose, or on the version.
    labels, page = [sets.get(name, {}) for name in reader._lbllist], None
    if reader._format_version < 118:  # pandas reads these as Latin-1, which keeps every byte
        worded = [name for name in frame if frame[name].dtype.kind == "O"]
        groups = [frame, *(frame[name].unique() for name in worded), *map(dict.values, labels)]
        raw = {t: t.encode("latin-1") for group in groups for t in group if not t.isascii()}
        if raw:
            whole = b"\n".join(raw.values())
            is_utf8 = "\ufffd" not in whole.decode(errors="replace")
            page = options.encoding or ("utf-8" if is_utf8 else guess(whole)) or "latin-1"
            texts = {text: data.decode(page) for text, data in raw.items()}
            for name in worded:
                frame[name] = frame[name].map(lambda text: texts.get(text, text))
            labels = [{code: texts.get(t, t) for code, t in own.items()} for own in labels]
            frame = frame.rename(columns=texts)
    elif options.encoding and folded(options.encoding) not in ("utf-8", "utf8"):
        raise InputError("encoding (--encoding) does not apply: since Stata 14 text is UTF-8")
    for name, own in zip(list(frame), labels, strict=True):
        if isinstance(column := _labelled(frame[name], own, False, options), pd.Categorical):
            frame[name] = column.as_ordered()  # as pandas has it, for the file does not say
    return frame, None if page == "utf-8" else page


def read_spss(stream: IO[bytes], options: FileOptions) -> pd.DataFrame:
    """The codes that the file declares missing become gaps."""
    read = optional_module("pyreadstat", "reading SPSS").read_sav
    with tempfile.TemporaryDirectory() as folder:  # older versions take only a path
        with (path := Path(folder, "table.sav")).open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        _, about = read(str(path), metadataonly=True, encoding=options.encoding)
        check_size(about.number_rows or 0, about.number_columns)
        frame, _ = read(str(path), dates_as_pandas_datetime=True, encoding=options.encoding)
    for name in frame:
        labels = about.variable_value_labels.get(name, {})
        is_ordered = about.variable_measure.get(name) == "ordinal"
        frame[name] = _labelled(frame[name], labels, is_ordered, options)
    return pd.DataFrame(frame)
