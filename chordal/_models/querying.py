"""Questions about one case: distributions, the most probable values, and samples."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._errors import InputError, warn
from chordal._models.answers import Density, Distribution, Normal
from chordal._models.evidence import Evidence
from chordal._models.parameters import Model
from chordal._support import brief

Answer = Distribution | Normal | Density

_MOST_ENUMERATED = 2**14
"""The most probable levels of a mixture are found exactly only by trying all."""
_CANDIDATES, _DRAWS_FOR_CANDIDATES = 30, 4000

_Found = TypeVar("_Found")


class _Marginal(NamedTuple):
    terms: Floats
    """Rows of a weight, and of a number the mean and the variance of a normal on its scale."""
    is_exact: bool
    error: float
    mean: float
    std: float
    bounds: tuple[float, float]


class Case:
    """A model and some evidence. Nodes go by position."""

    def __init__(self, model: Model, evidence: Evidence) -> None:
        self.model, self.evidence, self._rank = model, evidence, model.structure.rank
        self._compiled = self._possible(_core.FittedCase, model.compiled, evidence)

    def _job(self, asked: list[int] | None, rows: Floats | None = None) -> _core.QueryJob:
        return _core.QueryJob.on_case(
            self._compiled,
            self._compiled.row if rows is None else rows,
            None if asked is None else [self._rank[v] for v in asked],
        )

    def _impossible(self) -> InputError:
        """Names some of the evidence that is impossible, and would not be with any less."""
        kept = self.evidence
        empty = [v for v, flags in kept.levels.items() if not any(flags)]
        for v in kept.nodes:
            rest = kept.without(v)
            if (
                v != empty[0]
                if empty
                else Case(self.model, rest)._job(None).score()[0] == -math.inf
            ):
                kept = rest
        return InputError(
            f"the evidence is impossible: {kept.in_words(self.model)} has probability 0"
        )

    def _possible(self, ask: Callable[..., _Found], *arguments: Any) -> _Found:
        try:
            return ask(*arguments)
        except _core.ImpossibleError:
            raise self._impossible() from None

    def _hidden(self, nodes: list[int]) -> list[int]:
        return [
            v for v in nodes if v not in self.evidence.values and self.model.layout.levels[v] != 1
        ]

    def _marginals(self, asked: list[int]) -> dict[int, _Marginal]:
        found = self._possible(self._compiled.marginals, asked)
        return dict(zip(asked, map(_Marginal._make, found), strict=True))

    def _distribution(
        self, asked: list[int], table: Floats, is_exact: bool, error: float
    ) -> Distribution:
        columns = [self.model.columns[v] for v in asked]
        names, levels = tuple([c.name for c in columns]), tuple([c.levels for c in columns])
        return Distribution(names, levels, table, self._compiled.log_evidence, is_exact, error)

    def _density(self, marginals: dict[int, _Marginal]) -> Density:
        scales = []
        for v, own in marginals.items():
            atoms = () if v in self.evidence.values else self.model.scales[v].atoms
            scales.append(replace(self.model.scales[v], bounds=own.bounds, atoms=atoms).as_plain())
        each = marginals.values()
        mean, std, error = np.array([(own.mean, own.std, own.error) for own in each]).T
        names = tuple(self.model.structure.names(list(marginals)))
        exact, terms = all(own.is_exact for own in each), tuple(own.terms for own in each)
        log_evidence = self._compiled.log_evidence
        return Density(names, mean, std, log_evidence, exact, error, terms, tuple(scales))

    def _normal(self, asked: list[int]) -> Normal:
        if len(asked) ** 2 > _core.MAX_TABLE_CELLS:
            raise InputError(f"a query takes at most {math.isqrt(_core.MAX_TABLE_CELLS):,} nodes")
        mean, covariance = self._compiled.normal(asked)
        names = tuple(self.model.structure.names(asked))
        return Normal(names, mean, covariance, log_evidence=self._compiled.log_evidence)

    @property
    def _is_normal(self) -> bool:
        return self.model.family == "gaussian" and not self.evidence.ranges

    def query(self, asked: list[int]) -> Answer:
        names, numbers = self.model.structure.names, [v for v in asked if v in self.model.scales]
        if self._is_normal:
            return self._normal(asked)
        if numbers and len(numbers) < len(asked):
            raise InputError(
                f"one answer cannot hold both categories and the numbers {brief(names(numbers))}: "
                "ask about each kind apart, or use marginals or sample"
            )
        try:
            if numbers:
                return self._density(self._marginals(asked))
            return self._distribution(asked, *self._possible(self._compiled.levels, asked))
        except OverflowError:
            raise InputError(
                f"the query on {brief(names(asked))} needs a table of more than "
                f"{_core.MAX_TABLE_CELLS:,} cells, which is the limit: ask about fewer nodes"
            ) from None

    def marginals(self) -> list[Answer]:
        found: list[Answer] = []
        for v, own in self._marginals(list(range(len(self._rank)))).items():
            if v not in self.model.scales:
                found.append(self._distribution([v], own.terms[:, 0], own.is_exact, own.error))
            elif self._is_normal:
                mean, variance = np.array([own.mean]), np.array([[own.std**2]])
                name, log_evidence = self.model.columns[v].name, self._compiled.log_evidence
                found.append(Normal((name,), mean, variance, log_evidence=log_evidence))
            else:
                found.append(self._density({v: own}))
        return found

    def sample(self, count: int, rng: np.random.Generator) -> list[Floats]:
        """A column of codes or of values for each node."""
        noise = self.model.layout.noise(count, rng)
        seed = int(rng.integers(2**63)) if self.evidence.nodes or self.model.mixture else 0
        return list(self._possible(self._compiled.draws, noise, seed))

    def _likeliest(self, categories: list[int]) -> tuple[Floats, _core.QueryJob, bool]:
        """Candidates for the levels of some hidden categories, the job that has the verdict on the
        evidence, and whether it would make the best of them certain."""
        model, job = self.model, self._job(categories)
        if not model.mixture:
            return job.most_probable()[None, [self._rank[v] for v in categories]], job, True
        shape = [model.layout.levels[v] for v in categories]
        if math.prod(shape) <= _MOST_ENUMERATED:
            best = np.unravel_index(job.joint_levels().argmax(), shape)
            return np.array([best], float), job, True
        job.score()
        cases = (Case(own, self.evidence) for own in model.components)
        return np.vstack([own._likeliest(categories)[0] for own in cases]), job, False

    def _best_levels(self, categories: list[int]) -> Floats:
        """The most probable levels, the numbers being integrated out."""
        best, job, is_certain = self._likeliest(categories)
        log_evidence, error = job.verdicts[0]
        if log_evidence == -math.inf:
            raise self._impossible()
        if (is_certain and not error) or not categories:
            return best.ravel()
        warn(
            ["these levels are the most probable of those tried: exact search is not possible here"]
        )
        places = [self._rank[v] for v in categories]
        noise = self.model.layout.noise(_DRAWS_FOR_CANDIDATES, np.random.default_rng(0))
        drawn = self._job(None).draw(_DRAWS_FOR_CANDIDATES, noise)[:, places]
        distinct, counts = np.unique(drawn, axis=0, return_counts=True)
        candidates = np.vstack([best, distinct[np.argsort(-counts, kind="stable")[:_CANDIDATES]]])
        rows = np.repeat(self._compiled.row, len(candidates), axis=0)
        rows[:, places] = candidates
        found: Floats = candidates[self._job(None, rows=rows).score().argmax()]
        return found

    def most_probable(self) -> list[Any]:
        """Levels first. Numbers then get their medians, given those."""
        model, everything = self.model, range(len(self._rank))
        categories = [v for v in everything if v not in model.scales]
        hidden, known = self._hidden(categories), self.evidence.values
        codes = {v: int(known[v]) for v in categories if v in known}
        codes |= zip(hidden, map(int, self._best_levels(hidden)), strict=True)
        values = {v: model.columns[v].levels[codes.get(v, 0)] for v in categories}
        if numbers := list(model.scales):
            settled = Case(model, Evidence(self.evidence.values | codes, self.evidence.ranges))
            medians = settled._density(settled._marginals(numbers)).quantile(0.5)
            values |= dict(zip(numbers, medians.tolist(), strict=True))
        return [values[v] for v in everything]
