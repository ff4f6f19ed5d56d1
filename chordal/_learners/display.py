"""What a learned graph looks like: as a picture, and in a notebook."""

from collections.abc import Hashable

from chordal._core import Graph
from chordal._learners.edge_table import EdgeConfidence, counts_direct_edges, edge_records
from chordal._learners.explanation import Explanation
from chordal._learners.findings import RECORDING_METHODS, Findings, by_strength
from chordal._plot import summary
from chordal._plot.scene import Link, Scene


def _sureness(why: Explanation, confidence: EdgeConfidence | None) -> float | None:
    if confidence is None:
        return None
    if why.direct and counts_direct_edges(confidence):
        return confidence.probability(why.u, why.v, direct=True)
    return confidence.probability(why.u, why.v)


def _set_apart(found: Findings, whys: list[Explanation]) -> tuple[set[frozenset[Hashable]], str]:
    """The edges to dash, and what that means."""
    if found.fill is not None:
        return set(map(frozenset, found.fill)), "fill"
    if found.method in RECORDING_METHODS:
        return {frozenset((why.u, why.v)) for why in whys if why.reason == "fill"}, "fill"
    fixed = {frozenset((why.u, why.v)) for why in whys if why.reason == "fixed"}
    return fixed, "fixed in a separator"


def scene_of(found: Findings, confidence: EdgeConfidence | None) -> Scene:
    whys = found._explained_edges()
    apart, meaning = _set_apart(found, whys)
    # The other learners test only the pairs that they part, so their edges have no strength.
    weighed = found.method in ("stepwise", *RECORDING_METHODS)
    weighed &= any(why.strength is not None for why in whys)
    links = {
        (why.u, why.v): Link(
            abs(why.strength or 0) if weighed else None,
            why.sign if weighed else 0,
            _sureness(why, confidence),
            frozenset((why.u, why.v)) in apart,
            str(why),
        )
        for why in whys
    }
    drawn = Graph(list(links), found._graph.nodes)
    return Scene(drawn, links, meaning, model=None if found._direct is None else found._graph)


def _edge_tables(found: Findings) -> list[str]:
    # A user's test has no strengths, and then its p-values rank the edges.
    whys = sorted(
        found._explained_edges(),
        key=lambda why: (by_strength(why.strength), 1 if why.p_value is None else why.p_value),
    )
    header, rows = edge_records(whys, None)
    shown: dict[str, list[list[object]]] = {"direct edge": [], "fill": [], "edge": []}
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        title = {True: "direct edge", False: "fill", None: "edge"}[row["direct"]]
        shown[title].append(
            [
                f"{row['u']} - {row['v']}",
                summary.strength_text(row["strength"], row["sign"]),
                "yes" if row["in_model"] else "no",
                *(row[name] for name in ("given", "statistic", "df", "p_value")),
            ]
        )
    columns = ["strength", "in the model", "given", "statistic", "df", "p"]
    return [summary.html_table([title, *columns], own, len(own)) for title, own in shown.items()]


def result_html(found: Findings, headline: str, cliques: list[list[Hashable]]) -> str:
    tables = _edge_tables(found) if found.method in ("stepwise", *RECORDING_METHODS) else []
    tables.append(summary.html_table(["clique"], [[clique] for clique in cliques], len(cliques)))
    return summary.html_summary(headline, found.notices, tables)
