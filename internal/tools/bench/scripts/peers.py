"""Times the peers on their fit alone, with the data in memory in the layout that each likes best."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy
import scipy.sparse as sp

from certify import Solution, grids
from problem import Floats, Problem


@dataclass
class Fits:
    seconds: list[float] = field(default_factory=list)  # for each target
    solutions: list[Solution] = field(default_factory=list)
    note: str = ""
    curve: list[float] = field(default_factory=list)


def from_vector(number: int, lam: float, w: Floats) -> Solution:
    features = np.flatnonzero(w)
    return Solution(number, lam, features, w[features, None], np.zeros(1))


def glmnet(problem: Problem, tolerance: float) -> Fits:
    """Hands the problem to glmnet.R as raw arrays, which R reads at disk speed."""
    job, numbers, matrix = problem.job, problem.numbers(), problem.matrix
    grid = grids(problem, numbers)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if sp.issparse(matrix):
            matrix = matrix.tocsc()
            matrix.indices.astype(np.int32, copy=False).tofile(folder / "i")
            matrix.indptr.astype(np.int32, copy=False).tofile(folder / "p")
        (matrix.data if sp.issparse(matrix) else matrix.ravel("F")).tofile(folder / "x")
        for k, number in enumerate(numbers, 1):
            problem.target(number).ravel("F").tofile(folder / f"y{k}")
        families = {"squared": "gaussian", "logistic": "binomial", "multinomial": "multinomial"}
        request = {
            "shape": matrix.shape,
            "family": "mgaussian" if job.multitask else families[job.loss],
            "standard": job.standard,
            "thresh": tolerance,
            "ratio": job.ratio,
            "folds": job.folds,
            "lambdas": [(grid[number] / problem.rows).tolist() for number in numbers],
        }
        (folder / "request.json").write_text(json.dumps(request))
        subprocess.run(["Rscript", Path(__file__).with_name("glmnet.R")], cwd=folder, check=True, stdout=2)
        answer = json.loads((folder / "answer.json").read_text())
    fits = Fits(note=f"thresh {tolerance:g}")
    if answer["steps"][0] > 1:
        fits.note += f", by a path of {answer['steps'][0]}"
    for number, run in zip(numbers, answer["runs"], strict=True):
        fits.seconds += run["seconds"]
        fits.curve = run.get("curve", [])
        for lam, point in zip(grid[number], run["points"], strict=True):
            features, intercept = np.array(point["features"], dtype=np.int64) - 1, np.array(point["intercept"], float)
            values = np.array(point["values"], float).reshape(len(intercept), len(features)).T
            fits.solutions.append(Solution(number, lam, features, values, intercept))
    return fits


def lars(problem: Problem) -> Fits:
    """LARS is exact, so it has no tolerance. It is spared its copy of the matrix and its path."""
    from sklearn.linear_model import lars_path

    fits = Fits()
    for number, (lam,) in grids(problem, problem.numbers()).items():
        # lars_path compares alpha = λ/n with an absolute tolerance, so y is scaled to make alpha 1.
        scale = problem.rows / lam
        matrix, y = problem.matrix.copy("F"), problem.target(number)[:, 0] * scale
        started = time.perf_counter()
        _, _, w = lars_path(matrix, y, alpha_min=1, method="lasso", copy_X=False, return_path=False, max_iter=10_000)
        fits.seconds.append(time.perf_counter() - started)
        fits.solutions.append(from_vector(number, lam, w / scale))
    return fits


def liblinear(problem: Problem, tolerance: float) -> Fits:
    """Solver 6 minimises ‖w‖₁ + C·Σ log-loss, so C = 1/λ. Building its input is not timed."""
    import liblinearutil

    scipy.ctypeslib = np.ctypeslib  # LIBLINEAR 2.3 uses this alias, which SciPy has dropped
    (lam,) = grids(problem, [1])[1]
    data = liblinearutil.problem(2 * problem.target(1)[:, 0] - 1, problem.matrix.tocsr())
    options = liblinearutil.parameter(f"-s 6 -c {1 / lam:.17g} -e {tolerance:g} -q")
    started = time.perf_counter()
    model = liblinearutil.train(data, options)
    seconds = time.perf_counter() - started
    w, _ = model.get_decfun(model.get_labels().index(1))
    return Fits([seconds], [from_vector(1, lam, np.array(w))], f"-e {tolerance:g}")
