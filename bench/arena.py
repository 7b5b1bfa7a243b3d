#!/usr/bin/python3
"""Measures how well Foldwise predicts real tables, beside the best peers.

Each table is split once: 70% to learn from, and 30% whose outcomes the program never sees. The error is
1 - AUC for two classes, log loss for more, and RMSE for a number. The last line gives the geometric mean
of our error over each peer's, so less than 1 is ahead. The peers' errors are recorded for the split of
seed 1. Use other seeds, and tables of your own, to tell a real gain from luck.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

import program
from program import Spec

HERE = Path(__file__).resolve().parent
CACHE = Path(tempfile.gettempdir(), "arena-data")
ENTRIES: dict[str, Spec] = {
    "default": {"kind": "train"},
    "grid": {"kind": "ensemble", "time_limit": 60},
    "auto": {"kind": "ensemble", "search": "auto", "time_limit": 60},
}
PEERS = ["forest", "lightgbm", "catboost", "autogluon"]

# Errors by table, and then by peer.
PeerErrors = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Table:
    name: str
    source: str  # an R package's table, as PACKAGE::NAME
    outcome: str  # an R expression
    dropped: list[str]

    def split(self, seed: int) -> Path:
        """Gives the folder that holds train.csv, new.csv and truth.csv."""
        folder = CACHE / f"{self.name}-{seed}"
        if not (folder / "truth.csv").exists():
            folder.mkdir(parents=True, exist_ok=True)
            subprocess.check_call(
                ["Rscript", HERE / "arena_split.R", self.source, self.outcome, str(seed), folder, *self.dropped])
        return folder


@dataclass(frozen=True)
class Predictions:
    csv: str
    seconds: float


def read_tables(path: Path, only: list[str]) -> list[Table]:
    tables = [Table(t["name"], t["from"], t["outcome"], t.get("drop", [])) for t in json.loads(path.read_text())]
    return [table for table in tables if not only or table.name in only]


def error(folder: Path, predictions: Predictions) -> float:
    truth = pd.read_csv(folder / "truth.csv", keep_default_na=False)["y"]
    predicted = pd.read_csv(io.StringIO(predictions.csv), keep_default_na=False)
    if len(predicted) != len(truth):
        sys.exit(f"{folder.name}: {len(predicted)} predictions for {len(truth)} rows")
    if pd.api.types.is_numeric_dtype(truth):
        return float(np.sqrt(np.mean((predicted["prediction"].to_numpy(float) - truth.to_numpy()) ** 2)))
    classes = sorted(set(truth))
    if len(classes) == 2:
        return 1 - float(roc_auc_score(truth == classes[1], predicted["prob_" + classes[1]]))
    given_to_truth = np.select([truth == c for c in classes], [predicted["prob_" + c] for c in classes])
    return float(-np.log(np.clip(given_to_truth, 1e-7, 1)).mean())


def predict_ours(binary: Path, entry: str, folder: Path) -> Predictions:
    spec = {**ENTRIES[entry], "formula": "y ~ .", "seed": 1, "explain": False}
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "model.zip")
        fit = program.run(binary, spec, folder / "train.csv", "--save", model)
        return Predictions(program.call(binary, "predict", model, folder / "new.csv", "--raw").output, fit.seconds)


def predict_peer(python: str, peer: str, folder: Path) -> Predictions:
    # A fixed OpenBLAS core type slows the peers.
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS")}
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "predicted.csv")
        printed = subprocess.check_output(
            [python, HERE / "arena_peers.py", peer, folder, out], cwd=scratch, env=env, text=True)
        return Predictions(out.read_text(), float(printed.split()[-1]))


def write_errors(path: Path, errors: PeerErrors) -> None:
    lines = [f"  {json.dumps(table)}: {json.dumps(by_peer)}" for table, by_peer in sorted(errors.items())]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="our binary, or for a peer a Python that can import it")
    parser.add_argument("entry", choices=[*ENTRIES, *PEERS], help="a peer's errors are recorded beside the tables")
    parser.add_argument("only", nargs="*", metavar="TABLE")
    parser.add_argument("--tables", type=Path, default=HERE / "arena.json")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--goal", action="append", default=[], metavar="PEER=RATIO",
                        help="exit 1 unless the mean ratio is at most this")
    return parser.parse_intermixed_args()


def main() -> int:
    args = parse_arguments()
    record = args.tables.with_name(args.tables.stem + "-peers.json")
    recorded: PeerErrors = json.loads(record.read_text()) if record.exists() and args.seed == 1 else {}
    ratios: dict[str, list[float]] = defaultdict(list)
    times = []
    for table in read_tables(args.tables, args.only):
        folder = table.split(args.seed)
        if args.entry in PEERS:
            predictions = predict_peer(args.program, args.entry, folder)
        else:
            predictions = predict_ours(Path(args.program), args.entry, folder)
        found = error(folder, predictions)
        times.append(predictions.seconds)
        by_peer = recorded.setdefault(table.name, {})
        if args.entry in PEERS and args.seed == 1:
            by_peer[args.entry] = float(f"{found:.6g}")
            write_errors(record, recorded)
        beside = {peer: found / theirs for peer, theirs in by_peer.items() if peer != args.entry}
        for peer, ratio in beside.items():
            ratios[peer].append(ratio)
        listed = "  ".join(f"{peer} {ratio:.3f}" for peer, ratio in beside.items())
        print(f"{table.name:12} {found:10.5g} in {predictions.seconds:5.1f} s  {listed}", flush=True)

    means = {peer: statistics.geometric_mean(each) for peer, each in ratios.items()}
    print(f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s")
    print("; ".join(
        f"{peer} {means[peer]:.3f} (ahead on {sum(r < 1 for r in each)} of {len(each)}, worst {max(each):.2f})"
        for peer, each in ratios.items()))
    goals = (goal.split("=") for goal in args.goal)
    return 0 if all(peer in means and means[peer] <= float(most) for peer, most in goals) else 1


if __name__ == "__main__":
    sys.exit(main())
