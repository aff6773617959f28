"""Times glmnet, by handing the problem to glmnet.R as raw arrays, which R reads at disk speed."""

import json
import math
import select
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from bed import Bed
from certify import Solution, grids
from problem import Floats, Problem
from timing import Fits, give_up

FAMILIES = {
    "squared": "gaussian",
    "logistic": "binomial",
    "multinomial": "multinomial",
    "poisson": "poisson",
    "cox": "cox",
}
# For one λ, the warm starts and strong rules of a path this short sometimes repay its extra steps.
SHORT_PATH = 4

Run = dict[str, Any]  # what glmnet.R says of one target


def write_matrix(problem: Problem, folder: Path) -> None:
    matrix = problem.matrix
    if sp.issparse(matrix):
        matrix.indices.astype(np.int32, copy=False).tofile(folder / "i")
        matrix.indptr.astype(np.int32, copy=False).tofile(folder / "p")
        matrix.data.tofile(folder / "x")
    elif isinstance(matrix, Bed):  # a block at a time, since R needs the memory for its copies
        with open(folder / "x", "wb") as file:
            for block in matrix.blocks(np.arange(problem.width)):
                matrix.values(block).tofile(file)
    else:
        matrix.ravel("F").tofile(folder / "x")


def run_script(folder: Path, limit: float) -> list[Run] | None:
    """Runs glmnet.R on the request in a folder. It returns None if the fits outlast the limit."""
    command = ["Rscript", str(Path(__file__).with_name("glmnet.R"))]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, bufsize=0) as process:
        assert process.stdout
        for line in process.stdout:
            if line != b"start\n":
                continue
            started = time.perf_counter()
            ended, _, _ = select.select([process.stdout], [], [], max(limit, 0) if math.isfinite(limit) else None)
            if not ended:
                process.kill()
                return None
            limit -= time.perf_counter() - started
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return list(json.loads((folder / "answer.json").read_text()))


def run_targets(problem: Problem, grid: dict[int, Floats], tolerance: float, limit: float) -> tuple[list[Run], int]:
    """Returns a run for each target, and the steps by which it reached a single λ."""
    job = problem.job
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_matrix(problem, folder)
        problem.times.tofile(folder / "times")

        def attempt(numbers: list[int], steps: int, limit: float) -> list[Run] | None:
            for k, number in enumerate(numbers, 1):
                problem.target(number).ravel("F").tofile(folder / f"y{k}")
            request = {
                "shape": problem.matrix.shape,
                "family": "mgaussian" if job.multitask else FAMILIES[job.loss],
                "standard": job.standard,
                "thresh": tolerance,
                "ratio": job.ratio,
                "folds": job.folds,
                "steps": steps,
                "lambdas": [(grid[number] / problem.rows).tolist() for number in numbers],
            }
            (folder / "request.json").write_text(json.dumps(request))
            return run_script(folder, limit)

        # The first target decides between going straight to a single λ and a short path.
        first, *others = grid
        runs, best_steps, best_seconds = None, 1, limit
        for steps in [1] if job.grid else [SHORT_PATH, 1]:
            trial = attempt([first], steps, best_seconds)
            if trial:
                runs, best_steps, best_seconds = trial, steps, trial[0]["seconds"][0]
        if not runs:
            give_up()
        rest = attempt(others, best_steps, limit - best_seconds) if others else []
        if rest is None:
            give_up()
        return runs + rest, best_steps


def time_glmnet(problem: Problem, tolerance: float, limit: float) -> Fits:
    grid = grids(problem, problem.numbers())
    runs, steps = run_targets(problem, grid, tolerance, limit)
    fits = Fits(note=f"by a path of {steps}" if steps > 1 else "")
    for number, run in zip(grid, runs, strict=True):
        fits.seconds += run["seconds"]
        fits.curve = run.get("curve", [])
        for lam, point in zip(grid[number], run["points"], strict=True):
            features, intercept = np.array(point["features"], dtype=np.int64) - 1, np.array(point["intercept"], float)
            values = np.array(point["values"], float).reshape(len(intercept), len(features)).T
            fits.solutions.append(Solution(number, lam, features, values, intercept))
    return fits
