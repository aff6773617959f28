"""Calls each peer that runs in Python. Each imports its own package, since adelie's import limits BLAS's threads."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
import scipy.sparse as sp

from problem import Floats, Matrix, dense, means
from timing import Stopwatch

# A tuned peer is to stop at its tolerance, and never at its cap on iterations.
MANY_ITERATIONS = 1_000_000


@dataclass
class Task:
    """One path. Any standardising is done: a dense x is centred, and so is the y of a squared loss."""

    x: Matrix  # CSC, or in Fortran order
    y: Floats  # a column for each output
    loss: str
    intercept: bool  # whether one remains to be fitted
    lambdas: Floats  # for the summed loss
    tolerance: float  # in the peer's units; 0 is its default
    times: Floats  # for the Cox loss, whose y is 1 for an event

    @property
    def alphas(self) -> Floats:
        """Returns λ for the mean loss."""
        return self.lambdas / len(self.y)

    @property
    def outputs(self) -> int:
        return self.y.shape[1]

    @property
    def response(self) -> Floats:
        """Returns y as scikit-learn takes it: a vector if it can be, and classes as ±1."""
        if self.outputs > 1:
            return self.y
        return np.array(2 * self.y[:, 0] - 1 if self.loss == "logistic" else self.y[:, 0])

    def stopping(self, unit: float = 1) -> dict[str, Any]:
        """Returns scikit-learn's arguments for when to stop."""
        return {"tol": self.tolerance * unit, "max_iter": MANY_ITERATIONS} if self.tolerance else {}

    def centring(self) -> dict[str, Floats]:
        """Returns the arguments by which scikit-learn and celer centre a sparse x."""
        return {"X_offset": means(self.x), "X_scale": np.ones(self.x.shape[1])} if self.intercept else {}


# A point is the weights, a row for each feature, and the intercept. A squared loss may leave the intercept 0.
Point = tuple[Floats, Floats | float]
Solver = Callable[[Task, Stopwatch], list[Point]]


def along_last_axis(path: Floats) -> list[Point]:
    """Splits an array of [outputs ×] features × λ."""
    return [(weights, 0.0) for weights in path.T]


def adelie_model(loss: str, y: Floats, times: Floats) -> Any:
    import adelie as ad

    if y.shape[1] > 1:
        return (ad.glm.multigaussian if loss == "squared" else ad.glm.multinomial)(np.ascontiguousarray(y))
    response = y[:, 0].copy()
    if loss == "cox":
        entries = np.full(len(times), times.min() - 1)  # everyone is at risk from before the first time
        return ad.glm.cox(entries, times.copy(), response, tie_method="breslow")
    return {"squared": ad.glm.gaussian, "logistic": ad.glm.binomial, "poisson": ad.glm.poisson}[loss](response)


def adelie(task: Task, watch: Stopwatch) -> list[Point]:
    import adelie as ad

    threads = len(os.sched_getaffinity(0))
    width = task.x.shape[1]
    x = (ad.matrix.sparse if sp.issparse(task.x) else ad.matrix.dense)(task.x, n_threads=threads)
    model = adelie_model(task.loss, task.y, task.times)
    stopping = {"tol": task.tolerance, "irls_tol": task.tolerance} if task.tolerance else {}
    with watch.running():
        state = ad.grpnet(
            x,
            model,
            penalty=np.ones(width),
            lmda_path=task.alphas / task.outputs,  # its loss is a mean over the outputs too
            intercept=task.intercept,
            early_exit=False,
            max_iters=MANY_ITERATIONS,
            n_threads=threads,
            progress_bar=False,
            **stopping,
        )
    return [(dense(weights), intercept) for weights, intercept in zip(state.betas, state.intercepts)]


def as_c_array(array: Matrix, pointer: Any) -> tuple[Matrix, Any]:
    """Takes the place of BlitzL1's own conversion, which asks NumPy for the dtype of a pointer and is refused."""
    array = np.asarray(array, dtype=pointer._type_)
    return array, array.ctypes.data_as(pointer)


def blitz(task: Task, watch: Stopwatch) -> list[Point]:
    import blitzl1

    blitzl1._blitzl1.data_as = as_c_array
    blitzl1.set_use_intercept(task.intercept)
    if task.tolerance:
        blitzl1.set_tolerance(task.tolerance)
    problem = (blitzl1.LassoProblem if task.loss == "squared" else blitzl1.LogRegProblem)(task.x, task.response)
    weights, intercept = np.zeros(task.x.shape[1]), 0.0
    points: list[Point] = []
    for lam in task.lambdas:
        with watch.running():
            solution = problem.solve(lam, initial_x=weights, initial_intercept=intercept)
        weights, intercept = solution.x, solution.intercept
        points.append((weights.copy(), intercept))
    return points


