"""The product and the link that Python applies to a matrix in memory are those of `dass predict`."""

import json
import subprocess

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import dass
from dass._command import executable

ROUNDING = {"rtol": 1e-12, "atol": 1e-12}
# For each loss, an estimator and how to make its response of numbers.
MODELS = {
    "squared": (dass.Lasso(0.05), lambda y: y),
    "huber": (dass.HuberLasso(0.05), lambda y: y),
    "tasks": (dass.MultiTaskLasso(0.05), lambda y: np.column_stack([y, np.abs(y)])),
    "logistic": (dass.LogisticRegression(), lambda y: np.digitize(y, [1])),
    "multinomial": (dass.LogisticRegression(), lambda y: np.digitize(y, [0, 3])),
    "poisson": (dass.PoissonRegressor(alpha=0.05), lambda y: np.exp(y / 4).round()),
    "cox": (dass.CoxRegression(0.05), lambda y: np.exp(-y)),
}


def predict_by_command(model, X, folder):
    """Applies the result as the command wrote it, and returns an array for each member of the predictions."""
    (folder / "model.jsonl").write_text(json.dumps(model.results_[0]) + "\n")
    np.save(folder / "X.npy", X)
    lines = subprocess.check_output([executable("dass"), "predict", "model.jsonl", "X.npy", "--json"], cwd=folder)
    rows = [json.loads(line) for line in lines.splitlines()]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("loss", MODELS)
def test_predictions_in_memory_are_the_command_s(data, tmp_path, loss):
    (X, y), (model, response) = data, MODELS[loss]
    assert model.fit(X, response(y)).coef_.any()
    X = X * np.geomspace(0.1, 30, len(X))[:, None]  # as far as where probabilities round to 0 and 1
    theirs = predict_by_command(model, X, tmp_path)
    for form in X, np.asfortranarray(X), sp.csr_array(X):
        if "class" in theirs:
            probabilities = [[row[str(label)] for label in model.classes_] for row in theirs["probabilities"]]
            assert_allclose(model.decision_function(form), theirs["value"], **ROUNDING)
            assert_allclose(model.predict_proba(form), probabilities, **ROUNDING)
            assert_array_equal(model.predict(form).astype(str), theirs["class"])
        else:
            assert_allclose(model.predict(form), theirs.get("mean", theirs["value"]), **ROUNDING)
