"""Writes huber.json: what skglm makes of the Huber loss, on the data of answers.json.

skglm divides the loss by the number of rows, so its alpha is λ over that.
"""

import json
from pathlib import Path

import numpy as np
import skglm
from skglm.datafits import Huber
from skglm.penalties import L1_plus_L2
from skglm.solvers import AndersonCD

HERE = Path(__file__).parent


def main() -> None:
    data = json.loads((HERE / "answers.json").read_text())["data"]
    x, y = np.array(data["x"]), np.array(data["responses"]["values"][0])
    lines = []
    for delta, lam, l1_ratio, words in [
        (1.0, 4, 1, ""),
        (0.5, 2, 1, "intercept"),
        (0.05, 0.3, 1, "intercept"),
        (2.0, 8, 0.5, "intercept nonneg"),
    ]:
        flags = words.split()
        penalty = L1_plus_L2(lam / len(y), l1_ratio, positive="nonneg" in flags)
        solver = AndersonCD(tol=1e-12, max_iter=1000, fit_intercept="intercept" in flags)
        fit = skglm.GeneralizedLinearEstimator(Huber(delta), penalty, solver).fit(x, y)
        answer = {"version": skglm.__version__, "w": [fit.coef_.tolist()], "intercept": [float(fit.intercept_)]}
        case = {"peer": "skglm", "delta": delta, "lam": lam, "l1_ratio": l1_ratio, "flags": flags, "answer": answer}
        lines.append(json.dumps(case, separators=(",", ":")))
    (HERE / "huber.json").write_text('{"cases":[\n' + ",\n".join(lines) + "\n]}\n")


if __name__ == "__main__":
    main()
