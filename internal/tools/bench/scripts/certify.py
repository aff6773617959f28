"""Computes duality gaps from coefficients alone, in the same way for dass and its peers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import entr, expit, kl_div, logsumexp, softmax, xlogy

from cox import RiskSets
from problem import Floats, Ints, Problem

T = TypeVar("T")


@dataclass
class Solution:
    target: int
    lam: float
    features: Ints  # from 0
    values: Floats  # a row for each feature, and a column for each output
    intercept: Floats


def batches(items: list[T]) -> Iterator[list[T]]:
    """Splits items into groups small enough for their products to fit in memory."""
    return (items[first : first + 16] for first in range(0, len(items), 16))


def total_loss(problem: Problem, y: Floats, z: Floats) -> float:
    loss = problem.job.loss
    if loss == "cox":
        return RiskSets(problem.times, y).loss(z)
    if loss == "poisson":
        return float(np.sum(kl_div(y, np.exp(z))))
    if loss == "squared":
        return float(np.sum((y - z) ** 2) / 2)
    partition = np.logaddexp(0, z) if loss == "logistic" else logsumexp(z, axis=1)
    return float(np.sum(partition) - np.sum(y * z))


def dual_value(problem: Problem, y: Floats, z: Floats, residual: Floats, scale: float) -> float:
    """Returns the dual objective at z's residual, times the scale that makes it feasible."""
    loss = problem.job.loss
    if loss == "cox":
        return RiskSets(problem.times, y).dual_value(z, scale)
    residual = scale * residual
    fitted = y - residual
    if loss == "poisson":
        return float(np.sum(entr(fitted) + xlogy(y, y) - residual))
    if loss == "squared":
        return float(np.sum(residual * (y + fitted)) / 2)
    return float(np.sum(entr(fitted)) + (np.sum(entr(1 - fitted)) if loss == "logistic" else 0))


def settle(problem: Problem, y: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Returns z and its residual, after refitting any intercept by Newton's method.

    An intercept makes the dual demand a residual that sums to zero.
    """
    loss = problem.job.loss
    if loss == "cox":
        return z, RiskSets(problem.times, y).residual(z)
    if loss == "poisson":  # whose best intercept has a closed form
        shift = np.log(y.sum()) - logsumexp(z) if problem.job.standard else 0
        return z + shift, y - np.exp(z + shift)
    for _ in range(50):
        mean = z if loss == "squared" else expit(z) if loss == "logistic" else softmax(z, axis=1)
        slope = (y - mean).sum(axis=0)
        if not problem.job.standard or np.abs(slope).max() <= 1e-13 * np.abs(y).sum():
            return z, y - mean
        curvature = len(y) * np.eye(len(slope)) if loss == "squared" else np.diag(mean.sum(axis=0)) - mean.T @ mean
        z = z + np.linalg.lstsq(curvature, slope, rcond=1e-12)[0]
    raise ValueError("the intercept does not converge")


def lambda_max(problem: Problem, numbers: list[int]) -> Floats:
    found = []
    for batch in batches(numbers):
        targets = map(problem.target, batch)
        found.append(problem.dual_norms([settle(problem, y, np.zeros_like(y))[1] for y in targets]))
    return np.concatenate(found)


def grids(problem: Problem, numbers: list[int]) -> dict[int, Floats]:
    """Returns the values of λ that the job asks for, for each of these targets."""
    job = problem.job
    if job.lam:
        return {number: np.array([job.lam]) for number in numbers}
    shares = np.array([job.ratio])
    if job.grid:
        shares = np.linspace(1, job.ratio, job.grid) if job.linear else np.geomspace(1, job.ratio, job.grid)
    return {number: top * shares for number, top in zip(numbers, lambda_max(problem, numbers))}


def worst_gap(problem: Problem, solutions: list[Solution]) -> float:
    """Returns the largest gap, as a share of the objective at w = 0."""
    gaps = []
    for batch in batches(solutions):
        targets = [problem.target(s.target) for s in batch]
        fits = [problem.combine(s.features, s.values) + s.intercept for s in batch]
        residuals = [settle(problem, y, z)[1] for y, z in zip(targets, fits)]
        for s, y, z, residual, norm in zip(batch, targets, fits, residuals, problem.dual_norms(residuals)):
            penalty = problem.spread[s.features % problem.width] @ np.linalg.norm(s.values, axis=1)
            primal = total_loss(problem, y, z) + s.lam * penalty
            dual = dual_value(problem, y, z, residual, s.lam / max(norm, s.lam))
            gaps.append((primal - dual) / total_loss(problem, y, settle(problem, y, np.zeros_like(y))[0]))
    if not (np.all(np.isfinite(gaps)) and min(gaps) > -1e-10):
        raise ValueError("a gap is negative or not finite, so the answer does not fit the problem")
    return max(0.0, float(max(gaps)))


def read_results(problem: Problem, path: str, stride: int) -> list[Solution]:
    """Reads every stride-th result of dass, and checks that they answer the job."""
    job = problem.job
    points = 1 if job.folds else max(job.grid, 1)
    wanted = [(number, point) for number in problem.numbers() for point in range(points)]
    with open(path) as file:
        lines = file.readlines()
    if len(lines) != len(wanted):
        raise ValueError(f"{path} has {len(lines)} results, and the job has {len(wanted)}")
    grid = grids(problem, sorted({number for number, _ in wanted[::stride]}))
    solutions = []
    for (number, point), line in zip(wanted[::stride], lines[::stride]):
        result = json.loads(line)
        if job.folds:
            point = int(np.argmin(result["mean_loss"]))
        lam = float(grid[number][point])
        if abs(result["lambda"] / lam - 1) > 1e-8:
            raise ValueError(f"target {number} was solved at λ = {result['lambda']}, and not at {lam}")
        intercept = np.atleast_1d(np.array(result["intercept"], dtype=np.float64))
        features = np.array([c["feature"] - 1 for c in result["coefficients"]], dtype=np.int64)
        values = np.array([c["value"] for c in result["coefficients"]]).reshape(len(features), len(intercept))
        solutions.append(Solution(number, lam, features, values, intercept))
    return solutions
