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
_LOG_BEYOND_MASS = math.log(1e-6)
"""What a value loses for lying past a floor or a ceiling, where it counts as being on it."""


def _along(points: Floats, knots: Floats, images: Floats) -> tuple[Floats, Floats]:
    """The images of some points, and the slopes there."""
    at = np.searchsorted(knots[1:-1], points, "right")
    slopes = (np.diff(images) / np.diff(knots))[at]
    with np.errstate(over="ignore"):
        return images[at] + (points - knots[at]) * slopes, slopes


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
    def mass_flags(self) -> NDArray[np.bool_]:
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
    def level_knots(self) -> Floats:
        """For means: the line is level across each mass, and where values are wild."""
        scores, values = self.scores.tolist(), self.values.tolist()
        for piece in self.wild_pieces:
            values[piece : piece + 2] = [values[piece + (piece == 0)]] * 2
        for piece in sorted(self.masses, reverse=True):
            low, high = self.scores[piece : piece + 2]
            inset, value = (high - low) * 1e-9, self.values[piece : piece + 2].mean()
            scores[piece + 1 : piece + 1] = low + inset, high - inset
            values[piece + 1 : piece + 1] = value, value
        first, last = self.mass_flags[[0, -2]].tolist()
        return np.array([scores, values])[:, first : len(scores) - last].copy()

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """The floor and the ceiling, where those are masses."""
        low = self.values[:2].mean() if self.mass_flags[0] else -math.inf
        return low, self.values[-2:].mean() if self.mass_flags[-2] else math.inf

    def _pieces(self, values: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.values[1:-1], values, "right")

    def _within_ends(self, values: Floats) -> Floats:
        return np.clip(values, *self._ends) if self.masses else values

    def to_scores(self, values: Floats) -> Floats:
        scores = _along(self._within_ends(values), self.values, self.scores)[0]
        return np.clip(scores, -_FARTHEST_SCORE, _FARTHEST_SCORE)

    def to_coordinates(self, values: Floats) -> Floats:
        if self.coordinates is None:
            return self.to_scores(values)
        return _along(self._within_ends(values), self.values, self.coordinates)[0]

    def range_scores(self, low: float, high: float) -> tuple[float, float]:
        """A range that has a floor or a ceiling has all the scores beyond it too."""
        floor, ceiling = self._ends
        scores = _along(np.array([low, high]), self.values, self.scores)[0]
        lower, upper = np.clip(scores, -_FARTHEST_SCORE, _FARTHEST_SCORE).tolist()
        if high < floor or low > ceiling:
            return lower, lower
        lower = -_FARTHEST_SCORE if low <= floor else lower
        return lower, _FARTHEST_SCORE if high >= ceiling else max(lower, upper)

    def mass_ends(self, values: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Which of some values are on a mass, and the scores between which each of those lies."""
        pieces = self._pieces(values)
        tied = np.flatnonzero(self.mass_flags[pieces])
        ends = np.concatenate([[-math.inf], self.scores[1:-1], [math.inf]])
        return tied, ends[pieces[tied]], ends[pieces[tied] + 1]

    def log_slopes(self, values: Floats) -> Floats:
        """What turns the log-density of a score into that of its value; 0 for a missing one."""
        slopes = np.log(_along(values, self.values, self.scores)[1])
        if self.masses:
            is_beyond = (values < self.values[0]) | (values > self.values[-1])
            on_mass = self.mass_flags[self._pieces(values)]
            slopes = np.where(on_mass, is_beyond * _LOG_BEYOND_MASS, slopes)
        return np.where(np.isnan(values), 0, slopes)

    def to_values(self, scores: Any) -> Floats:
        values = np.clip(_along(scores, self.scores, self.values)[0], *self.bounds)
        for atom, half_width in self.atoms:
            values = np.where(abs(values - atom) <= half_width, atom, values)
        return values

    def to_drawn_values(self, scores: Floats) -> Floats:
        """Whole, if the column's are. Adding 0 clears the sign of a zero."""
        values = self.to_values(scores)
        if self.heaps is not None:
            low, high, heap = self.heaps[:, np.searchsorted(self.heaps[0, 1:], values, "right")]
            values = np.where((low <= values) & (values < high), heap, values)
        return np.round(values) + 0.0 if self.whole else values

    def edge(self, value: float, above: bool) -> float:
        """The upper or lower end of the interval that a value stands for."""
        sign = 1 if above else -1
        for atom, half_width in self.atoms:
            if abs(value - atom) <= half_width:
                return atom + half_width * (sign if value == atom else np.sign(value - atom))
        step, offset = self.grid if self.grid[0] else (float(self.whole), 0.0)
        if not step:
            return value
        steps = round((value - offset) / step, 6)
        return offset + step * ((math.floor(steps) if above else math.ceil(steps)) + sign / 2)
