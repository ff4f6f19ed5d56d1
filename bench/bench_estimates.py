"""How often the intervals from multiple imputation cover the truth. Options are the defaults."""

import warnings

from harness import run_sections, table

# isort: split
import numpy as np
import pandas as pd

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


if __name__ == "__main__":
    run_sections(imputations)
