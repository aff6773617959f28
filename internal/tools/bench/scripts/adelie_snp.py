"""Times adelie on its own matrix of genotypes, which is built and read into memory beforehand."""

import os
import tempfile

import numpy as np

from certify import Solution, grids
from problem import Problem, dense
from solvers import MANY_ITERATIONS, adelie_model
from timing import Fits, Stopwatch


def time_adelie_snp(problem: Problem, limit: float) -> Fits:
    """A penalty in proportion to each variant's spread is the same model as standardising."""
    import adelie as ad

    threads, watch, fits = len(os.sched_getaffinity(0)), Stopwatch(limit), Fits()
    with tempfile.NamedTemporaryFile() as file:
        calls = ad.io.snp_unphased(file.name)
        calls.write(np.asfortranarray(problem.matrix.calls(np.arange(problem.width)).T), n_threads=threads)
        x = ad.matrix.snp_unphased(calls, n_threads=threads)
    for number, lambdas in grids(problem, problem.numbers()).items():
        model = adelie_model(problem.job.loss, problem.target(number), problem.times)
        before = watch.seconds
        with watch.running():
            state = ad.grpnet(
                x,
                model,
                penalty=problem.spread,
                lmda_path=lambdas / problem.rows,
                early_exit=False,
                max_iters=MANY_ITERATIONS,
                n_threads=threads,
                progress_bar=False,
            )
        fits.seconds.append(watch.seconds - before)
        for lam, weights, intercept in zip(lambdas, state.betas, state.intercepts, strict=True):
            values = dense(weights).reshape(-1, 1)
            features = np.flatnonzero(values)
            fits.solutions.append(Solution(number, lam, features, values[features], np.array([intercept])))
    return fits
