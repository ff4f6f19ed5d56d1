"""What a query returns."""

import itertools
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._support import printable, public

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]


@public
@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Mapping[Any, float]):
    """A mapping to probabilities: from levels for one node, and from tuples of them for several."""

    nodes: tuple[Hashable, ...]
    levels: tuple[tuple[Hashable, ...], ...]
    probabilities: Floats
    """With an axis for each node."""
    log_evidence: float
    """The log-probability of the evidence."""

    def __getitem__(self, key: Any) -> float:
        cell = (key,) if len(self.nodes) == 1 and key in self.levels[0] else key
        try:
            index = tuple(levels.index(at) for levels, at in zip(self.levels, cell, strict=True))
        except (TypeError, ValueError):
            raise KeyError(key) from None
        return float(self.probabilities[index])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.levels[0]) if len(self.nodes) == 1 else itertools.product(*self.levels)

    def __len__(self) -> int:
        return self.probabilities.size

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.probabilities, dtype)

    def to_pandas(self) -> "pd.Series[float]":
        import pandas as pd

        index = pd.MultiIndex.from_product(self.levels, names=self.nodes)
        flat = index.get_level_values(0) if len(self.nodes) == 1 else index
        return pd.Series(self.probabilities.ravel(), flat, name="probability")

    def __repr__(self) -> str:
        cells = itertools.islice(itertools.product(*self.levels), 200)
        lines = [
            f"{chance:.4f}  "
            + ", ".join(
                printable(f"{node}={level}") for node, level in zip(self.nodes, cell, strict=True)
            )
            for cell, chance in zip(cells, self.probabilities.flat, strict=False)
        ]
        return "\n".join(
            lines + [f"... and {len(self) - len(lines):,} more"] * (len(self) > len(lines))
        )


@public
@dataclass(frozen=True, eq=False, repr=False)
class Normal:
    """A Gaussian distribution over some nodes, in their order."""

    nodes: tuple[Hashable, ...]
    mean: Floats
    covariance: Floats

    @property
    def std(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    def __repr__(self) -> str:
        rows = zip(self.nodes, self.mean, self.std, strict=True)
        return "\n".join(
            f"{printable(node)}: mean {m:.6g}, standard deviation {s:.6g}" for node, m, s in rows
        )
