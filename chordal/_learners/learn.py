"""From a table, a test or an oracle to a graph in one call."""

from concurrent.futures import Executor
from typing import Any

from chordal._checks import read_once, real_number
from chordal._errors import InputError
from chordal._families.choice import search_test_of
from chordal._families.interface import DataTest
from chordal._learners.options import LEARNER_OPTIONS, LearnKeywords, SearchKeywords
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._learners.robust import Robust
from chordal._learners.stepwise import Stepwise
from chordal._oracles.basic import is_oracle
from chordal._shared_options import Unpack, spelled_out, split_off
from chordal._tables.options import TABLE_OPTIONS, FileKeywords, table_options
from chordal._tables.source import HandedOver
from chordal._tables.threads import reading_on


def _refuse_given(options: dict[str, Any], why: str) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f"{name} {why}")


def checked_min_strength(min_strength: object) -> float | None:
    return None if min_strength is None else real_number("min_strength", min_strength, most=1)


def run_on_table(learner: Stepwise, test: DataTest, min_strength: float | None) -> Result:
    return learner.run(test)._with_min_strength(min_strength)


def _for_an_oracle(
    executor: Executor | None,
    criterion: str | float | None = None,
    effort: float = 1,
    exact: bool = False,
    **shared: Any,
) -> Robust:
    changed = {"criterion": criterion not in ("fwer", None), "effort": effort != 1, "exact": exact}
    given = {name: True for name, is_changed in changed.items() if is_changed}
    _refuse_given(given, "needs likelihoods, which only a table or a built-in test has")
    return Robust(executor=executor, **shared)


def _from_a_table(
    learner: Stepwise, table: Any, options: dict[str, Any], min_strength: float | None
) -> Result:
    # These load pandas.
    from chordal._learners.long_learning import learn_long
    from chordal._tables.blocks.long_table import LongTable
    from chordal._tables.blocks.opening import open_to_learn_from

    file_options, reading = split_off(options, FileKeywords)
    reading = {name: read_once(value) for name, value in reading.items()}
    discrete, weights = reading.get("discrete"), reading.get("weights")
    with reading_on(learner.workers):
        table = open_to_learn_from(table, discrete, weights, **file_options)
        if isinstance(table, LongTable):
            return learn_long(learner, table, reading, min_strength)
        table = HandedOver(table)
        test = search_test_of(table, **reading)
    return run_on_table(learner, test, min_strength)


@spelled_out(LEARNER_OPTIONS, TABLE_OPTIONS)
def learn(
    table_or_path: Any,
    *,
    alpha: float = 0.05,
    min_strength: float | None = None,
    weights: Any = None,
    workers: int = 1,
    executor: Executor | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **options: Unpack[LearnKeywords],
) -> Result:
    """Learn which columns of a table depend directly on which, and a chordal model of that.

    Two columns get an edge in `Result.direct` if they stay dependent given the others.
    `Result.graph` is the model, which also has the edges that it needs to be chordal. The table may
    mix categories and numbers, and may have gaps, skew and outliers. Its rows are assumed to be
    independent of one another. In place of a table it also takes a test of independence, or an
    oracle.

    A long file, folder, Arrow dataset or Dask frame is read in blocks. A sample of its rows gives
    the model and proposes the direct edges, all rows decide those, and a notice says so.

    Parameters
    ----------
    table_or_path : table, path, test or oracle
        A pandas, numpy, polars, Arrow or Dask table, a dict of columns, or a file that `read_table`
        reads. A table or a built-in test is searched by `Stepwise`. Your own test or oracle is
        questioned by `Robust`.
    alpha : float, default 0.05
        The chance of any false direct edge, and under "fwer" of any false edge in the model.
    min_strength : float, optional
        From 0 to 1. Weaker dependences, which are significant only because the rows are many, are
        left out of `Result.direct`, and a notice counts them. By default it is 0.05. It does not
        change `Result.graph`.
    executor : concurrent.futures.Executor, optional
        Runs your own Python test in place of those threads, as for `Robust`.
    timeout : float, optional
        The most seconds to run, and then as many again for the direct edges when they are first
        used. By default there is no limit.

    Returns
    -------
    Result
        The direct edges, the model with its cliques and junction tree, the reason for each pair,
        and how each column was read.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    Warns
    -----
    ChordalWarning
        For whatever was assumed, changed or set aside. `Result.notices` keeps these.

    See Also
    --------
    fit : A model that predicts, imputes and simulates.
    bootstrap : How stable each edge is.

    Examples
    --------
    >>> from chordal import example_path, learn
    >>> rows = {"rain": [0, 0, 1, 1] * 50, "wet": [0, 1, 1, 1] * 50, "coin": [0] * 100 + [1] * 100}
    >>> learn(rows).direct.edges
    [('rain', 'wet')]
    >>> learn(example_path("garden"), criterion="bic").graph.neighbors("soil")
    ['rain', 'sprinkler', 'growth']
    """
    search, others = split_off(options, SearchKeywords)
    search |= {"alpha": alpha, "workers": workers, "timeout": timeout, "progress": progress}
    source, reading = table_or_path, table_options(others, weights=weights)
    min_strength = checked_min_strength(min_strength)
    if is_oracle(source):
        _refuse_given(reading, "is for a table, and this is a test or an oracle")
        if not isinstance(source, DataTest):
            learner = _for_an_oracle(executor, **search)
            _refuse_given({"min_strength": min_strength}, "needs strengths, which only a table has")
            return learner.run(source)
    _refuse_given({"executor": executor}, "is for your own test or oracle; a table takes workers")
    if isinstance(source, DataTest):
        return run_on_table(Stepwise(**search), source, min_strength)
    return _from_a_table(Stepwise(**search), source, reading, min_strength)
