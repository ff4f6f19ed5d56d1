"""scikit-learn's conventions for an estimator, without depending on it."""

import inspect
from typing import Any, TypeVar

from chordal._checks import read_once
from chordal._errors import ChordalError, InputError
from chordal._support import brief

_Self = TypeVar("_Self", bound="Estimator")


class NotFittedError(ChordalError, ValueError, AttributeError):
    """The same bases as scikit-learn's own."""


class Estimator:
    """A subclass's constructor only stores its arguments, each under its own name."""

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: found.default for name, found in inspect.signature(cls).parameters.items()}

    def __setattr__(self, name: str, value: Any) -> None:
        """An iterator would be used up by the first of the many times that it is read."""
        super().__setattr__(name, read_once(value))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self: _Self, **parameters: Any) -> _Self:
        if unknown := [name for name in parameters if name not in self._defaults()]:
            raise InputError(
                f"unknown parameter {unknown[0]!r}; there are {brief(self._defaults(), most=20)}"
            )
        for name, value in parameters.items():
            setattr(self, name, value)
        return self

    def __repr__(self) -> str:
        defaults, given = self._defaults(), self.get_params()
        changed = [f"{n}={v!r}" for n, v in given.items() if repr(v) != repr(defaults[n])]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this."""
        from sklearn.utils import InputTags, Tags, TargetTags

        accepted = InputTags(allow_nan=True, categorical=True, string=True)
        return Tags("density_estimator", TargetTags(required=False), input_tags=accepted)
