"""The model for each kind of data."""

from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._models.discrete import DiscreteModel
from chordal._models.gaussian import GaussianModel
from chordal._models.interface import Model

MODEL_FAMILIES = [GAUSSIAN, DISCRETE]
"""A training table is read as the first that suits it."""

MODELS: dict[str, type[Model]] = {"gaussian": GaussianModel, "discrete": DiscreteModel}
