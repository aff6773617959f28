"""Applies a model with `dass predict`, which matches names and repeats a store's preprocessing."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from dass import _matrix, _table
from dass._command import Runner
from dass._store import Store, existing, is_path
from dass._types import Flags, Floats, Result


def joint_result(results: list[Result], coef: Floats, intercepts: Floats, names: Any) -> Result:
    """Returns one linear model with an output for each row of coef, so that the new rows are read once."""
    described = {entry["feature"]: entry for result in results for entry in result["coefficients"]}
    entries = []
    for feature in np.flatnonzero(coef.any(axis=0)).tolist():
        entry = described.get(feature + 1, {}) | {"feature": feature + 1, "value": coef[:, feature].tolist()}
        if names is not None:
            entry["name"] = names[feature]
        entries.append(entry)
    model = results[0]["model"] | {"loss": "squared", "classes": [], "multi_output": True}
    return results[0] | {"model": model, "intercept": intercepts.tolist(), "coefficients": entries}


def linear_predictors(runner: Runner, result: Result, X: Any) -> Floats:
    """Returns a row for each of X's, and a column for each output."""
    model = runner.file("the model", ".jsonl")
    model.write_text(json.dumps(result) + "\n")
    data, flags = hand_over(runner, result, X)
    rows = runner.results("predict", model, data, **flags)
    outputs = len(result["intercept"])
    values = np.fromiter((row["value"] for row in rows), dtype=(np.float64, (outputs,)))
    return values[X.rows] if isinstance(X, Store) and X.rows is not None else values


def hand_over(runner: Runner, result: Result, X: Any) -> tuple[Path, Flags]:
    if isinstance(X, Store):
        return X.path, {}
    if is_path(X):
        return existing(X), {}
    turned = result["model"]["source"]["features_are_rows"]
    named = any("name" in entry for entry in result["coefficients"])
    if _table.has_names(X) and named and not turned:
        return _table.save(runner, X), _table.LAYOUT
    X = _matrix.as_matrix(X)
    return _matrix.save(runner, X.T if turned else X), {}
