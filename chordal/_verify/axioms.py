"""The paper's axioms, checked on a small dependency model."""

import functools
import itertools
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from chordal import _core
from chordal._errors import InputError
from chordal._oracles.basic import Oracle, as_oracle

_VARIABLES = {
    "C1": ["X", "Y", "Z"],
    "C2": ["X", "Y", "Z", "W"],
    "C3": ["X", "Y", "Z", "W"],
    "C4": ["X", "Y", "Z", "W"],
    "C5": ["X", "Y", "Z", "gamma"],
    "C6": ["alpha", "beta", "Z", "gamma", "delta"],
    "C8": ["alpha", "beta"],
}

_Model = Callable[[frozenset[Any], frozenset[Any], frozenset[Any]], object]


def _model_of(oracle: Oracle) -> _Model:
    @functools.cache
    def pair_is_independent(x: Hashable, y: Hashable, given: frozenset[Any]) -> bool:
        return oracle.independent(x, y, given)

    def independent(xs: frozenset[Any], ys: frozenset[Any], given: frozenset[Any]) -> bool:
        return all(pair_is_independent(x, y, given) for x in xs for y in ys)

    return independent


def check_axioms(
    nodes: Iterable[Hashable] | Oracle, independent: _Model | None = None
) -> dict[str, dict[str, Any] | None]:
    """Check whether a small dependency model is that of an undirected or a chordal graph.

    C1 to C5 (symmetry, decomposition, strong union, intersection and transitivity) hold just for
    the model of an undirected graph. C6 (strong chordality) and C8 (clique separability) hold as
    well just for that of a chordal one.

    Parameters
    ----------
    nodes : iterable of hashable, or Oracle
        At most 10 variables, as nearly 4^n questions are asked. An oracle brings its own, and needs
        no function. It answers only for pairs, so two sets count as independent if each pair from
        them is. That is exact for separation and d-separation, and it makes C2 hold for any oracle.
    independent : callable, optional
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
    >>> from chordal import DSeparationOracle
    >>> check_axioms(DSeparationOracle([(0, 2), (1, 2)]))["C3"]["W"]
    frozenset({2})
    """
    if independent is None and hasattr(nodes, "independent"):
        oracle = as_oracle(nodes)
        nodes, independent = oracle.nodes, _model_of(oracle)
    if not (isinstance(nodes, Iterable) and callable(independent)):
        raise InputError("check_axioms takes an oracle, or a collection of nodes and a function")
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
