"""Cox's model of proportional hazards."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dass import _checks
from dass._command import running
from dass._estimator import Estimator
from dass._types import Floats


@dataclass(repr=False, eq=False)
class CoxRegression(Estimator):
    """Minimises deviance / 2n + alpha (l1_ratio ‖w‖₁ + (1 − l1_ratio) ‖w‖² / 2), with Breslow's ties.

    y has two columns: the time, and 1 for an event or 0 for censoring. A structured array may have
    the two in either order if the event is boolean. With times alone, none is censored.
    There is no intercept, whatever `fit_intercept` is.
    `memory` bounds the fit, as in "64MiB". `dual_gap_` and `certified_` are its certificate.
    """

    alpha: float = 1.0
    _: KW_ONLY
    l1_ratio: float = 1.0

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fits a matrix or a Store. y may be a file with the columns `time` and `event`."""
        alpha = _checks.number("alpha", self.alpha)
        l1_ratio = _checks.number("l1_ratio", self.l1_ratio, most=1)
        flags = {"loss": "cox", "time": "time", "event": "event", "intercept": False, "l1_ratio": l1_ratio}
        with self._posed(X, outcomes(y) if _checks.in_memory(y) else y, sample_weight, flags) as problem:
            coef, intercepts = self._solve(problem, problem.at_alpha(alpha))
        self._keep_one(coef, intercepts)
        return self

    def predict(self, X: Any) -> Floats:
        """Returns the logarithm of the relative risk for each row of a matrix, a Store or a file."""
        return self._linear_predictor(X)

    def score(self, X: Any, y: Any) -> float:
        """Returns Harrell's concordance index."""
        risks, observed = self.predict(X), outcomes(y)
        if len(risks) != len(observed):
            raise ValueError(f"X and y have inconsistent numbers of samples: {len(risks)} and {len(observed)}")
        # Only the order of the times matters, and the command takes none below 0.
        _, times = np.unique(observed["time"], return_inverse=True)
        with running(self.memory, self.n_jobs, self.verbose) as runner:
            files = runner.save("the risks", risks), runner.save("y", observed["event"])
            flags = {"loss": "cox", "measure": "c-index", "times": runner.save("the times", times)}
            (scores,) = runner.results("measure", *files, **flags)
        return float(scores["measures"]["c-index"])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.target_tags.positive_only = True
        return tags


def outcomes(y: Any) -> NDArray[Any]:
    """Returns y as records of a time and an event."""
    fields = getattr(getattr(y, "dtype", None), "names", None)
    if fields:
        y = np.column_stack([y[name] for name in sorted(fields, key=lambda name: y.dtype[name].kind == "b")])
    elif list(getattr(y, "columns", [])) == ["event", "time"]:
        y = y[["time", "event"]]
    values = _checks.numeric_targets(y, several=True)
    values = values.reshape(len(values), -1)
    if values.shape[1] == 1:
        values = np.hstack([values, np.ones_like(values)])
    if values.shape[1] != 2 or not np.isin(values[:, 1], [0, 1]).all():
        raise ValueError("y must have two columns: the time, and then 1 for an event or 0 for censoring")
    records = np.empty(len(values), dtype=[("time", np.float64), ("event", np.float64)])
    records["time"], records["event"] = values.T
    return records
