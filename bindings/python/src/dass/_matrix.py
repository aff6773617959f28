"""Checks, writes and multiplies a matrix in memory, a block at a time so that it is never copied whole."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from sklearn.utils import assert_all_finite, check_array

from dass._command import Runner
from dass._types import Flags, Floats

# 4 MiB of float64: small beside any matrix that matters, and enough to hide the cost of Python's loop.
BLOCK_VALUES = 1 << 19
# The formats that ingest reads.
SPARSE_FORMATS = ["csr", "csc", "coo"]


def is_frame(X: Any) -> bool:
    return hasattr(X, "columns") and hasattr(X, "dtypes")


def as_matrix(X: Any) -> Any:
    """Returns an array, a sparse matrix or a frame, with rows and columns. `blocks` checks dense values."""
    if is_frame(X) and 0 not in X.shape:
        if not hasattr(getattr(X, "sparse", None), "to_coo"):
            return X
        X = X.sparse.to_coo()
    if not sp.issparse(X):
        return check_array(X, dtype=None, ensure_all_finite=False, input_name="X")
    X = check_array(X, accept_sparse=SPARSE_FORMATS, input_name="X")
    return X.astype(stored_type(X), copy=False)


def stored_type(X: Any) -> np.dtype[Any]:
    """Returns the type of X's values if ingest reads it, and otherwise float64."""
    if is_frame(X) or X.dtype.kind not in "biuf" or X.dtype.itemsize > np.dtype(np.float64).itemsize:
        return np.dtype(np.float64)
    own: np.dtype[Any] = X.dtype
    return own


def by_columns(X: Any) -> bool:
    return is_frame(X) or abs(X.strides[0]) < abs(X.strides[1])


def blocks(X: Any) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Yields runs of a dense matrix's columns if it lies `by_columns`, and otherwise of its rows, as finite numbers."""
    length, width = X.shape[::-1] if by_columns(X) else X.shape
    step = max(1, BLOCK_VALUES // width)
    cells = getattr(X, "iloc", X)
    for first in range(0, length, step):
        run = slice(first, first + step)
        block = cells[:, run] if by_columns(X) else cells[run]
        if is_frame(X):
            block = frame_values(block)
        block = np.asarray(block, dtype=stored_type(X))
        assert_all_finite(block, input_name="X")
        yield run, block


def frame_values(frame: Any) -> Any:
    # check_array would look at each column in Python, which takes seconds on a wide frame.
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return frame.to_numpy(dtype=np.float64)
    return check_array(frame, dtype=np.float64, ensure_all_finite=False, input_name="X")


def write_dense(X: Any, file: IO[bytes]) -> None:
    """Writes X as an .npy file, in the order in which it lies in memory."""
    header = {"descr": stored_type(X).str, "fortran_order": by_columns(X), "shape": X.shape}
    np.lib.format.write_array_header_1_0(file, header)
    for _, block in blocks(X):
        file.write(block.ravel("F" if by_columns(X) else "C").view(np.uint8).data)


def save(runner: Runner, X: Any) -> Path:
    """Writes X to a temporary file."""
    if sp.issparse(X):
        path = runner.file("X", ".npz")
        sp.save_npz(path, X, compressed=False)
        return path
    path = runner.file("X", ".npy")
    with path.open("wb") as file:
        write_dense(X, file)
    return path


def ingest(runner: Runner, X: Any, store: Path, flags: Flags) -> None:
    """Makes a store of X. A dense X goes through a pipe; a sparse one cannot, since a zip is read from its end."""
    if sp.issparse(X):
        path = save(runner, X)
        runner.run("ingest", [str(path), str(store)], flags)
        path.unlink()
    else:
        runner.names["standard input"] = "X"
        runner.run("ingest", ["-", str(store)], flags, lambda pipe: write_dense(X, pipe))


def product(X: Any, weights: Floats) -> Floats:
    """Returns X @ weights, for which NumPy would first convert all of X to float64."""
    if sp.issparse(X):
        return np.asarray(X @ weights, dtype=np.float64)
    total = np.zeros((X.shape[0], *weights.shape[1:]))
    for run, block in blocks(X):
        if by_columns(X):
            total += block @ weights[run]
        else:
            total[run] = block @ weights
    return total
