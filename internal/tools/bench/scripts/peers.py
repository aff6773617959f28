"""Times a peer of solvers.py on its fit alone, with the data in memory and already standardised."""

import warnings
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from bed import Bed
from certify import Solution, grids
from problem import Floats, Matrix, Problem, deviations, means
from solvers import Point, Solver, Task
from timing import Fits, Stopwatch

# A problem that is solved at once, and yet takes a solver through all its code.
WARM_UP_SHAPE = 60, 40
WARM_UP_RATIOS = 0.5, 0.1


class Design:
    """A matrix as the peers take it, and the way back from their weights to the original features."""

    def __init__(self, matrix: Matrix, problem: Problem) -> None:
        self.loss, self.standard = problem.job.loss, problem.job.standard
        self.times = problem.times
        self.sparse = sp.issparse(matrix)
        self.centres, self.scales = np.zeros(matrix.shape[1]), np.ones(matrix.shape[1])
        if isinstance(matrix, Bed):
            self.x: Matrix = matrix.dense()
        else:
            self.x = matrix.copy() if self.sparse else np.array(matrix, order="F")
        if not self.standard:
            return
        spread = deviations(matrix)
        self.centres, self.scales = means(self.x), np.where(spread > 0, spread, 1)
        if self.sparse:
            self.x.data /= np.repeat(self.scales, np.diff(self.x.indptr))
        else:
            self.x -= self.centres
            self.x /= self.scales

    def task(self, y: Floats, lambdas: Floats, tolerance: float) -> Task:
        intercept = self.standard and self.loss != "cox"
        if self.standard and self.loss == "squared":
            y, intercept = y - y.mean(axis=0), self.sparse
        return Task(self.x, np.asfortranarray(y), self.loss, intercept, lambdas, tolerance, self.times)

    def solution(self, number: int, lam: float, y: Floats, point: Point) -> Solution:
        weights = point[0].reshape(-1, y.shape[1]) / self.scales[:, None]
        intercept = np.zeros(y.shape[1]) + point[1]
        if self.standard and self.loss == "squared":
            intercept = y.mean(axis=0) - self.centres @ weights
        elif not self.sparse:
            intercept -= self.centres @ weights
        features = np.flatnonzero(weights.any(axis=1))
        return Solution(number, lam, features, weights[features], intercept)


def warm_up(solver: Solver, task: Task) -> None:
    """Solves a small task of the same types, so that no import or compilation is timed."""
    rng = np.random.default_rng(0)
    x = np.asfortranarray(rng.normal(size=WARM_UP_SHAPE))
    y = x[:, : task.outputs].copy("F")
    if task.loss in ("logistic", "poisson", "cox"):
        y = 1.0 * (y > 0)
    if task.loss == "multinomial":
        y = np.eye(task.outputs)[y.argmax(axis=1)]
    top = np.abs(x.T @ (y - y.mean(axis=0))).max()
    lambdas = top * np.array(WARM_UP_RATIOS[-len(task.lambdas) :])
    small = replace(task, y=y, lambdas=lambdas, times=rng.random(len(y)))
    solver(replace(small, x=sp.csc_matrix(x) if sp.issparse(task.x) else x), Stopwatch())


def fit_folds(solver: Solver, problem: Problem, y: Floats, task: Task, watch: Stopwatch) -> None:
    """Does the fits of cross-validation. The peer is spared splitting the rows and scoring them."""
    folds = np.loadtxt(problem.job.folds)
    for fold in np.unique(folds):
        kept = folds != fold
        design = Design(problem.matrix[kept], problem)
        solver(design.task(y[kept], task.lambdas * kept.mean(), task.tolerance), watch)


def time_solver(solver: Solver, problem: Problem, tolerance: float, limit: float) -> Fits:
    warnings.filterwarnings("ignore", message=".*converge")  # the gap tells how far it came
    design, watch, fits = Design(problem.matrix, problem), Stopwatch(limit), Fits()
    for number, lambdas in grids(problem, problem.numbers()).items():
        y = problem.target(number)
        task = design.task(y, lambdas, tolerance)
        if not fits.seconds:
            warm_up(solver, task)
        before = watch.seconds
        points = solver(task, watch)
        if problem.job.folds:
            fit_folds(solver, problem, y, task, watch)
        fits.seconds.append(watch.seconds - before)
        fits.solutions += [design.solution(number, lam, y, p) for lam, p in zip(lambdas, points, strict=True)]
    return fits
