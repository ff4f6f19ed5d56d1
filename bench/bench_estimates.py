"""Multiple imputation, and the speed of models of tables with gaps. Options are the defaults."""

import os
import warnings
from time import process_time
from typing import Any

os.environ.setdefault("CHORDAL_PREVIOUS", "08a94ef")

import numpy as np
import pandas as pd
from harness import duration, run_sections, table, timed
from releases import on_previous

import chordal

warnings.simplefilter("ignore")

SIMULATIONS, DRAWS = 200, 20


def _covers_the_slope(seed: int, steepness: float) -> bool:
    """y is missing more often where x is high. The slope is pooled by Rubin's rules."""
    from scipy import stats

    rng = np.random.default_rng(seed)
    x, other, noise = rng.normal(size=(3, 300))
    is_lost = rng.random(300) < 1 / (1 + np.exp(-steepness * x))
    gapped = pd.DataFrame({"x": x, "other": other, "y": np.where(is_lost, np.nan, 0.5 * x + noise)})
    lines = [
        stats.linregress(own.x, own.y) for own in chordal.fit(gapped).impute(gapped, DRAWS, seed)
    ]
    slopes, within = [own.slope for own in lines], np.mean([own.stderr**2 for own in lines])
    between = (1 + 1 / DRAWS) * np.var(slopes, ddof=1)
    reach = stats.t.ppf(0.975, (DRAWS - 1) * (1 + within / between) ** 2) * np.sqrt(
        within + between
    )
    return bool(abs(np.mean(slopes) - 0.5) < reach)


def imputations() -> None:
    def row(steepness: float) -> list[object]:
        covered = np.mean([_covers_the_slope(seed, steepness) for seed in range(SIMULATIONS)])
        return [f"{steepness} x", f"{covered:.1%}"]

    title = f"95% intervals from {DRAWS} imputations, in {SIMULATIONS} simulations"
    table(title, ["log-odds of a gap", "cover the slope"], map(row, (1, 2)))


def _gapped_table(rows: int, columns: int) -> pd.DataFrame:
    """Each column follows two earlier ones. A third are categories, and a third are skewed."""
    rng = np.random.default_rng(0)
    scores, found = rng.normal(size=(columns, rows)), {}
    for v in range(2, columns):
        scores[v] += 0.5 * scores[rng.integers(max(v - 5, 0), v, 2)].sum(axis=0)
        scores[v] /= scores[v].std()
    for v, own in enumerate(scores):
        shapes = own, np.exp(own / 2), np.array(list("abc"))[np.digitize(own, [-0.5, 0.5])]
        found[f"x{v}"] = shapes[v % 3]
    return pd.DataFrame(found).mask(rng.random((rows, columns)) < 0.05)


def _seconds(columns: int, predicts: bool) -> tuple[float, float]:
    """And the mean log-likelihood of 1,000 fresh rows."""
    frame = _gapped_table(51_000, columns)
    seconds, model = timed(lambda: chordal.fit(frame[:50_000]), 1, process_time)
    if predicts:
        seconds = (
            sum(
                timed(lambda n=n: model.predict(frame[:50_000], n), 1, process_time)[0]
                for n in ("x9", "x10", "x11")
            )
            / 3
        )  # type: ignore[misc]
    return seconds, model.score(frame[50_000:])


def speed() -> None:
    def row(name: str, *arguments: Any) -> list[object]:
        (ours, fit), (theirs, their_fit) = _seconds(*arguments), on_previous(_seconds, *arguments)
        return [
            name,
            duration(ours),
            duration(theirs),
            f"{theirs / ours:.1f}",
            f"{fit:.2f}",
            f"{their_fit:.2f}",
        ]

    table(
        "Mixed tables with 5% gaps",
        ["work", "chordal", os.environ["CHORDAL_PREVIOUS"], "ratio", "held-out fit", "its fit"],
        (
            row(*each)
            for each in [("predict, 50,000 by 20", 20, True), ("fit, 50,000 by 200", 200, False)]
        ),
    )


if __name__ == "__main__":
    run_sections(imputations, speed)
