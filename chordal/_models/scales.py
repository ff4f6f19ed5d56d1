"""Between a number's own units and the scores on which a model takes it as normal."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Scale:
    """A rising line through some knots, which goes straight on at both ends.

    So every value has a density. `bounds` keep answers and draws in, and change no density.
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
    grid: tuple[float, float] = (0.0, 0.0)
    """The step and the offset that its values keep to, which go before `whole`."""
    rounding: float = 0.0
    """The variance of its scores that is lost in ties."""
    masses: tuple[int, ...] = ()
    """Pieces that are each one value, with a probability. The first and last have no outer end."""
    wild_pieces: tuple[int, ...] = ()
    """The first or the last, if they hold wild values, which count in no mean."""
    coordinates: Floats | None = None
    """At each knot, what the number's children see, if that is not its score."""
    noise: Floats | None = None
    """Knots from a standard normal to its standardised residual, if that is not normal."""
    heaps: Floats | None = None
    """Three rows: a draw from the first up to the second becomes the third. They are in order."""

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
            "grid": list(self.grid),
            "rounding": self.rounding,
            "masses": list(self.masses),
            "wild_pieces": list(self.wild_pieces),
            "coordinates": self.coordinates,
            "noise": self.noise,
            "heaps": self.heaps,
        }

    @staticmethod
    def restored(plain: dict[str, Any]) -> "Scale":
        """What formats 4 and 5 added may be absent."""
        low, high, step, offset = map(float, [*plain["bounds"], *plain.get("grid", (0, 0))])
        coordinates, noise, heaps = (
            None if plain.get(name) is None else np.array(plain[name], float)
            for name in ("coordinates", "noise", "heaps")
        )
        return Scale(
            np.array(plain["scores"], float),
            np.array(plain["values"], float),
            (low, high),
            bool(plain["whole"]),
            tuple((float(value), float(half_width)) for value, half_width in plain["atoms"]),
            int(plain["shape_parameters"]),
            (step, offset),
            float(plain.get("rounding", 0)),
            tuple(map(int, plain.get("masses", ()))),
            tuple(map(int, plain.get("wild_pieces", ()))),
            coordinates,
            noise,
            heaps,
        )

    @property
    def is_linear(self) -> bool:
        return len(self.scores) == 2 and self.noise is None

    @property
    def spread(self) -> float:
        """Of a linear scale: own units for each unit of score."""
        return float((self.values[1] - self.values[0]) / (self.scores[1] - self.scores[0]))

    @cached_property
    def knots(self) -> Floats:
        return np.array([self.scores, self.values])

    @cached_property
    def mass_flags(self) -> Flags:
        """By the knot at which a piece starts."""
        return np.isin(np.arange(len(self.scores)), self.masses)

    @property
    def departure(self) -> Floats | None:
        """The scores, coordinates and flags of the knots, unless C can do without them."""
        if self.coordinates is None and not self.masses:
            return None
        coordinates = self.scores if self.coordinates is None else self.coordinates
        return np.array([self.scores, coordinates, self.mass_flags])

    @cached_property
    def compiled(self) -> _core.NumberScale:
        return _core.NumberScale(self)

    def to_scores(self, values: Floats) -> Floats:
        return self.compiled.to_scores(values)

    def to_coordinates(self, values: Floats) -> Floats:
        return self.compiled.to_coordinates(values)

    def to_values(self, scores: Any) -> Floats:
        return self.compiled.to_values(scores)

    def to_drawn_values(self, scores: Floats) -> Floats:
        """Whole, if the column's are."""
        return self.compiled.to_drawn_values(scores)

    def mass_ends(self, values: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Which of some values are on a mass, and the scores between which each of those lies."""
        pieces = np.searchsorted(self.values[1:-1], values, "right")
        tied = np.flatnonzero(self.mass_flags[pieces])
        ends = np.concatenate([[-math.inf], self.scores[1:-1], [math.inf]])
        return tied, ends[pieces[tied]], ends[pieces[tied] + 1]
