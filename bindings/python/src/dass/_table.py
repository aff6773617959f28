"""Hands a pandas DataFrame over as a table, whose columns keep their names and may hold text or gaps."""

from pathlib import Path
from typing import Any

from dass._command import Runner
from dass._types import Flags

# How `save` writes, so that the commands guess nothing.
LAYOUT: Flags = {"format": "csv", "header": "yes", "row_labels": "no", "delimiter": ",", "comments": "no"}


def has_names(X: Any) -> bool:
    """Tells whether X is a pandas DataFrame with a name for each column."""
    return hasattr(X, "to_csv") and hasattr(X, "columns") and all(isinstance(name, str) for name in X.columns)


def has_text(frame: Any) -> bool:
    return any(dtype.kind == "O" for dtype in set(frame.dtypes))


def save(runner: Runner, frame: Any) -> Path:
    """Writes a frame to a temporary file. pandas does that some rows at a time."""
    path = runner.file("X", ".csv")
    frame.to_csv(path, index=False)
    return path
