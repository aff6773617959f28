"""Answers one request of the benchmark: main.py VERB, with JSON in and out."""

import json
import subprocess
import sys
import time
from typing import Any

import certify
import peers
from problem import Job, Problem, Source, parse_uci


def versions() -> str:
    import sklearn.linear_model  # noqa: F401  (loads OpenBLAS)
    from threadpoolctl import threadpool_info

    packages = "r-cran-glmnet r-base-core python3-sklearn python3-pandas python3-scipy python3-liblinear".split()
    found = subprocess.check_output(
        ["dpkg-query", "-Wf", "${Package} ${source:Upstream-Version}, ", *packages], text=True
    )
    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    return f"{found}OpenBLAS {blas['version']} ({blas['architecture']} kernels, {blas['num_threads']} threads)"


def answer(verb: str, request: dict[str, Any]) -> dict[str, Any]:
    if verb == "versions":
        return {"note": versions()}
    job = Job(source=Source(**request["job"].pop("source")), **request["job"])
    if verb == "pandas":
        started = time.perf_counter()
        counts = parse_uci(job.source.path)
        return {"seconds": [time.perf_counter() - started], "nonzeros": counts.nnz}
    problem = Problem(job)
    if verb == "lambda-max":
        return {"lambdas": certify.lambda_max(problem, problem.numbers()).tolist()}
    if verb == "check":
        return {"gap": certify.worst_gap(problem, certify.read_results(problem, request["results"], request["stride"]))}
    iterative = {"glmnet": peers.glmnet, "liblinear": peers.liblinear}
    fits = peers.lars(problem) if verb == "lars" else iterative[verb](problem, request["tolerance"])
    gap = certify.worst_gap(problem, fits.solutions)
    return {"seconds": fits.seconds, "gap": gap, "note": fits.note, "curve": fits.curve}


if __name__ == "__main__":
    json.dump(answer(sys.argv[1], json.load(sys.stdin)), sys.stdout)
