"""Finding the exact relations of a training table. The search that `learn` uses proposes them, and
every complete row then has to keep to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chordal._arrays import Floats, standardised
from chordal._families.assumptions.relations import is_term, propose_relations
from chordal._models.fitting.rows import Rows
from chordal._models.relations import Relation, as_term
from chordal._support import brief, first_few
from chordal._tables.schema import Field
from chordal._tables.table import Table

_MORE_GAPS = 0.05
"""A column is not left to causes that lack so much more of their cells."""
_MOST_CELLS, _MOST_ROWS = 2**16, 20_000
"""Of a lookup table; and the rows on which a proposal is confirmed."""
_WORDS = {
    "sum": "linear function",
    "product": "product or ratio",
    "table": "function",
    "band": "band",
}
_MOST_SMALL_TERMS, _ROWS_FOR_SMALL_TERMS = 3, 5000
_LAST_DIGITS = 1e-5
"""Of a column's spread: what a file's few digits may leave, where the column has no step."""


class _Finder:
    def __init__(self, rows: Rows, fields: Sequence[Field]) -> None:
        self._rows, self._fields, self._columns = rows, fields, [own.column for own in fields]

    def _complete(self, members: list[int]) -> dict[int, Any] | None:
        rows, shares = self._rows, self._rows.gap_shares[members]
        seen = ~np.any(
            [np.zeros(len(rows)), *(rows.gaps[v] for v in members if v in rows.gaps)], axis=0
        )
        is_usable = shares.max() <= shares[0] + _MORE_GAPS and rows.weights @ seen > len(members)
        return {v: rows.cells[v][seen] for v in members} if is_usable else None

    def _miss(self, relation: Relation, cells: dict[int, Any]) -> float:
        """The largest, in half steps of the node."""
        own, step = cells[relation.node], self._fields[relation.node].grid[0]
        misses = abs(relation.solved(self._columns, cells) - own)
        return float(
            np.nan_to_num(misses, nan=np.inf).max()
            / (step * 0.500001 or _LAST_DIGITS * standardised(own, np.ones(len(own)))[2])
        )

    def _line(self, kind: str, v: int, causes: list[int]) -> Relation | None:
        """With the fewest digits that serve."""
        if not (cells := self._complete([v, *causes])):
            return None
        own, *terms = (as_term(kind, self._columns[u], cells[u]) for u in cells)
        design = np.column_stack(terms)
        centre, spread = design.mean(axis=0), np.maximum(np.ptp(design, axis=0), 1e-300)
        if not (np.isfinite(design).all() and np.isfinite(own).all()):
            return None
        factors = (
            np.linalg.lstsq((design - centre) / spread, own - own.mean(), rcond=None)[0] / spread
        )
        found = []
        for digits in 1, 2, 3, 4, 6, 17:
            short = np.array([float(f"{factor:.{digits}g}") for factor in factors])
            intercept = float(np.mean(own - design @ short))
            for start in 0.0, float(f"{intercept:.{digits}g}"), intercept:
                found.append(Relation(kind, v, causes, np.append(start, short)))
        misses = np.array([self._miss(each, cells) for each in found])
        # Least squares leaves a little more than the rounding itself would.
        best = next((at for most in (0.01, 1, 1.2) for at in np.flatnonzero(misses <= most)), None)
        return None if best is None else found[best]

    def _is_closed(self, relation: Relation) -> bool:
        """Whether any rounded causes give a value that the node can have."""
        step, *steps = (self._fields[v].grid[0] for v in relation.members)
        multiples = relation.terms[1:] * steps / (step or 1)
        return not step or (
            relation.kind == "sum" and all(steps) and np.allclose(multiples, multiples.round())
        )

    def with_small_terms(self, members: list[int]) -> list[int]:
        """A sum is proposed once it holds nearly, and may then still lack a small part, such as a
        fee. That explains most of what the others leave."""
        rows = self._rows.thinned(_ROWS_FOR_SMALL_TERMS)
        others = [
            v for v, column in enumerate(self._columns) if v not in members and is_term(column)
        ]
        block = np.array(
            [as_term("sum", self._columns[v], rows.cells[v]) for v in members + others]
        )
        block = block[:, ~np.isnan(block[: len(members)]).any(axis=0)]
        if not others or block.shape[1] < 10 * len(members):
            return members
        block = np.array([standardised(np.nan_to_num(own), np.ones(len(own)))[0] for own in block])
        names, taken = members + others, list(range(1, len(members)))
        for _ in range(_MOST_SMALL_TERMS):
            rests = block - np.linalg.lstsq(block[taken].T, block.T, rcond=None)[0].T @ block[taken]
            squares = (rests**2).sum(axis=1)
            shares = (rests @ rests[0]) ** 2 / (squares + 1e-9) / (squares[0] + 1e-9)
            shares[: len(members)] = 0
            if shares.max() < 1 / 4:
                break
            taken.append(int(shares.argmax()))
        return [names[at] for at in [0, *taken]]

    def linear(self, kind: str, members: list[int], target: int | None) -> Relation | None:
        """Solved for the target, or else for the member that looks most like the result."""
        numbers = [v for v in members if not self._rows.levels[v]] or members
        tried = numbers if len(numbers) <= 8 else [v for v in numbers if v in (numbers[0], target)]
        found = (self._line(kind, v, [u for u in members if u != v]) for v in tried)

        def likeness(own: Relation) -> Any:
            terms = as_term(kind, self._columns[own.node], self._rows.cells[own.node])
            spread = standardised(terms[~np.isnan(terms)], self._rows.weights[~np.isnan(terms)])[2]
            return own.node == target, self._is_closed(own), (own.terms[1:] > 0).all(), spread

        return max(filter(None, found), key=likeness, default=None)

    def looked_up(self, v: int, causes: list[int]) -> Relation | None:
        levels = [self._rows.levels[u] for u in causes]
        if np.prod(levels) > _MOST_CELLS or not (cells := self._complete([v, *causes])):
            return None
        if all(levels):
            terms: Floats = np.full(np.prod(levels), -1.0)
            terms[np.ravel_multi_index([cells[u] for u in causes], levels)] = cells[v]
        else:
            order = np.argsort(cells[causes[0]], kind="stable")
            own, numbers = cells[v][order], cells[causes[0]][order]
            ends = np.flatnonzero(own[1:] != own[:-1])
            if len(ends) >= len(np.unique(own)):
                return None
            terms = np.concatenate([own[ends], own[-1:], (numbers[ends] + numbers[ends + 1]) / 2])
        found = Relation("table" if all(levels) else "band", v, causes, terms)
        return found if (found.solved(self._columns, cells) == cells[v]).all() else None


def _with_rows_repeated(table: Table) -> Table:
    """The search weighs its evidence by rows, and equal rows may have been merged."""
    if table.weights is None or not table.has_counts():
        return table
    count = int(min(table.observations, _MOST_ROWS))
    places = np.random.default_rng(0).permutation(count) + 0.5
    return table.rows(np.searchsorted(table.weights.cumsum(), places * table.observations / count))


def find_relations(
    table: Table, rows: Rows, fields: Sequence[Field], target: int | None
) -> tuple[list[Relation], set[int]]:
    """Also the members of products that hold only nearly. Any scale but the logarithm would leave
    errors far larger than their noise, and those would pass for evidence on other columns."""
    finder, places = _Finder(rows, fields), {name: v for v, name in enumerate(table.nodes)}
    table = _with_rows_repeated(table)
    proposals = [(own, "sum") for own in propose_relations(table, with_copies=True)]
    positive = [
        column.name
        for column, cells in table.cells()
        if not column.levels and not (cells <= 0).any()
    ]
    if len(positive) > 1:
        some = table.only(positive)
        logs = replace(some, numbers=np.log(some.numbers))
        proposals += [(own, "product") for own in propose_relations(logs, with_copies=True)]
    found, near = dict[int, Relation](), {kind: set[int]() for kind in ("sum", "product")}
    for proposal, kind in proposals:
        v, causes = places[proposal.column], [places[name] for name in proposal.others]
        is_recoding = len(causes) == 1 and all(rows.levels[u] for u in [v, *causes])
        own = (
            finder.linear(kind, [v, *causes], target)
            if proposal.is_sum and not is_recoding
            else finder.looked_up(v, causes)
        )
        if not own and proposal.is_sum and kind == "sum":
            longer = finder.with_small_terms([v, *causes])
            own = finder.linear(kind, longer, target) if len(longer) > len(causes) + 1 else None
        if own and not any(set(other.members) >= set(own.members) for other in found.values()):
            found.setdefault(own.node, own)
        if not own and proposal.is_sum and (kind == "sum" or len(causes) > 1):
            near[kind] |= {v, *causes}
    return list(found.values()), near["product"] - near["sum"]


def relation_notices(relations: Sequence[Relation], fields: Sequence[Field]) -> Iterator[str]:
    def phrase(own: Relation) -> str:
        causes = brief(fields[u].name for u in own.causes)
        return f"{fields[own.node].name!r} is a {_WORDS[own.kind]} of {causes}"

    if shown := first_few(map(phrase, relations)):
        yield f"some columns determine others, and the model keeps to that: {shown}"
