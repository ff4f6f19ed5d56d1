"""The one place that knows all the kinds of data."""

from typing import Any

from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import DataFamily, DataTest
from chordal._families.mixed import MIXED
from chordal._families.preparing import for_a_test
from chordal._tables.table import Table

FAMILIES: list[DataFamily] = [MIXED, DISCRETE, GAUSSIAN]
"""A table is read as the first that suits it, which may then hand it on to another."""


def search_test(table: Table) -> DataTest:
    return next(family for family in FAMILIES if family.name == table.family).search_test(table)


def search_test_of(source: Any, **options: Any) -> DataTest:
    """From a user's table. Nobody else holds what was read, so it is put in order in place."""
    return search_test(for_a_test(source, FAMILIES, **options))
