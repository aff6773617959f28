"""What all the estimators share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from dass import _checks, _matrix, _predict
from dass._command import running
from dass._problem import Problem, as_features, coefficients
from dass._store import Store, is_path
from dass._types import Flags, Floats, Result


# A dataclass writes the constructor that scikit-learn asks for: one that only keeps its arguments.
@dataclass(repr=False, eq=False, kw_only=True)
class Estimator(BaseEstimator):  # type: ignore[misc]
    """A linear model that the commands fit.

    Parameters
    ----------
    fit_intercept : whether to fit an intercept, which is not penalised.
    standardize : whether to penalise each coefficient as if its feature had unit variance.
    lower_limits, upper_limits : bounds on coef_, at most 0 and at least 0: a number, or one for each
        feature, which may be infinite. None is no bound.
    tol : the largest duality gap to accept, as a share of the objective with no feature.
    memory : a bound on the commands' resident size, such as "64MiB". None is a share of the machine.
    n_jobs : the number of cores. None is all of them.
    verbose : 0 shows the progress of a long fit, 1 also the commands' notes, and -1 nothing.
    max_iter, warm_start, random_state : accepted for scripts that pass them, and without effect.

    Attributes
    ----------
    coef_, intercept_, n_features_in_, feature_names_in_ : as in scikit-learn.
    dual_gap_ : the most by which the objective, per unit of sample weight, can exceed its minimum.
    relative_gap_ : that gap in the units of tol.
    certified_ : whether every gap is within tol.
    n_iter_ : the number of sweeps over the features.
    results_ : the command's JSON for each target, which has the names of a store's features.
    """

    fit_intercept: bool = True
    standardize: bool = False
    lower_limits: Any = None
    upper_limits: Any = None
    tol: float = 1e-4
    memory: str | int | None = None
    n_jobs: int | None = None
    verbose: int = 0
    max_iter: int = 1000
    warm_start: bool = False
    random_state: Any = None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "coef_")

    @contextmanager
    def _posed(self, X: Any, y: Any, sample_weight: Any, flags: Flags) -> Iterator[Problem]:
        """Hands the data over, for as long as the block lasts. `flags` are those of the model."""
        shared = {
            "intercept": _checks.switch("fit_intercept", self.fit_intercept),
            "standardize": _checks.switch("standardize", self.standardize),
            "lower": self.lower_limits,
            "upper": self.upper_limits,
            "tol": self.tol,
        }
        features = as_features(X)
        validate_data(self, X if _matrix.is_frame(X) else features, skip_check_array=True)
        self._fitted_on_store = isinstance(X, Store)
        with running(self.memory, self.n_jobs, self.verbose) as runner:
            yield Problem(runner, features, y, sample_weight, shared | flags)

    def _solve(self, problem: Problem, penalty: Flags) -> tuple[Floats, Floats]:
        """Keeps the certificates, and returns a row of coefficients and an intercept for each output."""
        results = problem.solve("solve", penalty)

        def each(values: list[Any]) -> Any:
            return values[0] if len(values) == 1 else np.array(values)

        self.dual_gap_ = each([result["gap"] / problem.total_weight(result) for result in results])
        self.relative_gap_ = each([float(result["relative_gap"]) for result in results])
        self.n_iter_ = each([result["sweeps"] for result in results])
        self.certified_ = all(result["status"] == "converged" for result in results)
        self.results_ = results
        return coefficients(results)

    def _keep(self, coef: Floats, intercept: Any) -> None:
        self.coef_ = coef
        self.intercept_ = intercept

    def _keep_one(self, coef: Floats, intercepts: Floats) -> None:
        if len(coef) != 1:
            raise ValueError(f"y holds {len(coef)} targets, and one is needed")
        self._keep(coef[0], float(intercepts[0]))

    def _linear_predictor(self, X: Any) -> Floats:
        """Returns X @ coef_.T + intercept_."""
        check_is_fitted(self)
        if self._fitted_on_store or isinstance(X, Store) or is_path(X):
            return self._linear_predictor_by_command(X)
        matrix = _matrix.as_matrix(X)
        validate_data(self, X if _matrix.is_frame(X) else matrix, skip_check_array=True, reset=False)
        values: Floats = _matrix.product(matrix, self.coef_.T) + self.intercept_
        return values

    def _linear_predictor_by_command(self, X: Any) -> Floats:
        coef = np.atleast_2d(self.coef_)
        intercepts = np.broadcast_to(self.intercept_, len(coef))
        result: Result = _predict.joint_result(
            self.results_, coef, intercepts, getattr(self, "feature_names_in_", None)
        )
        with running(self.memory, self.n_jobs, self.verbose) as runner:
            values = _predict.linear_predictors(runner, result, X)
        return values[:, 0] if self.coef_.ndim == 1 else values
