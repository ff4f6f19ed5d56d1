"""The files of a folder that is one table."""

import os
import re
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from chordal._errors import InputError
from chordal._files.io import FilePath, reading
from chordal._support import brief

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class File:
    name: str
    """As the user knows it."""
    path: str
    """Absolute, as another process may stand in another folder."""
    constants: Mapping[str, Any] = field(default_factory=dict)
    """The columns that the names of its folders give, such as year=2024."""

    @staticmethod
    def at(path: FilePath, folders: Collection[str] = ()) -> "File":
        pairs = (folder.split("=", 1) for folder in folders if "=" in folder[1:])
        constants = {unquote(key): "" if v == _NO_VALUE else unquote(v) for key, v in pairs}
        return File(str(path), os.path.abspath(path), constants)


def _natural_order(path: Path) -> tuple[list[Any], str]:
    """part.2 comes before part.10."""
    runs = re.split("([0-9]+)", path.name)
    return [int(run) if at % 2 else run for at, run in enumerate(runs)], path.name


def _walk(folder: Path, seen: set[str]) -> Iterator[Path]:
    if os.path.realpath(folder) in seen:  # a link may lead back
        return
    seen.add(os.path.realpath(folder))
    with reading(folder):
        if (folder / "_delta_log").is_dir():
            raise InputError(
                "this is a Delta table, whose files may hold rows that were deleted: pass the "
                "Arrow dataset that a Delta reader makes of it"
            )
        paths = sorted(folder.iterdir(), key=_natural_order)
    for path in paths:
        if not re.fullmatch(r"\..*|_[^=]*", path.name):
            yield from _walk(path, seen) if path.is_dir() else [path]


def files_in(folder: FilePath, notices: list[str]) -> list[File]:
    """Without those that are hidden, and such as _SUCCESS and _metadata."""
    files, empty = [], []
    for path in _walk(Path(folder), set()):
        with reading(path):
            size = path.stat().st_size
        if size:
            files.append(File.at(path, path.parent.relative_to(folder).parts))
        else:
            empty.append(str(path))
    if not files:
        raise InputError(f"{folder}: this folder holds no table")
    if empty:
        notices.append(f"left out, as they are empty files: {brief(empty)}")
    return files


def check_same_columns(
    name: str, own: Collection[Hashable], first_name: str, first: Collection[Hashable]
) -> None:
    """They may be in another order."""
    faults = [
        f"{verb} {brief(column for column in some if column in odd)}"
        for verb, some, others in [("lacks", first, own), ("also has", own, first)]
        if (odd := set(some) - set(others))
    ]
    if faults:
        raise InputError(
            f"{name}: its columns are not those of {first_name}: it {', and '.join(faults)}"
        )
