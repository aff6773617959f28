"""Writes answers.json: small problems, and what glmnet, scikit-learn and LIBLINEAR make of them.
Writes real.json too, from real.py.

Run it with the system's Python, given Debian's r-cran-glmnet, r-cran-jsonlite, r-cran-mass,
r-cran-survival, python3-sklearn and python3-liblinear. Each case is stated in dass's
terms, and reaches its peer only through the conversions that docs/models.md gives.
"""

import json
import subprocess
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import liblinearutil
import numpy as np
import sklearn
from numpy.typing import NDArray
from sklearn import linear_model
from sklearn.model_selection import PredefinedSplit

from real import real_answers

Floats = NDArray[np.float64]
Answer = dict[str, Any]

HERE = Path(__file__).parent
ROWS, FEATURES = 60, 70
GRID, RATIO = 15, 0.05  # of cross-validation


@dataclass
class Case:
    peer: str
    response: str  # values, tasks, binary or classes
    lam: float = 0
    l1_ratio: float = 1
    # Any of nonneg, intercept, standardize, weights, factors, and constant for a constant column.
    flags: list[str] = field(default_factory=list)
    folds: int = 0


@dataclass
class Data:
    x: Floats
    constant: Floats  # x with a constant last column
    responses: dict[str, Floats]  # each with a column for each task
    weights: Floats
    factors: Floats

    def of(self, case: Case) -> tuple[Floats, Floats, Floats, Floats]:
        """Returns a case's matrix, response, weights and penalty factors."""
        return (
            self.constant if "constant" in case.flags else self.x,
            self.responses[case.response],
            self.weights if "weights" in case.flags else np.ones(ROWS),
            self.factors if "factors" in case.flags else np.ones(FEATURES),
        )


def make_data() -> Data:
    """Columns differ in mean and in scale, so that centring and standardising both matter."""
    rng = np.random.default_rng(7)
    x = rng.normal(0.7, 1, (ROWS, FEATURES)) * rng.uniform(0.5, 2, FEATURES)
    x = np.round(x * (rng.random(x.shape) < 0.4), 2) + 0.0
    signal = (x - x.mean(axis=0))[:, :6] @ rng.normal(0, 1.5, (6, 3))
    noisy = np.round(signal + rng.normal(0, 1, signal.shape) + [2, -1, 0.5], 2)
    responses = {
        "values": noisy[:, :1],
        "tasks": noisy,
        "binary": (noisy[:, 1:2] > 0).astype(float),
        "classes": np.argmax(signal + rng.gumbel(size=signal.shape), axis=1)[:, None].astype(float),
    }
    weights, factors = np.round(rng.uniform(0.2, 3, ROWS), 2), np.round(rng.uniform(0.3, 3, FEATURES), 2)
    weights[[4, 31]], factors[[2, 40]] = 0, 0
    return Data(x, np.column_stack([x[:, :-1], np.full(ROWS, 2.0)]), responses, weights, factors)


def make_cases() -> list[Case]:
    cases = []
    usual = "intercept standardize"
    full = usual + " weights factors"
    for peer, response, lam, l1_ratio, variants in [
        ("glmnet", "values", 8, 1, ["", "nonneg", "weights", "factors", "intercept", "standardize", usual, full]),
        (
            "glmnet",
            "values",
            8,
            1,
            ["standardize constant", usual + " constant", "standardize weights", full + " nonneg"],
        ),
        ("glmnet", "values", 12, 0.5, ["", "intercept", "standardize weights", full]),
        ("glmnet", "binary", 2, 1, ["", "intercept", "intercept nonneg", "standardize", usual + " constant", full]),
        ("glmnet", "binary", 4, 0.5, [full]),
        ("glmnet", "classes", 3, 1, ["", "intercept", usual, full]),
        ("glmnet", "classes", 5, 0.5, [usual]),
        ("glmnet", "tasks", 15, 1, ["", "intercept", usual, full]),
        ("glmnet", "tasks", 25, 0.5, [usual]),
        ("scikit-learn", "values", 8, 1, ["", "constant", "intercept", "nonneg", "intercept weights"]),
        ("scikit-learn", "values", 12, 0.5, ["", "intercept weights nonneg"]),
        ("scikit-learn", "binary", 2, 1, ["", "intercept weights"]),
        ("scikit-learn", "binary", 4, 0.5, ["intercept"]),
        ("scikit-learn", "tasks", 15, 1, ["", "intercept"]),
        ("scikit-learn", "tasks", 25, 0.5, ["intercept"]),
        ("liblinear", "binary", 2, 1, [""]),
    ]:
        cases += [Case(peer, response, lam, l1_ratio, flags.split()) for flags in variants]
    # Seven folds of 60 rows are unequal. LassoCV does not weigh folds by size, so it gets equal ones.
    for peer, response, flags, folds in [
        ("glmnet", "values", "", 7),
        ("glmnet", "values", usual + " weights", 7),
        ("glmnet", "binary", usual, 7),
        ("glmnet", "classes", usual, 7),
        ("glmnet", "tasks", usual, 7),
        ("scikit-learn", "values", "intercept", 5),
    ]:
        cases.append(Case(peer, response, flags=flags.split(), folds=folds))
    return cases


