"""Learn the direct dependences of a table, and a chordal model of them."""

import argparse
import functools
import math
import sys
from collections.abc import Callable, Collection, Hashable
from typing import Any, NamedTuple

from chordal._checks import real_number
from chordal._cli import confidence, options, output, tables
from chordal._confidence.confidence import Confidence
from chordal._core import MAX_EXACT_NODES
from chordal._errors import InputError, warn
from chordal._families.choice import FAMILIES, search_test
from chordal._families.preparing import prepare, prepared
from chordal._files.io import extension, reading
from chordal._learners.learn import checked_min_strength, run_on_table
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._models.fitting.training import READINGS
from chordal._models.formats import export
from chordal._models.formats.export import MODEL_EXPORTS
from chordal._models.layout import TooManyCellsError
from chordal._models.model import DecomposableModel
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.source import Source
from chordal._tables.table import Table

_TOO_WIDE = "the graph is too wide for tables of bins, so the model has one learned from the bins"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    tables.add_table(parser)
    options.add_output(parser, [*output.GRAPH_OUTPUTS, "csv", *MODEL_EXPORTS])
    parser.add_argument(
        "--direct",
        action="store_true",
        help="write the direct edges, and not the chordal model, to the graph files of -o",
    )
    parser.add_argument(
        "--smoothing",
        type=float,
        metavar="ROWS",
        help="the pseudo-counts of a model that -o writes; 0 for maximum likelihood",
    )
    search = tables.add_search(parser)
    search.add_argument(
        "--criterion",
        type=tables.word_or_number,
        default="fwer",
        help="fwer (default), aic, bic, or a penalty for each parameter",
    )
    search.add_argument(
        "--alpha",
        type=float,
        default=0.05,
        help="the chance of any false direct edge, and under fwer in the model too (default: 0.05)",
    )
    search.add_argument(
        "--min-strength",
        type=float,
        metavar="S",
        help="leave out direct edges that are weaker than this, from 0 to 1 (default: 0.05)",
    )
    search.add_argument(
        "--exact",
        action="store_true",
        help=f"find the best graph of all, on up to {MAX_EXACT_NODES} columns",
    )
    options.add_limits(search)
    confidence.add_arguments(parser)
    columns = tables.add_columns(parser)
    columns.add_argument(
        "--ordinal",
        metavar="NAME,...",
        help="read these columns as ordered scales; NAME=LOW,...,HIGH gives the order",
        **tables.MANY,
    )
    columns.add_argument(
        "--no-ordinal", action="store_true", help="read no column as an ordered scale"
    )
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
        help="set outlying cells and rows aside (default), or keep them",
    )
    columns.add_argument(
        "--missing",
        choices=["keep", "drop", "level"],
        default="keep",
        help="keep rows with missing cells (default), drop them, or make missing a level",
    )


def _ordinal(given: argparse.Namespace, names: Collection[Hashable]) -> Any:
    if given.no_ordinal and given.ordinal:
        raise InputError("--no-ordinal cannot go with --ordinal")
    orders: dict[Hashable, list[str] | None] = {}
    for text in given.ordinal:
        name, _, levels = (text, "", "") if text in names else text.partition("=")
        orders |= dict.fromkeys(
            tables.columns_named([name], names), levels.split(",") if levels else None
        )
    return False if given.no_ordinal else orders


