"""Edge confidence from the posterior distribution over chordal graphs."""

import math
import os
import time
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._checks import as_list, one_of, real_number, seconds_allowed, whole_number
from chordal._confidence.confidence import Confidence, pairs_at
from chordal._confidence.dismissal import dismissal_notices, dismissed_edges
from chordal._errors import InputError, warn
from chordal._families.choice import FAMILIES, search_test
from chordal._families.preparing import prepare
from chordal._learners.progress import ProgressOption, check_progress, report_last, reporter
from chordal._shared_options import Unpack, spelled_out
from chordal._support import brief, option
from chordal._tables.options import TABLE_OPTIONS, ColumnKeywords, Names, table_options
from chordal._tables.screening.ordinal import use_orders
from chordal._tables.table import Table

_MOST_EXACT_BY_DEFAULT = 8
_AGREEMENT = 0.08
"""Chains within this of each other put two whole runs within about half of it."""


def _nodes_without_rows(table: Any, weights: Any, ignore: Any) -> list[Hashable] | None:
    """The columns of a table that has no rows, or none with any weight."""
    from chordal._tables.loading import load

    if isinstance(table, Table | str | os.PathLike):
        return None
    shape = getattr(table, "shape", (0,))
    if weights is None and shape[0]:
        return None
    columns = load(table).columns
    named = isinstance(weights, Hashable) and weights in columns
    counts = np.asarray(columns[weights] if named else weights)
    if any(map(len, columns.values())) and not (counts.ndim == 1 and (counts == 0).all()):
        return None
    left_out = [*as_list(ignore), weights] if named else as_list(ignore)
    return [name for name in columns if name not in left_out] or None


def _of_one_kind(table: Table) -> Table:
    """Numbers that are far from normal become normal scores."""
    if len(table.codes) and len(table.numbers):
        raise InputError(
            "posterior takes a table of categories or one of numbers, and this one has both: use "
            "bootstrap, or make it discrete with bins (--bins)"
        )
    if table.skips_cells():
        gapped = [c.name for c in table.columns.values() if c.missing or c.outliers]
        raise InputError(
            f"posterior takes no missing cells, and {brief(gapped)} have some: use bootstrap, or "
            f"pass {option('missing', 'drop')}"
        )
    if not len(table.numbers):
        return replace(table, family="discrete")
    scores = table.numbers.copy() if table.family != "gaussian" else table.numbers
    for (column, _), values in zip(table.cells(), scores, strict=True):
        if column.ranked or column.kind == "ordinal":
            values[:] = np.nan_to_num(_core.normal_scores(values, table.weights))
    return replace(table, family="gaussian", numbers=scores)


def _varying_columns(table: Table) -> int:
    """Constant ones are joined to nothing, and cost nothing."""
    return sum(bool(cells.min() < cells.max()) for _, cells in table.cells())


def _as_scales(table: Table) -> Table | None:
    """If the levels of every column have an order, as any two have."""
    ordered = (n in table.orders or len(table.columns[n].levels) <= 2 for n in table.nodes)
    if not (table.orders and all(ordered)):
        return None
    return replace(use_orders(table, dict.fromkeys(table.nodes, "stated")), family="mixed")


def _agreement(by_chain: NDArray[Any], nodes: list[Hashable]) -> tuple[float, list[str]]:
    spreads = np.ptp(by_chain, axis=0)
    if not (widest := float(spreads.max(initial=0))) > _AGREEMENT:
        return widest, []
    u, v = (nodes[int(at)] for at in pairs_at(spreads.argmax()))
    return widest, [
        f"the chains disagree on {np.count_nonzero(spreads > _AGREEMENT):,} of the pairs, most on "
        f"{u!r} and {v!r} (by {widest:.2f}), so those probabilities are not to be trusted: give "
        "more steps (--steps), or use bootstrap"
    ]


@dataclass(frozen=True)
class _Job:
    method: str
    pseudo_count: float
    log_odds: float
    max_width: int | None
    steps: int | None
    chains: int
    workers: int
    seed: int
    timeout: float
    progress: ProgressOption

    def after(self, start: float) -> "_Job":
        """With the time that is left."""
        return replace(self, timeout=max(self.timeout - (time.monotonic() - start), 0))

    def _is_exact(self, count: int) -> bool:
        exact = self.method == "exact" or (
            self.method == "auto" and count <= _MOST_EXACT_BY_DEFAULT
        )
        if count > (most := _core.MAX_ENUMERATED_NODES if exact else _core.MAX_SAMPLED_NODES):
            raise InputError(
                f"the {'exact' if exact else 'sampled'} posterior takes at most {most:,} columns, "
                f"and there are {count:,}: use {'the method sample' if exact else 'bootstrap'}"
            )
        return exact

    def run(self, nodes: list[Hashable], table: Table | None) -> Confidence:
        """With no table it is the prior. The notices are only those of the run."""
        exact = self._is_exact(len(nodes) if table is None else _varying_columns(table))
        test, count = None if table is None else search_test(table), len(nodes)
        with reporter(self.progress, "graphs" if exact else "steps") as report:
            by_chain, best, done, finished = _core.posterior(
                None if test is None else test._handle,
                count,
                report,
                max_width=count if self.max_width is None else min(self.max_width, count),
                pseudo_count=self.pseudo_count,
                log_odds=self.log_odds,
                timeout=self.timeout,
                chains=0 if exact else self.chains,
                workers=self.workers,
                steps=self.steps or 0,
                seed=self.seed,
            )
            report_last(report, {0: done})
        begun = by_chain[~np.isnan(by_chain).any(axis=1)]
        disagreement, doubts = (None, []) if len(begun) < 2 else _agreement(begun, nodes)
        if not finished:
            doubts.append(
                "the run ended early, so "
                + ("the chains may not have settled" if len(begun) else "there is no answer")
            )
        return Confidence(
            tuple(nodes),
            "exact" if exact else "sample",
            done,
            finished,
            disagreement,
            doubts,
            np.minimum((begun if len(begun) else by_chain).mean(axis=0), 1),
            test,
            [(pairs, *figures) for pairs, _, figures in best],
        )


