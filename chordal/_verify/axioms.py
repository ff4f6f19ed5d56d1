"""The paper's axioms, checked on a small dependency model."""

import itertools
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from chordal import _core
from chordal._errors import InputError

_VARIABLES = {
    "C1": ["X", "Y", "Z"],
    "C2": ["X", "Y", "Z", "W"],
    "C3": ["X", "Y", "Z", "W"],
    "C4": ["X", "Y", "Z", "W"],
    "C5": ["X", "Y", "Z", "gamma"],
    "C6": ["alpha", "beta", "Z", "gamma", "delta"],
    "C8": ["alpha", "beta"],
}


def check_axioms(
    nodes: Iterable[Hashable],
    independent: Callable[[frozenset[Any], frozenset[Any], frozenset[Any]], object],
) -> dict[str, dict[str, Any] | None]:
    """For each of C1 to C6 and C8: None if it holds, or else the sets and nodes at which it fails.

    `independent(xs, ys, given)` is asked once about each three disjoint frozensets of which the
    first two are not empty. That is nearly 4^n questions, so at most 10 nodes are accepted.

    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> found = check_axioms(square.nodes, square.separated)
    >>> [axiom for axiom, witness in found.items() if witness], found["C8"]
    (['C6', 'C8'], {'alpha': 0, 'beta': 2})
    """
    if not (isinstance(nodes, Iterable) and callable(independent)):
        raise InputError("check_axioms takes a collection of nodes and a function")
    labels = _core.Labels(itertools.islice(nodes, _core.MAX_AXIOM_NODES + 1)).nodes
    if len(labels) > _core.MAX_AXIOM_NODES:
        raise InputError(
            f"check_axioms takes at most {_core.MAX_AXIOM_NODES} nodes, as it asks 4^n questions"
        )
    subsets: list[frozenset[Hashable]] = [frozenset()]
    for label in labels:
        subsets += [subset | {label} for subset in subsets]

    def witness(names: list[str], masks: list[int]) -> dict[str, Any]:
        return {
            name: subsets[mask] if name.isupper() else labels[mask.bit_length() - 1]
            for name, mask in zip(names, masks, strict=False)
        }

    found = _core.axiom_witnesses(subsets, independent)
    return {
        axiom: None if masks is None else witness(names, masks)
        for (axiom, names), masks in zip(_VARIABLES.items(), found, strict=True)
    }
