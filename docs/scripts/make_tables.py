"""Writes commute.csv and survey.csv: simulated surveys, whose true graph is therefore known.

The area sets the distance, and the distance the mode of travel. Those two set the minutes and the
cost, and the minutes whether someone is satisfied. Having a car goes with the mode and with age.
The season of birth depends on nothing.
"""

from pathlib import Path

import numpy as np
import pandas as pd

ROWS = 1200
MODES = ["walk", "bike", "bus", "car"]


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    area = rng.choice(3, ROWS, p=[0.45, 0.35, 0.2])
    distance = np.exp(np.array([0.9, 1.9, 2.7])[area] + 0.6 * rng.normal(size=ROWS))
    age = np.round(18 + 49 * rng.beta(1.8, 2.2, ROWS))
    far = np.log(distance)[:, None] * [-2.5, -0.8, 0.2, 0.9] + [2.5, 1.6, 0, -0.9]
    mode = (far + rng.gumbel(size=(ROWS, 4))).argmax(axis=1)
    has_car = rng.random(ROWS) < np.array([0.3, 0.35, 0.2, 0.98])[mode]
    age = np.clip(age + 7 * has_car - 3, 18, 70)
    pace = np.array([13, 6.5, 8.5, 5.5])[mode] * distance**0.75
    minutes = pace * np.exp(0.2 * rng.normal(size=ROWS))
    cost = np.array([2, 8, 24, 38])[mode] * distance**0.5 * np.exp(0.3 * rng.normal(size=ROWS))
    satisfied = rng.logistic(size=ROWS) < 2.2 * (3.5 - np.log(minutes))
    return pd.DataFrame(
        {
            "id": np.arange(1001, 1001 + ROWS),
            "age": age,
            "area": np.array(["centre", "suburb", "village"])[area],
            "has_car": np.where(has_car, "yes", "no"),
            "mode": np.array(MODES)[mode],
            "distance_km": distance.round(1),
            "minutes": minutes.round(),
            "cost": cost.round(2),
            "satisfied": np.where(satisfied, "yes", "no"),
            "born_in": rng.choice(["winter", "spring", "summer", "autumn"], ROWS),
        }
    )


def with_gaps(rng: np.random.Generator) -> pd.DataFrame:
    survey = simulate(rng)
    for name, share in {"age": 0.04, "distance_km": 0.05, "cost": 0.12, "satisfied": 0.06}.items():
        survey[name] = survey[name].mask(rng.random(ROWS) < share)
    return survey


def as_exported(survey: pd.DataFrame) -> str:
    """With a title, semicolons, decimal commas, a unit, a code for no answer, and a slip."""
    survey = survey.assign(
        age=survey.age.fillna(-99).mask(survey.id == 1207, 444),
        cost=survey.cost.map(lambda cost: f"{cost:.2f} €".replace(".", ","), na_action="ignore"),
        satisfied=survey.satisfied.fillna("N/A"),
    )
    table = survey.to_csv(sep=";", decimal=",", index=False, float_format="%g")
    return f"Travel to work (simulated)\n\n{table}"


if __name__ == "__main__":
    docs = Path(__file__).resolve().parents[1]
    commute = with_gaps(np.random.default_rng(0))
    commute.to_csv(docs / "commute.csv", index=False, float_format="%g")
    (docs / "survey.csv").write_text(as_exported(with_gaps(np.random.default_rng(1))), "utf-8")
