"""Makes real.json: the tables of tables.R, which credits their sources, and what glmnet makes of them."""

import json
import math
import subprocess
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

Record = dict[str, Any]

FOLDS = 5  # leaves each fold the ten rows that cv.glmnet wants for an AUC
GRID, RATIO = 8, 0.05  # of cross-validation; few points keep the file small
THRESHOLD = 1e-15  # glmnet's Newton steps can stall at a smaller one
# For each table, a λ at which the lasso keeps some features and drops others.
LAMBDAS = {"insurance": 20, "veteran": 6, "lung": 5, "karnofsky": 40, "birthweight": 6, "underweight": 5, "glass": 20}
MEASURES = {
    "gaussian": ["deviance", "mse", "mae"],
    "mgaussian": ["deviance", "mse", "mae"],
    "binomial": ["deviance", "mse", "mae", "class", "auc"],
    "multinomial": ["deviance", "mse", "mae", "class"],
    "poisson": ["deviance", "mse", "mae"],
    "cox": ["deviance", "c-index"],
}


@dataclass
class Case:
    table: str
    # Any of standardize, weights, offset and ungrouped. There is an intercept if the loss has one.
    flags: list[str]
    lam: float = 0
    l1_ratio: float = 1
    measure: str = ""  # asks for cross-validation


def read_tables() -> dict[str, Record]:
    """Adds made-up weights and folds to each table, and an offset where it has none of its own."""
    text = subprocess.check_output(["Rscript", Path(__file__).with_name("tables.R")])
    tables: dict[str, Record] = json.loads(text)
    rng = np.random.default_rng(0)
    for table in tables.values():
        rows = len(table["x"])
        weights, folds = rng.uniform(0.2, 3, rows).round(1), np.arange(rows) % FOLDS
        if table["family"] == "cox":
            # cv.glmnet subtracts two deviances, having scaled the weights of each to average 1.
            # That is the held-out deviance only if the two scales are the same, and 1.
            weights /= (np.bincount(folds, weights) / np.bincount(folds))[folds]
        table["weights"], table["folds"] = weights.tolist(), folds.tolist()
        table.setdefault("offset", rng.normal(0, 0.3, rows).round(2).tolist())
    return tables


def make_cases(name: str, family: str) -> list[Case]:
    lam = LAMBDAS[name]
    usual = ["standardize", "offset"] if name == "insurance" else ["standardize"]
    full = ["standardize", "weights"]
    if family not in ("multinomial", "mgaussian"):  # for which glmnet wants an offset for each output
        full.append("offset")
    variants = [usual, full]
    if family == "multinomial":
        variants += [[*flags, "ungrouped"] for flags in variants]
    cases = [Case(name, usual[1:], lam)]
    for flags in variants:
        cases += [Case(name, flags, lam, l1_ratio) for l1_ratio in (1, 0.5, 0)]
        for measure in MEASURES[family]:
            # cv.glmnet leaves the offset out of the predictions that its C-index ranks.
            kept = [flag for flag in flags if flag != "offset" or measure != "c-index"]
            cases.append(Case(name, kept, measure=measure))
    if family != "gaussian":  # whose ridge term glmnet scales anew in each fold
        cases.append(Case(name, usual, l1_ratio=0, measure="deviance"))
    return cases


def response(table: Record) -> Record:
    """Returns the arguments by which glmnet.R takes a table's response."""
    arguments = {"y": np.transpose(table["y"]).tolist()}
    if table["family"] == "cox":
        # glmnet puts censoring after an event of the same time by adding 2e-14, which
        # rounding undoes from 256 on. Only the order of times counts, so they are made small.
        arguments["times"] = np.divide(table["times"], max(table["times"])).tolist()
    else:
        arguments["intercept"] = True
    return arguments


def answer(ask: Callable[[Record], Record], case: Case, table: Record) -> Record:
    rows = len(table["x"])
    weights = np.array(table["weights"]) if "weights" in case.flags else np.ones(rows)
    offset = np.array(table["offset"]) if "offset" in case.flags else np.zeros(rows)
    arguments = response(table) | {
        "thresh": THRESHOLD,
        "x": table["x"],
        "family": table["family"],
        "weights": weights.tolist(),
        "standardize": "standardize" in case.flags,
        "type.multinomial": "ungrouped" if "ungrouped" in case.flags else "grouped",
    }
    if "offset" in case.flags:
        arguments["offset"] = offset.tolist()
    lasso, ridge = case.l1_ratio, 1 - case.l1_ratio
    if table["family"] == "gaussian":  # glmnet divides the ridge term by the spread of y less the offset
        ridge *= math.sqrt(np.cov(table["y"][0] - offset, aweights=weights, bias=True))
    arguments["alpha"] = lasso / (lasso + ridge)
    if case.measure:
        arguments["type.measure"] = "C" if case.measure == "c-index" else case.measure
        arguments |= {"foldid": [k + 1 for k in table["folds"]], "nlambda": GRID, "lambda.min.ratio": RATIO}
    else:
        arguments["lambda"] = case.lam * (lasso + ridge) / weights.sum()
    found = ask(arguments)
    for key in {"lambdas", "lambda_min", "lambda_1se"} & found.keys():
        found[key] = np.multiply(found[key], weights.sum()).tolist()
    return found


def real_answers(ask: Callable[[Record], Record]) -> tuple[Record, list[Record]]:
    """Returns the data and the cases. ask gives glmnet.R's answer to some arguments."""
    tables = read_tables()
    cases = [case for name, table in tables.items() for case in make_cases(name, table["family"])]
    answered = [{**asdict(case), "answer": answer(ask, case, tables[case.table])} for case in cases]
    return {"tables": tables, "grid": GRID, "ratio": RATIO}, answered
