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
    """Check whether a small dependency model is that of an undirected or a chordal graph.

    C1 to C5 (symmetry, decomposition, strong union, intersection and transitivity) hold just for
    the model of an undirected graph. C6 (strong chordality) and C8 (clique separability) hold as
    well just for that of a chordal one.

    Parameters
    ----------
    nodes : iterable of hashable
        At most 10 variables, as nearly 4^n questions are asked.
    independent : callable
        Called as ``independent(xs, ys, given)``, once for each three disjoint frozensets of which
        the first two are not empty. It returns True or False.

    Returns
    -------
    dict
        For each of "C1" to "C6" and "C8", None if it holds. Otherwise a dict of the sets and nodes
        at which it fails, by their names in the axiom.

    Raises
    ------
    InputError
        If there are more than 10 nodes.

    References
    ----------
    L. M. de Campos and J. F. Huete, "Algorithms for Learning Decomposable Models and Chordal
    Graphs", UAI 1997, Theorems 1 and 2.

    Examples
    --------
    >>> from chordal import Graph, check_axioms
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
