"""A matrix on disk."""

import copy
import csv
import errno
import io
import os
from pathlib import Path
from typing import Any, Self

import numpy as np

from dass import _matrix, _table
from dass._command import Runner, running
from dass._types import Flags, Ints, Result

# The options of ingest that say yes or no in words.
YES_OR_NO = ("header", "row_labels", "comments")
# The options that only a table can take.
TABLE_OPTIONS = {"response", "ignore", "categorical", "text", "missing"}


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def existing(path: str | os.PathLike[str]) -> Path:
    """Returns an absolute path, which no command can take for a flag."""
    found = Path(path).expanduser().absolute()
    if not found.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return found


class Store:
    """A folder that `ingest` wrote. It can stand for X, and is never read into Python.

    `store[rows]` is a view of some rows, so scikit-learn can split a store for cross-validation.

    Attributes
    ----------
    path : the folder.
    info : what `dass info --json` says of it.
    rows : the numbers of a view's rows, or None for the whole store.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = existing(path)
        self.rows: Ints | None = None
        with running() as runner:
            self.info = describe(runner, self.path)

    @classmethod
    def ingest(
        cls,
        source: Any,
        path: str | os.PathLike[str],
        *,
        memory: str | int | None = None,
        n_jobs: int | None = None,
        verbose: int = 1,
        **options: Any,
    ) -> Self:
        """Makes a store at `path` from any file or folder that `ingest` reads, or from a matrix or a frame.

        The options are the flags of `ingest`, such as response="price", normalize=True,
        categorical=["zip"] or force=True. What is guessed about a file is shown unless verbose is 0.
        """
        store = Path(path).expanduser().absolute()
        flags = {name: flag_value(name, value) for name, value in options.items()}
        with running(memory, n_jobs, verbose) as runner:
            if is_path(source):
                runner.run("ingest", [str(existing(source)), str(store)], flags)
            elif is_table(source, flags):
                runner.run("ingest", [str(_table.save(runner, source)), str(store)], _table.LAYOUT | flags)
            else:
                _matrix.ingest(runner, _matrix.as_matrix(source), store, name_columns(runner, source) | flags)
        return cls(store)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of samples and of features."""
        return self.info["rows"] if self.rows is None else len(self.rows), self.info["features"]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Self:
        if isinstance(key, tuple):
            key, *columns = key
            if not all(part is Ellipsis or isinstance(part, slice) and part == slice(None) for part in columns):
                raise IndexError("a Store is indexed by rows alone")
        rows = np.arange(len(self)) if self.rows is None else self.rows
        view = copy.copy(self)
        view.rows = rows[key]
        if view.rows.ndim != 1 or len(np.unique(view.rows)) != len(view.rows):
            raise IndexError("a Store is indexed by a slice, a mask, or a list of rows without repeats")
        return view

    def __array__(self, *_: Any, **__: Any) -> None:
        raise TypeError("a Store stays on disk, and only the estimators of dass can read it")

    def __repr__(self) -> str:
        return f"<dass.Store of {self.shape[0]} samples and {self.shape[1]} features at {self.path}>"


def describe(runner: Runner, store: Path) -> Result:
    (info,) = runner.results("info", store)
    return info


def flag_value(name: str, value: Any) -> Any:
    if name in YES_OR_NO and isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()
    return value


def is_table(source: Any, flags: Flags) -> bool:
    """Tells whether a frame has to go as text, which is slower than going as a matrix."""
    return _table.has_names(source) and (_table.has_text(source) or not TABLE_OPTIONS.isdisjoint(flags))


def name_columns(runner: Runner, source: Any) -> Flags:
    """Returns the flag that keeps the names of a frame's columns."""
    if not _matrix.is_frame(source) or not all(isinstance(name, str) for name in source.columns):
        return {}
    return {"vocab": runner.save("the columns of X", np.array(list(source.columns), dtype=str))}
