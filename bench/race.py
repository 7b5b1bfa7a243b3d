#!/usr/bin/python3
"""Times Foldwise beside its fastest peers, on the same files, with two threads each.

Our time is the whole process. A peer's time runs from reading the file to its answer, without its
interpreter's start-up. A workload holds when the ratio of speeds reaches its target and our error is
within 3% of that peer's. Each time is the best of the runs. README.md says what to install.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import numpy as np
import pandas as pd

import program
from program import Result, Spec

HERE = Path(__file__).resolve().parent
REAL_TABLES = HERE.parent / "analytics/testdata"
CACHE = Path(tempfile.gettempdir(), "race-data")


@dataclass(frozen=True)
class Simulated:
    """Friedman's first function with noise columns. The last fifth of the rows is the test set."""

    rows: int
    columns: int = 20
    classes: bool = True

    def file(self, scale: float) -> Path:
        rows = int(self.rows * scale)
        path = CACHE / f"{rows}x{self.columns}{'c' if self.classes else 'r'}.csv"
        if path.exists():
            return path
        rng = np.random.default_rng(rows + self.columns)
        x = rng.uniform(size=(rows, self.columns)).round(5)
        signal = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + 10 * x[:, 3] + 5 * x[:, 4]
        y = signal + rng.normal(0, 2, rows)
        table = pd.DataFrame(x, columns=[f"x{i + 1}" for i in range(self.columns)])
        table["y"] = np.where(y > 14.5, "yes", "no") if self.classes else y.round(4)
        table["split"] = np.where(np.arange(rows) >= 0.8 * rows, "test", "train")
        CACHE.mkdir(exist_ok=True)
        unfinished = path.with_suffix(".part")
        table.to_csv(unfinished, index=False)
        return unfinished.rename(path)


@dataclass(frozen=True)
class Workload:
    table: Simulated | Path
    spec: Optional[Spec]  # None only reads the file
    figure: Callable[[Result], float]  # an error, or for a sampler an effective sample size
    peers: list[str]  # each is RUNTIME:JOB
    target: float
    error_allowance: float = 0  # beyond 3% of the peer's error
    is_sampler: bool = False


@dataclass(frozen=True)
class Timing:
    name: str
    seconds: float
    figure: float
    megabytes: float = 0


def one_fit(method: str, params: dict[str, float], classes: bool = True) -> Spec:
    spec: Spec = {
        "kind": "train", "formula": "y ~ .", "seed": 1, "explain": False, "preprocess": [],
        "holdout": {"column": "split", "value": "test"},
        "resampling": {"method": "none"},
        "models": [{"method": method, "params": params}],
    }
    if classes:
        spec["positive"] = "yes"
    return spec


def test_error(result: Result) -> float:
    metrics = result["models"][0]["test_metrics"]
    return float(metrics["rmse"] if "rmse" in metrics else 1 - metrics["accuracy"])


def best_auc_error(result: Result) -> float:
    return 1 - max(float(model["metrics"]["roc_auc"]) for model in result["models"])


def log_loss(result: Result) -> float:
    return float(result["models"][0]["metrics"]["log_loss"])


def least_effective_size(result: Result) -> float:
    compared = ("theta", "alpha", "Sigma")
    return min(float(p["ess_bulk"]) for p in result["parameters"] if p["name"].startswith(compared))


TUNING: Spec = {
    "kind": "train", "formula": "churn ~ .", "positive": "yes", "metric": "roc_auc", "seed": 1, "explain": False,
    "resampling": {"method": "column", "column": "fold"},
    "models": [
        {"method": "glm"},
        {"method": "rpart", "grid": {"cp": [0.001, 0.01, 0.05]}},
        {"method": "knn", "grid": {"k": [5, 15, 45]}},
        {"method": "rf", "params": {"ntree": 300}, "grid": {"mtry": [2, 5, 10]}},
        {"method": "gbm", "params": {"shrinkage": 0.1, "n.minobsinnode": 10},
         "grid": {"n.trees": [100, 200, 300], "interaction.depth": [1, 3, 5]}},
    ],
}
PENALTY_PATH: Spec = {
    "kind": "train", "formula": "y ~ . - split", "positive": "yes", "metric": "log_loss", "seed": 1,
    "explain": False, "preprocess": [],
    "resampling": {"method": "cv", "number": 5},
    "models": [{"method": "glmnet", "params": {"alpha": 0.5},
                "grid": {"lambda": np.geomspace(0.2, 2e-4, 50).tolist()}}],
}
HIERARCHICAL: Spec = {
    "kind": "hbglm", "formula": "use ~ age + livch + urban + (1 + urban | district)",
    "family": "binomial", "positive": "Y", "seed": 1,
    "sampler": {"chains": 4, "warmup": 1000, "draws": 1000},
}