def fold_ids(case: Case) -> list[int]:
    return [row % case.folds for row in range(ROWS)] if case.folds else []


def ask_glmnet(process: "subprocess.Popen[str]", arguments: dict[str, Any]) -> Answer:
    assert process.stdin and process.stdout
    print(json.dumps(arguments), file=process.stdin, flush=True)
    answer: Answer = json.loads(process.stdout.readline())
    return answer


def glmnet(process: "subprocess.Popen[str]", case: Case, data: Data) -> Answer:
    x, y, weights, factors = data.of(case)
    # glmnet rescales the weights to sum to 1, and the penalty factors to average 1.
    unit = weights.sum() / factors.mean()
    lasso, ridge = case.lam * case.l1_ratio, case.lam * (1 - case.l1_ratio)
    if case.response == "values":  # it also scales y, which divides the ridge term by that scale
        centre = np.average(y[:, 0], weights=weights) if "intercept" in case.flags else 0
        ridge *= np.sqrt(np.average((y[:, 0] - centre) ** 2, weights=weights))
    arguments = {
        "x": x.tolist(),
        "y": y.tolist(),
        "family": {"values": "gaussian", "tasks": "mgaussian", "binary": "binomial", "classes": "multinomial"}[
            case.response
        ],
        "weights": weights.tolist(),
        "penalty.factor": factors.tolist(),
        "intercept": "intercept" in case.flags,
        "standardize": "standardize" in case.flags,
        "type.multinomial": "grouped",
    }
    if "nonneg" in case.flags:
        arguments["lower.limits"] = 0
    if case.folds:
        arguments |= {"foldid": [k + 1 for k in fold_ids(case)], "nlambda": GRID, "lambda.min.ratio": RATIO}
    else:
        arguments |= {"lambda": (lasso + ridge) / unit, "alpha": lasso / (lasso + ridge)}
    answer = ask_glmnet(process, arguments)
    for key in {"lambdas", "lambda_min", "lambda_1se"} & answer.keys():
        answer[key] = np.multiply(answer[key], unit).tolist()
    return answer


def scikit_learn(case: Case, data: Data) -> Answer:
    x, y, weights, _ = data.of(case)
    shared = {"fit_intercept": "intercept" in case.flags, "tol": 1e-11, "max_iter": 200_000}
    curve = {}
    if case.folds:
        model = linear_model.LassoCV(eps=RATIO, n_alphas=GRID, cv=PredefinedSplit(fold_ids(case)), **shared).fit(
            x, y[:, 0]
        )
        curve = {
            "lambdas": (ROWS * model.alphas_).tolist(),
            "mean_loss": model.mse_path_.mean(axis=1).tolist(),
            "lambda_min": ROWS * model.alpha_,
        }
    elif case.response == "binary":
        model = linear_model.LogisticRegression(
            "elasticnet", C=1 / case.lam, l1_ratio=case.l1_ratio, solver="saga", random_state=0, **shared
        )
        model.fit(x, y[:, 0], sample_weight=weights)
    elif case.response == "tasks":
        model = linear_model.MultiTaskElasticNet(case.lam / ROWS, l1_ratio=case.l1_ratio, **shared).fit(x, y)
    else:
        model = linear_model.ElasticNet(
            case.lam / weights.sum(), l1_ratio=case.l1_ratio, positive="nonneg" in case.flags, **shared
        )
        model.fit(x, y[:, 0], sample_weight=weights)
    w = np.atleast_2d(model.coef_) + 0.0
    return {
        "version": sklearn.__version__,
        "w": w.tolist(),
        "intercept": (np.zeros(len(w)) + model.intercept_).tolist(),
        **curve,
    }


def liblinear(case: Case, data: Data) -> Answer:
    x, y, _, _ = data.of(case)
    model = liblinearutil.train(y[:, 0].tolist(), x.tolist(), f"-s 6 -c {1 / case.lam!r} -e 1e-9 -q")
    w, _ = model.get_decfun(model.get_labels().index(1))
    return {"w": [np.add(w, 0.0).tolist()], "intercept": [0]}


def write(name: str, data: dict[str, Any], cases: list[Answer]) -> None:
    """Gives each case a line of its own."""
    lines = [json.dumps(item, separators=(",", ":")) for item in [data, *cases]]
    (HERE / name).write_text('{"data":' + lines[0] + ',\n"cases":[\n' + ",\n".join(lines[1:]) + "\n]}\n")


def main() -> None:
    data = make_data()
    problem = {
        "x": data.x.tolist(),
        "constant": data.constant.tolist(),
        "responses": {name: y.T.tolist() for name, y in data.responses.items()},
        "weights": data.weights.tolist(),
        "factors": data.factors.tolist(),
        "grid": GRID,
        "ratio": RATIO,
    }
    with subprocess.Popen(
        ["Rscript", HERE / "glmnet.R"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        peers: dict[str, Callable[[Case, Data], Answer]] = {
            "glmnet": partial(glmnet, process),
            "scikit-learn": scikit_learn,
            "liblinear": liblinear,
        }
        cases = [
            {**asdict(case), "folds": fold_ids(case), "answer": peers[case.peer](case, data)} for case in make_cases()
        ]
        write("answers.json", problem, cases)
        write("real.json", *real_answers(partial(ask_glmnet, process)))


if __name__ == "__main__":
    main()
