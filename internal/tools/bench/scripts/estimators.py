"""Times the Python package's Lasso beside scikit-learn's: estimators.py diabetes|job, with JSON in and out."""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.linear_model import Lasso

import certify
from problem import Job, Problem, Source
from solvers import MANY_ITERATIONS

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


def time_fits(estimator: Any, x: Any, problem: Problem) -> dict[str, Any]:
    (number,) = problem.numbers()
    y = problem.target(number)[:, 0]
    seconds: list[float] = []
    while sum(seconds) < ENOUGH_SECONDS:
        started = time.perf_counter()
        estimator.fit(x, y)
        seconds.append(time.perf_counter() - started)
    features = np.flatnonzero(estimator.coef_)
    lam = estimator.alpha * problem.rows
    solution = certify.Solution(number, lam, features, estimator.coef_[features, None], np.zeros(1))
    return {"seconds": seconds, "gap": certify.worst_gap(problem, [solution])}


def compare(problem: Problem, tolerance: float, folder: Path) -> dict[str, Any]:
    """`tolerance` is scikit-learn's, which measures a gap against twice what dass does."""
    ((lam,),) = certify.grids(problem, problem.numbers()).values()
    model = {"alpha": lam / problem.rows, "fit_intercept": False}
    ours = dass.Lasso(**model, tol=2 * tolerance, memory=MEMORY, verbose=-1)
    theirs = Lasso(**model, tol=tolerance, max_iter=MANY_ITERATIONS, copy_X=False)
    store = dass.Store.ingest(problem.matrix, folder / "x.store", force=True, memory=MEMORY, verbose=-1)
    return {
        "matrix": time_fits(ours, problem.matrix, problem),
        "store": time_fits(ours, store, problem),
        "peer": time_fits(theirs, problem.matrix, problem),
        "nonzeros": int(np.count_nonzero(ours.coef_)),
    }


def main() -> None:
    request = json.load(sys.stdin)
    job, folder = Job(source=Source(**request["job"].pop("source")), **request["job"]), Path(request["folder"])
    if sys.argv[1] == "diabetes":
        job = diabetes(job, folder)
    json.dump(compare(Problem(job), request["tolerance"], folder), sys.stdout)


if __name__ == "__main__":
    main()
