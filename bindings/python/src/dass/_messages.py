"""Exceptions and warnings, and the commands' messages in the caller's terms."""

import re
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path

from dass._types import Result


class DassError(ValueError):
    """A command refused its input, or failed. `code` is its stable word for why, or None if it died without one."""

    __module__ = "dass"
    code: str | None = None


class BudgetError(DassError):
    """`memory` is too small. The message names a size to try, which `memory_needed` has in bytes."""

    __module__ = "dass"
    memory_needed: int | None = None


class DassWarning(UserWarning):
    """The result is certified, but may not be the one that was meant."""


# The flags whose parameter has another name.
PARAMETERS = {
    "fold-ids": "cv",
    "intercept": "fit_intercept",
    "lambda": "alpha",
    "lambda-per-sample": "alpha",
    "lambdas": "alphas",
    "lower": "lower_limits",
    "nonneg": "positive",
    "ratio": "eps",
    "upper": "upper_limits",
    "weights": "sample_weight",
    "workers": "n_jobs",
}
# The flags that messages give with a value, and what such a value looks like.
VALUES = {
    "comments": "yes|no",
    "features": "rows|columns",
    "format": "uci|ldac|text|libsvm|mtx|csv|parquet|arrow|arff|npy|npz",
    "header": "yes|no",
    "index-base": "0|1",
    "memory": r"[\d.]+[KMGT]iB",
    "missing": "error|drop|mean",
    "row-labels": "yes|no",
    "weighting": "none|binary|log|tfidf",
}
FLAG = re.compile(r"(?<![\w/-])--([a-z][a-z1-]*[a-z])")
NUMBERED = re.compile(r"\b(row|column|feature|target) \d")


def reword(message: str, names: Mapping[str, str]) -> str:
    """Turns flags into parameters, and files into their `names`. What is in quotes is the caller's data, and stays."""
    paths = map(re.escape, sorted(names, key=len, reverse=True))
    pieces = re.split("(" + "|".join([*paths, '"[^"]*"']) + ")", message)
    pieces[1::2] = [names.get(piece, piece) for piece in pieces[1::2]]
    if "plink2 " not in message:  # there the flags are those of a command to type
        pieces[::2] = map(name_parameters, pieces[::2])
    if NUMBERED.search(message) and "counting from 1" not in message:
        pieces.append(" (counting from 1)")
    return "".join(pieces)


def name_parameters(text: str) -> str:
    text = re.sub("(a )?TARGETS( file)?", "y", text)
    for flag, values in VALUES.items():
        text = re.sub(rf"--{flag} ({values})\b", rf'--{flag}="\1"', text)
    return FLAG.sub(lambda flag: PARAMETERS.get(flag[1], flag[1].replace("-", "_")), text)


def error_for(failure: Result, names: Mapping[str, str]) -> DassError:
    """Returns the exception for a failure as `--json` gives it."""
    error = (BudgetError if failure["code"] == "budget" else DassError)(reword(failure["message"], names))
    vars(error).update({name: value for name, value in failure.items() if name != "message"})
    return error


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the line that called this package."""
    package, frame, level = str(Path(__file__).parent), sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
