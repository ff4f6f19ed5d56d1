"""Reporting on a verification while it lasts."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from chordal._errors import StopRun
from chordal._support import public
from chordal._verify.family import Cursor


@public
@dataclass(frozen=True)
class VerifyProgress:
    """How far `check` or `verify` has come, as it is handed to a `progress` function.

    Attributes
    ----------
    graphs : int
        The number of graphs done.
    total : int or None
        The number in all. For a stream it is None. For a file it is a guess, as it is for the
        unlabelled chordal graphs on over 10 nodes.
    seconds : float
        The time since the call began.
    seconds_left : float or None
        An estimate, if one can be made.

    Examples
    --------
    >>> from chordal import MinimalIMap, families, verify
    >>> seen = []
    >>> report = verify(MinimalIMap(), families.labelled(4), progress=seen.append)
    >>> seen[-1].graphs, seen[-1].total
    (64, 64)
    """

    graphs: int
    total: int | None
    seconds: float
    seconds_left: float | None


ProgressOption = bool | Callable[[VerifyProgress], object] | None


@contextlib.contextmanager
def reporter(
    progress: ProgressOption, cursor: Cursor, resumed: int, timeout: float
) -> Iterator[Callable[[int], object]]:
    """A function of the number of graphs done, which stops the run once its time is up."""
    start = time.monotonic()
    with _display(progress, cursor, resumed, start) as show:

        def tell(graphs: int) -> None:
            show(graphs)
            if time.monotonic() - start >= timeout:
                raise StopRun

        yield tell


@contextlib.contextmanager
def _display(
    progress: ProgressOption, cursor: Cursor, resumed: int, start: float
) -> Iterator[Callable[[int], object]]:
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
