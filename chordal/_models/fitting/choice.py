"""The trainer for each family of models, and how it reads a table."""

from collections.abc import Callable

from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import Family
from chordal._families.mixed import UNSCREENED
from chordal._models.fitting.discrete import DiscreteTrainer
from chordal._models.fitting.gaussian import GaussianTrainer
from chordal._models.fitting.interface import Search, Trainer
from chordal._models.fitting.mixed import MixedTrainer
from chordal._tables.table import Table

READINGS: dict[str, Family | list[Family]] = {
    "auto": [GAUSSIAN, DISCRETE],
    "mixed": [UNSCREENED, DISCRETE],
    "discrete": [DISCRETE],
    "gaussian": GAUSSIAN,
}
"""By the option `family`. Of several, a table is read as the first that suits it."""

TRAINERS: dict[str, Callable[[Table, int, Search | None], Trainer]] = {
    "gaussian": GaussianTrainer,
    "discrete": DiscreteTrainer,
    "mixed": MixedTrainer.of,
}
"""By `Table.family`."""
