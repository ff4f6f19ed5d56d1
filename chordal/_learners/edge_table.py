"""The edges of a result as rows, and as the attributes of a graph file."""

import math
from collections.abc import Hashable
from typing import Any, Protocol

from chordal._graphs.formats.graphml import EdgeAttributes
from chordal._learners.explanation import Explanation

_TEST = ["given", "statistic", "df", "p_value"]
_COLUMNS = ["u", "v", "reason", *_TEST, "strength", "sign", "direct", "in_model"]
_ATTRIBUTES = ["direct", "in_model", "strength", "sign", "p_value"]
_ATTRIBUTES += ["confidence", "direct_confidence"]
NUMBER_COLUMNS = ("statistic", "df", "p_value", "strength")

Records = tuple[list[str], list[tuple[Any, ...]]]


class EdgeConfidence(Protocol):
    """A `Confidence`, which is made from results and so cannot be named here."""

    def probability(self, u: Hashable, v: Hashable, *, direct: bool = False) -> float: ...


def counts_direct_edges(confidence: EdgeConfidence | None) -> bool:
    return getattr(confidence, "_direct", None) is not None


def _row(why: Explanation) -> tuple[Any, ...]:
    test: tuple[Any, ...] = (
        None if why.given is None else why._nodes,
        why.statistic,
        why.df,
        why.p_value,
    )
    if not why.adjacent and why._direct_test is not None:
        # The model's test of such a pair is the one that speaks against it.
        given, *figures = why._direct_test
        test = (given, *(None if math.isnan(figure) else figure for figure in figures))
    return why.u, why.v, why.reason, *test, why.strength, why.sign, why.direct, why.adjacent


def edge_records(whys: list[Explanation], confidence: EdgeConfidence | None) -> Records:
    header, rows = list(_COLUMNS), [_row(why) for why in whys]
    if any(why.sampled is not None for why in whys):
        header.append("sampled")
        rows = [(*row, why.sampled) for row, why in zip(rows, whys, strict=True)]
    if confidence is None:
        return header, rows
    header.append("confidence")
    rows = [(*row, confidence.probability(*row[:2])) for row in rows]
    if counts_direct_edges(confidence):
        header.append("direct_confidence")
        rows = [(*row, confidence.probability(*row[:2], direct=True)) for row in rows]
    return header, rows


def edge_attributes(records: Records, kept_by: str) -> EdgeAttributes:
    """Of the edges whose column `kept_by` is true."""
    header, rows = records
    named = (dict(zip(header, row, strict=True)) for row in rows)
    return {
        (row["u"], row["v"]): {name: row[name] for name in _ATTRIBUTES if name in row}
        for row in named
        if row[kept_by]
    }
