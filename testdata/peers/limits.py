"""Writes limits.json: what glmnet makes of limits on the coefficients, on the tables of real.json.

It needs what generate.py does. The limits are shares of the largest coefficient that glmnet finds
without them, so that some are reached.
"""

import json
import subprocess
from typing import Any

import numpy as np

from generate import HERE, ask_glmnet, write


def main() -> None:
    real = json.loads((HERE / "real.json").read_text())
    cases: list[dict[str, Any]] = []
    with subprocess.Popen(
        ["Rscript", HERE / "glmnet.R"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        for case in real["cases"]:
            table, flags = real["data"]["tables"][case["table"]], case["flags"]
            # glmnet's Gaussian ridge term is scaled, as docs/models.md says.
            scaled_ridge = table["family"] == "gaussian" and case["l1_ratio"] < 1
            if case.get("measure") or scaled_ridge or "weights" in flags:
                continue
            w = np.abs(case["answer"]["w"]).max(axis=0)
            limits = {"lower": (-0.5 * w.max(keepdims=True)).tolist(), "upper": (0.7 * w + 1e-3).tolist()}
            arguments = {
                "x": table["x"],
                "y": np.transpose(table["y"]).tolist(),
                "family": table["family"],
                "standardize": "standardize" in flags,
                "type.multinomial": "ungrouped" if "ungrouped" in flags else "grouped",
                "lambda": case["lam"] / len(table["x"]),
                "alpha": case["l1_ratio"],
                "lower.limits": limits["lower"],
                "upper.limits": limits["upper"],
            }
            if table["family"] == "cox":
                arguments["times"] = table["times"]
            if "offset" in flags:
                arguments["offset"] = table["offset"]
            cases.append(case | limits | {"answer": ask_glmnet(process, arguments)})
    write("limits.json", {}, cases)


if __name__ == "__main__":
    main()
