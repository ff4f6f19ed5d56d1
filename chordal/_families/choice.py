"""The one place that knows all the kinds of data."""

from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import DataTest, Family
from chordal._tables.table import Table

FAMILIES: list[Family] = [GAUSSIAN, DISCRETE]
"""A table is of the first that suits it."""


def search_test(table: Table) -> DataTest:
    return next(family for family in FAMILIES if family.name == table.family).search_test(table)
