"""The option --scheduler, and the connection that it asks for."""

import argparse
import contextlib
from collections.abc import Iterator
from typing import Any

from chordal._checks import optional_module
from chordal._errors import InputError

_CONNECT_SECONDS = 10


def add_scheduler(parser: argparse._ActionsContainer, what: str) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help=f"{what} on the Dask cluster at this address"
    )


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A Dask client, or None."""
    if address is None:
        yield None
        return
    distributed = optional_module("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield client
