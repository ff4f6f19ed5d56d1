"""Reporting on a verification while it lasts."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from chordal._support import public
from chordal._verify.sources import Cursor


@public
@dataclass(frozen=True)
class VerifyProgress:
    """What the progress callback of `verify` is given."""

    graphs: int
    total: int | None
    """For a file it is a guess from the size, and for a stream it is not known."""
    seconds: float
    seconds_left: float | None


ProgressOption = bool | Callable[[VerifyProgress], object] | None


@contextlib.contextmanager
def reporter(progress: ProgressOption, cursor: Cursor) -> Iterator[Callable[[int], object]]:
    """A function of the number of graphs done."""
    start, resumed = time.monotonic(), cursor.position["graphs"]
    if callable(progress):

        def tell(graphs: int) -> None:
            seconds, total = time.monotonic() - start, cursor.total
            known = total is not None and graphs > resumed
            left = seconds * max(0, (total or 0) - graphs) / (graphs - resumed) if known else None
            progress(VerifyProgress(graphs, total, seconds, left))

        yield tell
    elif progress:
        from tqdm.auto import tqdm

        with tqdm(
            total=cursor.total, initial=resumed, unit=" graphs", unit_scale=True, leave=False
        ) as bar:

            def show(graphs: int) -> None:
                bar.total = cursor.total
                bar.update(graphs - bar.n)

            yield show
    else:
        yield lambda graphs: None
