"""Questions about one case: distributions, the most probable values, and samples."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from chordal import _core
from chordal._errors import InputError, warn
from chordal._models.answers import Density, Distribution, Normal
from chordal._models.evidence import Evidence
from chordal._models.layout import Draws
from chordal._models.parameters import Model
from chordal._models.scales import Floats
from chordal._support import brief

Answer = Distribution | Normal | Density

_REPEATS = 16
"""Of an answer that is not exact. Their spread gives its error."""
_MOST_DRAWS, _LEAST_DRAWS, _DRAWN_CELLS = 4096, 512, 2**15
_LEAST_CLASS_DRAWS = 128
"""The classes of a mixture share the draws."""
_MOST_ENUMERATED = 2**14
"""The most probable levels of a mixture are found exactly only by trying all."""
_CANDIDATES, _DRAWS_FOR_CANDIDATES = 30, 4000

_Found = TypeVar("_Found")


class Case:
    """A model and some evidence. Nodes go by position."""

    def __init__(self, model: Model, evidence: Evidence) -> None:
        self.model, self.evidence, self._rank = model, evidence, model.structure.rank
        self._row = model.empty_row.copy()
        self._log_offset = evidence.unseen * math.log(model.unseen or 1)
        for v, value in evidence.values.items():
            if scale := model.scales.get(v):
                self._log_offset += scale.log_slopes(np.array(value)).item()
                value = scale.to_scores(np.array(value))
            elif model.unseen and model.columns[v].kind == "discrete":
                self._log_offset += math.log1p(-model.unseen)
            self._row[0, self._rank[v]] = value
        self._ranges = {
            self._rank[v]: model.scales[v].range_scores(*within.edges(model.scales[v]))
            for v, within in evidence.ranges.items()
        }
        self._levels = {self._rank[v]: flags for v, flags in evidence.levels.items()}
        if not all(map(any, self._levels.values())):
            raise self._impossible()
        # A category of one level is never hidden, so C does not weigh it.
        self._log_offset += sum(math.log(own[0]) for own in self._levels.values() if len(own) == 1)

    def _job(
        self, asked: list[int] | None, seed: int = 0, rows: Floats | None = None
    ) -> _core.QueryJob:
        hidden = len(self._rank) - len(self.evidence.values)
        draws = min(max(_DRAWN_CELLS // max(hidden, 1), _LEAST_DRAWS), _MOST_DRAWS)
        return self.model.job(
            self._row if rows is None else rows,
            Draws(max(draws // len(self.model.components), _LEAST_CLASS_DRAWS), 0),
            None if asked is None else [self._rank[v] for v in asked],
            ranges=self._ranges,
            likelihoods=self._levels,
            seed=seed,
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

    def _repeated(
        self, asked: list[int] | None, ask: Callable[[_core.QueryJob], _Found]
    ) -> tuple[list[_Found], float]:
        """One answer if it is exact, or several; and the log-probability of the evidence."""
        answers, logs = [], []
        for seed in range(_REPEATS):
            job = self._job(asked, seed)
            answer = ask(job)
            log_evidence, error = job.verdicts[0].tolist()
            if not error and log_evidence > -math.inf:
                return [answer], log_evidence + self._log_offset
            answers += [answer] * (log_evidence > -math.inf)
            logs.append(log_evidence)
            if not error:
                break
        if len(answers) < 2:
            raise self._impossible()
        return answers, float(np.logaddexp.reduce(logs)) - math.log(len(logs)) + self._log_offset

    def _hidden(self, nodes: list[int]) -> list[int]:
        return [
            v for v in nodes if v not in self.evidence.values and self.model.layout.levels[v] != 1
        ]

    def _distribution(
        self, asked: list[int], tables: list[Floats], log_evidence: float
    ) -> Distribution:
        """`tables` are over the hidden ones of the asked nodes."""
        columns, known = self.model.columns, self.evidence.values
        shape, table, error = [len(columns[v].levels) for v in asked], tables[0], 0.0
        if len(tables) > 1:
            table, error = np.mean(tables, axis=0), float(_standard_error(tables).max())
        if not known.keys().isdisjoint(asked):
            whole = np.zeros(shape)
            part = whole[
                tuple(slice(known[v], known[v] + 1) if v in known else slice(None) for v in asked)
            ]
            part[...] = table.reshape(part.shape)
            table = whole
        names, levels = (
            tuple([columns[v].name for v in asked]),
            tuple([columns[v].levels for v in asked]),
        )
        return Distribution(
            names, levels, table.reshape(shape), log_evidence, len(tables) == 1, error
        )

    def _density(self, mixtures: dict[int, list[Floats]], log_evidence: float) -> Density:
        """From each node's terms in each repeat. An observed node has none."""
        summaries, pooled, scales = [], [], []
        for v, repeats in mixtures.items():
            scale = self.model.scales[v]
            if not repeats:
                repeats = [np.array([[1, self._row[0, self._rank[v]], 0]])]
                scale = replace(scale, bounds=(self.evidence.values[v],) * 2, atoms=())
            elif within := self.evidence.ranges.get(v):
                low, high = np.clip(scale.bounds, within.low, within.high).tolist()
                scale = replace(scale, bounds=(low, high))
            own = [_core.in_own_units(terms, scale.level_knots) for terms in repeats]
            means, every = [terms[:, 0] @ terms[:, 1] for terms in own], np.concatenate(own)
            mean = np.mean(means)
            variance = every[:, 0] @ (every[:, 2] + (every[:, 1] - mean) ** 2) / len(own)
            error = _standard_error(means) if len(own) > 1 else 0
            summaries.append((np.clip(mean, *scale.bounds), math.sqrt(variance), error))
            pooled.append(np.concatenate(repeats) / [len(own), 1, 1])
            scales.append(scale.as_plain())
        mean, std, error = np.array(summaries).T
        exact = all(len(repeats) <= 1 for repeats in mixtures.values())
        names = tuple(self.model.structure.names(list(mixtures)))
        return Density(names, mean, std, log_evidence, exact, error, tuple(pooled), tuple(scales))

    def _normal(self, asked: list[int]) -> Normal:
        if len(asked) ** 2 > _core.MAX_TABLE_CELLS:
            raise InputError(f"a query takes at most {math.isqrt(_core.MAX_TABLE_CELLS):,} nodes")
        hidden, known = self._hidden(asked), self.evidence.values
        scores, block = (job := self._job(hidden)).joint_normal()
        scales = [self.model.scales[v] for v in hidden]
        means = {v: s.to_values(z) for v, s, z in zip(hidden, scales, scores, strict=True)} | known
        spreads, free = np.array([scale.spread for scale in scales]), np.isin(asked, hidden)
        covariance = np.zeros((len(asked), len(asked)))
        covariance[np.ix_(free, free)] = block * spreads * spreads[:, None]
        names = tuple(self.model.structure.names(asked))
        mean, log_evidence = np.array([means[v] for v in asked], float), job.verdicts[0, 0].item()
        return Normal(names, mean, covariance, log_evidence=log_evidence + self._log_offset)

    def _mixtures(self, asked: list[int]) -> tuple[dict[int, list[Floats]], float]:
        hidden = self._hidden(asked)
        repeats, log_evidence = self._repeated(hidden, _core.QueryJob.marginals)
        found = dict(zip(hidden, map(list, zip(*repeats, strict=True)), strict=True))
        # A part that is solved exactly comes out the same in every repeat.
        found = {v: own[:1] if np.array_equal(own[0], own[-1]) else own for v, own in found.items()}
        return {v: found.get(v, []) for v in asked}, log_evidence

    @property
    def _is_normal(self) -> bool:
        return self.model.family == "gaussian" and not self._ranges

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
                return self._density(*self._mixtures(asked))
            hidden, ask = self._hidden(asked), _core.QueryJob.joint_levels
            # Guided draws give one node's chances far more closely than their counts would.
            is_guided = len(hidden) == 1 and not self.model.is_plain
            tables, log_evidence = self._repeated(hidden, _level_chances if is_guided else ask)
        except OverflowError:
            raise InputError(
                f"the query on {brief(names(asked))} needs a table of more than "
                f"{_core.MAX_TABLE_CELLS:,} cells, which is the limit: ask about fewer nodes"
            ) from None
        return self._distribution(asked, tables, log_evidence)

    def marginals(self) -> list[Answer]:
        mixtures, log_evidence = self._mixtures(list(range(len(self._rank))))
        found: list[Answer] = []
        for v, repeats in mixtures.items():
            if v not in self.model.scales:
                tables = [terms[:, 0] for terms in repeats] or [np.ones(1)]
                found.append(self._distribution([v], tables, log_evidence))
                continue
            own = self._density({v: repeats}, log_evidence)
            normal = Normal(own.nodes, own.mean, own.std[None] ** 2, log_evidence=log_evidence)
            found.append(normal if self._is_normal else own)
        return found

    def sample(self, count: int, rng: np.random.Generator) -> list[Floats]:
        """A column of codes or of values for each node."""
        layout, known = self.model.layout, self.evidence.values
        noise = layout.noise(count, rng)
        is_seeded = self.evidence.nodes or self.model.mixture
        job = self._job(None, int(rng.integers(2**63)) if is_seeded else 0)
        drawn = job.draw(count, noise)
        if job.verdicts[0, 0] == -math.inf:
            raise self._impossible()
        cells = [drawn[:, at] for at in self._rank]
        for v, scale in self.model.scales.items():
            scores, cells[v] = cells[v], scale.to_drawn_values(cells[v])
            if within := self.evidence.ranges.get(v):
                unheaped = replace(scale, heaps=None).to_drawn_values(scores)
                inside = np.clip(unheaped, within.low, within.high)
                cells[v] = np.where(within.has(cells[v]), cells[v], inside)
            cells[v] = np.full(count, known[v], float) if v in known else cells[v]
        return cells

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
        rows = np.repeat(self._row, len(candidates), axis=0)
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
            medians = settled._density(*settled._mixtures(numbers)).quantile(0.5)
            values |= dict(zip(numbers, medians.tolist(), strict=True))
        return [values[v] for v in everything]


def _level_chances(job: _core.QueryJob) -> Floats:
    return job.marginals()[0][:, 0]


def _standard_error(repeats: Any) -> Any:
    return np.std(repeats, axis=0, ddof=1) / math.sqrt(len(repeats))
