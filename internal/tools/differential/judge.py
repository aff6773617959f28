"""Puts one case through the commands, and holds their output against the reference."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from cases import Case
from commands import Outcome, check_streams, refuse, run
from reference import ROUNDING, Reference


def judge(out: Outcome, ref: Reference, result: dict[str, Any]) -> None:
    c, lam, status = ref.case, result["lambda"], result["status"]
    W, intercept = ref.coefficients(result)
    V = ref.inside(W, intercept)
    value, null, noise = ref.value(V, lam), ref.null, ref.noise(V)
    where = f"at λ/λmax = {lam / (result['lambda_max'] or 1):.3g}"
    if c.nonneg and W.min() < 0:
        out.faults.append(("negative", where))
    if abs(value - result["objective"]) > max(1e-9, c.tol / 10) * null + noise:
        out.faults.append(
            ("objective", f"{where}: reported {result['objective']!r}, recomputed {value!r}, null {null:.6g}")
        )
    low, high = ref.bracket(V, lam, result["gap"] + ROUNDING * null)
    detail = (
        f"{where}: reported relative gap {result['relative_gap']:.3g}, "
        f"true excess in [{(value - high) / null:.3g}, {(value - low) / null:.3g}]"
    )
    if status != "converged":
        out.points[status] += 1
        if status != "out_of_memory" or c.streams:
            out.faults.append((status, detail))
    elif value - high > (c.tol + ROUNDING) * null or result["gap"] > c.tol * null * (1 + 1e-5):
        out.faults.append(("false-certificate", detail))
    else:
        out.points["proven" if value - low <= (c.tol + ROUNDING) * null else "unrefuted"] += 1
    if value - high > result["gap"] + max(ROUNDING, c.tol / 100) * null + noise:
        out.faults.append(("gap-too-small", detail))


def check_predict(out: Outcome, folder: Path, ref: Reference, result: dict[str, Any]) -> None:
    c = ref.case
    done = run(out, folder, ["dass", "predict", "model.jsonl", "new.npy", "--json"], c.memory)
    if done.returncode:
        return
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    W, intercept = ref.coefficients(result)
    Z = np.array([row["value"] for row in rows]).reshape(len(c.new), -1)
    if (np.abs(Z - c.new @ W - intercept) > 1e-12 * (np.abs(c.new) @ np.abs(W) + np.abs(intercept))).any():
        out.faults.append(("predict", "values differ"))
    if not ref.squared:
        P = np.hstack([expit(-Z), expit(Z)]) if c.loss == "logistic" else ref.fitted(Z)
        got = np.array([[row["probabilities"][str(j)] for j in range(P.shape[1])] for row in rows])
        if np.abs(P - got).max() > 1e-12 or any(
            P[i, int(row["class"])] < P[i].max() - 1e-12 for i, row in enumerate(rows)
        ):
            out.faults.append(("predict", "probabilities or classes differ"))
    out.points["predicted"] += 1


def check(seed: int, folder: Path, c: Case) -> Outcome:
    out = Outcome(seed, f"{c.design} {c.X.shape[0]}x{c.X.shape[1]} {c.loss} {c.command}")
    source = "X.npz" if c.sparse else "X.npy"
    if c.sparse:
        sp.save_npz(folder / source, sp.csc_matrix(c.X), compressed=False)
    else:
        np.save(folder / source, c.X)
    np.save(folder / "y.npy", c.y)
    np.save(folder / "new.npy", c.new)
    args = ["dass", c.command, "store", "y.npy", "--ratio", str(c.ratio), "--tol", str(c.tol), *c.flags]
    args += ["--multitask"] if c.loss == "multitask" else ["--loss", c.loss]
    args += ["--intercept"] * c.intercept + ["--standardize"] * c.standardize + ["--nonneg"] * c.nonneg
    args += ["--l1-ratio", str(c.alpha)] * (c.alpha < 1) + ["--tau", str(c.tau)] * (c.tau > 0)
    for name, values in (("weights", c.weights), ("penalty-factors", c.factors), ("groups", c.groups)):
        if values is not None:
            np.save(folder / f"{name}.npy", values)
            args += [f"--{name}", f"{name}.npy"]
    if run(out, folder, ["ingest", source, "store", "--force"] + ["--normalize"] * c.normalize, c.memory).returncode:
        return out
    if c.streams:
        check_streams(out, folder, args, c.memory)
    code = run(out, folder, args + ["--out", "model.jsonl", "--force"], c.memory).returncode
    if code not in (0, 3):
        return out
    results = [json.loads(line) for line in (folder / "model.jsonl").read_text().splitlines()]
    results = [x for x in results if x["status"] != "unfinished"]
    bad = [x for x in results if x["status"] != "converged" or x.get("uncertified")]
    if bool(bad) != (code == 3):
        out.faults.append(("exit-status", f"{code} with {len(bad)} uncertified"))
    if results[-1]["status"] == "failed":
        refuse(out, results[-1]["error"])
        return out
    if results[-1].get("uncertified"):
        out.faults.append(("cv-uncertified", f"{results[-1]['uncertified']} solves"))
    ref = Reference(c)
    base = ref.newton(ref.zero, 0, ~ref.pen)
    top = ref.dual_norm(-ref.gradient(base, 0))
    if abs(top - results[0]["lambda_max"]) > 1e-4 * top and ref.value(base, 0) > 1e-6 * ref.null:
        out.faults.append(("lambda-max", f"reported {results[0]['lambda_max']!r}, recomputed {top!r}"))
    for i, result in enumerate(results):
        if i in (1, len(results) // 2, len(results) - 1) or any(result is x for x in bad[:1]):
            judge(out, ref, result)
    check_predict(out, folder, ref, results[-1])
    return out
