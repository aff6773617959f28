"""Every form of X gives the same fit, without being copied whole."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from sklearn import linear_model

import dass


def read_only(X):
    X = X.copy()
    X.flags.writeable = False
    return X


def mixed_frame(X):
    names = ["", "a,b", "NA", 'say "x"', "é\n", "# 1", "7", " ", "--tol", "y", "=1", "x" * 300]
    return pd.DataFrame(X, columns=names).astype({"": "int8", "NA": "Int64", "7": "category", "y": object})


FORMS = {
    "Fortran": np.asfortranarray,
    "read-only": read_only,
    "strided": lambda X: np.repeat(np.repeat(X, 2, axis=0), 3, axis=1)[::2, ::3],
    "reversed": lambda X: X[::-1, ::-1].copy()[::-1, ::-1],
    "lists": lambda X: X.tolist(),
    **{name: lambda X, name=name: X.astype(name) for name in ["f2", "f4", ">f8", "longdouble", "u1", ">i2", "O", "U4"]},
    **{name: getattr(sp, name) for name in ["csr_matrix", "csc_array", "coo_array", "lil_matrix", "bsr_array"]},
    "sparse longdouble": lambda X: sp.csr_array(X.astype("longdouble")),
    "sparse with repeats": lambda X: sp.coo_array((np.r_[X[X > 0], X[X > 0]] / 2, np.tile(X.nonzero(), 2)), X.shape),
    "frame": pd.DataFrame,
    "mixed frame": mixed_frame,
    "sparse frame": lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_x(data, form, monkeypatch):
    monkeypatch.setattr("dass._matrix.BLOCK_VALUES", 500)  # several blocks, and a short last one
    X, y = data[0].round().clip(0), data[1]
    theirs = linear_model.Lasso(0.05, tol=1e-12).fit(X, y)
    ours = dass.Lasso(0.05, tol=1e-12).fit(FORMS[form](X), y)
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)
    assert_allclose(ours.predict(FORMS[form](X)), theirs.predict(X), atol=1e-6)


@pytest.mark.parametrize("X", [np.eye(4, dtype=bool), np.ones((1, 3)), np.arange(4.0)[:, None], sp.csr_array((4, 3))])
def test_degenerate_matrices(X):
    y = np.arange(X.shape[0]) + 1.0
    ours, theirs = (m.Lasso(0.1, tol=1e-12).fit(X, y) for m in (dass, linear_model))
    assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-6)


def test_a_frame_s_names_are_kept_and_checked(data):
    frame = mixed_frame(data[0].round())
    model = dass.Lasso().fit(frame, pd.Series(data[1]))
    assert list(model.feature_names_in_) == list(frame.columns)
    with pytest.raises(ValueError, match="same order"):
        model.predict(frame.iloc[:, ::-1])


def memmap(X, folder):
    np.save(folder / "x.npy", X)
    return np.load(folder / "x.npy", mmap_mode="r")


LARGE_FORMS = {
    "C": lambda X, _: X,
    "Fortran": lambda X, _: np.asfortranarray(X),
    "strided": lambda X, _: X[:, ::2],
    "memmap": memmap,
    "frame": lambda X, _: pd.DataFrame(X).astype({0: "int16"}),
    "sparse": lambda X, _: sp.csr_array(X.astype(float)),
    "store": lambda X, folder: dass.Store.ingest(X, folder / "store"),
}


@pytest.mark.parametrize("form", LARGE_FORMS)
def test_x_is_not_copied(form, tmp_path):
    X = np.random.default_rng(0).integers(0, 3, (4000, 3000), dtype=np.int8).astype(np.float32)
    y = X[:, 0] + X[:, 2]
    half = X.nbytes / 2
    X = LARGE_FORMS[form](X, tmp_path)
    tracemalloc.start()
    try:
        model = dass.Lasso(0.1, memory="64MiB").fit(X, y)
        predicted = model.predict(X)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < half
    assert model.results_[0]["peak_memory"] <= model.results_[0]["memory_budget"] == 64 << 20
    assert np.corrcoef(predicted, y)[0, 1] > 0.99
