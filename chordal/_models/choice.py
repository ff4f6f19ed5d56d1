"""The model for each kind of data."""

from chordal._models.discrete import DiscreteModel
from chordal._models.gaussian import GaussianModel
from chordal._models.interface import Model

MODELS: dict[str, type[Model]] = {"gaussian": GaussianModel, "discrete": DiscreteModel}
