"""What a fit leaves, which is all that a fitted model knows."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from chordal._models.parameters import Model
from chordal._tables.schema import Schema


@dataclass(frozen=True)
class Fit:
    """All that fitting decided."""

    model: Model
    schema: Schema
    criterion: str | float | None
    smoothing: float
    observations: float
    log_likelihood: float
    conditionals: str | None = None
    """Those that fitting chose from. Before format 4 they were others, which are fitted no more."""
    explained_gaps: dict[int, int] = field(default_factory=dict)
    exportable: Model | None = None
    """A model of tables alone, beside one of categories that has regressions."""
    predictor: "tuple[Hashable, Fit] | None" = None
    """The name of an estimator's `y`, and the model that has it too."""
