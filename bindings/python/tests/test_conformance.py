"""The estimators behave as scikit-learn expects."""

import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import linear_model
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import dass

SHARED = ["Lasso", "ElasticNet", "LassoCV", "MultiTaskLasso", "LogisticRegression", "PoissonRegressor"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*SHARED, "GroupLasso", "CoxRegression", "HuberLasso"])
def test_check_estimator(name):
    checks = check_estimator(getattr(dass, name)(), on_fail=None)
    assert [(check["check_name"], check["exception"]) for check in checks if check["status"] != "passed"] == []
    assert len(checks) > 40


@pytest.mark.parametrize("name", [*SHARED, "lasso_path"])
def test_every_parameter_of_scikit_learn_is_taken_with_its_default(name):
    ours = inspect.signature(getattr(dass, name)).parameters
    theirs = inspect.signature(getattr(linear_model, name)).parameters
    assert set(theirs) - set(ours) <= {"params"}
    assert list(ours)[0] == list(theirs)[0] or name in ("LassoCV", "PoissonRegressor")
    different = {key for key in theirs if key in ours and ours[key].default != theirs[key].default}
    allowed = {
        "LogisticRegression": {"penalty", "l1_ratio"},
        "LassoCV": {"precompute"},
        "lasso_path": {"y", "alphas", "n_alphas"},
    }
    assert different <= allowed.get(name, set())


def test_pickle_keeps_predictions_and_the_certificate(data):
    X, y = data
    model = dass.Lasso(0.1, memory="64MiB").fit(X, y)
    copy = pickle.loads(pickle.dumps(model))
    assert_array_equal(copy.predict(X), model.predict(X))
    assert (copy.dual_gap_, copy.memory) == (model.dual_gap_, "64MiB")


def test_grid_search_over_a_pipeline_in_two_processes(data):
    def search(module, n_jobs):
        pipeline = make_pipeline(StandardScaler(), module.Lasso(tol=1e-10))
        return GridSearchCV(pipeline, {"lasso__alpha": [0.01, 0.1, 1]}, cv=3, n_jobs=n_jobs).fit(*data)

    ours, theirs = search(dass, 2), search(linear_model, None)
    assert ours.best_params_ == theirs.best_params_
    assert_allclose(ours.cv_results_["mean_test_score"], theirs.cv_results_["mean_test_score"], atol=1e-6)


@pytest.mark.parametrize("name", ["Lasso", "ElasticNet", "MultiTaskLasso"])
@pytest.mark.parametrize("targets", [1, 3])
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_shapes_for_a_y_with_columns(data, name, targets, fit_intercept):
    X, y = data
    Y = np.outer(y, np.arange(1, targets + 1))
    ours, theirs = (getattr(m, name)(fit_intercept=fit_intercept).fit(X, Y) for m in (dass, linear_model))
    for attribute in "coef_", "intercept_", "dual_gap_", "n_iter_":
        assert np.shape(getattr(ours, attribute)) == np.shape(getattr(theirs, attribute)), attribute
    assert ours.predict(X).shape == theirs.predict(X).shape
