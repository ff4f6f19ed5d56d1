"""`check` and `verify`: claims about graphs, and about learners."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from chordal import _core
from chordal._checks import true_or_false
from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import FilePath
from chordal._learners.learner import Learner
from chordal._learners.stepwise import Stepwise
from chordal._verify.identity import Identity
from chordal._verify.judges import Judge, is_function_name
from chordal._verify.progress import ProgressOption
from chordal._verify.report import Report
from chordal._verify.running import try_family
from chordal._verify.trials import Algorithm, Conjecture


def check(
    prop: Callable[[Any], object] | str,
    family: Iterable[Any],
    *,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: ProgressOption = None,
    timeout: float | None = None,
    max_counterexamples: int = 5,
    same_function: bool = False,
) -> Report:
    """Try a conjecture on every graph of a family, and shrink its counterexamples.

    A failure is shrunk by taking nodes and edges away for as long as it still fails. In a family
    that is chordal by definition it stays chordal. Put any other premise into the conjecture.

    Parameters
    ----------
    prop : callable, compiled function or str
        Called as ``prop(graph)`` with a `Graph`, or in a family of DAGs with a `Dag`. It returns
        True if the conjecture holds there. A ctypes, cffi or numba pointer to
        ``int f(const uint64_t *rows, int nodes, int words)`` runs without Python. Either may be
        named as "module:function", which is how a compiled one reaches other processes.
    family : Family or iterable
        One of ``chordal.families``, or your own graphs or DAGs, whose nodes are then numbered in
        order.
    workers : int, default 1
        The number of threads for each shard of the family. A Python function runs on one, so give
        it an `executor`.
    executor : concurrent.futures.Executor, optional
        Runs the shards, on other processes or on a Dask cluster.
    checkpoint : str or path, optional
        A file that is kept up to date, and resumed from if it is there.
    progress : bool or callable, optional
        True shows a bar. A function is handed a `VerifyProgress`.
    timeout : float, optional
        The seconds after which to return an unfinished report. By default there is no limit.
    max_counterexamples : int, default 5
        How many to keep, of which no two are isomorphic. They are looked for among the first
        failures, ten times as many. All failures are counted.
    same_function : bool, default False
        Vouches that `prop` is the one that wrote the checkpoint, where that cannot be established
        or its code has changed in ways that do not matter.

    Returns
    -------
    Report
        The counts and the counterexamples, which do not depend on the workers.

    Raises
    ------
    InputError
        If `prop` returns neither True nor False, a graph cannot be read, or the checkpoint is of
        another job. Its own exceptions come through, with a note and an attribute ``graph`` that
        say on which graph.

    Warns
    -----
    ChordalWarning
        If the family is empty.

    See Also
    --------
    verify : The same for a claim about a learner.

    Examples
    --------
    >>> from chordal import check, families
    >>> def complement_is_chordal(graph):
    ...     return graph.complement().is_chordal()
    >>> report = check(complement_is_chordal, families.unlabelled(6, chordal=True))
    >>> report.graphs, report.failures, report.counterexamples
    (94, 38, [Graph([(0, 1), (2, 3)], nodes=[0, 1, 2, 3])])
    """
    judge = Judge(prop, is_property=True).checked()
    vouched = true_or_false("same_function", same_function)
    code = [Identity("property", judge.function, vouched, "same_function")]
    options = workers, executor, checkpoint, progress, timeout, max_counterexamples
    return try_family(Conjecture(judge), code, family, *options)


def _as_claim(claim: Any) -> str | Judge:
    if callable(claim) or is_function_name(claim):
        return Judge(claim, is_property=False).checked()
    if isinstance(claim, str) and claim in _core.CLAIMS:
        return claim
    names = ", ".join(map(repr, _core.CLAIMS))
    raise InputError(f"claim must be one of {names}, or a function, not {claim!r}")


def _as_algorithm(learner: Any) -> Algorithm:
    if isinstance(learner, Stepwise):
        raise InputError("Stepwise learns from data, so it cannot be verified on an exact oracle")
    # Constraints name nodes, so a learner that has some is run as a function is.
    constrained = getattr(learner, "required", None) or getattr(learner, "forbidden", None)
    if isinstance(learner, Learner) and type(learner).run is Learner.run and not constrained:
        if learner.timeout is not None:
            raise InputError("a timeout would make the report depend on the machine; use max_tests")
        return learner
    function: Algorithm = getattr(learner, "run", learner)
    if not callable(function):
        raise InputError(f"expected a learner, or a function from oracle to Graph, not {learner!r}")
    return function


def verify(
    learner: Algorithm,
    graphs: Iterable[Any],
    *,
    claim: str | Callable[[Graph, Graph], object] | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: ProgressOption = None,
    timeout: float | None = None,
    max_counterexamples: int = 5,
    shortcuts: bool = True,
    same_learner: bool = False,
) -> Report:
    """Run a learner on many graphs, and check a claim about what it returns.

    Each graph is hidden behind a `SeparationOracle`, so the answers are exact. A DAG is hidden
    behind d-separation, and the claim is about its moral graph. The first failures are shrunk to
    small counterexamples.

    Parameters
    ----------
    learner : Learner or callable
        One of the package's but `Stepwise`, or a function from an oracle to a `Graph`.
    graphs : Family or iterable
        One of ``chordal.families``, or your own graphs or DAGs, whose nodes are then numbered in
        order.
    claim : {"recovery", "minimal-imap", "imap", "chordal"} or callable, optional
        "recovery" says that a chordal graph comes back as it is, and skips the others.
        "minimal-imap" says that the output is a minimal triangulation, "imap" that it has every
        edge, and "chordal" only that. By default it is the learner's own, or "minimal-imap". Your
        own is called as ``claim(hidden, output)`` with two graphs, and returns True if it holds.
    workers, executor, checkpoint, progress, timeout, max_counterexamples : optional
        As for `check`.
    shortcuts : bool, default True
        Whether the oracle may answer whole series of questions at once, from its graph. With False
        every question is put to it singly, as to an oracle of your own.
    same_learner : bool, default False
        Vouches that your own learner and claim are those that wrote the checkpoint, where that
        cannot be established or their code has changed in ways that do not matter.

    Returns
    -------
    Report
        The counts and the counterexamples, which do not depend on the workers.

    Raises
    ------
    InputError
        If the learner cannot be verified, a graph cannot be read, or the checkpoint is of another
        job. Your own functions' exceptions come through as for `check`.

    Warns
    -----
    ChordalWarning
        If the claim was tried on no graph.

    Examples
    --------
    >>> from chordal import MinimalIMap, families, verify
    >>> report = verify(MinimalIMap(), families.labelled(5))
    >>> report.graphs, report.chordal, report.failures, report.tests
    (1024, 822, 0, 37899)
    >>> verify(MinimalIMap(), families.labelled(4), claim=lambda g, out: g == out).failures
    3
    """
    if isinstance(learner, type) and issubclass(learner, Learner):
        learner = learner()
    algorithm = _as_algorithm(learner)
    judge = _as_claim(getattr(learner, "_claim", "minimal-imap") if claim is None else claim)
    shortcuts = true_or_false("shortcuts", shortcuts)
    vouched = true_or_false("same_learner", same_learner)
    code = [Identity("learner", algorithm, vouched, "same_learner", shortcuts)]
    if isinstance(judge, Judge):
        code.append(Identity("claim function", judge.function, vouched, "same_learner"))
    options = workers, executor, checkpoint, progress, timeout, max_counterexamples
    return try_family(Conjecture(judge, algorithm, shortcuts), code, graphs, *options)
