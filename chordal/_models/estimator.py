"""scikit-learn's conventions for an estimator, without depending on it."""

import functools
import inspect
import sys
from typing import Any, TypeVar

import numpy as np

from chordal._checks import one_of, read_once, whole_number
from chordal._errors import ChordalError, InputError
from chordal._support import brief

_Self = TypeVar("_Self", bound="Estimator")


class NotFittedError(ChordalError, ValueError, AttributeError):
    """The same bases as scikit-learn's own."""


@functools.cache
def _for_scikit_learn(theirs: type) -> type:
    return type(
        "NotFittedError",
        (NotFittedError, theirs),
        {"__reduce__": lambda self: (NotFittedError, self.args)},
    )


def not_fitted(message: str) -> Exception:
    """Where scikit-learn is in use, it is also an error of that library's class."""
    theirs = getattr(sys.modules.get("sklearn.exceptions"), "NotFittedError", None)
    made: Exception = (_for_scikit_learn(theirs) if theirs else NotFittedError)(message)
    return made


def checked_table(X: Any) -> Any:
    """Refuses arrays that are no tables, in the words that scikit-learn's users know."""
    if not isinstance(X, np.ndarray):
        return X
    if X.dtype.kind == "c":
        raise InputError("Complex data not supported: a cell must be a level or a real number")
    if X.ndim == 1 and not X.dtype.names:
        raise InputError(
            f"a table has rows and columns, but this array's shape is {X.shape}. Reshape your "
            "data with reshape(1, -1) for one row, or reshape(-1, 1) for one column"
        )
    if X.shape[1:] == (0,):
        raise InputError(
            f"the table has 0 feature(s) (shape={X.shape}) while a minimum of 1 is required."
        )
    return X


def seed_of(random_state: Any) -> int:
    """A generator of numpy's gives a new seed at each call."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    return whole_number("random_state", random_state or 0)


class Estimator:
    """A subclass's constructor only stores its arguments, each under its own name."""

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: found.default for name, found in inspect.signature(cls).parameters.items()}

    def __setattr__(self, name: str, value: Any) -> None:
        """An iterator would be used up by the first of the many times that it is read."""
        super().__setattr__(name, read_once(value))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the arguments of the constructor.

        Parameters
        ----------
        deep : bool, default True
            Ignored, as no argument is itself an estimator.

        Returns
        -------
        dict
            Each argument by its name.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> DecomposableModel(max_width=2).get_params()["max_width"]
        2
        """
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self: _Self, **parameters: Any) -> _Self:
        """Change arguments of the constructor, for the next `fit`.

        Parameters
        ----------
        **parameters
            New values, by name.

        Returns
        -------
        self
            The same estimator.

        Raises
        ------
        InputError
            If the constructor has no such argument.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> DecomposableModel().set_params(family="mixed")
        DecomposableModel(family='mixed')
        """
        if unknown := [name for name in parameters if name not in self._defaults()]:
            raise InputError(
                f"unknown parameter {unknown[0]!r}; there are {brief(self._defaults(), most=20)}"
            )
        for name, value in parameters.items():
            setattr(self, name, value)
        return self

    def set_output(self: _Self, *, transform: str | None = None) -> _Self:
        """Choose what `transform` returns, as scikit-learn's transformers do.

        Parameters
        ----------
        transform : {"default", "pandas"}, optional
            With "pandas" it is always a DataFrame. None changes nothing.

        Returns
        -------
        self
            The same estimator.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel().set_output(transform="pandas")
        >>> model.fit_transform([["a", "x"], ["b", "y"]]).columns.tolist()
        [0, 1]
        """
        if transform is not None:
            chosen = one_of("transform", transform, ["default", "pandas"])
            self._sklearn_output_config = {"transform": chosen}  # the name that `clone` copies
        return self

    def __repr__(self) -> str:
        defaults, given = self._defaults(), self.get_params()
        changed = [f"{n}={v!r}" for n, v in given.items() if repr(v) != repr(defaults[n])]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this."""
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        accepted = InputTags(allow_nan=True, string=True, sparse=True)
        return Tags(
            "density_estimator", TargetTags(required=False), TransformerTags(), input_tags=accepted
        )
