"""Puts one case through the commands, and holds their output against the reference."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from cases import Array, Case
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
    if low > high + ROUNDING * null + noise:
        out.faults.append(("reference", f"its lower bound is above its upper; {detail}"))
    if value - high > result["gap"] + max(ROUNDING, c.tol / 100) * null + noise:
        out.faults.append(("gap-too-small", detail))


def check_predict(out: Outcome, folder: Path, ref: Reference, result: dict[str, Any]) -> None:
    c = ref.case
    args = ["dass", "predict", "model.jsonl", "new.npy", "--json"]
    if c.new_offset is not None:
        np.save(folder / "new-offset.npy", c.new_offset)
        args += ["--offset", "new-offset.npy"]
    done = run(out, folder, args, c.memory)
    if done.returncode:
        return
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    W, intercept = ref.coefficients(result)
    Z = np.array([row["value"] for row in rows]).reshape(len(c.new), -1)
    offset = np.zeros(1) if c.new_offset is None else c.new_offset[:, None] / ref.target_norm
    sizes = np.abs(c.new) @ np.abs(W) + np.abs(intercept) + np.abs(offset)
    if (np.abs(Z - c.new @ W - intercept - offset) > 1e-12 * sizes).any():
        out.faults.append(("predict", "values differ"))
    if c.loss == "poisson" and not np.allclose([row["mean"] for row in rows], np.exp(Z[:, 0]), rtol=1e-12, atol=0):
        out.faults.append(("predict", "means differ"))
    if c.loss in ("logistic", "multinomial"):
        P = np.hstack([expit(-Z), expit(Z)]) if c.loss == "logistic" else ref.fitted(Z)
        got = np.array([[row["probabilities"][str(j)] for j in range(P.shape[1])] for row in rows])
        if np.abs(P - got).max() > 1e-12 or any(
            P[i, int(row["class"])] < P[i].max() - 1e-12 for i, row in enumerate(rows)
        ):
            out.faults.append(("predict", "probabilities or classes differ"))
    out.points["predicted"] += 1


def describe(c: Case) -> str:
    words = [c.design, f"{c.X.shape[0]}x{c.X.shape[1]}", c.loss, c.command]
    words += ["+offset"] * (c.offset is not None) + ["+ridge"] * (c.alpha == 0)
    words += ["+ungrouped"] * c.ungrouped + ["+lambdas"] * (c.shares is not None)
    return " ".join(words)


def save_target(folder: Path, c: Case) -> list[str]:
    """Returns the arguments that name it."""
    if c.times is None:
        np.save(folder / "y.npy", c.y)
        return ["y.npy"]
    np.savetxt(folder / "y.csv", np.column_stack([c.y, c.times]), "%g", ",", header="died,days", comments="")
    return ["y.csv", "--time", "days", "--event", "died"]


def check_grid(out: Outcome, c: Case, lambdas: Array, results: list[dict[str, Any]]) -> None:
    """A given grid is solved from its largest λ down. A small budget may end it early."""
    written = results[-1]["lambdas"] if c.command == "cv" else [x["lambda"] for x in results]
    got = [float(lam) for lam in written]  # a large one is read as an integer, which compares exactly
    want = sorted(lambdas.tolist(), reverse=True)
    if got != (want[: len(got)] if results[-1]["status"] == "out_of_memory" else want):
        out.faults.append(("grid", f"solved at {got}, and not at {want}"))


def check(seed: int, folder: Path, c: Case) -> Outcome:
    out = Outcome(seed, describe(c))
    ref = Reference(c)
    base = ref.newton(ref.zero, 0, ~ref.pen)
    top = ref.dual_norm(-ref.gradient(base, 0))
    lambdas = None if c.shares is None else c.shares * (top or 1)
    source = "X.npz" if c.sparse else "X.npy"
    if c.sparse:
        sp.save_npz(folder / source, sp.csc_matrix(c.X), compressed=False)
    else:
        np.save(folder / source, c.X)
    np.save(folder / "new.npy", c.new)
    args = ["dass", c.command, "store", *save_target(folder, c), "--tol", str(c.tol), *c.flags]
    args += ["--ratio", str(c.ratio)] if lambdas is None else ["--lambdas", ",".join(map(str, lambdas.tolist()))]
    args += ["--ungrouped"] * c.ungrouped
    args += ["--multitask"] if c.loss == "multitask" else ["--loss", c.loss]
    args += ["--intercept"] * c.intercept + ["--standardize"] * c.standardize + ["--nonneg"] * c.nonneg
    args += ["--l1-ratio", str(c.alpha)] * (c.alpha < 1) + ["--tau", str(c.tau)] * (c.tau > 0)
    side_files = {"weights": c.weights, "penalty-factors": c.factors, "groups": c.groups, "offset": c.offset}
    for name, values in side_files.items():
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
    if lambdas is not None:
        check_grid(out, c, lambdas, results)
    if abs(top - results[0]["lambda_max"]) > 1e-4 * top and ref.value(base, 0) > 1e-6 * ref.null:
        out.faults.append(("lambda-max", f"reported {results[0]['lambda_max']!r}, recomputed {top!r}"))
    for i, result in enumerate(results):
        if i in (1, len(results) // 2, len(results) - 1) or any(result is x for x in bad[:1]):
            judge(out, ref, result)
    check_predict(out, folder, ref, results[-1])
    return out
