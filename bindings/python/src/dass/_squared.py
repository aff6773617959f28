"""Regression with the squared loss."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import scipy.sparse as sp
from sklearn.base import RegressorMixin

from dass import _checks
from dass._estimator import Estimator
from dass._groups import group_flags
from dass._problem import Problem
from dass._types import Flags, Floats


@dataclass(repr=False, eq=False, kw_only=True)
class LeastSquares(RegressorMixin, Estimator):  # type: ignore[misc]
    """`positive` allows no negative coefficient. The other three parameters have no effect."""

    positive: bool = False
    precompute: Any = False
    copy_X: bool = True
    selection: str = "cyclic"

    def predict(self, X: Any) -> Floats:
        """Returns the fitted value for each row of a matrix, a Store or a file."""
        return self._linear_predictor(X)

    @property
    def sparse_coef_(self) -> Any:
        return sp.csr_matrix(self.coef_)

    def _sign_flags(self) -> Flags:
        return {"nonneg": _checks.switch("positive", self.positive)}


@dataclass(repr=False, eq=False)
class Lasso(LeastSquares):
    """Minimises ‖y − Xw‖² / 2n + alpha ‖w‖₁, as scikit-learn's Lasso does.

    Each column of y is a target of its own, and all share the sweeps over X.
    `memory` bounds the fit, as in "64MiB". `dual_gap_` and `certified_` are its certificate.
    """

    alpha: float = 1.0

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, check_input: bool = True) -> Self:
        """Fits a matrix or a Store. y may be a file, or None for a store's response. Input is always checked."""
        alpha = _checks.number("alpha", self.alpha)
        y = _checks.numeric_targets(y, several=True)
        with self._posed(X, y, sample_weight, self._sign_flags() | self._penalty_flags()) as problem:
            coef, intercepts = self._solve(problem, self._penalty_files(problem) | problem.at_alpha(alpha))
        self._shape(coef, intercepts, y)
        return self

    def _penalty_flags(self) -> Flags:
        return {}

    def _penalty_files(self, problem: Problem) -> Flags:
        return {}

    def _shape(self, coef: Floats, intercepts: Floats, y: Any) -> None:
        # For a y of one column, scikit-learn drops the axis of targets from coef_ alone.
        has_columns = len(coef) > 1 or _checks.in_memory(y) and y.ndim == 2
        intercept = intercepts if has_columns and self.fit_intercept else float(intercepts[0])
        self._keep(coef[0] if len(coef) == 1 else coef, intercept)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags


@dataclass(repr=False, eq=False)
class ElasticNet(Lasso):
    """Is Lasso with the penalty alpha (l1_ratio ‖w‖₁ + (1 − l1_ratio) ‖w‖² / 2)."""

    _: KW_ONLY
    l1_ratio: float = 0.5

    def _penalty_flags(self) -> Flags:
        return {"l1_ratio": _checks.number("l1_ratio", self.l1_ratio, most=1)}


@dataclass(repr=False, eq=False)
class MultiTaskLasso(Lasso):
    """Is Lasso with the penalty alpha Σⱼ ‖wⱼ‖, so that the columns of y share one support."""

    def _penalty_flags(self) -> Flags:
        return {"multitask": True}

    def _shape(self, coef: Floats, intercepts: Floats, y: Any) -> None:
        if _checks.in_memory(y) and y.ndim == 1:
            self._keep_one(coef, intercepts)
        else:
            self._keep(coef, intercepts if self.fit_intercept else 0.0)


@dataclass(repr=False, eq=False)
class GroupLasso(Lasso):
    """Is Lasso with the penalty alpha (tau ‖w‖₁ + (1 − tau) Σ_g γ_g ‖w_g‖).

    Parameters
    ----------
    groups : a label for each feature; lists of features' numbers, from 0; the size of runs of
        neighbouring features; or "levels", for the categories of a store. None leaves each feature alone.
    group_weights : γ for each group, in the order of the lists or of the sorted labels. By default √size.
    tau : the share of the ℓ1 norm, which above 0 makes the sparse-group lasso.
    """

    _: KW_ONLY
    groups: Any = None
    group_weights: Any = None
    tau: float = 0.0

    def _penalty_flags(self) -> Flags:
        return {"tau": _checks.number("tau", self.tau, most=1)}

    def _penalty_files(self, problem: Problem) -> Flags:
        return group_flags(problem, self.groups, self.group_weights)
