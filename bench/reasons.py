#!/usr/bin/python3
"""Times exact contributions beside XGBoost's pred_contribs, for boosted trees of the same settings.

Both sides are measured in CPU seconds on one thread. Foldwise is charged for its whole command: loading the
model, reading the rows and writing every contribution as CSV. XGBoost is charged for the one call.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xgboost

import program

ROWS, NEW_ROWS, COLUMNS, ROUNDS, RATE = 20_000, 5_000, 20, 100, 0.1


def children_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary
    os.environ["GOMAXPROCS"] = "1"

    random = np.random.default_rng(1)
    x = random.random((ROWS + NEW_ROWS, COLUMNS)).round(5)
    # Friedman's (1991) first function, with fifteen columns of noise.
    y = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + 10 * x[:, 3] + 5 * x[:, 4]
    y += random.normal(size=len(y))
    header = ",".join([f"x{j}" for j in range(COLUMNS)] + ["y"])

    slower = False
    with tempfile.TemporaryDirectory() as name:
        train, new, model = (Path(name) / file for file in ("train.csv", "new.csv", "model.zip"))
        for path, rows in ((train, slice(ROWS)), (new, slice(ROWS, None))):
            np.savetxt(path, np.column_stack([x, y])[rows], fmt="%.5f", delimiter=",", header=header, comments="")
        for depth in (3, 6, 9):
            params = {"max_depth": depth, "eta": RATE, "gamma": 0, "min_child_weight": 1}
            params |= {"subsample": 1, "colsample_bytree": 1}
            spec: program.Spec = {"kind": "train", "formula": "y ~ .", "explain": False}
            spec["resampling"] = {"method": "none"}
            spec["models"] = [{"method": "xgbTree", "params": params | {"nrounds": ROUNDS}}]
            program.run(binary, spec, train, "--save", model, threads=1)
            start = children_seconds()
            program.call(binary, "predict", model, new, "--contributions")
            ours = children_seconds() - start

            settings = params | {"tree_method": "hist", "nthread": 1}
            booster = xgboost.train(settings, xgboost.DMatrix(x[:ROWS], y[:ROWS]), ROUNDS)
            fresh = xgboost.DMatrix(x[ROWS:], nthread=1)
            start = time.process_time()
            booster.predict(fresh, pred_contribs=True)
            theirs = time.process_time() - start
            print(f"depth {depth}: Foldwise {ours:.2f} s, XGBoost {xgboost.__version__} {theirs:.2f} s", flush=True)
            slower = slower or ours > theirs
    return int(slower)


if __name__ == "__main__":
    sys.exit(main())
