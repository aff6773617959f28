"""Errors and warnings speak of parameters and arrays, and not of flags and files."""

import pickle
import re

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

import dass


def test_a_small_budget_names_one_that_does(data, tmp_path):
    store = dass.Store.ingest(data[0], tmp_path / "store")
    for X in data[0], store:
        with pytest.raises(dass.BudgetError) as refusal:
            dass.Lasso(memory="1MiB").fit(X, data[1])
        assert "--" not in str(refusal.value)
        advice = re.search(r'memory="(\w+)"', str(refusal.value))[1]
        assert dass.Lasso(memory=advice).fit(X, data[1]).certified_
        copy = pickle.loads(pickle.dumps(refusal.value))
        assert (copy.code, f"{copy.memory_needed >> 20}MiB") == ("budget", advice)


def test_an_error_is_known_by_its_code_whatever_it_says(data, tmp_path):
    X, y = data
    path = tmp_path / "memory budget, after 3s.csv"
    path.write_text("a,b\n1,2\n3,4,5\n")
    damaged = dass.Store.ingest(X, tmp_path / "store")
    next(damaged.path.glob("*norms.arrow")).write_text("no norms")
    for code, call in [
        ("input", lambda: dass.Store.ingest(path, tmp_path / "other")),
        ("usage", lambda: dass.Lasso(memory="memory budget").fit(X, y)),
        ("target", lambda: dass.PoissonRegressor().fit(X, y)),
        ("target", lambda: dass.Lasso().fit(X, np.column_stack([y, 1e300 * y]))),
        ("damaged", lambda: dass.Lasso().fit(damaged, y)),
    ]:
        with pytest.raises(dass.DassError) as refusal:
            call()
        assert (refusal.type, refusal.value.code) == (dass.DassError, code)


def test_a_refusal_comes_through_while_x_is_being_piped():
    with pytest.raises(dass.BudgetError):
        dass.Lasso(memory=1 << 20).fit(np.ones((2000, 500)), np.ones(2000))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (dass.Lasso(-1), "alpha must be a finite number of at least 0, not -1"),
        (dass.Lasso("1"), "alpha must be"),
        (dass.Lasso(tol=np.nan), "tol must be"),
        (dass.Lasso(memory="plenty"), "^memory: "),
        (dass.Lasso(memory=True), "memory must be a size"),
        (dass.Lasso(n_jobs=0), "n_jobs must be"),
        (dass.Lasso(fit_intercept="no"), "fit_intercept must be True or False"),
        (dass.ElasticNet(l1_ratio=2), "l1_ratio must be a number from 0 to 1"),
        (dass.GroupLasso(groups=[1, 2]), "groups has 2 labels, and X has 12 features"),
        (dass.GroupLasso(groups=[[0, 1], [1, 2]]), "each feature from 0 to 11 once"),
        (dass.GroupLasso(groups=6, group_weights=[1]), "there are 2 groups"),
        (dass.GroupLasso(groups=6, group_weights=[1, -1]), "group_weights|weight"),
        (dass.LassoCV(alphas=[1, 0]), "alphas must be"),
        (dass.LassoCV(cv=[([0, 1], [1, 2])]), "in both"),
        (dass.LassoCV(cv=[([], [1, 2])]), "without weight"),
        (dass.HuberLasso(delta=0), "^delta must be above 0"),
        (dass.Lasso(lower_limits=1), "lower_limits must be at most 0"),
        (dass.Lasso(upper_limits=[np.nan] * 12), "upper_limits must be at least 0"),
        (dass.Lasso(upper_limits=[1, 2]), "one for each of the 12 features"),
        (dass.Lasso(lower_limits="0"), "lower_limits must be a number"),
        (dass.GroupLasso(groups=3, upper_limits=1), "lower_limits and upper_limits must be 0 or infinite"),
        (dass.LogisticRegression(C=0), "C must be"),
        (dass.LogisticRegression("l3"), "penalty must be"),
        (dass.PoissonRegressor(), r"negative|at least 0|below 0"),
    ],
)
def test_bad_parameters(data, scratch, model, message):
    with pytest.raises(ValueError, match=message) as refusal:
        model.fit(data[0], np.sign(data[1]))
    assert not re.search("--|help", str(refusal.value))
    assert str(scratch) not in str(refusal.value)


def test_a_file_s_error_keeps_its_name_and_gives_parameters(tmp_path):
    path = tmp_path / "my --weights.csv"
    path.write_text("a,b\n1,2\n3,\n5,6\n")
    with pytest.raises(dass.DassError, match=r'my --weights.csv:3: .* missing="(drop|mean)"'):
        dass.Store.ingest(path, tmp_path / "store")


def test_guesses_are_shown(tmp_path, capsys):
    path = tmp_path / "x.csv"
    path.write_text("a,b\n1,2\n3,4\n")
    dass.Store.ingest(path, tmp_path / "silent", verbose=0)
    assert capsys.readouterr().err == ""
    dass.Store.ingest(path, tmp_path / "store")
    assert 'pass header="no"' in capsys.readouterr().err


def test_a_nan_late_in_x_leaves_no_store(tmp_path):
    X = np.ones((3000, 500))
    X[-1, -1] = np.nan
    with pytest.raises(ValueError, match="Input X contains NaN"):
        dass.Store.ingest(X, tmp_path / "store")
    assert list(tmp_path.iterdir()) == []


def test_a_target_that_fails_is_named(data):
    with pytest.raises(dass.DassError, match=r"target 2: .*counting from 1"):
        dass.Lasso().fit(data[0], np.column_stack([data[1], 1e300 * data[1]]))


def test_an_uncertified_fit_warns_at_the_caller_s_line():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(50, 200)) + 1000, rng.normal(size=50)
    with pytest.warns(ConvergenceWarning, match="not certified: stalled at a relative gap of") as caught:
        model = dass.Lasso(0.01, tol=0, fit_intercept=False).fit(X, y)
    assert caught[0].filename == __file__
    assert not model.certified_
    assert model.coef_.any()


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_command_s_warning_becomes_one_of_python_s(data):
    with pytest.warns(dass.DassWarning, match="separates"):
        dass.LogisticRegression(None).fit(data[0][:, :1], data[0][:, 0] > 0)