WORKLOADS = {
    "read": Workload(Simulated(1_000_000), None, lambda _: 0, ["R:fread", "new:polars"], 1.5),
    "tune": Workload(REAL_TABLES / "churn.csv", TUNING, best_auc_error, ["R:caret"], 20, error_allowance=0.005),
    "forest": Workload(Simulated(100_000), one_fit("rf", {"ntree": 100, "mtry": 4, "nodesize": 1}),
                       test_error, ["R:ranger", "new:sklearn-forest"], 12),
    "boost": Workload(Simulated(400_000), one_fit("xgbTree", {"nrounds": 200, "max_depth": 6, "eta": 0.1}),
                      test_error, ["new:xgboost", "new:lightgbm"], 3),
    "glmnet": Workload(Simulated(50_000, columns=100), PENALTY_PATH, log_loss, ["R:glmnet"], 2.5),
    "svm": Workload(Simulated(20_000, classes=False), one_fit("svmRadial", {"sigma": 0.05, "C": 1}, classes=False),
                    test_error, ["py:libsvm"], 5),
    "knn": Workload(Simulated(100_000, classes=False), one_fit("knn", {"k": 10}, classes=False),
                    test_error, ["py:sklearn-knn", "new:sklearn-knn"], 1.8),
    "hbglm": Workload(REAL_TABLES / "contraception.csv", HIERARCHICAL, least_effective_size, ["R:rstanarm"], 100,
                      is_sampler=True),
}


def time_peer(peer: str, data: Path) -> Timing:
    runtime, job = peer.split(":")
    if runtime == "R":
        command = ["Rscript", str(HERE / "race_peers.R")]
    else:
        python = os.environ["PEERS_PYTHON"] if runtime == "new" else sys.executable
        command = [python, str(HERE / "race_peers.py")]
    # R's peers fork two processes, so each takes one thread.
    threads = {"OMP_NUM_THREADS": "2", "POLARS_MAX_THREADS": "2",
               "OPENBLAS_NUM_THREADS": "1" if runtime == "R" else "2"}
    printed = subprocess.check_output([*command, job, str(data)], env={**os.environ, "TZ": "UTC", **threads}, text=True)
    seconds, figure = printed.split()[-2:]
    return Timing(job, float(seconds), float(figure))


def time_ours(binary: Path, workload: Workload, data: Path) -> Timing:
    done = program.run(binary, workload.spec, data) if workload.spec else program.call(binary, "inspect", data)
    return Timing("ours", done.seconds, workload.figure(done.result()), done.peak_megabytes)


def race(name: str, binary: str, runs: int, scale: float) -> bool:
    """Prints one workload's line, and reports whether it holds."""
    workload = WORKLOADS[name]
    data = workload.table if isinstance(workload.table, Path) else workload.table.file(scale)

    def cost(timing: Timing) -> float:
        return timing.seconds / timing.figure if workload.is_sampler else timing.seconds

    peers = [min((time_peer(peer, data) for _ in range(runs)), key=cost) for peer in workload.peers]
    if binary == "-":
        print(f"{name}: " + "; ".join(f"{p.name} {p.seconds:.2f} s ({p.figure:.4g})" for p in peers), flush=True)
        return True
    fastest = min(peers, key=cost)
    ours = min((time_ours(Path(binary), workload, data) for _ in range(runs)), key=cost)
    ratio = cost(fastest) / cost(ours)
    accurate = workload.is_sampler or ours.figure <= 1.03 * fastest.figure + workload.error_allowance
    holds = accurate and ratio >= workload.target
    print(f"{name}: {ratio:.2f}x {fastest.name}, target {workload.target}x{'' if holds else ', SHORT'}; "
          f"ours {ours.seconds:.2f} s ({ours.figure:.4g}) in {ours.megabytes:.0f} MB, "
          f"peer {fastest.seconds:.2f} s ({fastest.figure:.4g})", flush=True)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help='"-" times the peers alone')
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows of the simulated files")
    args = parser.parse_intermixed_args()
    os.environ["GOMAXPROCS"] = "2"
    held = [race(name, args.binary, args.runs, args.scale) for name in args.workloads or WORKLOADS]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
