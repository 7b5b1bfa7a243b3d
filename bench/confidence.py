#!/usr/bin/python3
"""Checks whether the confidence that Foldwise states holds, on simulated tables whose truth is known.

Each design gives a rate over the tables, which must fall within its range. The ranges leave room for the
Monte Carlo error of 100 tables. A false finding counts only where the result has no warning.
"""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pandas as pd

import program
from program import Result

SHORT_CHAINS = {"chains": 2, "warmup": 300, "draws": 1000}


@dataclass(frozen=True)
class Trial:
    """One simulated table's random stream, and the program to try on it."""

    binary: Path
    rng: np.random.Generator

    def normals(self, rows: int, columns: int) -> pd.DataFrame:
        return pd.DataFrame(self.rng.normal(size=(rows, columns)), columns=[f"x{i + 1}" for i in range(columns)])

    def coin_tosses(self, columns: int) -> pd.DataFrame:
        return self.normals(100, columns).assign(y=self.rng.choice(["a", "b"], 100))

    def run(self, table: pd.DataFrame, **spec: object) -> Result:
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
            table.round(4).to_csv(file.name, index=False)
            return program.run(self.binary, {"seed": 1, **spec}, Path(file.name), threads=1).result()

    def train(self, table: pd.DataFrame, **options: object) -> Result:
        return self.run(table, kind="train", formula="y ~ .", explain=False, **options)

    def match(self, confounder: Callable[[pd.DataFrame], Any], effect: float) -> Result:
        x = self.normals(400, 4)
        treated = self.rng.random(400) < 1 / (1 + np.exp(0.7 - confounder(x)))
        y = effect * treated + confounder(x) + x.x3 + self.rng.normal(size=400)
        table = x.assign(t=treated.astype(int), y=y)
        return self.run(table, kind="match", formula="t ~ x1 + x2 + x3 + x4", treated="1", outcome="y", samples=5)


def covers(interval: Result, truth: float) -> bool:
    return float(interval["lower"]) <= truth <= float(interval["upper"])


def warned(result: Result, code: str) -> bool:
    return any(note.get("warning") and note["code"] == code for note in result["notes"])


def parameter(result: Result, name: str) -> Any:
    return next(p for p in result["parameters"] if p["name"] == name)


def skewed_errors(trial: Trial) -> float:
    """The headline's 95% interval holds the model's true RMSE, where errors are log-normal."""
    x = trial.normals(300, 3)
    unit_errors = (trial.rng.lognormal(size=300) - np.exp(0.5)) / np.sqrt(np.e * (np.e - 1))
    result = trial.train(x.assign(y=x.x1 + unit_errors), models=[{"method": "lm"}])
    fitted = np.array([c["estimate"] for c in result["models"][0]["coefficients"]])
    return covers(result["estimate"], np.sqrt(1 + ((fitted - [0, 1, 0, 0]) ** 2).sum()))


def noise(trial: Trial) -> float:
    """A model is said to beat the baseline on pure noise."""
    return float(trial.train(trial.coin_tosses(8))["estimate"]["beats_baseline"])


def lucky_winner(trial: Trial) -> float:
    """The headline AUC on pure noise, whose mean should be a half."""
    return float(trial.train(trial.coin_tosses(8))["estimate"]["value"])


def plain_signal(trial: Trial) -> float:
    """A model is said to beat the baseline where 100 rows have an R-squared of a third."""
    x = trial.normals(100, 5)
    table = x.assign(y=(x.x1 + x.x2) / 2 + trial.rng.normal(size=100))
    return float(trial.train(table)["estimate"]["beats_baseline"])


def selected_noise(trial: Trial) -> float:
    """A selection is said to beat the baseline on pure noise."""
    result = trial.run(trial.coin_tosses(20), kind="select", formula="y ~ .", model={"method": "lda"})
    return float(result["estimate"]["beats_baseline"])


def varying_slope(trial: Trial) -> float:
    """A slope whose mean is 0, fitted as shared, is found."""
    group = np.repeat(np.arange(20), 20)
    x = trial.normals(400, 1)
    intercepts = trial.rng.normal(0, 0.8, 20)
    slopes = trial.rng.normal(0, 0.5, 20)
    y = intercepts[group] + slopes[group] * x.x1 + trial.rng.normal(size=400)
    table = x.assign(g=[f"g{j}" for j in group], y=y)
    result = trial.run(table, kind="hbglm", formula="y ~ x1 + (1 | g)", sampler=SHORT_CHAINS)
    return not covers(parameter(result, "alpha[x1]"), 0) and not warned(result, "varying_slope")


def unequal_spread(trial: Trial) -> float:
    """Two groups whose ratings both average 4, one more divided, are found to differ."""
    in_b = trial.rng.random(400) < 0.5
    divided = trial.rng.choice(5, 400, p=[0.1, 0.08, 0.1, 0.16, 0.56])
    agreed = trial.rng.choice(5, 400, p=[0.01, 0.04, 0.18, 0.48, 0.29])
    table = pd.DataFrame({"group": np.where(in_b, "b", "a"), "y": 1 + np.where(in_b, divided, agreed)})
    result = trial.run(table, kind="dbr", formula="y ~ group", sampler=SHORT_CHAINS)
    return not covers(parameter(result, "beta[groupb]"), 0) and not warned(result, "unequal_spread")


def hidden_product(trial: Trial) -> float:
    """An effect of 0 is found, where a product of two covariates confounds it."""
    result = trial.match(lambda x: x.x1 * x.x2, effect=0)
    return not covers(result["estimate"], 0) and not warned(result, "unbalanced_products")


def effect_covered(trial: Trial) -> float:
    """The headline interval holds a true effect of 0.4."""
    return covers(trial.match(lambda x: (x.x1 + x.x2) / 2, effect=0.4)["estimate"], 0.4)


def effect_found(trial: Trial) -> float:
    """The same interval leaves out 0."""
    return not covers(trial.match(lambda x: (x.x1 + x.x2) / 2, effect=0.4)["estimate"], 0)


WANTED_RATES: dict[Callable[[Trial], float], tuple[float, float]] = {
    skewed_errors: (0.86, 1),
    noise: (0, 0.09),
    lucky_winner: (0.47, 0.53),
    plain_signal: (0.7, 1),
    selected_noise: (0, 0.09),
    varying_slope: (0, 0.1),
    unequal_spread: (0, 0.1),
    hidden_product: (0, 0.1),
    effect_covered: (0.9, 1),
    effect_found: (0.7, 1),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("designs", nargs="*", metavar="DESIGN", help=", ".join(d.__name__ for d in WANTED_RATES))
    parser.add_argument("--tables", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_intermixed_args()
    if unknown := set(args.designs) - {design.__name__ for design in WANTED_RATES}:
        parser.error("no design is named " + ", ".join(unknown))

    short = []
    for design, (low, high) in WANTED_RATES.items():
        if args.designs and design.__name__ not in args.designs:
            continue
        trials = (Trial(args.binary, np.random.default_rng([args.seed, i])) for i in range(args.tables))
        with ThreadPoolExecutor(2) as pool:
            rate = statistics.fmean(pool.map(design, trials))
        if not low <= rate <= high:
            short.append(design.__name__)
        print(f"{design.__name__}: {rate:.3f}, wanted {low} to {high}. {design.__doc__}", flush=True)
    print("short: " + " ".join(short) if short else "all hold")
    return 1 if short else 0


if __name__ == "__main__":
    sys.exit(main())
