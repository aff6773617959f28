"""The ways to give groups of features."""

from numbers import Integral
from typing import Any

import numpy as np

from dass._problem import Problem
from dass._types import Flags, Ints


def group_flags(problem: Problem, groups: Any, weights: Any) -> Flags:
    if isinstance(groups, str):
        if groups != "levels" or weights is not None:
            raise ValueError('the only word for groups is "levels", and it takes no group_weights')
        return {"group_levels": True}
    numbers = group_numbers(groups, problem.features)
    flags = {"groups": problem.runner.save("groups", numbers)}
    if weights is not None:
        _, firsts = np.unique(numbers, return_index=True)
        weights = np.asarray(weights, dtype=np.float64)
        if weights.shape != firsts.shape:
            raise ValueError(f"group_weights has the shape {weights.shape}, and there are {len(firsts)} groups")
        # The command takes them in the order in which the groups first appear.
        flags["group_weights"] = problem.runner.save("group_weights", weights[np.argsort(firsts)])
    return flags


def group_numbers(groups: Any, features: int) -> Ints:
    """Returns the group of each feature, numbered from 0."""
    if groups is None:
        return np.arange(features)
    if isinstance(groups, Integral) and int(groups) > 0:
        return np.arange(features) // int(groups)
    if not np.iterable(groups):
        raise ValueError(f"groups must be labels, lists of features or a size above 0, not {groups!r}")
    groups = list(groups)
    if groups and all(np.ndim(group) == 1 for group in groups):
        members = np.concatenate(groups)
        if not np.array_equal(np.sort(members), np.arange(features)):
            raise ValueError(f"the lists in groups must hold each feature from 0 to {features - 1} once")
        numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        return numbers[np.argsort(members)]
    if len(groups) != features:
        raise ValueError(f"groups has {len(groups)} labels, and X has {features} features")
    return np.unique(groups, return_inverse=True)[1]
