"""Coefficients keep to their limits, and are the best that do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import lsq_linear

import dass

TIGHT = {"tol": 1e-12}
CLOSE = 1e-5
LOWER = np.array([-np.inf, -0.2, -1, 0] + [-np.inf] * 8)
UPPER = np.array([0.3, np.inf, 0, 0] + [np.inf] * 8)
LIMITS = {"lower_limits": LOWER, "upper_limits": UPPER}


@pytest.mark.parametrize("standardize", [False, True])
def test_least_squares_is_scipy_s_within_bounds(data, standardize):
    X, y = data[0] * np.arange(1, 13), data[1]
    model = dass.Lasso(0, lower_limits=-0.1, upper_limits=0.4, standardize=standardize, **TIGHT).fit(X, y)
    theirs = lsq_linear(X - X.mean(axis=0), y - y.mean(), (-0.1, 0.4), method="bvls")
    assert theirs.active_mask.any()
    assert_allclose(model.coef_, theirs.x, atol=CLOSE)


@pytest.mark.parametrize("model", [dass.Lasso(0.05), dass.PoissonRegressor(alpha=0.05)], ids=["squared", "poisson"])
def test_a_proximal_step_leaves_the_solution_where_it_is(data, model):
    X, y = data[0], np.exp(data[1] / 3)
    coef = model.set_params(**LIMITS, **TIGHT).fit(X, y).coef_
    stepped = coef - X.T @ (model.predict(X) - y) / 90
    assert_allclose(coef, np.clip(stepped - np.clip(stepped, -0.05, 0.05), LOWER, UPPER), atol=CLOSE)
    assert coef[:2] == pytest.approx([0.3, -0.2])


@pytest.mark.parametrize(
    ("model", "response"),
    [
        (dass.ElasticNet(0.01), lambda y: y),
        (dass.LassoCV(alphas=5), lambda y: y),
        (dass.HuberLasso(0.01), lambda y: y),
        (dass.MultiTaskLasso(0.01), lambda y: np.column_stack([y, -y])),
        (dass.LogisticRegression(), lambda y: y > 1),
        (dass.LogisticRegression(), lambda y: np.digitize(y, [0, 3])),
        (dass.CoxRegression(0.01), lambda y: np.exp(-y)),
    ],
)
def test_every_estimator_keeps_to_them(data, model, response):
    coef = model.set_params(**LIMITS).fit(data[0], response(data[1])).coef_
    assert model.certified_
    assert_array_equal(coef, np.clip(coef, LOWER, UPPER))
    assert coef[..., 0].max() == pytest.approx(0.3)


def test_a_path_keeps_to_them(data):
    alphas, coefs, _ = dass.lasso_path(*data, alphas=4, **LIMITS, **TIGHT)
    last = dass.Lasso(alphas[-1], fit_intercept=False, **LIMITS, **TIGHT).fit(*data)
    assert_allclose(coefs[:, -1], last.coef_, atol=CLOSE)


def test_groups_take_limits_of_zero(data):
    limited = dass.GroupLasso(0.1, groups=3, lower_limits=0, **TIGHT).fit(*data)
    assert_allclose(limited.coef_, dass.GroupLasso(0.1, groups=3, positive=True, **TIGHT).fit(*data).coef_, atol=CLOSE)