def celer(task: Task, watch: Stopwatch) -> list[Point]:
    from celer.homotopy import celer_path, mtl_path

    options = task.stopping() | task.centring() | {"prune": True}  # as its estimators do
    with watch.running():
        if task.outputs > 1:
            path = mtl_path(task.x, task.y, alphas=task.alphas, **options)
        elif task.loss == "squared":
            path = celer_path(task.x, task.response, "lasso", alphas=task.alphas, **options)
        else:
            path = celer_path(task.x, task.response, "logreg", alphas=task.lambdas, use_PN=True, **options)
    return along_last_axis(path[1])


def refit_along(model: Any, settings: list[dict[str, Any]], task: Task, watch: Stopwatch) -> list[Point]:
    """Fits an estimator with each of these settings in turn, sparing it the search for NaN."""
    from sklearn import config_context

    points: list[Point] = []
    for setting in settings:
        model.set_params(**setting)
        with config_context(assume_finite=True), watch.running():
            model.fit(task.x, task.response)
        points.append((model.coef_.T.copy(), np.array(model.intercept_)))
    return points


def skglm(task: Task, watch: Stopwatch) -> list[Point]:
    """Its tolerance bounds a gradient, so a tuned one is given as a share of the least λ."""
    from skglm import Lasso, MultiTaskLasso, SparseLogisticRegression

    options = task.stopping(unit=task.alphas[-1]) | {"fit_intercept": task.intercept, "warm_start": True}
    if task.loss == "logistic":
        return refit_along(SparseLogisticRegression(**options), [{"alpha": a} for a in task.alphas], task, watch)
    model = (MultiTaskLasso if task.outputs > 1 else Lasso)(**options)
    with watch.running():
        path = model.path(task.x, task.response, task.alphas)
    return [(weights[: task.x.shape[1]], 0.0) for weights in path[1].T]  # an intercept comes last


def scikit_learn(task: Task, watch: Stopwatch) -> list[Point]:
    from sklearn import config_context
    from sklearn.linear_model import LogisticRegression, lasso_path

    if task.loss == "logistic":
        # Only SAGA leaves an intercept unpenalised.
        solver = "saga" if task.intercept else "liblinear"
        options = task.stopping() | {"solver": solver, "fit_intercept": task.intercept, "warm_start": True}
        return refit_along(LogisticRegression(l1_ratio=1, **options), [{"C": 1 / v} for v in task.lambdas], task, watch)
    options = task.stopping() | task.centring()
    with config_context(assume_finite=True), watch.running():
        path = lasso_path(task.x, task.response, alphas=task.alphas, copy_X=False, **options)
    return along_last_axis(path[1])


def lars(task: Task, watch: Stopwatch) -> list[Point]:
    """LARS is exact, so it has no tolerance. It is spared its copy of the matrix, and for one λ its path."""
    from sklearn.linear_model import lars_path

    # lars_path compares alpha with an absolute tolerance, so y is scaled to make the least alpha 1.
    scale = 1 / task.alphas[-1]
    x, y = task.x.copy("F"), task.response * scale
    whole_path = len(task.lambdas) > 1
    # It sets aside a square of the lesser of max_iter and the features, and no path here has this many knots.
    most_knots = 10_000
    with watch.running():
        knots, _, path = lars_path(
            x, y, alpha_min=1, method="lasso", copy_X=False, return_path=whole_path, max_iter=most_knots
        )
    if not whole_path:
        return [(path / scale, 0.0)]
    # The weights are linear between knots.
    points: list[Point] = []
    for place in np.interp(-task.alphas * scale, -knots, np.arange(len(knots))):
        before, after = path[:, int(np.floor(place))], path[:, int(np.ceil(place))]
        points.append(((before + place % 1 * (after - before)) / scale, 0.0))
    return points


def liblinear(task: Task, watch: Stopwatch) -> list[Point]:
    """Solver 6 minimises ‖w‖₁ + C·Σ log-loss, so C = 1/λ. Building its input is not timed."""
    import liblinearutil

    scipy.ctypeslib = np.ctypeslib  # LIBLINEAR 2.3 uses this alias, which SciPy has dropped
    (lam,) = task.lambdas
    data = liblinearutil.problem(task.response, task.x.tocsr())
    options = liblinearutil.parameter(f"-s 6 -c {1 / lam:.17g} -e {task.tolerance:g} -q")
    with watch.running():
        model = liblinearutil.train(data, options)
    weights, _ = model.get_decfun(model.get_labels().index(1))
    return [(np.array(weights), 0.0)]


# By the names of peers.go.
SOLVERS: dict[str, Solver] = {
    "adelie": adelie,
    "BlitzL1": blitz,
    "celer": celer,
    "skglm": skglm,
    "scikit-learn": scikit_learn,
    "lars_path": lars,
    "LIBLINEAR": liblinear,
}
