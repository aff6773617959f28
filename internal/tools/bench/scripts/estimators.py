"""Times the Python package's Lasso, or scikit-learn's: estimators.py matrix|store PATH|peer, with JSON in and out."""

import importlib
import json
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.linear_model import Lasso

import certify
from problem import Job, Problem, Source
from timing import Stopwatch

# With a plain import, mypy would take the Go package's folder for it.
dass = importlib.import_module("dass")

# As for the commands, in measure.go.
MEMORY = "256MiB"
ENOUGH_SECONDS = 4


def diabetes(job: Job, folder: Path) -> Job:
    """Returns the usual lasso on that data, whose features are centred already."""
    x, y = load_diabetes(return_X_y=True)
    job.source.path, job.targets = str(folder / "x.npy"), str(folder / "y.npy")
    job.source.features, job.loss, job.ratio = "columns", "squared", 0.1
    np.save(job.source.path, x)
    np.save(job.targets, y - y.mean())
    return job


def lasso(way: str, problem: Problem, tolerance: float) -> Any:
    """`tolerance` is for dass. scikit-learn keeps its own, as a script that dass replaces would."""
    ((lam,),) = certify.grids(problem, problem.numbers()).values()
    model = {"alpha": lam / problem.rows, "fit_intercept": False}
    if way == "peer":
        return Lasso(**model, copy_X=False)
    return dass.Lasso(**model, tol=tolerance, memory=MEMORY, verbose=-1)


def time_fits(estimator: Any, x: Any, problem: Problem, limit: float) -> dict[str, Any]:
    (number,) = problem.numbers()
    y = problem.target(number)[:, 0]
    seconds: list[float] = []
    while sum(seconds) < ENOUGH_SECONDS:
        watch = Stopwatch(limit)
        with watch.running():
            estimator.fit(x, y)
        seconds.append(watch.seconds)
    features = np.flatnonzero(estimator.coef_)
    lam = estimator.alpha * problem.rows
    solution = certify.Solution(number, lam, features, estimator.coef_[features, None], np.zeros(1))
    return {"seconds": seconds, "gap": certify.worst_gap(problem, [solution]), "nonzeros": len(features)}


def main() -> None:
    way, request = sys.argv[1], json.load(sys.stdin)
    job = Job(source=Source(**request["job"].pop("source")), **request["job"])
    if request["name"] == "diabetes":
        job = diabetes(job, Path(request["folder"]))
    problem = Problem(job)
    x = dass.Store(sys.argv[2]) if way == "store" else problem.matrix
    estimator = lasso(way, problem, request["tolerance"])
    json.dump(time_fits(estimator, x, problem, request["limit"] or math.inf), sys.stdout)


if __name__ == "__main__":
    main()
