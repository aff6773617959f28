"""Answers one request of the benchmark: main.py VERB, with JSON in and out. A peer's name is a verb."""

import json
import math
import os
import sys
import time
from pathlib import Path
from typing import Any

import certify
import software
from adelie_snp import time_adelie_snp
from generators import generate
from glmnet import time_glmnet
from parquet_table import time_reading
from peers import time_solver
from problem import Job, Problem, Source, parse_uci
from solvers import SOLVERS


def time_peer(name: str, problem: Problem, request: dict[str, Any]) -> dict[str, Any]:
    tolerance, limit = request["tolerance"], request["limit"] or math.inf
    if name == "glmnet":
        fits = time_glmnet(problem, tolerance, limit)
    elif name == "adelie's genotype matrix":
        fits = time_adelie_snp(problem, limit)
    else:
        fits = time_solver(SOLVERS[name], problem, tolerance, limit)
    gap = certify.worst_gap(problem, fits.solutions[:: request["stride"]])
    return {"seconds": fits.seconds, "gap": gap, "note": fits.note, "curve": fits.curve}


def answer(verb: str, request: dict[str, Any]) -> dict[str, Any]:
    if verb == "software":
        return {"versions": software.versions(), "note": software.checked_blas()}
    if verb == "generate":
        generate(request["name"], request["scale"], Path(request["folder"]))
        return {}
    job = Job(source=Source(**request["job"].pop("source")), **request["job"])
    if verb == "pandas":
        started = time.perf_counter()
        counts = parse_uci(job.source.path)
        return {"seconds": [time.perf_counter() - started], "nonzeros": counts.nnz}
    if verb == "pyarrow":
        return time_reading(job.source.path)
    problem = Problem(job)
    if verb == "lambda-max":
        return {"lambdas": certify.lambda_max(problem, problem.numbers()).tolist()}
    if verb == "check":
        return {"gap": certify.worst_gap(problem, certify.read_results(problem, request["results"], request["stride"]))}
    return time_peer(verb, problem, request)


if __name__ == "__main__":
    # Whatever a peer prints goes to standard error, and so stays out of the reply.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as reply:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        json.dump(answer(sys.argv[1], json.load(sys.stdin)), reply)
