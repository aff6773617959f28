"""A Store stands for the matrix that it holds."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import linear_model
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.preprocessing import StandardScaler

import dass

TIGHT = {"tol": 1e-12}


@pytest.fixture
def ingest(tmp_path):
    return lambda source, name="my store", **options: dass.Store.ingest(source, tmp_path / name, **options)


@pytest.fixture
def table(data, tmp_path):
    """A file with numbers, a category, and two responses."""
    X, y = data
    frame = pd.DataFrame(X[:, :4], columns=["a", "b, c", "d", "e"])
    frame["town"] = np.array(["Ely", "Hull", "York"])[np.digitize(X[:, 4], [0, 1])]
    frame["price"], frame["sold"] = y, np.where(y > 1, "yes", "no")
    frame.to_csv(tmp_path / "my table.csv", index=False)
    return frame, tmp_path / "my table.csv"


@pytest.mark.parametrize("features", ["columns", "rows"])
@pytest.mark.parametrize("normalize", [False, True])
def test_a_store_fits_and_predicts_as_its_matrix_does(data, ingest, features, normalize):
    X, y = data
    Y = np.column_stack([y, 10 * X[:, 7]])
    store = ingest(X if features == "columns" else X.T, features=features, normalize=normalize)
    stored = X / np.linalg.norm(X, axis=0) if normalize else X
    ours, theirs = dass.Lasso(0.02, **TIGHT).fit(store, Y), linear_model.Lasso(0.02, **TIGHT).fit(stored, Y)
    assert store.shape == X.shape
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)
    assert_allclose(ours.predict(store), theirs.predict(stored), atol=1e-6)
    assert_allclose(ours.predict(X[:5]), theirs.predict(stored[:5]), atol=1e-6)


def test_a_model_of_a_frame_finds_a_store_s_features_by_name(data, ingest):
    frame = pd.DataFrame(data[0]).add_prefix("x ")
    model = dass.LogisticRegression().fit(frame, np.digitize(data[1], [0, 3]))
    assert_allclose(model.predict_proba(ingest(frame.iloc[:, ::-1])), model.predict_proba(frame))


def test_a_table_with_its_response(table, ingest):
    frame, path = table
    store = ingest(path, response="price", ignore=["sold", "b, c"], header=True)
    expanded = pd.get_dummies(frame[["a", "d", "e", "town"]], dtype=float)
    expected = linear_model.Lasso(0.05, **TIGHT).fit(expanded, frame["price"]).predict(expanded)
    model = pickle.loads(pickle.dumps(dass.Lasso(0.05, **TIGHT).fit(store)))
    for rows in store, path, frame.iloc[:, ::-1]:
        assert_allclose(model.predict(rows), expected, atol=1e-6)
    assert model.results_[0]["coefficients"][0]["name"] == "a"

    grouped = dass.GroupLasso(0.01, groups="levels").fit(store)
    assert_allclose(grouped.coef_, dass.GroupLasso(0.01, groups=[0, 1, 2, 3, 3, 3]).fit(store).coef_)


def test_a_frame_with_text_and_gaps_is_read_as_its_file_is(table, ingest):
    frame, path = table
    frame.loc[3, "a"], frame.loc[5, "town"] = None, None
    frame["new"] = frame["d"] > 0
    frame.to_csv(path, index=False)
    options = {"response": "price", "missing": "mean"}
    of_frame = dass.Lasso(0.05).fit(ingest(frame, "of the frame", **options))
    of_file = dass.Lasso(0.05).fit(ingest(path, **options))
    assert of_frame.coef_.any()
    assert_array_equal(of_frame.coef_, of_file.coef_)
    assert_array_equal(of_frame.predict(frame), of_file.predict(path))


def test_text_or_an_option_makes_a_frame_a_table(table, ingest):
    frame, _ = table
    assert ingest(frame[["a", "town"]], "text").shape == (90, 4)
    assert ingest(frame[["a", "price"]], "option", response="price").shape == (90, 1)


def test_stored_classes(table, ingest):
    frame, path = table
    store = ingest(path, response="sold", ignore=["price"])
    stored, given = dass.LogisticRegression().fit(store), dass.LogisticRegression().fit(store, frame["sold"])
    assert list(stored.classes_) == ["no", "yes"]
    assert_array_equal(stored.coef_, given.coef_)
    assert_array_equal(stored.predict(store), given.predict(store))
    with pytest.raises(ValueError, match="class_weight needs y"):
        dass.LogisticRegression(class_weight="balanced").fit(store)


def test_targets_in_a_file_that_lacks_some(repository, ingest, tmp_path):
    store = ingest(repository / "testdata/cohort/cohort.bed")
    people = pd.read_csv(repository / "testdata/cohort/cohort.fam", sep=r"\s+", header=None)
    y = np.random.default_rng(0).normal(size=len(store))
    pd.DataFrame({"FID": people[0], "IID": people[1], "y": y})[10:].to_csv(tmp_path / "y.pheno", sep="\t", index=False)
    ours = dass.lasso_path(store, tmp_path / "y.pheno", alphas=[0.1, 0.05], **TIGHT)
    assert ours[1].any()
    assert_allclose(ours[1], dass.lasso_path(store[10:], y[10:], alphas=[0.1, 0.05], **TIGHT)[1], atol=1e-6)
    with pytest.raises(ValueError, match="pass y as an array"):
        dass.Lasso().fit(store[5:], tmp_path / "y.pheno")


def test_scikit_learn_can_split_a_store(data, ingest):
    X, y = data
    grid, folds = {"alpha": [0.01, 0.1, 1]}, KFold(3, shuffle=True, random_state=0)
    ours = GridSearchCV(dass.Lasso(**TIGHT), grid, cv=folds, n_jobs=2).fit(ingest(X), y)
    theirs = GridSearchCV(linear_model.Lasso(**TIGHT), grid, cv=folds).fit(X, y)
    assert_allclose(ours.cv_results_["mean_test_score"], theirs.cv_results_["mean_test_score"], atol=1e-6)


def test_cross_validation_on_a_view_of_a_view(data, weights, ingest):
    X, y = data
    view, rows = ingest(X)[::-1][20:], np.arange(90)[::-1][20:]
    weights = None if weights is None else weights[rows]
    ours = dass.LassoCV(alphas=5, **TIGHT).fit(view, y[rows], weights)
    theirs = linear_model.LassoCV(alphas=5, **TIGHT).fit(X[rows], y[rows], weights)
    assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-6)
    assert_allclose(ours.predict(view), theirs.predict(X[rows]), atol=1e-6)


def test_what_a_store_cannot_do(data, ingest, tmp_path):
    store = ingest(data[0])
    for key in [1, 1], 3, (slice(None), [0]):
        with pytest.raises(IndexError, match="a Store is indexed by"):
            store[key]
    with pytest.raises(TypeError, match="stays on disk"):
        StandardScaler().fit(store)
    with pytest.raises(ValueError, match="X is a path; open a store with dass.Store"):
        dass.Lasso().fit(store.path, data[1])
    with pytest.raises(ValueError, match="holds no response"):
        dass.Lasso().fit(store)
    with pytest.raises(dass.DassError, match="must have the model's 3"):
        dass.Lasso().fit(data[0][:, :3], data[1]).predict(store)
    with pytest.raises(dass.DassError, match=r"\bforce\b"):
        ingest(data[0])
    with pytest.raises(FileNotFoundError):
        dass.Store(tmp_path / "absent")
    with pytest.raises(dass.DassError, match="store"):
        dass.Store(tmp_path)


def test_a_store_outlasts_a_change_of_folder(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store = dass.Store.ingest(data[0], "-s")
    monkeypatch.chdir(tmp_path.parent)
    assert dass.Lasso().fit(store, data[1]).coef_.any()
