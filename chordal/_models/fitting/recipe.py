"""What holds for every conditional of one model, whatever its graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from chordal._models.relations import Relation
from chordal._tables.column import Column
from chordal._tables.schema import Field


@dataclass(frozen=True)
class Recipe:
    fields: list[Field]
    choice: str
    """Of conditionals: "tables" alone, "gaussian" for plain regressions as they are, or "any"."""
    smoothing: float
    relations: tuple[Relation, ...] = ()
    target: int | None = None
    logged: frozenset[int] = frozenset()
    """Numbers that take the logarithm for their scale, unless they are in a sum."""
    wild: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """The least and the greatest cell of each number that had some set aside."""
    is_rough: bool = False
    """For a model that only draws gaps or is compared: its regressions seek nothing further."""
    bends: bool = False
    """Whether regressions may get trees."""

    @cached_property
    def columns(self) -> list[Column]:
        return [own.column for own in self.fields]

    @cached_property
    def ordered(self) -> set[int]:
        return {v for v, own in enumerate(self.fields) if own.is_ordered}

    @cached_property
    def lines(self) -> list[Relation]:
        """The sums and products that the model can hold as straight lines. A number is seen by its
        children in one way only, and that is as the first of its relations needs."""
        found, kinds, determined = [], dict[int, str](), set[int]()
        for relation in (own for own in self.relations if own.is_linear):
            is_free = all(kinds.get(v, relation.kind) == relation.kind for v in relation.causes)
            if is_free and relation.node not in kinds and determined.isdisjoint(relation.causes):
                found.append(relation)
                kinds |= dict.fromkeys(relation.members, relation.kind)
                determined.add(relation.node)
        return found

    @cached_property
    def determined(self) -> dict[int, Relation]:
        looked_up = [own for own in self.relations if not own.is_linear]
        return {own.node: own for own in [*looked_up, *self.lines]}
