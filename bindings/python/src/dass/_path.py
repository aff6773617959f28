"""The lasso along a grid of alpha."""

from numbers import Integral
from typing import Any

import numpy as np

from dass import _checks
from dass._command import running
from dass._problem import Problem, as_features, coefficients
from dass._types import Floats

# scikit-learn's default.
GRID_POINTS = 100
# Where no feature matters at any alpha, scikit-learn fills the grid with this.
LEAST_ALPHA = float(np.finfo(np.float64).resolution)


def alpha_grid(problem: Problem, alphas: Any, eps: float) -> tuple[Floats, float]:
    """Returns the grid in descending order, and the total weight that turns it into λ."""
    if _checks.number("eps", eps) == 0:
        raise ValueError("eps must be above 0")
    alphas = GRID_POINTS if alphas is None else alphas
    count = int(alphas) if isinstance(alphas, Integral) else 0
    # scikit-learn's grid of one has only its start, and with an eps above 1 it lies above that start.
    eps = float(eps) if count > 1 else 1
    lambdas, null = problem.grid({"grid": max(count, 1), "ratio": min(eps, 1 / eps)})
    weight = problem.total_weight(null)
    if count > 0:
        if null["lambda_max"] / weight <= LEAST_ALPHA:
            return np.full(count, LEAST_ALPHA), weight
        alphas = lambdas * max(eps, 1) / weight
    grid = np.asarray(alphas, dtype=np.float64)
    if grid.ndim != 1 or grid.size == 0 or not np.all(np.isfinite(grid) & (grid > 0)):
        raise ValueError("alphas must be a count above 0, or a list of finite numbers above 0")
    return np.sort(grid)[::-1], weight


def distinct(lambdas: Floats) -> tuple[Floats, Any]:
    """Returns λ as the commands take them, descending and without repeats, and the place of each among those."""
    negated, places = np.unique(-lambdas, return_inverse=True)
    return -negated, places


def lasso_path(
    X: Any,
    y: Any = None,
    *,
    eps: float = 1e-3,
    alphas: Any = None,
    n_alphas: int | None = None,
    positive: bool = False,
    standardize: bool = False,
    lower_limits: Any = None,
    upper_limits: Any = None,
    sample_weight: Any = None,
    tol: float = 1e-4,
    return_n_iter: bool = False,
    memory: str | int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
    precompute: Any = "auto",
    Xy: Any = None,
    copy_X: bool = True,
    coef_init: Any = None,
    max_iter: int = 1000,
    random_state: Any = None,
    selection: str = "cyclic",
) -> tuple[Any, ...]:
    """Returns alphas, coefs and dual_gaps, as scikit-learn's lasso_path does. There is no intercept.

    `alphas` is a list, or how many to take from the largest that matters down to `eps` of it.
    coefs has a row for each feature and a column for each alpha. The columns of a y that has
    them share one support, and are then the first axis of coefs.

    The other parameters are those of Lasso. From `precompute` on, they have no effect.
    """
    y = _checks.numeric_targets(y, several=True)
    has_tasks = _checks.in_memory(y) and y.ndim == 2
    flags = {
        "multitask": has_tasks,
        "nonneg": _checks.switch("positive", positive),
        "standardize": _checks.switch("standardize", standardize),
        "lower": lower_limits,
        "upper": upper_limits,
        "tol": tol,
    }
    with running(memory, n_jobs, verbose) as runner:
        problem = Problem(runner, as_features(X), y, sample_weight, flags)
        grid, weight = alpha_grid(problem, n_alphas if alphas is None else alphas, eps)
        lambdas, places = distinct(grid * weight)
        solved = problem.solve("path", problem.at_lambdas(lambdas))
    results = [solved[place] for place in places]
    coefs = coefficients(results)[0].reshape(len(grid), -1, problem.features).transpose(1, 2, 0)
    gaps = np.array([result["gap"] for result in results]) / weight
    path = grid, coefs if has_tasks else coefs[0], gaps
    return (*path, [result["sweeps"] for result in results]) if return_n_iter else path
