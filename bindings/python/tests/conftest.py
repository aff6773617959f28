import os
import tempfile
from pathlib import Path

import numpy as np
import pytest

# Without this, which SciPy reads as it is imported, check_estimator skips a check.
os.environ["SCIPY_ARRAY_API"] = "1"


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture
def data():
    """Correlated features that are not centred, and a response that five of them make."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(90, 12)) + 0.5 * rng.normal(size=(90, 1)) + 0.3
    y = X[:, :5] @ [2, -1.5, 1, 0.5, -0.3] + rng.normal(size=90) + 1
    return X, y


@pytest.fixture(params=["unweighted", "weighted"])
def weights(request):
    return None if request.param == "unweighted" else np.random.default_rng(1).integers(0, 4, 90) * 0.7


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Gives every test a temporary folder with an awkward name, which it must leave empty."""
    folder = tmp_path_factory.mktemp("scratch") / "it's --tol, é"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.glob("dass-*")) == []
