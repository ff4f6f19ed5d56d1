"""Running work on the user's executor, which may be shut down or lose its cluster meanwhile."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from typing import Any, TypeVar

from chordal._errors import ChordalError, InputError

_POLL_SECONDS = 0.05  # as often as the C library looks for Ctrl-C and reports progress

_Value = TypeVar("_Value")


class ExecutorLostError(ChordalError, RuntimeError):
    def __init__(self, cause: object) -> None:
        super().__init__(f"the executor or its cluster stopped before the work was done ({cause})")


class _BrokenError(ExecutorLostError, BrokenExecutor):
    """Caught by those who expect either of its bases."""


def as_executor(executor: Any) -> Any:
    """A `concurrent.futures` executor, or None."""
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    # A Dask client's own futures are of another kind.
    return executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor


def _check_connection(executor: Executor) -> None:
    """A Dask client that has lost its scheduler may leave its futures pending for ever."""
    status = getattr(getattr(executor, "_client", None), "status", "running")
    if status != "running":
        raise ExecutorLostError(f"the client is {status}")


def submit(executor: Executor, function: Callable[..., _Value], *arguments: Any) -> Future[_Value]:
    _check_connection(executor)
    try:
        return executor.submit(function, *arguments)
    except BrokenExecutor as error:
        raise _BrokenError(error) from error
    except Exception as error:
        _check_connection(executor)
        if "shutdown" in str(error):
            raise ExecutorLostError(error) from error
        raise


def waiting_for(future: Future[Any], executor: Executor) -> Iterator[None]:
    """Yields now and then until the future has a result, or its function's own exception."""
    while not future.done():
        _check_connection(executor)
        if not wait([future], _POLL_SECONDS).done:
            yield
    error = CancelledError() if future.cancelled() else future.exception()
    if isinstance(error, BrokenExecutor):
        raise _BrokenError(error) from error
    if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed."):
        raise ExecutorLostError(str(error) or "its work was cancelled") from None
