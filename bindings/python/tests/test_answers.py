"""The answers are scikit-learn's, or meet the conditions for a minimum where it has no such model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import linear_model
from sklearn.model_selection import GroupKFold, KFold, RepeatedKFold, ShuffleSplit, TimeSeriesSplit

import dass

TIGHT = {"tol": 1e-11, "max_iter": 100_000}
CLOSE = 1e-5


def assert_same_model(ours, theirs):
    assert_allclose(ours.coef_, theirs.coef_, atol=CLOSE, strict=True)
    assert_allclose(ours.intercept_, theirs.intercept_, atol=CLOSE, strict=True)
    assert ours.certified_


def assert_minimum(gradient, coef, alpha):
    """The gradient of the mean loss is -alpha sign(w) on the support, and at most alpha elsewhere."""
    assert 0 < np.count_nonzero(coef) < coef.size
    assert_allclose(gradient[coef != 0], -alpha * np.sign(coef[coef != 0]), atol=CLOSE)
    assert np.abs(gradient).max() <= alpha + CLOSE


def shares(weights):
    return np.full(90, 1 / 90) if weights is None else weights / weights.sum()


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("Lasso", {}),
        ("Lasso", {"alpha": 0.05, "fit_intercept": False}),
        ("Lasso", {"alpha": 0.05, "positive": True}),
        ("Lasso", {"alpha": 100}),
        ("ElasticNet", {"alpha": 0.2}),
        ("ElasticNet", {"alpha": 0.2, "l1_ratio": 0.9}),
    ],
)
def test_least_squares(data, weights, name, parameters):
    ours, theirs = (getattr(m, name)(**parameters, **TIGHT).fit(*data, weights) for m in (dass, linear_model))
    assert_same_model(ours, theirs)
    assert_allclose(ours.predict(data[0]), theirs.predict(data[0]), atol=10 * CLOSE)


def test_ridge(data):
    ours = dass.ElasticNet(0.2, l1_ratio=0, **TIGHT).fit(*data)
    assert_same_model(ours, linear_model.Ridge(0.2 * 90).fit(*data))


def test_no_penalty(data, weights):
    assert_same_model(dass.Lasso(0, **TIGHT).fit(*data, weights), linear_model.LinearRegression().fit(*data, weights))


def test_standardize(data):
    X, y = data
    X = X * np.arange(1, 13)
    theirs = linear_model.Lasso(0.1, **TIGHT).fit(X / X.std(axis=0), y)
    assert_allclose(
        dass.Lasso(0.1, standardize=True, **TIGHT).fit(X, y).coef_ * X.std(axis=0), theirs.coef_, atol=CLOSE
    )


@pytest.mark.parametrize("name", ["Lasso", "MultiTaskLasso"])
@pytest.mark.parametrize("samples", [90, 3, 1])
def test_many_targets(data, name, samples):
    X, y = data
    Y = np.column_stack([y, X[:, 7] - y, 3 * X[:, 9]])[:samples]
    models = (getattr(m, name)(0.1, **TIGHT).fit(X[:samples], Y) for m in (dass, linear_model))
    assert_same_model(*models)


def test_the_gap_bounds_the_objective_in_its_units(weights):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(90, 200)) + rng.normal(size=(90, 1)), rng.normal(size=90)

    def objective(model):
        return shares(weights) @ (y - model.predict(X)) ** 2 / 2 + 0.01 * np.abs(model.coef_).sum()

    rough = dass.Lasso(0.01, tol=0.1).fit(X, y, weights)
    best = linear_model.Lasso(0.01, **TIGHT).fit(X, y, weights)
    null = linear_model.Lasso(1e6).fit(X, y, weights)
    assert objective(rough) - objective(best) <= rough.dual_gap_ + 1e-12
    assert rough.dual_gap_ == pytest.approx(rough.relative_gap_ * objective(null), abs=0, rel=1e-6)
    assert 0 < rough.relative_gap_ <= 0.1


@pytest.mark.parametrize(
    "groups",
    [list("ccaabbccaabb"), [[2, 3, 8, 9], [4, 5, 10, 11], [0, 1, 6, 7]]],
    ids=["labels", "lists"],
)
def test_group_lasso(data, groups):
    X, y = data
    gammas = {"a": 1.0, "b": 9.0, "c": 2.0}
    model = dass.GroupLasso(0.2, groups=groups, group_weights=list(gammas.values()), **TIGHT).fit(X, y)
    gradient = X.T @ (model.predict(X) - y) / 90
    labels = np.array(list("ccaabbccaabb"))
    for label in "ac":
        w = model.coef_[labels == label]
        assert_allclose(gradient[labels == label], -0.2 * gammas[label] * w / np.linalg.norm(w), atol=CLOSE)
    assert not model.coef_[labels == "b"].any()


def test_other_ways_to_give_groups(data):
    def coef(**parameters):
        return dass.GroupLasso(0.3, **parameters, **TIGHT).fit(*data).coef_

    lasso = linear_model.Lasso(0.3, **TIGHT).fit(*data).coef_
    assert_allclose(coef(groups=5), coef(groups=[0] * 5 + [1] * 5 + [2] * 2))
    assert_allclose(coef(), lasso, atol=CLOSE)
    assert_allclose(coef(groups=4, tau=1), lasso, atol=CLOSE)


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"alphas": 7, "eps": 0.1, "positive": True},
        {"alphas": [0.1, 50, 0.5, 0.1]},
        {"alphas": [0.2]},
        {"alphas": 1},
    ],
)
def test_path(data, parameters):
    ours, theirs = (m.lasso_path(*data, **{"alphas": 100} | parameters, **TIGHT) for m in (dass, linear_model))
    for our_part, their_part in zip(ours, theirs, strict=True):
        assert_allclose(our_part, their_part, atol=CLOSE, strict=True)


def test_grids_on_which_no_feature_matters(data):
    X, y = data
    assert_allclose(dass.lasso_path(X, y, alphas=3, eps=4)[0], np.abs(X.T @ y).max() / 90 * np.array([4, 2, 1]))
    assert_array_equal(dass.lasso_path(X, 0 * y, alphas=3)[0], linear_model.lasso_path(X, 0 * y, alphas=3)[0])


def test_path_of_several_tasks(data):
    X, y = data
    Y = np.column_stack([y, X[:, 7] - y])
    ours, theirs = (m.lasso_path(X, Y, alphas=5, **TIGHT) for m in (dass, linear_model))
    assert_allclose(ours[1], theirs[1], atol=CLOSE, strict=True)


@pytest.mark.parametrize(
    "cv",
    [
        None,
        7,
        KFold(4, shuffle=True, random_state=0),
        RepeatedKFold(n_splits=3, n_repeats=2, random_state=0),
        ShuffleSplit(3, test_size=0.2, train_size=0.6, random_state=0),
        TimeSeriesSplit(3),
        [(np.r_[0:60, 0:20], np.r_[60:90])],
    ],
    ids=["default", "uneven", "shuffled", "repeated", "overlapping", "growing", "bootstrap"],
)
def test_cross_validation(data, weights, cv):
    ours, theirs = (m.LassoCV(alphas=12, cv=cv, **TIGHT).fit(*data, weights) for m in (dass, linear_model))
    assert_allclose(ours.alphas_, theirs.alphas_)
    assert_allclose(ours.mse_path_, theirs.mse_path_.reshape(12, -1), rtol=CLOSE, strict=True)
    assert ours.alpha_ == pytest.approx(theirs.alpha_)
    assert_same_model(ours, theirs)


def test_cross_validation_by_groups_of_samples(data):
    groups = np.arange(90) % 7
    ours = dass.LassoCV(alphas=[0.01, 1, 0.1], cv=GroupKFold(3), **TIGHT).fit(*data, groups=groups)
    splits = list(GroupKFold(3).split(*data, groups))
    theirs = linear_model.LassoCV(alphas=[0.01, 1, 0.1], cv=splits, **TIGHT).fit(*data)
    assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=CLOSE)


@pytest.mark.parametrize("labels", [["NA", ""], [10, 9, -1]], ids=["binary", "multinomial"])
@pytest.mark.parametrize(
    "parameters", [{"l1_ratio": 1}, {"l1_ratio": 0.5, "class_weight": "balanced"}, {"l1_ratio": 0, "C": 0.1}]
)
def test_logistic(data, weights, labels, parameters):
    X, y = data
    y = np.array(labels)[np.digitize(y, [0, 3][: len(labels) - 1])]
    parameters = {"C": 0.3, "solver": "saga", "random_state": 0} | parameters | TIGHT
    ours, theirs = (m.LogisticRegression(**parameters).fit(X, y, weights) for m in (dass, linear_model))
    assert_same_model(ours, theirs)
    assert_array_equal(ours.classes_, theirs.classes_, strict=True)
    assert_array_equal(ours.predict(X), theirs.predict(X))
    assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=CLOSE)
    assert_allclose(ours.decision_function(X), theirs.decision_function(X), atol=10 * CLOSE)


def test_logistic_penalties(data):
    X, y = data[0][:, 1:], data[1] > 1

    def fit(*penalty, **parameters):
        return dass.LogisticRegression(*penalty, **parameters, **TIGHT).fit(X, y)

    assert_array_equal(fit().coef_, fit("elasticnet", l1_ratio=1).coef_)
    assert_same_model(fit("l2"), linear_model.LogisticRegression(solver="newton-cholesky", **TIGHT).fit(X, y))
    assert_same_model(fit(None), linear_model.LogisticRegression(C=np.inf, solver="newton-cholesky", **TIGHT).fit(X, y))
    assert_array_equal(fit(C=np.inf).coef_, fit(None).coef_)
    assert_allclose(fit(class_weight={True: 2, False: 2}).coef_, fit(C=2).coef_, atol=CLOSE)


@pytest.mark.parametrize("l1_ratio", [1, 0.7])
def test_huber(data, weights, l1_ratio):
    X, y = data[0], data[1] + 100 * (np.arange(90) % 15 == 0)
    model = dass.HuberLasso(0.1, delta=0.8, l1_ratio=l1_ratio, **TIGHT).fit(X, y, weights)
    slopes = shares(weights) * np.clip(model.predict(X) - y, -0.8, 0.8)
    assert_minimum(X.T @ slopes + 0.1 * (1 - l1_ratio) * model.coef_, model.coef_, 0.1 * l1_ratio)
    assert slopes.sum() == pytest.approx(0, abs=CLOSE)


def test_huber_without_outliers_is_the_lasso(data):
    assert_same_model(dass.HuberLasso(0.1, delta=1e3, **TIGHT).fit(*data), linear_model.Lasso(0.1, **TIGHT).fit(*data))


@pytest.fixture
def counts(data):
    return np.random.default_rng(2).poisson(np.exp(data[1] / 4))


@pytest.mark.parametrize("alpha", [0.3, 0])
def test_poisson_with_a_ridge(data, counts, weights, alpha):
    X = data[0]
    ours = dass.PoissonRegressor(alpha=alpha, l1_ratio=0, **TIGHT).fit(X, counts, weights)
    theirs = linear_model.PoissonRegressor(alpha=alpha, solver="newton-cholesky", **TIGHT).fit(X, counts, weights)
    assert_same_model(ours, theirs)
    assert ours.score(X, counts, weights) == pytest.approx(theirs.score(X, counts, weights), abs=CLOSE)


def test_poisson_is_a_lasso_by_default(data, counts, weights):
    X = data[0]
    model = dass.PoissonRegressor(alpha=0.2, **TIGHT).fit(X, counts, weights)
    assert_minimum(X.T @ (shares(weights) * (model.predict(X) - counts)), model.coef_, 0.2)


@pytest.fixture
def survival(data):
    """Times with ties, and events."""
    rng = np.random.default_rng(3)
    return np.ceil(10 * rng.exponential(np.exp(-data[1] / 3))), rng.random(90) < 0.7


def test_cox(data, survival, weights):
    X, (time, event) = data[0], survival
    model = dass.CoxRegression(0.05, **TIGHT).fit(X, np.column_stack(survival), weights)
    at_risk = (time >= time[:, None]) * shares(weights) * np.exp(model.predict(X))
    counted = event & (shares(weights) > 0)
    expected = at_risk[counted] @ X / at_risk[counted].sum(axis=1, keepdims=True)
    assert_minimum(shares(weights)[counted] @ (expected - X[counted]), model.coef_, 0.05)

    records = np.rec.fromarrays([event, time], names="dead,days")
    assert_array_equal(dass.CoxRegression(0.05, **TIGHT).fit(X, records, weights).coef_, model.coef_)


def test_concordance_counts_every_pair(data, survival):
    X, (time, event) = data[0].round(), survival
    model = dass.CoxRegression(0.2).fit(X, np.column_stack(survival))
    risk = model.predict(X)
    outlasted = event[:, None] & ((time[:, None] < time) | (time[:, None] == time) & ~event)
    agreement = (np.sign(risk[:, None] - risk) + 1) / 2
    assert 1 < len(set(risk)) < 90
    assert model.score(X, np.column_stack(survival)) == pytest.approx(agreement[outlasted].mean())
    assert model.score(X, np.column_stack([time - 50, event])) == pytest.approx(agreement[outlasted].mean())
    with pytest.raises(ValueError, match="an event that another row outlasts"):
        model.score(X, np.ones(90))
