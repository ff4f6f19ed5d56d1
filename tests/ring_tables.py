"""A table whose direct dependences no chordal graph can match."""

import numpy as np
import pandas as pd

RING = {("a", "b"): 0.55, ("b", "c"): -0.45, ("c", "d"): 0.35, ("d", "e"): 0.28, ("a", "e"): 0.2}
"""The partial correlations, the strongest first."""


def ring_table(rows=4000, seed=0):
    precision = pd.DataFrame(np.eye(5), list("abcde"), list("abcde"))
    for (u, v), partial in RING.items():
        precision.loc[u, v] = precision.loc[v, u] = -partial
    rng = np.random.default_rng(seed)
    cells = rng.multivariate_normal(np.zeros(5), np.linalg.inv(precision), rows, method="cholesky")
    return pd.DataFrame(cells, columns=precision.columns)
