"""scikit-learn's conventions for an estimator, without depending on it."""

import functools
import inspect
import sys
from typing import Any, TypeVar

import numpy as np

from chordal._checks import one_of, optional_module, read_once, whole_number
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


def generator_of(seed: Any) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        seed = seed_of(seed)
    elif not (seed is None or isinstance(seed, np.random.Generator)):
        seed = whole_number("seed", seed)
    return np.random.default_rng(seed)


def as_polars(frame: Any) -> Any:
    return optional_module("polars", "output as polars").from_pandas(frame)


class _Requests(dict[str, Any]):
    """What each method asks for as `sample_weight`, in a form that `clone` copies."""

    def __sklearn_clone__(self) -> "_Requests":
        return _Requests(self)

    def routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        found = MetadataRequest("DecomposableModel")
        found.fit.add_request(param="sample_weight", alias=self.get("fit"))
        found.score.add_request(param="sample_weight", alias=self.get("score", self.get("fit")))
        return found

    @property
    def score(self) -> Any:
        """Where older versions of scikit-learn look for it."""
        return self.routing().score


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
        transform : {"default", "pandas", "polars"}, optional
            With a library's name it is always that library's DataFrame, with the columns of
            `get_feature_names_out`. None changes nothing.

        Returns
        -------
        self
            The same estimator.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel().set_output(transform="pandas")
        >>> model.fit_transform([["a", "x"], ["b", "y"]]).columns.tolist()
        ['x0', 'x1']
        """
        if transform is not None:
            chosen = one_of("transform", transform, ["default", "pandas", "polars"])
            self._sklearn_output_config = {"transform": chosen}  # the name that `clone` copies
        return self

    def _wanted_output(self) -> str:
        """Until it is set here, scikit-learn's global setting holds, where that is in use."""
        get_config: Any = getattr(sys.modules.get("sklearn"), "get_config", dict)
        own = getattr(self, "_sklearn_output_config", {})
        return str(own.get("transform") or get_config().get("transform_output", "default"))

    def _request(self: _Self, method: str, sample_weight: bool | str | None) -> _Self:
        if not isinstance(sample_weight, bool | str | None):
            raise InputError(f"a request is True, False, None or a name, not {sample_weight!r}")
        # This too is a name that `clone` copies.
        self._metadata_request = _Requests(getattr(self, "_metadata_request", {}))
        self._metadata_request[method] = sample_weight
        return self

    def set_fit_request(self: _Self, *, sample_weight: bool | str | None) -> _Self:
        """Say whether scikit-learn's metadata routing is to pass weights to `fit`.

        Parameters
        ----------
        sample_weight : bool, str or None
            True to get them, False not to, or the name under which they are passed. With None, as
            at first, passing them is an error.

        Returns
        -------
        self
            The same estimator.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel().set_fit_request(sample_weight=True)
        >>> model.get_metadata_routing().fit.requests
        {'sample_weight': True}
        """
        return self._request("fit", sample_weight)

    def set_score_request(self: _Self, *, sample_weight: bool | str | None) -> _Self:
        """Say whether scikit-learn's metadata routing is to pass weights to `score`.

        Parameters
        ----------
        sample_weight : bool, str or None
            As for `set_fit_request`. Until it is set, `score` asks for what `fit` does.

        Returns
        -------
        self
            The same estimator.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel().set_score_request(sample_weight=False)
        >>> model.get_metadata_routing().score.requests
        {'sample_weight': False}
        """
        return self._request("score", sample_weight)

    def get_metadata_routing(self) -> Any:
        """Tell scikit-learn what to route to each method.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRequest
            As the two methods that set requests left it.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> DecomposableModel().get_metadata_routing().fit.requests
        {'sample_weight': None}
        """
        return _Requests(getattr(self, "_metadata_request", {})).routing()

    def _settings(self) -> dict[str, Any]:
        """What was set for scikit-learn, as plain values for a pickle."""
        names = "_sklearn_output_config", "_metadata_request"
        return {name: dict(vars(self)[name]) for name in names if name in vars(self)}

    def _restore_settings(self, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            setattr(self, name, _Requests(value) if name == "_metadata_request" else value)

    def __repr__(self) -> str:
        defaults, given = self._defaults(), self.get_params()
        changed = [f"{n}={v!r}" for n, v in given.items() if repr(v) != repr(defaults[n])]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this."""
        from sklearn.utils import ClassifierTags, InputTags, Tags, TargetTags, TransformerTags

        accepted = InputTags(allow_nan=True, string=True, sparse=True)
        # Given a `y` of classes it gives their probabilities, which are checked by these tags.
        kinds = TargetTags(required=False), TransformerTags(), ClassifierTags()
        return Tags("density_estimator", *kinds, input_tags=accepted)
