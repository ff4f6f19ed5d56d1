"""A file with the report on a family's first graphs, and the position after them."""

import functools
import hashlib
import inspect
import re
import time
from typing import Any

from chordal._errors import InputError
from chordal._files.documents import read_document, write_document
from chordal._files.io import FilePath, as_path, reading
from chordal._learners.learner import Learner
from chordal._verify.report import Report, as_plain, from_plain
from chordal._verify.sources import Cursor, Position

_VERSION = 1
_SECONDS_BETWEEN_SAVES = 0.5


def _steady_repr(value: object) -> str:
    return re.sub(r" at 0x[0-9a-f]+", "", repr(value))


def learner_identity(learner: Any) -> list[Any]:
    """For a function: its name, and a digest of its source and of the constants bound to it."""
    if isinstance(learner, Learner):
        width = getattr(learner, "max_width", None)
        return [learner._method, learner.max_order, learner.max_tests] + [width] * (
            width is not None
        )
    if isinstance(learner, functools.partial):
        return [*learner_identity(learner.func), _steady_repr((learner.args, learner.keywords))]
    function = learner if hasattr(learner, "__qualname__") else type(learner)
    try:
        source = inspect.getsource(function)
    except (OSError, TypeError):
        source = repr(getattr(getattr(function, "__code__", None), "co_code", ""))
    bound = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    bound += [*(getattr(function, "__defaults__", None) or ()), getattr(learner, "__self__", None)]
    source += _steady_repr(
        [item for item in bound if isinstance(item, str | int | float | Learner)]
    )
    return [function.__qualname__, hashlib.sha256(source.encode()).hexdigest()[:16]]


class Checkpoint:
    """`job` holds all that decides the report. Without a path, nothing is read or written."""

    def __init__(self, path: FilePath | None, job: dict[str, Any]) -> None:
        self._path, self._job = path, job
        self._saved_at = time.monotonic()

    def resume(self, cursor: Cursor) -> Report:
        """Moves the cursor past what is done, and returns the report on that."""
        if self._path is None or not as_path(self._path).exists():
            report = Report(self._job["claim"])
            self.save(report, cursor.position)  # so that a bad path fails now
            return report
        with reading(self._path):
            stored = read_document(self._path, "checkpoint", _VERSION)
            for name, wanted in self._job.items():
                if stored["job"][name] != wanted:
                    raise InputError(
                        f"this checkpoint is from another job: its {name} is "
                        f"{stored['job'][name]}, not {wanted}"
                    )
        if not cursor.resume(stored["position"]):
            raise InputError(f"{self._path}: this checkpoint is from another job, on other graphs")
        return from_plain(stored["report"])

    def save(self, report: Report, position: Position) -> None:
        if self._path is not None:
            body = {"job": self._job, "position": position, "report": as_plain(report)}
            write_document(self._path, "checkpoint", _VERSION, body)
        self._saved_at = time.monotonic()

    def save_if_due(self, report: Report, position: Position) -> None:
        if time.monotonic() - self._saved_at >= _SECONDS_BETWEEN_SAVES:
            self.save(report, position)
