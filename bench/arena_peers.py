"""Fits one peer on a table of the arena with two threads, writes its predictions, and prints the fit's seconds.

usage: arena_peers.py PEER FOLDER OUT.csv

forest, lightgbm and catboost run with their defaults. autogluon runs its best_quality preset for 60 seconds
with one layer of bagged models, since a second layer does not fit in that time. The recorded errors are from
scikit-learn 1.7.2, LightGBM 4.6.0, CatBoost 1.2.10 and AutoGluon 1.5.0, which had PyTorch and XGBoost but
not fastai, on two idle cores.
"""

import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd


class Split:
    """A table's training rows, their outcome, and the rows to predict."""

    def __init__(self, folder: Path) -> None:
        self.train = pd.read_csv(folder / "train.csv", keep_default_na=False, na_values=[""])
        self.new = pd.read_csv(folder / "new.csv", keep_default_na=False, na_values=[""])
        self.y = self.train.pop("y")
        self.numeric: bool = pd.api.types.is_numeric_dtype(self.y)
        self.categories: list[str] = [c for c in self.train if not pd.api.types.is_numeric_dtype(self.train[c])]

    def encoded(self, rows: pd.DataFrame, peer: str) -> pd.DataFrame:
        """Gives the rows with their categories in the form that the peer takes."""
        rows = rows.copy()
        for name in self.categories:
            column = rows[name].astype(pd.CategoricalDtype(sorted(self.train[name].dropna().unique())))
            forms = {"forest": column.cat.codes, "lightgbm": column, "catboost": rows[name].fillna("").astype(str)}
            rows[name] = forms[peer]
        return rows


def autogluon(split: Split) -> tuple[pd.DataFrame, float]:
    from autogluon.tabular import TabularPredictor

    if split.numeric:
        task, metric = "regression", "rmse"
    elif split.y.nunique() == 2:
        task, metric = "binary", "roc_auc"
    else:
        task, metric = "multiclass", "log_loss"
    start = time.perf_counter()
    model = TabularPredictor("y", problem_type=task, eval_metric=metric, verbosity=0).fit(
        split.train.assign(y=split.y), presets="best_quality", time_limit=60, dynamic_stacking=False,
        num_stack_levels=0, num_cpus=2, ag_args_ensemble={"fold_fitting_strategy": "sequential_local"})
    seconds = time.perf_counter() - start
    if split.numeric:
        return model.predict(split.new).to_frame("prediction"), seconds
    return model.predict_proba(split.new).add_prefix("prob_"), seconds


def estimator(peer: str, split: Split) -> Any:
    if peer == "forest":
        from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
        return (RandomForestRegressor if split.numeric else RandomForestClassifier)(500, n_jobs=2, random_state=1)
    if peer == "lightgbm":
        from lightgbm import LGBMClassifier, LGBMRegressor
        return (LGBMRegressor if split.numeric else LGBMClassifier)(n_jobs=2, verbose=-1)
    from catboost import CatBoostClassifier, CatBoostRegressor
    kind = CatBoostRegressor if split.numeric else CatBoostClassifier
    return kind(cat_features=split.categories, thread_count=2, verbose=0)


def single_model(peer: str, split: Split) -> tuple[pd.DataFrame, float]:
    model = estimator(peer, split)
    start = time.perf_counter()
    model.fit(split.encoded(split.train, peer), split.y)
    seconds = time.perf_counter() - start
    new = split.encoded(split.new, peer)
    if split.numeric:
        return pd.DataFrame({"prediction": model.predict(new)}), seconds
    return pd.DataFrame(model.predict_proba(new), columns=model.classes_).add_prefix("prob_"), seconds


def main() -> None:
    peer, folder, out = sys.argv[1:]
    split = Split(Path(folder))
    predicted, seconds = autogluon(split) if peer == "autogluon" else single_model(peer, split)
    predicted.to_csv(out, index=False)
    print(seconds)


if __name__ == "__main__":
    main()
