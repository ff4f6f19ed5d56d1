"""Between a number's own units and the scores on which a model takes it as normal."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_FARTHEST_SCORE = 1e100
"""Its square is still finite."""


def _along(points: Floats, knots: Floats, images: Floats) -> tuple[Floats, Floats]:
    """The images of some points, and the slopes there."""
    at = np.searchsorted(knots[1:-1], points, "right")
    slopes = (np.diff(images) / np.diff(knots))[at]
    with np.errstate(over="ignore"):
        return images[at] + (points - knots[at]) * slopes, slopes


@dataclass(frozen=True, eq=False)
class Scale:
    """A rising line through some knots, which goes straight on at both ends.

    So every value has a density. Past `bounds` there is next to no probability.
    """

    scores: Floats
    values: Floats
    bounds: tuple[float, float] = (-math.inf, math.inf)
    whole: bool = False
    """Whether the column has only whole numbers."""
    atoms: tuple[tuple[float, float], ...] = ()
    """Values that many rows share, each with the half-width of the interval that it stands for."""
    parameters: int = 0
    """How many were fitted for its shape."""

    @staticmethod
    def linear(centre: float, spread: float) -> "Scale":
        """The second knot is far enough from the first for their difference to keep its digits."""
        reach = max(1, abs(centre) / spread)
        return Scale(np.array([0.0, reach]), np.array([centre, centre + reach * spread]))

    def as_plain(self) -> dict[str, Any]:
        """As it is stored."""
        return {
            "scores": self.scores,
            "values": self.values,
            "bounds": list(self.bounds),
            "whole": self.whole,
            "atoms": [list(atom) for atom in self.atoms],
            "shape_parameters": self.parameters,
        }

    @staticmethod
    def restored(plain: dict[str, Any]) -> "Scale":
        low, high = map(float, plain["bounds"])
        return Scale(
            np.array(plain["scores"], float),
            np.array(plain["values"], float),
            (low, high),
            bool(plain["whole"]),
            tuple((float(value), float(half_width)) for value, half_width in plain["atoms"]),
            int(plain["shape_parameters"]),
        )

    @property
    def is_linear(self) -> bool:
        return len(self.scores) == 2

    @property
    def spread(self) -> float:
        """Of a linear scale: own units for each unit of score."""
        return float((self.values[1] - self.values[0]) / (self.scores[1] - self.scores[0]))

    @cached_property
    def knots(self) -> Floats:
        return np.array([self.scores, self.values])

    def to_scores(self, values: Floats) -> Floats:
        return np.clip(
            _along(values, self.values, self.scores)[0], -_FARTHEST_SCORE, _FARTHEST_SCORE
        )

    def log_slopes(self, values: Floats) -> Floats:
        """What turns the log-density of a score into that of its value; 0 for a missing one."""
        return np.where(np.isnan(values), 0, np.log(_along(values, self.values, self.scores)[1]))

    def to_values(self, scores: Any) -> Floats:
        values = np.clip(_along(scores, self.scores, self.values)[0], *self.bounds)
        for atom, half_width in self.atoms:
            values = np.where(abs(values - atom) <= half_width, atom, values)
        return values

    def to_drawn_values(self, scores: Floats) -> Floats:
        """Whole, if the column's are. Adding 0 clears the sign of a zero."""
        values = self.to_values(scores)
        return np.round(values) + 0.0 if self.whole else values

    def edge(self, value: float, above: bool) -> float:
        """The upper or lower end of the interval that a value stands for."""
        sign = 1 if above else -1
        for atom, half_width in self.atoms:
            if abs(value - atom) <= half_width:
                return atom + half_width * (sign if value == atom else np.sign(value - atom))
        if not self.whole:
            return value
        return (math.floor(value) if above else math.ceil(value)) + sign / 2
