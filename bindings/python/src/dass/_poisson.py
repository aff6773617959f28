"""Poisson regression."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.metrics import d2_tweedie_score

from dass import _checks
from dass._estimator import Estimator
from dass._types import Floats


@dataclass(repr=False, eq=False, kw_only=True)
class PoissonRegressor(RegressorMixin, Estimator):  # type: ignore[misc]
    """Minimises deviance / 2n + alpha (l1_ratio ‖w‖₁ + (1 − l1_ratio) ‖w‖² / 2), with a log link.

    The default penalty is ℓ1; l1_ratio=0 gives scikit-learn's model. `solver` has no effect.
    `memory` bounds the fit, as in "64MiB". `dual_gap_` and `certified_` are its certificate.
    """

    alpha: float = 1.0
    l1_ratio: float = 1.0
    solver: str = "lbfgs"
    max_iter: int = 100

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Fits a matrix or a Store. y may be a file, or None for a store's response."""
        alpha = _checks.number("alpha", self.alpha)
        flags = {"loss": "poisson", "l1_ratio": _checks.number("l1_ratio", self.l1_ratio, most=1)}
        with self._posed(X, _checks.numeric_targets(y, several=False), sample_weight, flags) as problem:
            coef, intercepts = self._solve(problem, problem.at_alpha(alpha))
        self._keep_one(coef, intercepts)
        return self

    def predict(self, X: Any) -> Floats:
        """Returns the expected count for each row of a matrix, a Store or a file."""
        return np.exp(self._linear_predictor(X))

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Returns D², the share of the deviance that the model explains."""
        return float(d2_tweedie_score(y, self.predict(X), sample_weight=sample_weight, power=1))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags
