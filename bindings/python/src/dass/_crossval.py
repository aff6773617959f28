"""Chooses alpha by cross-validation."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv

from dass import _checks
from dass._messages import warn
from dass._path import GRID_POINTS, alpha_grid, distinct
from dass._problem import Problem
from dass._squared import LeastSquares
from dass._types import Floats, Ints

NO_FOLD = -1


@dataclass
class Partition:
    """Splits that one `dass cv` can do: they use the same rows, and no two hold out the same one."""

    counts: Ints  # how often each row is used
    folds: Ints  # the split that holds it out
    splits: int = 0


def partitions(splits: Iterable[tuple[Any, Any]], samples: int) -> list[Partition]:
    """K folds make one partition. Splits that overlap or leave rows unused make more."""
    found: list[Partition] = []
    for split in splits:
        train, test = (np.bincount(np.arange(samples)[rows], minlength=samples) for rows in split)
        if np.any(train * test):
            raise ValueError("a split of cv has a sample in both its training and its test set")
        last = found[-1] if found else None
        if last is None or not np.array_equal(last.counts, train + test) or np.any(last.folds[test > 0] != NO_FOLD):
            last = Partition(train + test, np.full(samples, NO_FOLD))
            found.append(last)
        last.folds[test > 0] = last.splits
        last.splits += 1
    if not found:
        raise ValueError("cv gives no splits")
    return found


def held_out_errors(problem: Problem, partition: Partition, alphas: Floats, total: float) -> Floats:
    """Returns the mean squared error for each alpha and split. `total` is the weight of all samples."""
    weights = problem.weights
    if np.any(partition.counts != 1):
        weights = partition.counts * (np.ones(problem.samples) if weights is None else weights)
        total = float(weights.sum())
    # The rows that are only trained on make one more fold, whose score is not used.
    folds = np.where(partition.folds == NO_FOLD, partition.splits, partition.folds)
    held = np.bincount(folds, weights, minlength=partition.splits)
    if not held[: partition.splits].all() or np.count_nonzero(held) < 2:
        raise ValueError("a split of cv has a training or a test set without weight")
    if weights is not None:
        folds[weights == 0] = 0
    folds = problem.spread(folds, 0)
    lambdas, places = distinct(alphas * total)
    flags = problem.at_lambdas(lambdas) | {"fold_ids": problem.runner.save("cv", folds)}
    (result,) = problem.run("cv", flags, weights)
    if result.get("uncertified"):
        warn(f"{result['uncertified']} of the folds' fits are not certified", ConvergenceWarning)
    # The command numbers the folds as they first appear.
    _, firsts = np.unique(folds, return_index=True)
    errors = np.array(result["fold_losses"], dtype=np.float64)[np.argsort(np.argsort(firsts))]
    return errors[: partition.splits, places].T


@dataclass(repr=False, eq=False, kw_only=True)
class LassoCV(LeastSquares):
    """Is Lasso at the alpha with the least mean squared error on held-out samples.

    Parameters
    ----------
    alphas : a list, or how many to take from the largest that matters down to `eps` of it.
    n_alphas : an older name for that count, which wins if it is given.
    cv : a number of folds, a splitter or a list of splits, as in scikit-learn. None is five folds.

    Attributes
    ----------
    alpha_ : the one that was chosen.
    alphas_ : the grid, in descending order.
    mse_path_ : the error for each alpha and split.
    """

    eps: float = 1e-3
    alphas: Any = GRID_POINTS
    n_alphas: int | None = None
    cv: Any = None

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, groups: Any = None) -> Self:
        """Fits a matrix or a Store. y may be a file, or None for a store's response. `groups` go to the splitter."""
        y = _checks.numeric_targets(y, several=False)
        has_list = self.alphas is not None and np.ndim(self.alphas) > 0
        alphas = self.alphas if has_list or self.n_alphas is None else self.n_alphas
        with self._posed(X, y, sample_weight, self._sign_flags()) as problem:
            rows = np.empty((problem.samples, 0))
            splits = check_cv(self.cv).split(rows, y if _checks.in_memory(y) else None, groups)
            parts = partitions(splits, problem.samples)
            self.alphas_, total = alpha_grid(problem, alphas, self.eps)
            self.mse_path_ = np.hstack([held_out_errors(problem, part, self.alphas_, total) for part in parts])
            self.alpha_ = float(self.alphas_[self.mse_path_.mean(axis=1).argmin()])
            coef, intercepts = self._solve(problem, problem.at_alpha(self.alpha_))
        self._keep_one(coef, intercepts)
        return self