def _reading(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    screening = {name: getattr(given, name) for name in ("missing", "transform", "outliers")}
    return tables.column_options(given, names) | screening | {"ordinal": _ordinal(given, names)}


def _search(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    search = {"criterion": given.criterion, "alpha": given.alpha, "exact": given.exact}
    return search | tables.search_options(given, names) | options.limits(given)


def _smoothing(given: argparse.Namespace) -> str | float:
    if given.smoothing is None:
        return "auto"
    return real_number("--smoothing", given.smoothing, most=1e15)


def _model_paths(given: argparse.Namespace) -> list[str]:
    if paths := [path for path in given.output if extension(path) in ("json", *MODEL_EXPORTS)]:
        _smoothing(given)  # which is refused before the work
    return paths


def _model_options(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    chosen = tables.column_options(given, names)
    chosen["discrete"] += _ordinal(given, names) or []
    return chosen


def _model_table(given: argparse.Namespace, source: Source, said: list[str]) -> Table | None:
    """A model is discrete or Gaussian, so it reads the table for itself. None if none is wanted."""
    if not (paths := _model_paths(given)):
        return None
    chosen = _model_options(given, source.columns)
    table = prepare(source, READINGS["auto"], for_model=True, missing=given.missing, **chosen)
    for path in (path for path in paths if extension(path) in MODEL_EXPORTS):
        with reading(path):
            export.require_discrete(extension(path), table.family)
    warn(notice for notice in table.notices if notice not in said)
    return table


def _model(
    given: argparse.Namespace, table: Table, result: Result, learner: Stepwise
) -> DecomposableModel:
    weights = (name for name, column in table.columns.items() if column.kind == "weights")
    model = DecomposableModel(
        result.graph,
        smoothing=_smoothing(given),
        weights=next(weights, None),
        missing_values=tables.column_options(given, table.columns)["missing_values"] or None,
    )
    try:
        return model.fit(table)
    except TooManyCellsError:
        if result._data().columns == table.columns:
            raise
    warn([_TOO_WIDE])
    return model.set_params(graph=learner.run(search_test(table)).graph).fit(table)


def _fields(result: Result, criterion: str | float) -> dict[str, Any]:
    direct = result._direct_strengths()
    fields = output.result_fields(result) | {
        "direct": [(u, v) for u, v, _, _ in direct],
        "strengths": [strength for _, _, strength, _ in direct],
        "signs": [sign for _, _, _, sign in direct],
        "direct_finished": not result._direct_cut_short(),
        "fill": result.fill,
        "criterion": criterion,
        "n": result._data().n,
        "optimal": result.optimal,
    }
    if math.isfinite(result.aic):
        fields |= {
            name: getattr(result, name) for name in ("log_likelihood", "n_parameters", "aic", "bic")
        }
    return fields | {"columns": output.column_fields(result.columns), "notices": result.notices}


class _Learned(NamedTuple):
    result: Result
    sure: Confidence | None
    model: Callable[[], DecomposableModel]


def _from_whole(given: argparse.Namespace, source: Source, min_strength: float | None) -> _Learned:
    with tables.blaming(given, source):
        table = prepared(source, FAMILIES, **_reading(given, source.columns))
    model_table = _model_table(given, source, table.notices)
    learner = Stepwise(**(search := _search(given, table.columns)))
    sure = confidence.compute(given, table, search)
    result = run_on_table(learner, search_test(table), min_strength)

    def model() -> DecomposableModel:
        assert model_table is not None
        return _model(given, model_table, result, learner)

    return _Learned(result, sure, model)


def _from_blocks(
    given: argparse.Namespace, table: LongTable, min_strength: float | None
) -> _Learned:
    from chordal._learners.long_learning import learn_long  # which loads pandas

    learner = Stepwise(**_search(given, table.names))
    with tables.blaming(given, table):
        result = learn_long(learner, table, _reading(given, table.names), min_strength)

    def model() -> DecomposableModel:
        found = DecomposableModel(result.graph, **_model_options(given, table.names))
        found.set_params(smoothing=_smoothing(given), progress=sys.stderr.isatty())
        try:
            return found.fit(table)
        except TooManyCellsError:
            warn([_TOO_WIDE])
        search = tables.search_options(given, table.names)
        return found.set_params(graph=None, criterion=given.criterion, **search).fit(table)

    return _Learned(result, None, model)


def _deliver(given: argparse.Namespace, learned: _Learned) -> None:
    result, sure, model = learned.result, learned.sure, functools.cache(learned.model)
    fields = _fields(result, given.criterion)
    if sure is not None:
        fields["confidence"] = confidence.fields(sure, result)
    if given.json:
        header, rows = result._edge_records(sure)
        fields["edge_table"] = [dict(zip(header, row, strict=True)) for row in rows]

    def write(path: str) -> None:
        if extension(path) == "json":
            model().save(path)
        elif extension(path) in MODEL_EXPORTS:
            model().export(path)
        else:
            result.write(path, sure, direct=given.direct)

    output.deliver(fields, given, write, with_json=False)


def run(given: argparse.Namespace) -> int:
    min_strength = checked_min_strength(given.min_strength)
    # A model that is fitted in blocks keeps its gaps.
    has_own_gaps = bool(_model_paths(given)) and given.missing != "keep"
    with tables.read(given) as table:
        if isinstance(table, LongTable) and (given.confidence or given.posterior or has_own_gaps):
            table = table.gathered()
        if isinstance(table, Source):
            _deliver(given, _from_whole(given, table, min_strength))
        else:
            _deliver(given, _from_blocks(given, table, min_strength))
    return 0
