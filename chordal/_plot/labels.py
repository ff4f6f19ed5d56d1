"""Labels that fit their boxes, and that still tell the nodes apart."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from chordal._support import printable

_ONE_LINE = 40
"""The most characters of a label on one line. A wider box would push its neighbours far off."""
_WRAPPED_LINE, _MOST_WRAPPED = 30, 84
_ELLIPSIS = "\u2026"


def _words(text: str) -> list[str]:
    """With what follows each. In scripts that have no spaces, a letter counts as a word."""
    return re.findall(r"(?:[A-Za-z0-9]+|.)[ _]*", text)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + _ELLIPSIS


def _without_shared(text: str, shared: set[str], head: int) -> str:
    """Its first words, and then only those that are not shared."""
    kept = ""
    for word in _words(text):
        in_head = _ELLIPSIS not in kept and len(kept + word) <= head
        if in_head or word.strip() not in shared:
            kept += word
        elif not kept.endswith(_ELLIPSIS):
            kept += _ELLIPSIS
    return kept


def _shortened(nodes: Sequence[Hashable], most: int) -> list[str]:
    """Long labels that start alike, as a survey's questions do, lose the words that they share."""
    texts, head = [printable(node) for node in nodes], most // 2
    alike = defaultdict(list)
    for at, text in enumerate(texts):
        if len(text) > most:
            alike[text[:head]].append(at)
    for group in (group for group in alike.values() if len(group) > 1):
        shared = set.intersection(*({w.strip() for w in _words(texts[at])} for at in group))
        for at in group:
            texts[at] = _without_shared(texts[at], shared, head)
    texts = [_cut(text, most) for text in texts]
    # Whatever still reads the same, such as 1 and "1", is told apart by its position.
    counts = Counter(texts)
    return [text if counts[text] == 1 else f"{text} #{at + 1}" for at, text in enumerate(texts)]


def line_labels(nodes: Sequence[Hashable]) -> list[str]:
    return _shortened(nodes, _ONE_LINE)


def box_labels(nodes: Sequence[Hashable]) -> list[str]:
    """A long one takes several lines."""
    return [
        text if len(text) <= _ONE_LINE else textwrap.fill(text, _WRAPPED_LINE)
        for text in _shortened(nodes, _MOST_WRAPPED)
    ]
