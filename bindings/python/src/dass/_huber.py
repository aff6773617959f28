"""Regression that outliers in y cannot pull far."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from sklearn.base import RegressorMixin

from dass import _checks
from dass._estimator import Estimator
from dass._types import Floats


@dataclass(repr=False, eq=False)
class HuberLasso(RegressorMixin, Estimator):  # type: ignore[misc]
    """Minimises Σ h(y − Xw) / n + alpha (l1_ratio ‖w‖₁ + (1 − l1_ratio) ‖w‖² / 2).

    h(r) is r² / 2 where |r| ≤ delta, and delta |r| − delta² / 2 beyond. `delta` is in the units of y:
    unlike scikit-learn's HuberRegressor, this estimates no scale.
    `memory` bounds the fit, as in "64MiB". `dual_gap_` and `certified_` are its certificate.
    """

    alpha: float = 1.0
    _: KW_ONLY
    delta: float = 1.0
    l1_ratio: float = 1.0

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Fits a matrix or a Store. y may be a file, or None for a store's response."""
        alpha = _checks.number("alpha", self.alpha)
        flags = {
            "loss": "huber",
            "delta": _checks.number("delta", self.delta),
            "l1_ratio": _checks.number("l1_ratio", self.l1_ratio, most=1),
        }
        with self._posed(X, _checks.numeric_targets(y, several=False), sample_weight, flags) as problem:
            coef, intercepts = self._solve(problem, problem.at_alpha(alpha))
        self._keep_one(coef, intercepts)
        return self

    def predict(self, X: Any) -> Floats:
        """Returns the fitted value for each row of a matrix, a Store or a file."""
        return self._linear_predictor(X)
