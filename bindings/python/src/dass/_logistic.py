"""Logistic and multinomial regression."""

import contextlib
import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax
from sklearn.base import ClassifierMixin
from sklearn.utils import assert_all_finite, column_or_1d
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets

from dass import _checks
from dass._estimator import Estimator
from dass._problem import Problem
from dass._types import Flags, Floats


@dataclass(repr=False, eq=False)
class LogisticRegression(ClassifierMixin, Estimator):  # type: ignore[misc]
    """Minimises C Σ loss + l1_ratio ‖w‖₁ + (1 − l1_ratio) ‖w‖² / 2, as scikit-learn's does with saga.

    The default penalty is ℓ1. More than two classes make a multinomial model.
    `memory` bounds the fit, as in "64MiB". `dual_gap_` and `certified_` are its certificate.

    Parameters
    ----------
    penalty : "l2" stands for l1_ratio=0, and None for C=inf. With "l1" and "elasticnet", l1_ratio decides.
    class_weight : a weight for each class in a dict, or "balanced".
    solver, dual, intercept_scaling : without effect.
    """

    penalty: str | None = "l1"
    _: KW_ONLY
    C: float = 1.0
    l1_ratio: float | None = 1.0
    class_weight: Any = None
    solver: str = "lbfgs"
    dual: bool = False
    intercept_scaling: float = 1
    max_iter: int = 100

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Fits a matrix or a Store. y may be a file, or None for a store's response."""
        flags = {"l1_ratio": self._l1_share()}
        classes = None
        if _checks.in_memory(y):
            classes, y = encode(y)
            sample_weight = self._weigh_classes(classes, y, sample_weight)
        elif self.class_weight is not None:
            raise ValueError("class_weight needs y as an array")
        with self._posed(X, y, sample_weight, flags) as problem:
            count = count_classes(problem) if classes is None else len(classes)
            loss = {"loss": "logistic"} if count == 2 else {"loss": "multinomial", "ungrouped": True}
            coef, intercepts = self._solve(problem, loss | self._strength(problem))
        self.classes_ = decode(self.results_[0]["model"]["classes"]) if classes is None else classes
        self.n_iter_ = np.array([self.n_iter_])
        self._keep(coef, intercepts)
        return self

    def _l1_share(self) -> float:
        if self.penalty not in ("l1", "l2", "elasticnet", None):
            raise ValueError(f'penalty must be "l1", "l2", "elasticnet" or None, not {self.penalty!r}')
        if self.penalty == "l2":
            return 0
        if self.l1_ratio is None and self.penalty != "elasticnet":
            return 1
        return _checks.number("l1_ratio", self.l1_ratio, most=1)

    def _strength(self, problem: Problem) -> Flags:
        if not (isinstance(self.C, Real) and self.C > 0):
            raise ValueError(f"C must be a number above 0, not {self.C!r}")
        if self.penalty is None or self.C == math.inf:
            return problem.unpenalised()
        return {"lambda": 1 / float(self.C)}

    def _weigh_classes(self, classes: NDArray[Any], codes: NDArray[Any], sample_weight: Any) -> Floats | None:
        weights = _checks.sample_weights(sample_weight, len(codes))
        totals = np.bincount(codes, weights)
        if np.count_nonzero(totals) < 2:
            raise ValueError("y has only one class among the samples with weight, and at least two are needed")
        if self.class_weight is None:
            return weights
        if self.class_weight == "balanced":
            factors = totals.mean() / np.where(totals > 0, totals, math.inf)
        else:
            factors = compute_class_weight(self.class_weight, classes=classes, y=classes[codes])
        weighed: Floats = factors[codes] if weights is None else factors[codes] * weights
        return weighed

    def decision_function(self, X: Any) -> Floats:
        """Returns the log-odds of the later of two classes, or with more a score for each."""
        scores = self._linear_predictor(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict_log_proba(self, X: Any) -> Floats:
        """Returns the logarithm of `predict_proba`."""
        return np.asarray(log_softmax(self._class_scores(X), axis=1))

    def predict_proba(self, X: Any) -> Floats:
        """Returns a row for each sample, with the probability of each of `classes_`."""
        return np.exp(self.predict_log_proba(X))

    def predict(self, X: Any) -> NDArray[Any]:
        """Returns the likeliest class for each row of a matrix, a Store or a file."""
        likeliest = self._class_scores(X).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    def _class_scores(self, X: Any) -> Floats:
        scores = self._linear_predictor(X)
        return np.hstack([np.zeros_like(scores), scores]) if scores.shape[1] == 1 else scores


def encode(y: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Returns the classes, and each sample's number among them. As text, a label such as "NA" would be missing."""
    labels = column_or_1d(y, warn=True)
    assert_all_finite(labels, input_name="y")
    check_classification_targets(labels)
    return np.unique(labels, return_inverse=True)


def decode(labels: list[str]) -> NDArray[Any]:
    """Returns the classes of a file, as numbers if they all are."""
    for kind in int, float:
        with contextlib.suppress(ValueError):
            return np.array([kind(label) for label in labels])
    return np.array(labels)


def count_classes(problem: Problem) -> int:
    """Asks the command, for labels that Python does not hold."""
    _, null = problem.grid({"loss": "multinomial"})
    return len(null["model"]["classes"])
