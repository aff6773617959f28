"""Hands X, y and weights to the commands, and asks for solutions."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning

from dass import _checks, _matrix
from dass._command import Runner
from dass._messages import error_for, reword, warn
from dass._store import Store, existing, is_path
from dass._types import Flags, Floats, Result

# The commands need a tolerance above 0, and rounding leaves a gap of about this.
LEAST_TOLERANCE = 1e-15


def as_features(X: Any) -> Any:
    if is_path(X):
        raise ValueError("X is a path; open a store with dass.Store, or make one of a file with dass.Store.ingest")
    return X if isinstance(X, Store) else _matrix.as_matrix(X)


class Problem:
    """The files of one fit. X comes from `as_features`, and y is an array, a path or None."""

    def __init__(self, runner: Runner, X: Any, y: Any, sample_weight: Any, flags: Flags) -> None:
        self.runner = runner
        self.samples, self.features = X.shape
        self.tol = max(_checks.number("tol", flags["tol"]), LEAST_TOLERANCE)
        self.flags = flags | {"tol": self.tol}
        self.flags |= {side: self._hand_over_limits(side, flags[side]) for side in ("lower", "upper")}
        self.weights = _checks.sample_weights(sample_weight, self.samples)
        self.store = X if isinstance(X, Store) else None
        if self.weights is None and self.store is not None and self.store.rows is not None:
            self.weights = np.ones(self.samples)
        targets = self._hand_over_targets(y)
        self.paths = [self._hand_over_features(X), *targets]

    def _hand_over_limits(self, side: str, values: Any) -> float | Path | None:
        if values is None:
            return None
        limits = _checks.limits(side, values, self.features)
        return float(limits) if limits.ndim == 0 else self.runner.save(f"{side}_limits", limits)

    def _hand_over_features(self, X: Any) -> Path:
        if self.store is not None:
            return self.store.path
        path = self.runner.file("X", ".store")
        # A row index takes longer to build than it saves in one fit.
        _matrix.ingest(self.runner, X, path, {"no_row_index": True})
        return path

    def _hand_over_targets(self, y: Any) -> list[Path]:
        info = {} if self.store is None else self.store.info
        if y is None:
            if not info.get("has_response"):
                raise ValueError("this fit requires y to be passed, but the target y is None, and X holds no response")
            return []
        if is_path(y):
            return [existing(y)]
        if len(y) != self.samples:
            raise ValueError(f"X and y have inconsistent numbers of samples: {self.samples} and {len(y)}")
        y = self.spread(y, y[0])
        if y.dtype.names is not None:
            path = self.runner.file("y", ".csv")
            # 17 digits bring back any float64 exactly.
            np.savetxt(path, y, fmt="%.17g", delimiter=",", header=",".join(y.dtype.names), comments="")
            return [path]
        if info:
            self.flags["raw_targets"] = info["normalized"] or info["weighting"] != "none"
            y = y.T if info["source"]["features_are_rows"] else y
        return [self.runner.save("y", y)]

    def spread(self, values: NDArray[Any], filler: Any) -> NDArray[Any]:
        """Returns a value for each row of the store, given one for each row of a view of it."""
        if self.store is None or self.store.rows is None:
            return values
        spread = np.full((self.store.info["rows"], *values.shape[1:]), filler, dtype=values.dtype)
        spread[self.store.rows] = values
        return spread

    def total_weight(self, result: Result) -> float:
        """Returns the sum of the weights in a fit, by which λ exceeds alpha."""
        rows = result["model"]["rows"]
        fitted = result.get("rows_used", rows)
        if self.weights is None:
            return float(fitted)
        if fitted < rows:
            raise ValueError("some rows have no response, so their weights cannot be summed; pass y as an array")
        return float(self.weights.sum())

    def at_alpha(self, alpha: float) -> Flags:
        """Returns the flags for a penalty of alpha beside the weighted mean of the losses."""
        if alpha == 0:
            return self.unpenalised()
        if self.weights is None:
            return {"lambda_per_sample": alpha}
        return {"lambda": alpha * float(self.weights.sum())}

    def unpenalised(self) -> Flags:
        # λ must be above 0, so the features leave the penalty instead.
        return {"lambda": 1, "penalty_factors": self.runner.save("the penalty", np.zeros(self.features))}

    def at_lambdas(self, lambdas: Floats) -> Flags:
        path = self.runner.file("alphas", ".txt")
        path.write_text("\n".join(map(repr, lambdas.tolist())))
        return {"lambdas": path}

    def run(self, verb: str, flags: Flags, weights: Floats | None = None) -> list[Result]:
        """Returns the results of `dass VERB`. `weights` take the place of the problem's own."""
        weights = self.weights if weights is None else weights
        if weights is not None:
            flags = flags | {"weights": self.runner.save("sample_weight", self.spread(weights, 0))}
        results = list(self.runner.results(verb, *self.paths, **self.flags | flags))
        for result in (line.get("start", line) for line in results):  # a grid's result is its start
            if result["status"] == "failed":
                which = f"target {result['target']}: " if len(results) > 1 else ""
                raise error_for({"code": "target", "message": which + result["error"]}, self.runner.names)
        return results

    def grid(self, flags: Flags) -> tuple[Floats, Result]:
        """Returns the values of λ on a path, and the fit with no feature. That costs a sweep."""
        grid, *others = self.run("grid", flags)
        if others:
            raise ValueError(f"y holds {1 + len(others)} targets, and one is needed")
        return np.array(grid["lambdas"], dtype=np.float64), grid["start"]

    def solve(self, verb: str, flags: Flags) -> list[Result]:
        """Is `run`, with a warning unless every result is certified."""
        results = self.run(verb, flags)
        doubtful = [result for result in results if result["status"] != "converged"]
        if doubtful:
            worst = max(doubtful, key=lambda result: result["relative_gap"])
            which = "the fit is" if len(results) == 1 else f"{len(doubtful)} of {len(results)} fits are"
            state = f"{worst['status']} at a relative gap of {worst['relative_gap']:.2g}, and tol is {self.tol:g}"
            message = "; ".join([f"{which} not certified: {state}", *worst.get("notes", [])])
            warn(reword(message, self.runner.names), ConvergenceWarning)
        return results


def coefficients(results: list[Result]) -> tuple[Floats, Floats]:
    """Returns a row of coefficients, and an intercept, for each output of each result."""
    intercepts = np.array([result["intercept"] for result in results], dtype=np.float64).reshape(len(results), -1)
    values = np.zeros((*intercepts.shape, results[0]["model"]["features"]))
    for rows, result in zip(values, results):
        features = [entry["feature"] - 1 for entry in result["coefficients"]]
        rows[:, features] = np.transpose([entry["value"] for entry in result["coefficients"]])
    return values.reshape(intercepts.size, -1), intercepts.ravel()
