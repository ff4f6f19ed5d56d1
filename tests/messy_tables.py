"""Tables with a known graph, ways to damage them, and tables of independent columns."""

import numpy as np
import pandas as pd
from sample_tables import random_model


def mixed_table(nodes, rows, seed, categories=0.0, strength=1.0):
    """The true graph, and a table in which each column is a category with some chance.

    A number is linear in its parents, and a category is a cut of such a number with shuffled names.
    """
    rng = np.random.default_rng(seed)
    graph, families = random_model(nodes, 2, rng)
    effects, table = np.empty((nodes, rows)), {}
    for v, (parents, weights) in enumerate(families):
        effects[v] = 0.7 * strength * weights @ effects[parents] + rng.standard_normal(rows)
        table[v] = effects[v] = effects[v] / effects[v].std()
        if rng.random() < categories:
            codes = np.searchsorted([-0.5, 0.4], effects[v])
            table[v], effects[v] = rng.permutation(["p", "q", "r"])[codes], 1.25 * (codes - 1)
    return graph, pd.DataFrame(table).copy()


def _on_numbers(change):
    def damage(table, rng):
        numbers = table.select_dtypes(float)
        changed = table.copy()
        changed[numbers.columns] = change(numbers.to_numpy(), rng)
        return changed

    return damage


def _gaps_by_another_column(table, rng):
    """Every third column is complete, and decides where its neighbours have gaps."""
    gapped = table.copy()
    for at in range(table.shape[1]):
        if at % 3:
            cause = table.iloc[:, at - at % 3]
            high = cause.rank(pct=True).to_numpy() > 0.5
            column = table.iloc[:, at]
            gapped.isetitem(at, column.mask(rng.random(len(table)) < np.where(high, 0.35, 0.03)))
    return gapped


DAMAGE = {
    "skew": _on_numbers(lambda x, rng: np.exp(x)),
    "heavy tails": _on_numbers(lambda x, rng: np.sinh(1.5 * x)),
    "zeros": _on_numbers(lambda x, rng: np.maximum(x, 0)),
    "counts": _on_numbers(lambda x, rng: np.floor(np.exp(x + 0.7))),
    "ratings": _on_numbers(lambda x, rng: 1.0 + np.searchsorted([-1.0, -0.2, 0.5, 1.3], x)),
    "wild rows": _on_numbers(
        lambda x, rng: np.where(rng.random((len(x), 1)) < 0.02, rng.normal(0, 12, x.shape), x)
    ),
    "wild cells": _on_numbers(
        lambda x, rng: np.where(rng.random(x.shape) < 0.01, rng.normal(0, 30, x.shape), x)
    ),
    "gaps": lambda table, rng: table.mask(rng.random(table.shape) < 0.15),
    "gaps by another column": _gaps_by_another_column,
}


def damaged_table(damage, nodes, rows, seed, categories=0.0):
    """`damage` names some of DAMAGE, joined by " + "."""
    graph, table = mixed_table(nodes, rows, seed, categories)
    rng = np.random.default_rng(seed + 1000)
    for name in filter(None, damage.split(" + ")):
        table = DAMAGE[name](table, rng)
    return graph, table


def _levels(rng, levels, shape, skew=0.0):
    chances = 1 / np.arange(1, levels + 1) ** skew
    return pd.DataFrame(rng.choice(levels, shape, p=chances / chances.sum())).astype("category")


def _side_by_side(*parts):
    return pd.concat(map(pd.DataFrame, parts), axis=1, ignore_index=True)


def _spikes(rng, share, shape):
    return (rng.random(shape) < share) * rng.lognormal(size=shape)


def _few_rows_in_common(rng):
    cells = rng.standard_normal((1000, 2))
    cells[510:, 0] = cells[:490, 1] = np.nan
    return cells


INDEPENDENT = {
    "30 levels": lambda rng: _levels(rng, 30, (1500, 5)),
    "50 levels of 5 rows": lambda rng: _levels(rng, 50, (250, 6)),
    "many rare levels": lambda rng: _levels(rng, 25, (600, 10), skew=1.5),
    "4 levels, 40 rows": lambda rng: _levels(rng, 4, (40, 12)),
    "binary, 8% ones": lambda rng: rng.random((1000, 12)) < 0.08,
    "binary, 0.3% ones": lambda rng: rng.random((1000, 30)) < 0.003,
    "log-normal": lambda rng: rng.lognormal(size=(1000, 12)),
    "log-normal, 40 rows": lambda rng: rng.lognormal(size=(40, 12)),
    "Cauchy": lambda rng: rng.standard_cauchy((500, 12)),
    "90% zeros": lambda rng: _spikes(rng, 0.1, (1000, 12)),
    "98% zeros": lambda rng: _spikes(rng, 0.02, (1000, 12)),
    "zeros between both signs": lambda rng: (
        _spikes(rng, 0.05, (600, 12)) * rng.choice([-1, 1], (600, 12))
    ),
    "counts": lambda rng: rng.negative_binomial(0.5, 0.1, (500, 12)),
    "ratings": lambda rng: rng.binomial(4, 0.8, (300, 12)),
    "wild rows": lambda rng: DAMAGE["wild rows"](
        pd.DataFrame(rng.standard_normal((1000, 12))), rng
    ),
    "20 rows in common": _few_rows_in_common,
    "70% gaps": lambda rng: _side_by_side(
        rng.standard_normal((200, 8)), _levels(rng, 3, (200, 4))
    ).mask(rng.random((200, 12)) < 0.7),
    "numbers and categories, 30 rows": lambda rng: _side_by_side(
        rng.standard_normal((30, 10)), _levels(rng, 4, (30, 4))
    ),
    "zeros and rare levels": lambda rng: _side_by_side(
        _spikes(rng, 0.05, (800, 6)), _levels(rng, 12, (800, 6), skew=2)
    ),
}