@spelled_out(TABLE_OPTIONS)
def posterior(
    table: Any,
    pseudo_count: float = 1,
    method: str = "auto",
    seed: int = 0,
    workers: int = 1,
    weights: Any = None,
    *,
    edge_prior: float = 0.5,
    max_width: int | None = None,
    steps: int | None = None,
    chains: int = 4,
    timeout: float | None = None,
    progress: ProgressOption = None,
    ordinal: Names = ...,
    transform: bool = True,
    outliers: str = "keep",
    **options: Unpack[ColumnKeywords],
) -> Confidence:
    """Find the posterior probability of each edge, and the most probable chordal graphs.

    The table must be complete, and have only categories or only numbers. Their priors are the
    hyper-Dirichlet and the hyper-inverse-Wishart (Dawid and Lauritzen 1993). The probabilities are
    those of someone who holds the prior, and is sure that some chordal graph is right.

    Parameters
    ----------
    table : table or path
        It is read as by `learn`, but by default no outliers are set aside. With no rows, the result
        is the prior. A constant column is joined to nothing.
    pseudo_count : float, default 1
        How many rows the prior is worth. For categories it is spread evenly over the cells. Numbers
        are standardised, and their covariance matrix has this plus 2 degrees of freedom and the
        identity for its mean.
    method : {"auto", "exact", "sample"}, default "auto"
        "exact" sums over all graphs, on up to 9 columns. "auto" does so on up to 8.
    seed : int, default 0
        Decides the sampler's steps.
    workers : int, default 1
        Threads, of which each chain uses one. The result does not depend on it.
    edge_prior : float, default 0.5
        Each edge multiplies a graph's prior by ``edge_prior / (1 - edge_prior)``. So 0.5 makes all
        chordal graphs equally likely, and less favours sparse ones.
    max_width : int, optional
        Rules out cliques of more nodes than this plus one.
    steps : int, optional
        For all chains together, 30% of them burn-in. By default 6 to 40 million, by the columns.
    chains : int, default 4
        Independent runs of the sampler, which are compared and then averaged.
    timeout : float, optional
        Seconds. The result then has the samples so far.
    progress : bool or callable, optional
        True for a bar, or a function of a `Progress`, whose `tests` counts steps or graphs.
    ordinal : hashable, list, dict or False, optional
        As for `learn`. Unless it is given, ratings are categories, and are read as scales only if
        the posterior would otherwise dismiss a strong edge.
    outliers : {"aside", "keep"}, default "keep"
        As for `learn`, whose default is the other.

    Returns
    -------
    Confidence
        The probability of each pair, with `Confidence.top_graphs`.

    Raises
    ------
    InputError
        If the table is mixed or has gaps, for which there is `bootstrap`.

    Warns
    -----
    ChordalWarning
        If the chains disagree, or a pair that is plainly dependent gets a low probability.

    Examples
    --------
    >>> from chordal import example_path, posterior
    >>> posterior(example_path("garden")).graph().neighbors("soil")
    ['rain', 'sprinkler', 'growth']
    """
    method, edge_prior = (
        one_of("method", method, ["auto", "exact", "sample"]),
        real_number("edge_prior", edge_prior, most=1),
    )
    if not real_number("pseudo_count", pseudo_count, most=1e12) > 1e-100 or edge_prior in (0, 1):
        raise InputError("pseudo_count must be above 0, and edge_prior above 0 and below 1")
    check_progress(progress)
    job = _Job(
        method,
        pseudo_count,
        math.log(edge_prior / (1 - edge_prior)),
        None if max_width is None else whole_number("max_width", max_width),
        None if steps is None else whole_number("steps", steps, 1, 2**60),
        whole_number("chains", chains, 2, 64),
        whole_number("workers", workers, 1, _core.MAX_WORKERS),
        whole_number("seed", seed, most=2**64 - 1),
        seconds_allowed(timeout),
        progress,
    )
    if nodes := _nodes_without_rows(table, weights, options.get("ignore")):
        found = job.run(nodes, None)
        warn(found.notices)
        return found
    reading = table_options(
        options, weights=weights, ordinal=ordinal, transform=transform, outliers=outliers
    )
    if ordinal is ...:
        reading |= {"ordinal": None, "seek_scales": False}
    ready = prepare(table, FAMILIES, **reading)
    start, one_kind = time.monotonic(), _of_one_kind(ready)
    warn(ready.notices if ready is not table else [])
    found = job.run(ready.nodes, one_kind)
    dismissed = dismissed_edges(found, job.after(start).timeout) if max_width is None else []
    if dismissed and (scales := _as_scales(ready)) is not None:
        notice = (
            f"read as ordered scales, since as categories they have too many cells for the rows to "
            f"show the strong dependence of {brief(dismissed)}; {option('ordinal', False)} keeps "
            "them as categories"
        )
        found = job.after(start).run(ready.nodes, _of_one_kind(scales))
        found.notices.insert(0, notice)
        dismissed = dismissed_edges(found, job.after(start).timeout)
    found.notices.extend(dismissal_notices(dismissed, found))
    warn(found.notices)
    found.notices[:0] = ready.notices
    return found
