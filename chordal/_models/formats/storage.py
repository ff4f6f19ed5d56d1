"""A fitted model as plain values, which pickles hold as they are and files as JSON."""

from dataclasses import replace
from typing import Any

from chordal._errors import InputError
from chordal._files.documents import read_document, write_document
from chordal._files.io import FilePath
from chordal._models.formats.restoring import from_plain
from chordal._models.formats.tagging import from_json, to_json
from chordal._models.outcome import Fit
from chordal._models.parameters import Mixture, Model

VERSION = 5
_COLUMN_FIELDS = ("name", "kind", "levels", "cuts", "missing")
_FLOATS = (
    *("tables", "mean", "cuts", "observations", "log_likelihood", "unseen", "bin_means"),
    *("scores", "values", "bounds", "atoms", "grid", "reach"),
    *("rounding", "coordinates", "noise", "terms", "shares", "noises", "heaps", "moments"),
)
_FLOATS_OR_INTS = (
    "criterion",
    "smoothing",
    "effort",
    "max_width",
    "bins",
    "missing_values",
    "timeout",
)


def _network_as_plain(model: Model) -> dict[str, Any]:
    return {
        "families": model.structure.families,
        "forms": [
            [*form[:4], list(form.splits), list(map(list, form.forests))]
            for form in model.layout.forms
        ],
        "tables": model.layout.split(model.flat_tables),
        "moments": model.moments,
        "relations": [dict(vars(relation)) for relation in model.relations],
    }


def _mixture_as_plain(mixture: Mixture) -> dict[str, Any]:
    classes = [
        _network_as_plain(replace(own, relations=()))
        | {"noises": [scale.noise for scale in own.scales.values()]}
        for own in mixture.models
    ]
    return {"classes": classes, "shares": mixture.shares, "leading": mixture.leading}


def as_plain(fit: Fit) -> dict[str, Any]:
    model, schema = fit.model, fit.schema
    return {
        "kind": model.family,
        "columns": [
            {name: getattr(c, name) for name in _COLUMN_FIELDS} for c in schema.columns.values()
        ],
        "schema": {
            "fields": [own.as_plain() for own in schema.nodes],
            "encoding": schema.encoding,
            "constants": [list(pair) for pair in schema.constants.items()],
        },
        **_network_as_plain(model),
        "scales": [scale.as_plain() for scale in model.scales.values()],
        "bin_means": list(model.bin_means.values()),
        "unseen": model.unseen,
        "criterion": fit.criterion,
        "smoothing": fit.smoothing,
        "observations": fit.observations,
        "log_likelihood": fit.log_likelihood,
        "conditionals": fit.conditionals,
        "explained_gaps": [list(pair) for pair in fit.explained_gaps.items()],
        "mixture": model.mixture and _mixture_as_plain(model.mixture),
        "exportable": fit.exportable and _network_as_plain(fit.exportable),
        "predictor": fit.predictor and [fit.predictor[0], as_plain(fit.predictor[1])],
    }


def save(path: FilePath, parameters: dict[str, Any], fit: Fit) -> None:
    options = {name: to_json(value, True) for name, value in parameters.items()}
    write_document(path, "model", VERSION, {"parameters": options, **to_json(as_plain(fit))})


def load(path: FilePath) -> tuple[dict[str, Any], Fit]:
    """To be called within `reading(path)`."""
    document = read_document(path, "model", VERSION, _FLOATS, _FLOATS_OR_INTS)
    try:
        plain = from_json(document)
        parameters = dict(plain["parameters"])
        return parameters, from_plain(plain, plain["version"], parameters)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"the model is damaged ({type(error).__name__}: {error})") from None
