"""One Python peer's run for race.py. It prints its seconds, and its error on the test rows.

usage: race_peers.py JOB FILE
"""

import sys
import time
from typing import Any

import numpy as np
import pandas as pd
import xgboost
from sklearn import ensemble, neighbors, svm
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

# The current releases read with polars, which Debian's do not have.
HAS_POLARS = int(xgboost.__version__.split(".")[0]) >= 3
if HAS_POLARS:
    import polars


def estimator(job: str) -> Any:
    if job == "lightgbm":
        import lightgbm
        return lightgbm.LGBMClassifier(
            n_estimators=200, max_depth=6, num_leaves=64, learning_rate=0.1, n_jobs=2, verbose=-1)
    scaled_svm = make_pipeline(StandardScaler(), svm.SVR(gamma=0.05, C=1, cache_size=1000))
    return {
        "sklearn-forest": ensemble.RandomForestClassifier(100, max_features=4, n_jobs=2, random_state=1),
        "xgboost": xgboost.XGBClassifier(
            n_estimators=200, max_depth=6, learning_rate=0.1, tree_method="hist", n_jobs=2),
        "libsvm": TransformedTargetRegressor(scaled_svm, transformer=StandardScaler()),
        "sklearn-knn": neighbors.KNeighborsRegressor(10, n_jobs=2),
    }[job]


def profile(path: str) -> None:
    table = polars.read_csv(path)
    table.describe()
    table.select(polars.all().n_unique())


def test_error(model: Any, path: str) -> float:
    table = polars.read_csv(path).to_pandas() if HAS_POLARS else pd.read_csv(path)
    test = (table.pop("split") == "test").to_numpy()
    outcome = table.pop("y")
    numeric = pd.api.types.is_numeric_dtype(outcome)
    y = outcome.to_numpy() if numeric else (outcome == "yes").astype(int).to_numpy()
    x = np.ascontiguousarray(table.to_numpy())
    predicted = model.fit(x[~test], y[~test]).predict(x[test])
    return float(np.sqrt(np.mean((predicted - y[test]) ** 2)) if numeric else np.mean(predicted != y[test]))


def main() -> None:
    job, path = sys.argv[1:]
    model = None if job == "polars" else estimator(job)
    error = 0.0
    start = time.perf_counter()
    if model is None:
        profile(path)
    else:
        error = test_error(model, path)
    print(time.perf_counter() - start, error)


if __name__ == "__main__":
    main()
