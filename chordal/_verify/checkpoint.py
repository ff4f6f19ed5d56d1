"""A file with the report on a family's first graphs, and the position after them."""

import time
from typing import Any

from chordal._errors import InputError
from chordal._files.documents import read_document, write_document
from chordal._files.io import FilePath, as_path, reading
from chordal._verify.family import Cursor, Position
from chordal._verify.identity import Identity
from chordal._verify.report import Report, as_plain, from_plain

# Version 2 adds the learner's output, jobs with functions of the user's, and more families.
_VERSION = 2
_SECONDS_BETWEEN_SAVES = 0.5  # a killed run loses little, and writing takes little of its time


class Checkpoint:
    """The job and its code decide the report. Without a path, nothing is read or written."""

    def __init__(self, path: FilePath | None, job: dict[str, Any], code: list[Identity]) -> None:
        self._path, self._job = None if path is None else as_path(path), job
        self._code = [] if path is None else code
        self._identities = {each.role: each.current() for each in self._code}
        self._saved_at = time.monotonic()

    def resume(self, cursor: Cursor) -> Report:
        """Moves the cursor past what is done, and returns the report on that."""
        if self._path is None or not self._path.exists():
            report = Report(self._job["claim"])
            self.save(report, cursor.position)  # so that a bad path fails now
            return report
        with reading(self._path):
            stored = read_document(self._path, "checkpoint", _VERSION, (), ["family"])
            for name, wanted in self._job.items():
                if stored["job"][name] != wanted:
                    raise InputError(
                        f"this checkpoint is from another job: its {name} is "
                        f"{stored['job'][name]}, not {wanted}"
                    )
            if stored["job"].keys() != self._job.keys() | self._identities.keys():
                raise InputError("this checkpoint is from another job: only one has a learner")
            for each in self._code:
                then, now = stored["job"][each.role], self._identities[each.role]
                self._identities[each.role] = each.confirmed(then, now)
        if not cursor.resume(stored["position"]):
            raise InputError(f"{self._path}: this checkpoint is from another job, on other graphs")
        return from_plain(stored["report"])

    def save(self, report: Report, position: Position) -> None:
        if self._path is not None:
            job = self._job | self._identities
            body = {"job": job, "position": position, "report": as_plain(report)}
            write_document(self._path, "checkpoint", _VERSION, body)
        self._saved_at = time.monotonic()

    def finish(self, report: Report, position: Position) -> None:
        for each in self._code:
            self._identities[each.role] = each.after_use(self._identities[each.role])
        self.save(report, position)

    def save_if_due(self, report: Report, position: Position) -> None:
        if time.monotonic() - self._saved_at >= _SECONDS_BETWEEN_SAVES:
            self.save(report, position)
