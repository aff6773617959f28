"""scikit-learn estimators for lasso problems that are larger than memory.

The commands `ingest` and `dass` do the fitting, in a process of their own.
"""

from dass._cox import CoxRegression
from dass._crossval import LassoCV
from dass._huber import HuberLasso
from dass._logistic import LogisticRegression
from dass._messages import BudgetError, DassError, DassWarning
from dass._path import lasso_path
from dass._poisson import PoissonRegressor
from dass._squared import ElasticNet, GroupLasso, Lasso, MultiTaskLasso
from dass._store import Store

__all__ = [
    "BudgetError",
    "CoxRegression",
    "DassError",
    "DassWarning",
    "ElasticNet",
    "GroupLasso",
    "HuberLasso",
    "Lasso",
    "LassoCV",
    "LogisticRegression",
    "MultiTaskLasso",
    "PoissonRegressor",
    "Store",
    "lasso_path",
]
