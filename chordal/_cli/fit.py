"""Fit a model to a table, to query, predict and impute with."""

import argparse
import sys

from chordal._cli import options, output, tables
from chordal._errors import warn
from chordal._files.io import extension
from chordal._graphs.formats.by_extension import WRITE_FORMATS
from chordal._models.fit import fit
from chordal._models.fitting.training import READINGS
from chordal._models.formats.export import MODEL_EXPORTS
from chordal._plot.drawing import PICTURE_FORMATS, plot
from chordal._tables.reader import UNSEEN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    tables.add_table(parser)
    options.add_output(parser, ["json", *MODEL_EXPORTS, *WRITE_FORMATS, *PICTURE_FORMATS])
    model = parser.add_argument_group("model")
    model.add_argument(
        "--family",
        choices=list(READINGS),
        default="mixed",
        help="mixed (default) keeps numbers; discrete bins them, as .bif and .uai need",
    )
    model.add_argument("--target", metavar="NAME", help="the column to predict best")
    model.add_argument(
        "--components",
        type=lambda text: int(text) if text.isdecimal() else text,
        default="auto",
        metavar="N",
        help="hidden classes, each with a model of its own: auto (default), or 1 for just one",
    )
    model.add_argument(
        "--no-curves", dest="curves", action="store_false", help="give regressions no trees"
    )
    model.add_argument(
        "--unseen",
        type=tables.word_or_number,
        default=UNSEEN,
        metavar="PROBABILITY",
        help=f"the probability of a level that the table lacks (default: {UNSEEN:g}), or error",
    )
    model.add_argument(
        "--smoothing",
        type=tables.word_or_number,
        default="auto",
        metavar="ROWS",
        help="pseudo-counts; auto (default), or 0 for maximum likelihood",
    )
    model.add_argument("--seed", type=int, default=0, help="decides which rows are held out")
    tables.add_search(parser).add_argument(
        "--criterion",
        type=tables.word_or_number,
        default="auto",
        help="auto (default), fwer, aic, bic, or a penalty for each parameter",
    )
    model.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="then take the best model so far"
    )
    tables.add_columns(parser)


def run(given: argparse.Namespace) -> int:
    with tables.read(given) as source, tables.blaming(given, source):
        names = tables.names_of(source)
        model = fit(
            source,
            **{
                name: getattr(given, name)
                for name in ("family", "unseen", "criterion", "smoothing", "components", "curves")
            },
            target=given.target and tables.column_named(given.target, names),
            timeout=given.timeout,
            progress=sys.stderr.isatty(),
            random_state=given.seed,
            **tables.column_options(given, names),
            **tables.search_options(given, names),
        )
    fields = {"method": f"{model.family_} model", **output.graph_fields(model.graph_)}
    figures = "log_likelihood", "n_parameters", "aic", "bic"
    for name in "family", "criterion", "smoothing", "n_components", *figures:
        fields[name] = getattr(model, f"{name}_")

    def write(path: str) -> None:
        if extension(path) == "json":
            model.save(path)
        elif extension(path) in PICTURE_FORMATS:
            plot(model.graph_, path)
        else:
            model.export(path)

    output.deliver(
        fields | {"columns": output.column_fields(model.columns_)}, given, write, with_json=False
    )
    if not given.output:
        warn(["the model was not saved; -o model.json saves it"])
    return 0
