"""Checks of parameters, targets and weights."""

import math
from numbers import Real
from typing import Any

import numpy as np
from sklearn.utils import check_array, column_or_1d

from dass._store import is_path
from dass._types import Floats


def number(name: str, value: Any, most: float = math.inf) -> float:
    """Returns a parameter that must be finite, and from 0 to `most`."""
    if not (isinstance(value, Real) and 0 <= float(value) <= most and math.isfinite(value)):
        expected = "a finite number of at least 0" if most == math.inf else f"a number from 0 to {most}"
        raise ValueError(f"{name} must be {expected}, not {value!r}")
    return float(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def limits(side: str, values: Any, features: int) -> Floats:
    """Returns the "lower" or "upper" limits on the coefficients: one number for all, or one for each."""
    sign, expected = (-1, "at most 0") if side == "lower" else (1, "at least 0")
    given = np.asarray(values)
    if given.dtype.kind not in "iuf" or given.shape not in ((), (features,)):
        raise ValueError(f"{side}_limits must be a number, or one for each of the {features} features")
    if not np.all(sign * given.astype(np.float64) >= 0):
        raise ValueError(f"{side}_limits must be {expected}, so that a coefficient can be 0")
    return given.astype(np.float64)


def in_memory(y: Any) -> bool:
    """Tells values from a file of them, and from None, which stands for a store's response."""
    return y is not None and not is_path(y)


def numeric_targets(y: Any, *, several: bool) -> Any:
    """Returns y as an array of numbers, unless it is not `in_memory`."""
    if not in_memory(y):
        return y
    values = check_array(y, ensure_2d=False, dtype=np.float64, input_name="y")
    return values if several else column_or_1d(values, warn=True)


def sample_weights(weights: Any, rows: int) -> Floats | None:
    if weights is None:
        return None
    if isinstance(weights, Real):
        weights = np.full(rows, weights)
    values: Floats = check_array(weights, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if values.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {values.shape}, and X has {rows} samples")
    if values.min() < 0:
        raise ValueError("sample_weight has a negative weight")
    if not values.any():
        raise ValueError("every sample_weight is zero")
    return values
