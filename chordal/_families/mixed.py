"""Tables as they come: categories, scales and numbers of any shape, with gaps."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from chordal._checks import one_of, real_number, stored_version, true_or_false
from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import DataFamily, DataTest, own_rows_handle
from chordal._families.preparing import for_a_test
from chordal._shared_options import Unpack, spelled_out
from chordal._support import brief, first_few, public
from chordal._tables.options import TABLE_OPTIONS, TableKeywords, table_options
from chordal._tables.screening.copies import find_copies
from chordal._tables.screening.gap_codes import gap_code_notices
from chordal._tables.screening.numbers import screen_numbers
from chordal._tables.screening.ordinal import use_orders
from chordal._tables.screening.wild_rule import WildRule
from chordal._tables.table import Table

if TYPE_CHECKING:
    from chordal._tables.roles import ReadColumns
    from chordal._tables.values import Values


def _copy_notices(copies: list[list[Hashable]]) -> Iterator[str]:
    if shown := first_few((brief(group, " = ") for group in copies), 8, "and {:,} more such sets"):
        yield (
            f"these columns are copies or recodings of one another: {shown}. Any one of a set can "
            "take the others' edges, so name the rest in ignore (--ignore)"
        )


def _size_notices(table: Table) -> Iterator[str]:
    if len(table.numbers) >= max(2, table.observations):
        yield (
            f"{table.observations:g} rows are too few to relate all of {brief(table.nodes)} at "
            "once, so only small sets of them can be tested"
        )


class MixedFamily(DataFamily):
    name = "mixed"
    screening_options: tuple[str, ...] = ("ordinal", "transform", "outliers")

    def suits(self, read: "ReadColumns") -> bool:
        """Asking for bins asks for a discrete table, unless it is Gaussian."""
        return read.bins is None or GAUSSIAN.suits(read)

    def default_kind(self, values: "Values", observations: float) -> str:
        from chordal._tables import kinds

        return kinds.guess_kind(values, observations)

    def numeric_kinds(self, read: "ReadColumns") -> set[str]:
        """Constant columns go with the numbers, if that keeps a table Gaussian."""
        discrete = [v for name, v in read.values.items() if read.kinds[name] == "discrete"]
        has_categories = any(len(values.levels) > 1 for values in discrete)
        only_numbers = len(discrete) < len(read.values) and not has_categories
        return {"discrete", "continuous"} if only_numbers else {"continuous"}

    def screen(
        self,
        table: Table,
        read: "ReadColumns",
        row_numbers: Any,
        transform: bool = True,
        outliers: str = "aside",
        wild_rule: WildRule | None = None,
        **_: Any,
    ) -> Table:
        """A table that proves complete and of one kind goes to that family, which is faster."""
        transform = true_or_false("transform", transform)
        keep_outliers = one_of("outliers", outliers, ["aside", "keep"]) == "keep"
        copies = find_copies(table)
        table.notices.extend(_copy_notices(copies))
        if len(table.numbers):
            table = screen_numbers(
                table, read.stated, row_numbers, transform, keep_outliers, wild_rule
            )
        # A scale has no place for missing as a level.
        gapped = {n for n in read.orders if table.gaps == "level" and table.columns[n].missing}
        orders = {
            n: order for n, order in read.orders.items() if order == "stated" or n not in gapped
        }
        table = use_orders(
            table, {n: o for n, o in orders.items() if len(table.columns[n].levels) > 1}
        )
        table.notices.extend(_size_notices(table))
        if table.skips_cells() or any(
            c.ranked or c.kind == "ordinal" for c in table.columns.values()
        ):
            return table
        if not len(table.numbers):
            return replace(table, family=DISCRETE.name)
        return table if len(table.codes) or copies else replace(table, family=GAUSSIAN.name)

    def search_test(self, table: Table) -> DataTest:
        return MixedTest(table)


class UnscreenedFamily(MixedFamily):
    """For a model, which has to describe every value as it is."""

    screening_options = ()

    def suits(self, read: "ReadColumns") -> bool:
        return read.bins is None

    def numeric_kinds(self, read: "ReadColumns") -> set[str]:
        return {"continuous"}

    def screen(self, table: Table, *_: Any, **__: Any) -> Table:
        numbers = {name for name, column in table.columns.items() if column.kind == "continuous"}
        table.notices.extend(gap_code_notices(table, numbers))
        return table


MIXED, UNSCREENED = MixedFamily(), UnscreenedFamily()


@public
@spelled_out(TABLE_OPTIONS)
class MixedTest(DataTest):
    """The test of conditional independence for a table of categories and numbers, with gaps.

    It reads the table as `learn` does, and each test uses the rows that have its columns. Two
    numbers get the t test of their partial correlation within the cells of the given categories,
    and that correlation is the statistic. A number and a category get the F test of an analysis of
    covariance, and two categories get G². For those the statistic is the likelihood ratio.

    A p-value below 0.05 is raised if the given numbers explain the dependence through a curve or
    through their ties, and those of sparse tables are calibrated. So it need not be the textbook
    tail of the statistic.

    Parameters
    ----------
    table : table or path
        Anything that `learn` takes.
    alpha : float, default 0.05
        `independent` is true for a p-value above this.

    Attributes
    ----------
    columns : dict
        How each column was read, as a `Column` by name.
    notices : list of str
        What was assumed or set aside, as it was also warned.
    n : float
        The number of observations, without the rows that were set aside.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    Examples
    --------
    >>> from chordal import MixedTest
    >>> table = {"group": ["a", "b"] * 4, "size": [1.1, 3.2, 0.8, 2.7, 1.3, 3.4, 0.9, 2.8]}
    >>> statistic, df, p_value = MixedTest(table).test("size", "group")
    >>> round(statistic, 1), df, p_value < 0.001
    (23.1, 1, True)
    """

    def __init__(
        self,
        table: Any,
        alpha: float = 0.05,
        weights: Any = None,
        **options: Unpack[TableKeywords],
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        self._table = for_a_test(
            table, [MIXED, DISCRETE], **table_options(options, weights=weights)
        )
        self._adopt(self._table)
        self._handle = own_rows_handle(self._table, self._alpha)

    def __getstate__(self) -> tuple[Any, ...]:
        return 3, self._table.state(), self._alpha

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0], newest=3)
        MixedTest.__init__(self, Table.restored(MIXED.name, state[1], state[0]), state[2])
