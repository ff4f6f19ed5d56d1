"""Learn a chordal graph from a table."""

import argparse
import functools
import math
from collections.abc import Collection, Hashable
from typing import Any

from chordal._checks import real_number
from chordal._cli import options, output
from chordal._errors import InputError, warn
from chordal._families.choice import FAMILIES, search_test
from chordal._families.preparing import prepare, prepared
from chordal._files.io import extension, name_of
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._models.choice import MODEL_FAMILIES
from chordal._models.discrete import DiscreteModel, TooManyCellsError
from chordal._models.model import DecomposableModel
from chordal._tables.formats.options import FILE_OPTIONS
from chordal._tables.formats.reading import read_with_notices
from chordal._tables.table import Table

_MODEL_EXPORTS = ("bif", "uai")


def _criterion(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _line_numbers(text: str) -> list[int]:
    spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    if any(span[-1] - span[0] > 10**7 for span in spans):
        raise argparse.ArgumentTypeError("a range may cover ten million lines at most")
    return [line for span in spans for line in range(span[0], span[-1] + 1)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="CSV, Excel, Parquet, Feather, Stata or SPSS; - for standard input"
    )
    options.add_output(parser, [*output.GRAPH_OUTPUTS, "csv", *_MODEL_EXPORTS])
    parser.add_argument(
        "--smoothing",
        type=float,
        metavar="ROWS",
        help="of the model in .json, .bif or .uai output; 0 for maximum likelihood",
    )
    many: dict[str, Any] = {"action": "append", "default": []}
    search = parser.add_argument_group("search")
    search.add_argument(
        "--criterion",
        type=_criterion,
        default="fwer",
        help="fwer (default), aic, bic, or a penalty for each parameter",
    )
    search.add_argument(
        "--alpha", type=float, default=0.05, help="for fwer: the chance of any false edge"
    )
    search.add_argument("--required", nargs=2, metavar=("U", "V"), help="keep this edge", **many)
    search.add_argument("--forbidden", nargs=2, metavar=("U", "V"), help="avoid this edge", **many)
    search.add_argument("--max-width", type=int, metavar="K")
    search.add_argument("--effort", type=float, default=1, help="0 for plain greedy search")
    search.add_argument("--workers", type=int, default=1, metavar="N")
    options.add_limits(search)
    columns = parser.add_argument_group("columns")
    columns.add_argument("--weights", metavar="NAME", help="the column that counts each row")
    columns.add_argument("--discrete", metavar="NAME,...", help="read as categories", **many)
    columns.add_argument("--continuous", metavar="NAME,...", help="read as numbers", **many)
    columns.add_argument(
        "--ordinal", metavar="NAME,...", help="read as scales; or NAME=LOW,...,HIGH", **many
    )
    columns.add_argument("--no-ordinal", action="store_true", help="find no scales by their fit")
    columns.add_argument(
        "--transform",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="replace numbers that are far from normal by normal scores",
    )
    columns.add_argument(
        "--outliers",
        choices=["aside", "keep"],
        default="aside",
        help="set them aside, or keep them",
    )
    columns.add_argument("--ignore", metavar="NAME,...", help="leave out", **many)
    columns.add_argument(
        "--bins", type=int, metavar="N", help="cut the numbers of a mixed table into categories"
    )
    columns.add_argument(
        "--missing",
        choices=["keep", "drop", "level"],
        default="keep",
        help="keep or drop rows with missing cells, or make missing a level",
    )
    columns.add_argument("--missing-values", metavar="TEXT,...", help="also mean missing", **many)
    file = parser.add_argument_group("file (each is detected unless given)")
    file.add_argument("--sep", metavar="CHARACTER", help="between fields; 'tab' for a tab")
    file.add_argument("--decimal", metavar="MARK", help="'.' or ','")
    file.add_argument("--encoding", metavar="NAME")
    file.add_argument("--header", action=argparse.BooleanOptionalAction)
    file.add_argument("--skip-lines", type=_line_numbers, default=(), metavar="1-3,9")
    file.add_argument("--sheet", metavar="NAME")
    file.add_argument(
        "--not-missing",
        type=lambda text: text.split(","),
        metavar="TEXT,...",
        help="such as NA, if it is a level",
    )


def _column(text: str, names: Collection[Hashable]) -> Hashable:
    """Columns without a header are numbers, and an unknown name is refused later."""
    return text if text in names else next((name for name in names if str(name) == text), text)


def _columns(texts: list[str], names: Collection[Hashable]) -> list[Hashable]:
    parts = (part for text in texts for part in ([text] if text in names else text.split(",")))
    return [_column(part, names) for part in parts]


def _whole_and_split(texts: list[str]) -> list[str]:
    return [part for text in texts for part in dict.fromkeys([text, *text.split(",")])]


def _ordinal(given: argparse.Namespace, names: Collection[Hashable]) -> Any:
    if given.no_ordinal and given.ordinal:
        raise InputError("--no-ordinal cannot go with --ordinal")
    orders: dict[Hashable, list[str] | None] = {}
    for text in given.ordinal:
        name, _, levels = (text, "", "") if text in names else text.partition("=")
        orders |= dict.fromkeys(_columns([name], names), levels.split(",") if levels else None)
    return False if given.no_ordinal else orders


def _column_options(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    """Those that the graph and its model share."""
    return {
        "weights": None if given.weights is None else _column(given.weights, names),
        "discrete": _columns(given.discrete, names),
        "continuous": _columns(given.continuous, names),
        "ignore": _columns(given.ignore, names),
        "bins": given.bins,
        "missing": given.missing,
        "missing_values": _whole_and_split(given.missing_values),
    }


def _model_table(given: argparse.Namespace, frame: Any, said: list[str]) -> Table | None:
    """A model is discrete or Gaussian, so it reads the table for itself. None if none is wanted."""
    paths = [path for path in given.output if extension(path) in ("json", *_MODEL_EXPORTS)]
    if not paths:
        return None
    if given.smoothing is not None:
        real_number("--smoothing", given.smoothing, most=1e15)
    chosen = _column_options(given, list(frame))
    chosen["discrete"] += _ordinal(given, list(frame)) or []
    table = prepare(frame, MODEL_FAMILIES, for_model=True, **chosen)
    for path in paths:
        if extension(path) in _MODEL_EXPORTS and table.family != DiscreteModel.kind:
            raise InputError(
                f"{path}: {extension(path).upper()} holds discrete models, and this one is Gaussian"
            )
    warn(notice for notice in table.notices if notice not in said)
    return table


def _model(
    given: argparse.Namespace, table: Table, result: Result, learner: Stepwise
) -> DecomposableModel:
    weights = (name for name, column in table.columns.items() if column.kind == "weights")
    model = DecomposableModel(
        result.graph,
        smoothing="auto" if given.smoothing is None else given.smoothing,
        weights=next(weights, None),
        missing_values=_whole_and_split(given.missing_values) or None,
    )
    try:
        return model.fit(table)
    except TooManyCellsError:
        if result._data().columns == table.columns:
            raise
    warn(["the graph is too wide for tables of bins, so the model has one learned from the bins"])
    return model.set_params(graph=learner.run(search_test(table)).graph).fit(table)


def _fields(result: Result, criterion: str | float) -> dict[str, Any]:
    fields = output.result_fields(result) | {"criterion": criterion, "n": result._data().n}
    if math.isfinite(result.aic):
        fields |= {
            name: getattr(result, name) for name in ("log_likelihood", "n_parameters", "aic", "bic")
        }
    fields["columns"] = [{**vars(c), "reading": str(c)} for c in result.columns.values()]
    return fields | {"notices": result.notices}


def run(given: argparse.Namespace) -> int:
    frame, notices = read_with_notices(
        given.file,
        _whole_and_split(given.discrete),
        **{name: getattr(given, name) for name in FILE_OPTIONS},
    )
    warn(notices)
    try:
        screening = {
            "ordinal": _ordinal(given, list(frame)),
            "transform": given.transform,
            "outliers": given.outliers,
        }
        table = prepared(frame, FAMILIES, **_column_options(given, list(frame)), **screening)
    except InputError as error:
        raise InputError(f"{name_of(given.file)}: {error}") from None
    table.notices[:0] = notices
    model_table = _model_table(given, frame, table.notices)
    required, forbidden = (
        [(_column(u, table.columns), _column(v, table.columns)) for u, v in pairs]
        for pairs in (given.required, given.forbidden)
    )
    learner = Stepwise(
        given.criterion,
        alpha=given.alpha,
        required=required,
        forbidden=forbidden,
        max_width=given.max_width,
        workers=given.workers,
        effort=given.effort,
        **options.limits(given),
    )
    result = learner.run(search_test(table))
    fields = _fields(result, given.criterion)
    if given.json:
        fields["edge_table"] = output.edge_fields(result)

    @functools.cache
    def model() -> DecomposableModel:
        assert model_table is not None
        return _model(given, model_table, result, learner)

    def write(path: str) -> None:
        if extension(path) == "json":
            model().save(path)
        elif extension(path) in _MODEL_EXPORTS:
            model().export(path)
        else:
            result.write(path)

    output.deliver(fields, given, write, with_json=False)
    return 0
